"""Which columns of a 0/1 table are occasions, in what order, and when each one was."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from ..core import dates
from ..core.labels import listed
from ..core.occasions import DAY, NUMBER_IN_NAME, Calendar, from_labels, numbers_in
from .names import aliases, key
from .roles import Roles
from .table import Table

WORD = re.compile(r"[^\W\d_]+")
ORDINALS = aliases("first second third fourth fifth sixth seventh eighth ninth tenth")
SEASONS = aliases("spring summer autumn fall winter")
SERIES = {"month": dates.MONTHS, "weekday": dates.WEEKDAYS, "nth": ORDINALS, "season": SEASONS}


def has_digit(text: str) -> bool:
    return any(letter.isdecimal() for letter in text)


def holds_words(cells: Sequence[str]) -> bool:
    """Whether the column is plainly a trait, such as the sex, and not numbers with slips."""
    texts = set(cells)
    return any(map(str.isalpha, "".join(texts))) and not any(text[:1].isdecimal() for text in texts)


def _series(header: str) -> str:
    """What the headers of one series share: t1 and t2, May and June, or A and B."""

    def general(word: re.Match) -> str:
        found = (name for name, words in SERIES.items() if dates.place_in(words, word[0]))
        return next(found, word[0])

    name = key(header)
    if len(name) == 1 and name.isalpha():
        return "letter"
    return NUMBER_IN_NAME.sub("#", WORD.sub(general, name)).replace("_", "")


def _query_series(roles: Roles, columns: list[int]) -> None:
    """A trait may be written as 0 and 1 too. Only its name tells it from an occasion."""
    header, title = roles.table.header, roles.table.title
    series = {j: _series(header[j]) for j in columns}
    (usual, size), *others = Counter(series.values()).most_common()
    if not others:
        return
    alike = [j for j in columns if series[j] == usual]
    odd = [j for j in columns if series[j] != usual]
    roles.give("occasions", columns)
    if size == 1:
        roles.doubt(f"{listed(list(map(title, columns)))} are all taken as occasions.", "occasions")
        return
    numbers = {j: NUMBER_IN_NAME.findall(header[j]) for j in columns}
    times_used = Counter(map(tuple, numbers.values()))
    if times_used["1",] > 1 and times_used["2",] > 1:
        cause = "two sets of columns are numbered; expected only the occasions."
        roles.refuse(odd[0], cause, occasions=alike)
    for j in odd:
        stands_apart = not alike[0] < j < alike[-1] and others[0][1] == 1 and size > 2
        if stands_apart and any(numbers[j] == numbers[k] for k in alike):
            _refuse_trait(roles, j, alike)
    cause = f"{listed(list(map(title, odd)))} may be a trait, but is taken as an occasion."
    roles.doubt(cause, "occasions", alike)


def _refuse_trait(roles: Roles, j: int, occasions: list[int]) -> None:
    cause = "this may be an occasion or a trait. Is it a trait?"
    roles.ask(j, cause, "occasions", occasions, sorted([*occasions, j]))


def _without_header(table: Table, candidates: list[int]) -> list[int]:
    """Every column but those of words. An empty one, or words, among them is refused."""
    columns = [j for j in candidates if table.holds_flags(j) or not holds_words(table.columns[j])]
    for before, j in pairwise(columns):
        if table.places[j] > table.places[j - 1] + 1:
            table.refuse(None, j, "the column before this is empty; expected 0 or 1 in each row.")
        if j > before + 1:
            table.flags(before + 1, "0 or 1")
    return columns


def find_occasions(roles: Roles, candidates: list[int]) -> list[int]:
    """The occasions among these columns, in order. The rest are traits."""
    table = roles.table
    if not table.headed:
        return _without_header(table, candidates)
    holds_flags = {j for j in candidates if table.holds_flags(j)}
    roles.others()  # refuses a repeated header, and numbers without one
    columns = [j for j in candidates if table.header[j]]
    numbered = [j for j in columns if has_digit(table.header[j])]
    if len(numbered) > 1:
        for j in holds_flags.intersection(columns).difference(numbered):
            _refuse_trait(roles, j, numbered)
        columns = numbered
    # A column with other values is a trait, unless it is named like one that holds 0 and 1.
    of_flags = Counter(_series(table.header[j]) for j in columns if j in holds_flags)
    if max(of_flags.values(), default=0) > 1:
        columns = [j for j in columns if _series(table.header[j]) in of_flags]
    if len(columns) < 2:
        return columns
    _query_series(roles, columns)
    numbers = numbers_in([table.header[j] for j in columns])
    if numbers is None:
        return columns
    roles.give("occasions", [j for _, j in sorted(zip(numbers, columns))])
    falls = sum(later < earlier for earlier, later in pairwise(numbers))
    if falls == 1 and numbers[-1] < numbers[0] and len(numbers) > 2:  # as weeks 51, 52, 1 and 2 do
        cause = "the occasions are put in the order of their numbers, not that of the columns."
        roles.doubt(cause, "occasions", columns)
    return roles.taken["occasions"]


def calendar_of(roles: Roles, labels: list[str], order: str | None) -> Calendar:
    """The times that the occasions' names give. Warns if they skip some, or go backwards."""
    calendar, shown = from_labels(labels, order), listed(labels, 12)
    if not calendar.rises:
        backwards = calendar.years and list(calendar.times) != sorted(calendar.times)
        is_wrong = all(map(dates.has_year, labels)) if calendar.unit == DAY else backwards
        if is_wrong and "occasions" not in roles.said:
            roles.doubt(f"the occasions are taken in the order {shown}, which is not that of time.")
        return Calendar(labels)
    steps = zip(pairwise(labels), pairwise(calendar.times))
    gaps = [names for names, (earlier, later) in steps if later - earlier > 1]
    if calendar.unit != DAY and not calendar.is_even and "occasions" not in roles.said:
        roles.doubt(
            f"there is a gap between the occasions {gaps[0][0]} and {gaps[0][1]}. They are taken "
            f"in the order {shown}. That suits a closed population, but the Jolly-Seber "
            "sampler takes the steps as equal."
        )
    return calendar
