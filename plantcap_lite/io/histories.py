"""Capture histories: a table of 0 and 1, a column of strings, a log, or a file for Program MARK."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ..core.histories import NOT_RELEASED, heads_releases, keep_calendar
from ..core.labels import counted, listed
from ..core.occasions import Calendar
from .capture_log import DATE, ID, OCCASION, from_log
from .files import Source, Stored
from .locate import SAY, Options, find_table
from .mark import Groups, MarkTable, read_mark
from .names import NOTES, aliases, bare, has_name
from .occasions import calendar_of, find_occasions, has_digit, holds_words
from .reading import remember
from .roles import Columns, Roles, checked, splits
from .spelling import count_flags, count_up, flag, is_missing, is_number
from .table import NEVER_ZERO, Table, count_filled, is_units

ROLES = ["id", "occasions", "history", "frequency", "plant", "date", "occasion", "caught"]
MAX_ANIMALS = 1_000_000
MAX_ENTRIES = 60_000_000  # animals times occasions
FEW_KINDS = 5  # a column with no more different words than this is a trait, and not an id
SPREADSHEET_DIGITS = 15  # a spreadsheet rounds a number that has more

HISTORY = aliases("history ch capture_history encounter_history histories eh")
FREQUENCY = aliases("frequency freq count n number animals individuals")
PLANT = aliases("plant is_plant planted")
TRAITS = aliases("group sex male female age adult juvenile site species total sum captures")
KNOWN = set(map(bare, ID + HISTORY + FREQUENCY + PLANT + TRAITS + NOTES + [NOT_RELEASED]))
SEXES = {"m", "f", "male", "female", "u", "unknown", "?", "na"}
SURELY_HEADER = {"id", "history", "ch", "freq", "frequency"}
SURELY_FREQUENCY = ["frequency", "freq"]

BINARY = re.compile("[01]+")
NEARLY_HISTORY = re.compile(
    r"(?!(19|20)\d\d$|\D+\d{1,2}$)"  # not a year, nor a name such as t10
    r"([01]+"
    r"|[01]{2,}.[01]*|[01]?.[01]{2,}"  # with one slip
    r"|1[.,]\d+[eE]\+\d+)"  # rounded by a spreadsheet
)
EXPONENT = re.compile(r"\d[eE]\+?\d")
BELOW_100 = re.compile(r"0|[1-9]\d?")
NEGATIVE = re.compile(r"[-−]0*[1-9]")
REPEATED_FLAG = re.compile(r"[01]\.1$")  # what pandas calls a second column headed 0 or 1

MAY_COUNT_ANIMALS = "it is not clear if this counts animals."
LOST_DIGITS = "A spreadsheet drops leading zeros and rounds long numbers: format the column as text"
EXPECTED = (
    "a table of 0 and 1, a column of histories such as 0110, a log under id,date, or a file for "
    "Program MARK"
)
NOT_AN_M_ARRAY = "An m-array is not read here: give pandas.read_csv(path) to jolly_seber.survival"


def _is_data(row: list[str]) -> bool:
    """Generous, so that a first row with a slip in it is refused and not taken for a header."""
    if has_name(row, SURELY_HEADER):
        return False
    numbers = [int(cell) for cell in row if BELOW_100.fullmatch(cell)]
    if len(numbers) > 2 and numbers == sorted(set(numbers)):  # occasions numbered 1, 2, 3
        return False
    return count_flags(row) > 1 or any(NEARLY_HISTORY.fullmatch(cell[:100]) for cell in row)


def _is_title(row: list[str], below: list[str]) -> bool:
    """Whether the row is a title that has been split at its spaces."""
    words = sum(cell.isalpha() and flag(cell) is None for cell in row)
    return len(row) != len(below) and words >= len(row) / 2


def _is_header(above: list[str], row: list[str]) -> bool:
    """Whether the row above the data fits them, or has mostly such names as a header has."""
    names = [cell for cell in above if cell]
    width = count_filled(row)
    fewest = width - 1 if width > 2 else width  # the ids may have no header
    fits = fewest <= len(names) <= len(row)
    likely = sum(bare(name) in KNOWN or has_digit(name) for name in names)
    return fits or (likely > 1 and likely > len(names) / 2)


def _heads_a_log(row: list[str]) -> bool:
    return has_name(row, ID) and has_name(row, DATE + OCCASION)


def _heads_an_m_array(row: list[str], below: list[list[str]]) -> bool:
    """Whether a column of releases has a square of counts after it, empty below its diagonal."""
    start = next((j + 1 for j, name in enumerate(row) if heads_releases(name)), None)
    if start is None or len(below) < 2 or len(row) - start - len(below) not in (0, 1):
        return False
    square = [cells[start : start + len(below)] for cells in below]
    too_early = [cell for t, cells in enumerate(square) for cell in cells[:t]]
    has_counts = any(is_number(cell) and flag(cell) is None for cells in square for cell in cells)
    return has_counts and all(is_missing(cell) or flag(cell) == 0 for cell in too_early)


def _find(rows: list[list[str]]) -> tuple[int, bool] | None:
    for i, row in enumerate(rows):
        if _heads_an_m_array(row, rows[i + 1 :]):
            return None
        below = rows[i + 1] if i + 1 < len(rows) else row
        if _heads_a_log(row) and len(below) >= count_filled(row) - 1 and not _heads_a_log(below):
            return i, True
        if _is_data(row) and not _is_title(row, below):
            if i > 1 and is_units(rows[i - 1]) and _is_header(rows[i - 2], row):
                return i - 2, True
            if i > 0 and _is_header(rows[i - 1], row):
                return i - 1, True
            return i, False
    return None


def _unknown_columns(roles: Roles) -> list[int]:
    """The free columns that may hold captures, since their names say nothing else."""
    return [j for j in roles.free() if roles.table.bare_header[j] not in KNOWN]


def _strings_column(roles: Roles) -> int | None:
    """The column of histories such as 0110, or None if each occasion has a column."""
    table = roles.table
    if "occasions" in roles.said:
        return None
    named = roles.find("history", HISTORY)
    if named is not None or "history" in roles.said:
        return named
    if len(table.columns) == 1:
        return 0
    merit = {}  # of each candidate: how many histories it has, and then how long they are
    single_digit_columns = 0
    for j in _unknown_columns(roles):
        column = table.columns[j]
        lengths = [len(text) for text in column if BINARY.fullmatch(text)]
        if len(lengths) > len(column) / 2:
            if max(lengths) == 1:
                single_digit_columns += 1
            if sum(length > 1 for length in lengths) > len(column) / 4:
                merit[j] = (len(lengths), max(lengths))
    if not merit or single_digit_columns > 1:
        return None
    return max(merit, key=lambda j: merit[j])


def _digits(histories: list[str]) -> np.ndarray:
    """Strings of 0 and 1, all of one length, as the rows of an array."""
    character_codes = np.frombuffer("".join(histories).encode(), np.int8)
    return character_codes.reshape(len(histories), -1) - ord("0")


def _from_strings(table: Table, j: int) -> np.ndarray:
    column = [text.replace(" ", "") for text in table.cells(j)]
    occasions = max(len(text) for text in column)
    for i, text in enumerate(column):
        if not BINARY.fullmatch(text):
            expected = "a history made only of 0 and 1"
            if EXPONENT.search(text):
                expected += f". {LOST_DIGITS}"
            elif table.header[j] and table.bare_header[j] not in KNOWN:
                expected += ". If these are not histories, say which column is which with columns="
            table.expect(i, j, expected)
    for i, text in enumerate(column):
        if len(text) != occasions:
            table.expect(i, j, f"{occasions} occasions, as in the longest history. {LOST_DIGITS}")
    if occasions > SPREADSHEET_DIGITS or all(text.startswith("1") for text in column):
        typed = np.array([not isinstance(text, Stored) for text in table.columns[j]])
        table.require(typed, j, f"text, but it is stored as a number. {LOST_DIGITS}")
    return _digits(column)


def _guess_id(roles: Roles, strings: int | None) -> None:
    """The column called id, or else a first column that has no name and holds no captures."""
    table = roles.table
    named = roles.find("id", ID, ranked=True)
    if named is not None or "id" in roles.said or 0 not in roles.free():
        return
    header = table.header[0]
    cells = [text for text in table.columns[0] if not is_missing(text)]
    few_kinds = not table.is_numeric(0) and len(set(cells)) <= min(len(cells) / 2, FEW_KINDS)
    has_decimals = table.is_numeric(0) and not table.is_whole(0)
    repeats = len(set(cells)) < len(cells)
    is_trait = few_kinds or (repeats and (has_decimals or bool(roles.said)))
    counts_rows = count_up(cells)
    unnamed = not header and (table.headed or strings is not None or counts_rows)
    unknown = table.bare_header[0] not in KNOWN and not has_digit(header)
    if (unnamed or (unknown and count_flags(cells) < len(cells) / 2)) and not is_trait:
        roles.give("id", [0])
        could_count = header and table.is_whole(0) and not counts_rows
        if could_count and strings is not None and not splits(cells, table.columns[strings]):
            roles.doubt(f"{table.title(0)} is taken as the id, and not as a frequency.", "id", [])


def _guess_frequency(roles: Roles, strings: int | None) -> None:
    """Without a header, a number after the history is its frequency."""
    table = roles.table
    roles.find("frequency", FREQUENCY, ranked=True, like="^freq")
    if table.headed or strings is None or "frequency" in roles.said:
        return
    numeric = [j for j in roles.free() if not holds_words(table.columns[j])]
    if len(numeric) > 1 or (numeric and numeric[0] < strings):
        cause = "there are too many columns to read without a header. Say which is which."
        roles.refuse(None, cause, history=[strings], frequency=numeric[-1:])
    roles.give("frequency", numeric)


def _is_log(roles: Roles) -> bool:
    """A log has a date or an occasion in each row, and its animals come back."""
    table = roles.table
    if roles.said.get("date") or roles.said.get("occasion"):
        return True
    if {"history", "occasions"} & set(roles.said) or roles.named(HISTORY):
        return False
    ids = roles.said.get("id") or roles.named(ID)[:1]
    when = roles.named(DATE + OCCASION)
    if not (ids and when):
        return False
    rest = [j for j in _unknown_columns(roles) if j not in when]
    flags = [j for j in rest if table.holds_flags(j)]
    strings = [j for j in rest if all(len(t) > 2 and BINARY.fullmatch(t) for t in table.columns[j])]
    if strings or sum(has_digit(table.header[j]) for j in flags) > 1:
        return False
    comes_back = len(set(zip(*(table.columns[j] for j in ids)))) < len(table)
    return comes_back or len(flags) < 2


def _from_columns(roles: Roles) -> tuple[np.ndarray, Calendar]:
    """The histories of a table that has a column for each occasion."""
    table = roles.table
    expected = f"0 or 1. {NEVER_ZERO}"
    if "occasions" not in roles.said:
        expected += ". If this is not an occasion, say which are with columns="
        roles.give("occasions", find_occasions(roles, _unknown_columns(roles)))
        for j in roles.named(ID):  # "mark" may be the occasion on which marks were given
            if count_flags(table.columns[j]) == len(table):
                cause = f"{table.title(j)} is taken as a trait, and not as an occasion."
                roles.doubt(cause, "occasions", sorted([j, *roles.taken["occasions"]]))
    occasions = roles.taken["occasions"]
    histories = np.array([table.flags(j, expected) for j in occasions]).T
    labels = [table.header[j] or str(t) for t, j in enumerate(occasions, 1)]
    if len(labels) < 2:
        return histories, Calendar(labels)
    return histories, calendar_of(roles, labels, table.date_order)


def _from_rows(roles: Roles) -> tuple[np.ndarray, Calendar]:
    """The histories of a table that has a row for each."""
    table = roles.table
    strings = _strings_column(roles)
    roles.give("history", [strings])
    _guess_id(roles, strings)
    table.drop_totals(*roles.taken["id"], strings)
    _guess_frequency(roles, strings)
    if strings is None:
        return _from_columns(roles)
    times = table.times if isinstance(table, MarkTable) else None
    histories = _from_strings(table, strings)
    return histories, Calendar([str(t + 1) for t in range(histories.shape[1])], times or ())


def _losses(roles: Roles) -> np.ndarray:
    """Which rows have a negative frequency, MARK's sign for animals that were not released."""
    table, columns = roles.table, roles.taken["frequency"]
    if len(columns) != 1:
        return np.zeros(len(table), dtype=bool)
    return np.array([bool(NEGATIVE.match(text)) for text in table.columns[columns[0]]])


