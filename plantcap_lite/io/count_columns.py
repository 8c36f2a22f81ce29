"""Which columns hold counts, and which period and visit each stands for."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from ..core import checks
from ..core.dates import is_year, straddle_a_century, with_full_years
from ..core.errors import InputError
from ..core.labels import listed
from .names import YEARS, aliases, key
from .roles import Roles, splits

COUNT = aliases("count counts y n number abundance")
SURELY_COUNT = ["count", "counts"]
# The stems of numbered columns that hold counts, from the surest to the least sure.
STEMS = [
    ["count", "counts", "y", "stop", ""],
    ["visit", "year", "period", "rep", "survey", "yr"],
    ["occasion", "obs", "n", "c", "v", "x", "t"],
]
PERIOD_STEMS = [*YEARS, "period"]
ALL_STEMS = {stem for stems in STEMS for stem in stems}
# A stem and one number or two, as `key` writes them: y_1, 2003, count_2003_visit_1 or v1_y2003.
NUMBERED = re.compile(
    r"(?P<stem>\D*?)_?(?P<first>\d{1,6})(?:(?:_|_?(?:v|visit|y|yr|year)_?)(?P<second>\d{1,6}))?"
)
LIKE_A_COUNT = re.compile(
    r"count|total|seen|observed|detect|heard|bird|animal|individual|people|abund|^num|^(n|no|y)$"
)
OTHER_AXIS = {"y": ["x"], "n": ["e"]}  # as in x and y, or north and east
MANY_REPEATS = 8  # real counts are hardly ever the same on so many return visits

Index = tuple[int, ...]  # the numbers in a header
Block = dict[Index, int]  # a stem's columns, by their numbers
Periods = int | Sequence[int] | None


class Layout(NamedTuple):
    """The columns of counts, in order. A long table has just one, and nothing runs across it."""

    columns: list[int]
    across: dict[str, list[int]]  # for each column, its site, or its period and visit
    varying: dict[str, list[int]]  # for each column, that of each covariate numbered like it


def _numbered(roles: Roles, columns: list[int]) -> dict[str, Block]:
    """The numbered columns among these, by their stem."""
    blocks: dict[str, Block] = {}
    for j in columns:
        if found := NUMBERED.fullmatch(key(roles.table.header[j])):
            index = tuple(int(number) for number in found.group("first", "second") if number)
            block = blocks.setdefault(found["stem"], {})
            if index in block:
                cause = "two columns have this name and number. List the counts, and give periods=."
                roles.refuse(
                    j, cause, count=sorted({*block.values(), *columns[columns.index(j) :]})
                )
            block[index] = j
    return blocks


def _count_stem(roles: Roles, blocks: dict[str, Block]) -> str | None:
    """The stem of the columns that hold counts, or None if the table is long."""
    for stems in STEMS[:1] if roles.named(SURELY_COUNT) else STEMS:
        found = [stem for stem in blocks if stem in stems]
        if len(found) > 1:
            one, other = (list(blocks[stem].values()) for stem in found[:2])
            cause = f"this and {roles.table.title(one[0])} both look like counts. Say which are."
            roles.refuse(other[0], cause, count=one)
        if found:
            (stem,) = found
            if stem in SURELY_COUNT or len(blocks[stem]) > 1 or not roles.named(COUNT):
                return stem
    return None


def _refuse_strays(roles: Roles, stem: str, block: Block, others: dict[str, Block]) -> None:
    """Refuse a column that would become a covariate, though it looks like one of the counts."""
    counts = list(block.values())
    starts_like_count = re.compile(rf"({stem}_?)?\d")
    for j in roles.free():
        if j not in counts and starts_like_count.match(key(roles.table.header[j])):
            cause = "this looks like a count, but is not named like the others. Say which are."
            roles.refuse(j, cause, count=sorted([*counts, j]))
    for name, columns in others.items():
        if any(index in block for index in columns):
            continue
        for index, j in columns.items():
            fills_gap = min(block) < index < max(block) and not is_year(index[0])
            if fills_gap or get_close_matches(name, [stem], cutoff=0.66):
                cause = "this may be a misspelt count. Say which columns are counts."
                roles.refuse(j, cause, count=sorted([*counts, j]))


def _shape(index: Index) -> list[bool]:
    return [is_year(number) for number in index]


def _short_years(roles: Roles, numbers: list[int], columns: list[int]) -> list[int] | None:
    """The years, if the numbers are such as 98, 99, 0 and 1. Sorting those would scramble them."""
    years = with_full_years(numbers)
    if years == numbers:
        return None
    titles = listed([roles.table.title(j) for j in columns], 6)
    if numbers == sorted(numbers):
        roles.doubt(
            f"{titles} are taken in the order of their numbers. If those are years with two "
            "digits, write them with four."
        )
        return None
    roles.notes.append(f"The numbers in {titles} are read as years with two digits.")
    return years


def _meaning(roles: Roles, stem: str, block: Block) -> dict[str, list[int]]:
    """What the numbers in the names of the count columns stand for."""
    columns = list(block.values())
    first = next(iter(block))
    for index, j in block.items():
        if _shape(index) != _shape(first):
            cause = f"this is not numbered like {roles.table.title(block[first])}. Give periods=."
            roles.refuse(j, cause, count=columns)
    numbers = [list(axis) for axis in zip(*block)]
    if stem == "stop" and len(numbers) == 1:
        return {"site": numbers[0]}
    if len(numbers) == 2 and (_shape(first) == [False, True] or straddle_a_century(numbers[1])):
        numbers.reverse()  # the year comes last
    years = _short_years(roles, numbers[0], columns)
    if len(numbers) == 2:
        across = {"period": years or numbers[0], "visit": numbers[1]}
    elif years or stem in PERIOD_STEMS or is_year(first[0]):
        return {"period": years or numbers[0]}
    else:
        across = {"visit": numbers[0]}
    if min(across["visit"]) > 9 and not is_year(across.get("period", [0])[0]):
        roles.doubt(
            f"the numbers {listed([str(n) for n in sorted(set(across['visit']))], 6)} in "
            f"{roles.table.title(columns[0])} and its like are taken as visits. If they are "
            "years, list them in periods=."
        )
    return across


def _as_periods(periods: Periods, columns: int) -> dict[str, list[int]]:
    """So many periods, or periods with these labels, each of equally many visits."""
    if isinstance(periods, str) or not np.iterable(periods):
        labels = list(range(1, checks.count("periods", periods, 1, most=columns) + 1))
    else:
        labels = [checks.count("each of periods", label) for label in periods]
    if not labels or columns % len(labels) or len(set(labels)) < len(labels):
        raise InputError(
            f"periods is {checks.shown(periods)}; expected different periods that share the "
            f"{columns} columns of counts equally."
        )
    visits = columns // len(labels)
    return {
        "period": [label for label in labels for _ in range(visits)],
        "visit": list(range(1, visits + 1)) * len(labels),
    }


def _varying(
    blocks: dict[str, Block], indices: list[Index], across: dict[str, list[int]]
) -> dict[str, list[int]]:
    """The covariates with a column for each count or each period, and each count's column."""
    ways = [indices, [index[:1] for index in indices]]
    if "period" in across:
        periods = across["period"]
        ways.append([(period,) for period in periods])
        ways.append([(period % 100,) for period in periods])
    varying = {}
    for name, columns in blocks.items():
        for needed in ways:
            if name and set(columns) == set(needed):
                varying[name] = [columns[index] for index in needed]
                break
    return varying


