"""Capture histories: a table of 0 and 1, a column of strings, or a file for Program MARK."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from .files import Source, Stored
from .mark import Groups, read_mark
from .spelling import flag, is_missing
from .table import NOTES, Table, aliases, bare, key, read

MAX_ANIMALS = 1_000_000
MAX_ENTRIES = 60_000_000  # animals times occasions
ID = aliases("id animal animal_id individual individual_id ind tag tag_id ring band mark name")
HISTORY = aliases("history ch capture_history encounter_history histories eh")
FREQUENCY = aliases("frequency freq count n number animals individuals")
PLANT = aliases("plant is_plant planted")
TRAITS = aliases("group sex male female age adult juvenile site species total sum captures")
KNOWN = set(map(bare, ID + HISTORY + FREQUENCY + PLANT + TRAITS + NOTES))
# A history with at most one slip, or one that a spreadsheet has rounded; not a year, nor "t10".
NEARLY = re.compile(
    r"(?!(19|20)\d\d$|\D+\d{1,2}$)([01]+|[01]{2,}.[01]*|[01]?.[01]{2,}|1[.,]\d+[eE]\+\d+)"
)
EXPECTED = "a table of 0 and 1, a column of histories such as 0110, or a file for Program MARK"


def _flags(cells: Sequence[str]) -> int:
    return sum(n for text, n in Counter(cells).items() if flag(text) is not None)


def _is_data(row: list[str]) -> bool:
    """Generous, so that a first row with a slip in it is refused and not taken for a header."""
    if {"id", "history", "ch", "freq", "frequency"} & set(map(bare, row)):
        return False
    numbers = [int(cell) for cell in row if re.fullmatch(r"0|[1-9]\d?", cell)]
    if len(numbers) > 2 and numbers == sorted(set(numbers)):  # occasions numbered 1, 2, 3
        return False
    return _flags(row) > 1 or any(NEARLY.fullmatch(cell[:100]) for cell in row)


def _find(rows: list[list[str]]) -> tuple[int, bool] | None:
    for i, (row, below) in enumerate(zip(rows, [*rows[1:], *rows[-1:]])):
        words = sum(cell.isalpha() and flag(cell) is None for cell in row)
        is_title = len(row) != len(below) and 2 * words >= len(row)  # split at its spaces
        if _is_data(row) and not is_title:
            above = [cell for cell in rows[i - 1] if cell] if i else []
            width = sum(map(bool, row))
            fits = max(width - 1, min(width, 2)) <= len(above) <= len(row)
            named = sum(bare(cell) in KNOWN or bool(re.search(r"\d", cell)) for cell in above)
            headed = fits or (named > 1 and 2 * named > len(above))
            return i - headed, headed
    return None


def _strings_column(table: Table) -> int | None:
    if (j := table.find(HISTORY)) is not None:
        return j
    shares, plain = {}, 0
    for j, column in enumerate(table.columns):
        binary = [len(text) for text in column if re.fullmatch("[01]+", text)]
        if 2 * len(binary) > len(column) and bare(table.header[j]) not in KNOWN:
            plain += max(binary) == 1
            if sum(n > 1 for n in binary) > len(column) / 4:
                shares[j] = (len(binary), max(binary))
    if len(table.columns) == 1:
        return 0
    return max(shares, key=shares.__getitem__) if shares and plain < 2 else None


def _from_strings(table: Table, j: int) -> np.ndarray:
    column = [text.replace(" ", "") for text in table.columns[j]]
    T = max(map(len, column))
    lost = "A spreadsheet drops leading zeros and rounds long numbers: format the column as text"
    for i, text in enumerate(column):
        if not re.fullmatch("[01]+", text):
            rounded = f". {lost}" * bool(re.search(r"\d[eE]\+?\d", text))
            table.expect(i, j, f"a history made only of 0 and 1{rounded}")
    for i, text in enumerate(column):
        if len(text) != T:
            table.expect(i, j, f"{T} occasions, as in the longest history. {lost}")
    if T > 15 or all(text[0] == "1" for text in column):
        typed = np.array([not isinstance(text, Stored) for text in table.columns[j]])
        table.require(typed, j, f"text, but it is stored as a number. {lost}")
    return np.frombuffer("".join(column).encode(), np.int8).reshape(-1, T) - ord("0")


def _occasions(table: Table, used: list[int | None]) -> list[int]:
    """The columns of a 0/1 table that are occasions, in order."""
    rest = [j for j, text in enumerate(table.header) if j not in used and bare(text) not in KNOWN]
    if not table.headed:
        for j in (j for j in rest[1:] if table.places[j] > table.places[j - 1] + 1):
            table.refuse(None, j, "the column before this is empty; expected 0 or 1 in each row.")
        return rest
    table.others(used)
    rest = [j for j in rest if table.header[j]]
    flags = [j for j in rest if 2 * _flags(table.columns[j]) > len(table)]
    numbered = [j for j in rest if re.search(r"\d", table.header[j])]
    if len(numbered) < 2:
        return rest
    for j in (j for j in flags if j not in numbered):
        cause = "this may be an occasion or a trait. Number it like the others, or call it 'group'."
        table.refuse(None, j, cause)
    parts = [re.split(r"(\d{1,9})", key(table.header[j])) for j in numbered]
    if {len(p) for p in parts} == {3}:
        stems = [(p[0].strip("_"), p[2]) for p in parts]
        if len(set(stems)) == 1:
            return [j for _, j in sorted(zip((int(p[1]) for p in parts), numbered))]
        if sum(p[1] == "1" for p in parts) > 1 and sum(p[1] == "2" for p in parts) > 1:
            j = next(j for j, stem in zip(numbered, stems) if stem != stems[0])
            table.refuse(None, j, "two sets of columns are numbered; expected only the occasions.")
    return numbered


def _id_column(table: Table, strings: int | None) -> int | None:
    """The column called id, or else a first column that has no name and holds no captures."""
    if (j := table.find(ID, ranked=True)) is not None or strings == 0:
        return j
    first = [text for text in table.columns[0] if not is_missing(text)]
    captures = _flags(first)
    counting = len(first) > 1 and first == [str(i + 1) for i in range(len(first))]
    unnamed = not table.header[0] and (table.headed or strings or counting)
    unknown = bare(table.header[0]) not in KNOWN and not re.search(r"\d", table.header[0])
    return 0 if unnamed or (unknown and 2 * captures < len(first)) else None


def _frequencies(table: Table, j: int | None, y: np.ndarray, named: bool) -> np.ndarray:
    if j is None:
        n = np.ones(len(y))
    else:
        for i, text in enumerate(table.columns[j]):
            if re.match(r"[-−]0*[1-9]", text):
                table.refuse(
                    i,
                    j,
                    f"the negative frequency {text} marks animals that were not released (losses "
                    "on capture), which these models do not allow for. Remove the record, or the "
                    "minus sign if you accept treating them as released.",
                )
        n = table.numbers(j, whole=True)
        unsure = table.headed and bare(table.header[j]) not in FREQUENCY[:2]
        if unsure and (named or (len(y) > 2 and np.array_equal(n, y.sum(axis=1)))):
            cause = "if this counts animals, call it 'frequency'; if it counts captures, 'total'."
            table.refuse(None, j, cause)
    most = min(MAX_ANIMALS, MAX_ENTRIES // y.shape[1])
    if n.sum() > most:
        i = int((n.cumsum() > most).argmax())
        table.refuse(i, j, f"there are {n.sum():,.0f} animals, above the limit of {most:,}.")
    if not n.any():
        table.refuse(None, j, "every frequency is 0; expected at least one animal.")
    return n.astype(int)


def read_histories(
    source: Source,
    *,
    groups: Groups = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Read capture histories, as a table of 0 and 1 with a row an animal and a column an occasion.

    :func:`plantcap_lite.jolly_seber.fit` and :meth:`plantcap_lite.schnabel.Census.from_histories`
    take the result, and ``np.asarray`` gives the plain array. The occasions are numbered from 1.
    Whatever else the file says of an animal (``id``, ``group``, ``plant``) is in the index. Three
    layouts are recognised.

    - A table of 0 and 1, with or without a header and a first column of ids. Under a header,
      give each occasion a name with a number in it, such as ``t1`` or ``2003``.
    - A column ``history`` of strings such as 0011, with an optional ``frequency``. Without a
      header, the order is id (optional), history, frequency (optional).
    - Program MARK's ``.inp`` for live recaptures. Negative frequencies are refused.

    Parameters
    ----------
    source
        A path or a DataFrame. It may describe up to 1,000,000 animals, or fewer if there are more
        than 60 occasions.
    groups
        For MARK's format, the number of groups or a list of their names. It is needed only where
        a covariate could be taken for a frequency, and no comment says "2 groups".
    sheet, encoding, decimal
        Seldom needed: see :mod:`plantcap_lite.io`.

    Examples
    --------
    >>> read_histories(pd.DataFrame({"history": ["011", "101"], "frequency": [2, 1]}))
    occasion  1  2  3
    0         0  1  1
    1         0  1  1
    2         1  0  1
    """
    table = read(
        source, _find, EXPECTED, sheet, encoding, decimal, partial(read_mark, groups=groups)
    )
    if isinstance(source, pd.DataFrame) and (
        table.rows[0] == "header" or sum(bool(re.match(r"[01]\.1$", h)) for h in table.header)
    ):
        table.refuse(None, None, "its header looks like a history. Read it with header=None.")
    strings = _strings_column(table)
    name = _id_column(table, strings)
    table.drop_totals(name, strings)
    frequency = table.find(FREQUENCY, ranked=True, like="^freq")
    if not table.headed and strings is not None:
        if len(table.columns) > strings + 2 or strings > 1:
            table.refuse(0, None, "there are too many columns to read without a header.")
        frequency = strings + 1 if strings + 1 < len(table.columns) else None
    used = [name, strings, frequency]

    if strings is None:
        used += (occasions := _occasions(table, used))
        expected = "0 or 1. A missing value is never taken for 0"
        y = np.array([table.flags(j, expected) for j in occasions]).T
    else:
        y = _from_strings(table, strings)
    if y.ndim < 2 or y.shape[1] < 2:
        table.refuse(None, None, f"there are fewer than two occasions; expected {EXPECTED}.")
    n = _frequencies(table, frequency, y, name is not None and bool(table.header[name]))

    about: dict = {}
    if name is not None:
        about["id"] = table.labels(name)
        table.distinct(about["id"], name, "one row for each animal")
    summarised = strings is not None and name is frequency is None
    for title, j in table.others(used).items():
        if bare(title) in map(bare, PLANT):
            about["plant"] = table.flags(j, "1 for a plant, and 0 for any other").astype(int)
            continue
        about[title] = table.covariate(j)
        counts = about[title].dtype.kind == "i" and bare(title) not in KNOWN
        if summarised and counts and len(np.unique(y, axis=0)) == len(y):
            table.refuse(None, j, "if this counts animals, call it 'frequency'; if not, add an id.")
    frame = pd.DataFrame(y.repeat(n, axis=0), dtype=int, copy=False)
    frame.columns = pd.RangeIndex(1, y.shape[1] + 1, name="occasion")
    if about:
        frame.index = pd.DataFrame(about).set_index(list(about)).index.repeat(n)
    return frame
