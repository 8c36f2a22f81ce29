"""Program MARK's .inp files, turned into a table of histories, frequencies and groups."""

import re
from collections.abc import Sequence

from ..core import checks
from ..core.errors import InputError
from .files import Row, collect, guessed
from .table import Table

COMMENT = re.compile(r"/\*.*?(\*/|\Z)", re.S)
WHOLE = re.compile(r"[+-]?\d{1,15}(\.0*)?")

Groups = int | Sequence[str] | None


def _records(name: str, text: str) -> list[Row]:
    """The words of each record, which ends at a semicolon, and the row on which it starts."""

    def blank(comment: re.Match) -> str:
        if not comment[1] or "/*" in comment[0][2:]:
            row = text.count("\n", 0, comment.start()) + 1
            raise InputError(f"{name}, row {row}: a comment is opened with /* and not closed.")
        return " " + "\n" * comment[0].count("\n")

    records, row = [], 1
    *closed, rest = COMMENT.sub(blank, text).split(";")
    for record in [*closed, rest]:
        if words := record.split():
            records.append((row + record[: record.index(words[0])].count("\n"), words))
        row += record.count("\n")
    if not records:
        raise InputError(f"{name} has no records; expected lines such as 0110 1;")
    shortest = max(min(len(words) for _, words in records), 2)
    for row, words in records:
        if len(words) != shortest or (rest.strip() and words is records[-1][1]):
            raise InputError(
                f"{name}, row {row}: the record is {checks.shown(' '.join(words))}; expected a "
                "history, as many frequencies as in every other record, and a closing semicolon."
            )
    return records


def _count_groups(name: str, text: str, values: list[list[str]]) -> int:
    """How many of the numbers after a history are frequencies. MARK itself has to be told."""
    comments = " ".join(comment[0] for comment in COMMENT.finditer(text))
    stated = set(re.findall(r"\b(\d{1,3}) groups?\b(?! ?\d* ?[=:])", comments, re.I))
    whole = [all(map(WHOLE.fullmatch, column)) for column in zip(*values)]
    most = max([*whole, False].index(False), 1)
    if len(stated) == 1 and 1 <= (groups := int(stated.pop())) <= len(whole):
        return groups
    if most == 1:
        return 1
    sizes = [[abs(float(x)) for x in row[:most]] for row in values]
    if all(sum(map(bool, row)) <= 1 for row in sizes):
        return most
    remedy = "Give the number of groups with groups=."
    first = max(next((g for g, x in enumerate(row, 1) if x), 1) for row in sizes)
    if all(sum(row[:first]) == 1 for row in sizes):
        raise InputError(
            f"{name}, column {first + 2}: this is ambiguous, as it may hold a group's frequencies "
            f"or a covariate. {remedy}"
        )
    guessed(f"{name} is read as {most} groups. Are some of those columns covariates? {remedy}")
    return most


def read_mark(name: str, text: str, groups: Groups) -> Table | None:
    """A row for each record and group, or None if the text is not in MARK's format."""
    marked = re.search(r"(?m)^[ \t]*(/\*|[01.]{2,}([ \t]+-?[\d.]+)+[ \t]*;[ \t]*($|/\*))", text)
    if not (marked or (name.lower().endswith(".inp") and ";" in text)):
        return None
    records = _records(name, text)
    width = len(records[0][1]) - 1
    if groups is None:
        groups = _count_groups(name, text, [words[1:] for _, words in records])
    if isinstance(groups, str) or not isinstance(groups, Sequence):
        groups = [str(g + 1) for g in range(checks.count("groups", groups, 1, 10_000))]
    if not 1 <= (G := len(groups)) <= width:
        raise InputError(f"{name} has {width} numbers after each history, but groups gives {G}.")
    header = ["history", "frequency", "group", *(f"covariate_{k + 1}" for k in range(width - G))]
    rows = (
        (row, [words[0], words[g], str(group), *words[G + 1 :]])
        for row, words in records
        for g, group in enumerate(groups, 1)
    )
    return Table(name, [(0, header), *collect(name, rows)], True, "", ".")