def _said_block(roles: Roles) -> tuple[str | None, Block]:
    """The columns that the user named. If their numbers are years, or pairs, those still speak."""
    said = roles.said["count"]
    if len(said) < 2:  # a long table
        return None, {}
    all_differ = len({key(roles.table.header[j]) for j in said}) == len(said)
    for stem, block in _numbered(roles, said if all_differ else []).items():
        if len(block) == len(said) and len({len(index) for index in block}) == 1:
            return stem, block
    return None, {(place,): j for place, j in enumerate(said, 1)}


def _query_wide(
    roles: Roles, stem: str | None, across: dict, varying: dict[str, list[int]]
) -> None:
    """Are the columns y1 and y2 beside x1 and x2, or under a row of years?"""
    rivals = [j for j in roles.spare_counts() if j not in varying.get("x", [])]
    if "count" not in roles.said and stem == "y" and "x" in varying and rivals:
        roles.doubt("the y columns are taken as counts, and not as coordinates.", "count", rivals)
    years = [cell for cell in roles.table.above if len(cell) == 4 and cell.isdecimal()]
    if len(set(years)) > 1 and all(map(is_year, years)) and "period" not in across:
        roles.doubt(
            "the row of years above the header is left out, and every column is taken as a visit. "
            f"If each year is a period, give periods=[{', '.join(dict.fromkeys(years))}]."
        )