def _query_frequency(roles: Roles, j: int, animals: np.ndarray, histories: np.ndarray) -> None:
    """A column guessed to count animals may be a trait, or the number of each one's captures."""
    table = roles.table
    if not table.headed and set(animals) == {0, 1}:
        cause = f"column {table.title(j)} is taken as a frequency, so each 0 drops its row."
        roles.doubt(cause, "frequency", [])
    unsure = table.headed and table.bare_header[j] not in SURELY_FREQUENCY
    named = any(table.header[k] for k in roles.taken["id"])
    equals_captures = len(histories) > 2 and np.array_equal(animals, histories.sum(axis=1))
    if unsure and (named or equals_captures):
        roles.ask(j, MAY_COUNT_ANIMALS, "frequency", [j], [])


def _frequencies(roles: Roles, histories: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How many animals each row stands for, and whether they were lost on capture."""
    table = roles.table
    j = roles.find("frequency", FREQUENCY)
    rows, occasions = histories.shape
    lost = _losses(roles)
    if j is None:
        animals = np.ones(rows)
    else:
        if lost.any():
            table.columns[j] = [
                text[1:] if minus else text for text, minus in zip(table.cells(j), lost)
            ]
        animals = np.sum([table.numbers(k, whole=True) for k in roles.taken["frequency"]], axis=0)
        if "frequency" not in roles.said:
            _query_frequency(roles, j, animals, histories)
    most = min(MAX_ANIMALS, MAX_ENTRIES // occasions)
    if animals.sum() > most:
        i = int(np.flatnonzero(animals.cumsum() > most)[0])
        table.refuse(i, j, f"there are {animals.sum():,.0f} animals, above the limit of {most:,}.")
    if not animals.any():
        table.refuse(None, j, "every frequency is 0; expected at least one animal.")
    return animals.astype(int), lost


def _all_different(histories: np.ndarray) -> bool:
    return len(np.unique(histories, axis=0)) == len(histories)


def _header_was_data(table: Table) -> bool:
    """Whether pandas took the first history for the header of this DataFrame."""
    return table.rows[0] == "header" or any(REPEATED_FLAG.match(text) for text in table.header)


def _traits(roles: Roles, histories: np.ndarray, rows: list[int]) -> dict[str, Any]:
    """What else is known of each animal. In a log, that is what all its rows agree on."""
    table = roles.table
    about: dict[str, Any] = {}
    ids = roles.labels("id") if roles.taken["id"] else []
    if ids:
        about["id"] = [ids[i] for i in rows]
        roles.distinct({"animal": about["id"]}, roles.taken["id"][0], "id")
    plant = roles.find("plant", PLANT)
    headed_as_ids = any(table.bare_header[j] in KNOWN for j in roles.taken["id"])
    surely_animals = headed_as_ids or roles.said.get("id") or "frequency" in roles.said
    may_be_tally = roles.taken.get("history") and not (surely_animals or roles.taken["frequency"])
    traits = []
    for name, j in roles.others(["id", "plant"], also=roles.taken["plant"]).items():
        if j == plant:
            about["plant"] = table.flags(j, "1 for a plant, and 0 for any other").astype(int)[rows]
            if ids and splits([flag(text) for text in table.columns[j]], ids):
                roles.refuse(j, "this differs between the rows of one animal.", plant=[])
            continue
        if len(rows) < len(table) and splits(table.columns[j], ids):
            continue
        if not table.headed and {text.lower() for text in table.columns[j]} <= SEXES:
            name = "sex" if "sex" not in about else name
        if bare(name) == bare(NOT_RELEASED):
            name = NOT_RELEASED
        about[name] = table.covariate(j)[rows]
        traits.append(j)
        may_be_frequency = about[name].dtype.kind == "i" and bare(name) not in KNOWN
        if may_be_tally and may_be_frequency and _all_different(histories):
            if not ids:
                roles.ask(j, MAY_COUNT_ANIMALS, "frequency", roles.spare_counts(), [])
            roles.doubt(f"{table.title(j)} is taken as a trait, not a frequency.", "frequency", [j])
    roles.give("traits", traits)
    return about


def read_histories(
    source: Source,
    *,
    columns: Columns = None,
    groups: Groups = None,
    dates: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Read capture histories, as a table of 0 and 1 with a row an animal and a column an occasion.

    :func:`plantcap_lite.jolly_seber.fit` and :meth:`plantcap_lite.schnabel.Census.from_histories`
    take the result, and ``np.asarray`` gives the plain array. The occasions are numbered from 1,
    and their own names or dates are kept in ``attrs["occasions"]``. Whatever else the file says of
    an animal (``id``, ``group``, ``plant``, a trait) is in the index. Four layouts are recognised.

    - A table of 0 and 1, with or without a header, ids and traits.
    - A column ``history`` of strings such as 0011, with an optional ``frequency``. Without a
      header, a number after the history is its frequency, and a word is a trait.
    - A log with a row for each capture, under ``id,date`` or ``id,occasion``. An occasion on which
      nothing was caught is not in such a log, and so not in the result. With both an occasion
      and a date, the gaps come from the dates, unless the occasions are named by their years.
    - Program MARK's ``.inp`` for live recaptures, with or without ``proc`` statements. Live-dead
      data are refused.

    A negative frequency marks animals that were not released after their last capture. They have
    a 1 under ``not_released`` in the index, and a table may have such a column of its own. In a
    log, a 1 on the last capture is enough, and a blank is 0. Only
    :func:`plantcap_lite.jolly_seber.survival` and ``method="popan"`` allow for these losses.

    Parameters
    ----------
    source
        A path or a DataFrame. It may describe up to 1,000,000 animals, or fewer if there are more
        than 60 occasions.
    columns
        The roles are ``id``, which may be several columns; ``occasions``, a list in the order of
        time; ``history``; ``frequency``, or several to be added up; and ``plant``. A log has a
        ``date`` or an ``occasion``, and ``caught`` if it also lists the animals that were not.
    groups
        For MARK's format, the number of groups or a list of their names. It is needed only where
        a covariate could be taken for a frequency, and no ``proc`` statement settles it.
    dates, sheet, encoding, decimal
        Seldom needed: see :mod:`plantcap_lite.io`.

    Examples
    --------
    >>> read_histories(pd.DataFrame({"history": ["011", "101"], "frequency": [2, 1]}))
    occasion  1  2  3
    0         0  1  1
    1         0  1  1
    2         1  0  1
    """
    said = checked(columns, ROLES, several=["id", "occasions", "frequency"])

    def as_mark(name: str, text: str) -> Table | None:
        return read_mark(name, text, groups, surely_live="history" in said)

    options = Options(sheet, encoding, decimal, dates)
    table = find_table(source, _find, f"{EXPECTED}. {NOT_AN_M_ARRAY}", said, options, as_mark)
    if isinstance(source, pd.DataFrame) and _header_was_data(table):
        table.refuse(None, None, "its header looks like a history. Read it with header=None.")
    roles = Roles(table, said)
    if _is_log(roles):
        roles.need("id", ID, ranked=True)
        table.drop_totals(*roles.taken["id"])
        roles.give("frequency", [])
        histories, rows, calendar = from_log(roles)
    else:
        histories, calendar = _from_rows(roles)
        rows = list(range(len(table)))
    if histories.ndim < 2 or histories.shape[1] < 2:
        table.refuse(None, None, f"there are fewer than two occasions; expected {EXPECTED}. {SAY}")
    animals, lost = _frequencies(roles, histories)
    about = _traits(roles, histories, rows)
    if lost.any():
        about[NOT_RELEASED] = lost.astype(int)
        roles.notes.append(f"Not released, by their negative frequencies: {animals @ lost:,}.")

    frame = pd.DataFrame(histories.repeat(animals, axis=0), dtype=int, copy=False)
    frame.columns = pd.RangeIndex(1, histories.shape[1] + 1, name="occasion")
    if about:
        frame.index = pd.DataFrame(about).set_index(list(about)).index.repeat(animals)
    keep_calendar(frame, calendar)
    catches = [f"{label}: {catch:,}" for label, catch in zip(calendar.labels, animals @ histories)]
    roles.notes.append(f"Caught on each occasion: {listed(catches)}.")
    found = f"{counted(len(frame), 'animal')} and {counted(frame.shape[1], 'occasion')}"
    remember(frame, roles.finish(found))
    return frame