def _guessed_block(roles: Roles, blocks: dict[str, Block]) -> tuple[str | None, Block]:
    """The numbered columns of counts, taken out of ``blocks``. A long table has none."""
    stem = _count_stem(roles, blocks)
    if stem is None:
        return None, {}
    block = blocks.pop(stem)
    _refuse_strays(roles, stem, block, blocks)
    return stem, block


def count_layout(roles: Roles, periods: Periods) -> Layout:
    """Give out the role of count, to one column or to many."""
    blocks = _numbered(roles, roles.free())
    is_said = "count" in roles.said
    stem, block = _said_block(roles) if is_said else _guessed_block(roles, blocks)
    if not block:
        count = roles.need("count", COUNT, ranked=True)
        if periods is not None:
            cause = "periods= is for a file with a column for each count, and this has one in all."
            roles.refuse(None, f"{cause} Name the column of periods.", period="...")
        return Layout([count], {}, {})

    indices = list(block)
    shape = _shape(indices[0])
    if periods is not None:
        merely_numbered = sorted(indices) == [(place + 1,) for place in range(len(indices))]
        years_to_sort = not np.iterable(periods) and shape == [True]
        if not is_said and (merely_numbered or years_to_sort):
            indices.sort()
        across = _as_periods(periods, len(block))
    elif stem is None or (is_said and shape == [False] and stem != "stop"):  # in the order given
        axis = "period" if stem in PERIOD_STEMS else "visit"
        across = {axis: list(range(1, len(block) + 1))}
    else:
        across = _meaning(roles, stem, block)

    order = sorted(range(len(block)), key=lambda i: [axis[i] for axis in across.values()])
    across = {name: [axis[i] for i in order] for name, axis in across.items()}
    indices = [indices[i] for i in order]
    roles.give("count", [block[index] for index in indices])
    labels = listed([".".join(map(str, label)) for label in zip(*across.values())], 12)
    roles.notes.append(f"Each column of counts is a {' and '.join(across)}: {labels}.")
    varying = _varying(blocks, indices, across)
    _query_wide(roles, stem, across, varying)
    return Layout(roles.taken["count"], across, varying)


def query_count(roles: Roles, sites: Sequence) -> None:
    """In a long table, a name such as y or number need not mean the count."""
    table = roles.table
    (j,) = roles.taken["count"]
    if "count" in roles.said or table.bare_header[j] in SURELY_COUNT:
        return
    axes = roles.named(OTHER_AXIS.get(table.bare_header[j], []))
    whole = [k for k in roles.spare_counts() if table.header[k] and k not in axes]
    alike = [k for k in whole if LIKE_A_COUNT.search(table.bare_header[k])]
    changing = [k for k in alike + whole if splits(table.columns[k], sites)]
    repeats = len(table) - len(set(sites))
    steady = not splits(table.columns[j], sites) and table.variety(j) > 1
    what = "a coordinate" if axes else "something else"
    if steady and repeats >= MANY_REPEATS and changing:
        cause = f"this never changes within a site, so it may be {what}. Say which is the count."
        roles.refuse(j, cause, count=changing[:1])
    suspect = axes or (steady and repeats > 1) or table.counts_rows(j)
    rivals = alike or ((changing or whole) if suspect else [])
    if rivals or (steady and repeats >= MANY_REPEATS):
        cause = f"{table.title(j)} is taken as the count, though it may be {what}."
        roles.doubt(cause, "count", rivals[:1] or "...")
