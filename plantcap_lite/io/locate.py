"""Finding the table in a source: its sheet, its separator and its first row."""

import re
from collections.abc import Callable, Iterable
from itertools import islice
from typing import NamedTuple

import pandas as pd

from ..core.checks import choice, shown
from ..core.dates import ORDERS
from ..core.errors import InputError
from . import files, spelling, workbooks
from .files import Row, Source
from .names import key
from .roles import Said
from .table import Table, count_filled

HEAD = 100  # the table must start within this many rows
SEPARATOR_HINT = re.compile(r'^"?sep=.*')  # a first line that some programs leave for Excel
SAY = "If its headers are other words, or it has none, say which column is which with columns=."

# Given the first rows, says where the table starts and whether it starts with a header.
Finder = Callable[[list[list[str]]], tuple[int, bool] | None]
# Given a file's name and its text, gives the table if the text has a format of its own.
Special = Callable[[str, str], Table | None]


class Options(NamedTuple):
    """What a file cannot say of itself."""

    sheet: str | None
    encoding: str | None
    decimal: str | None
    dates: str | None = None


def _could_be_data(row: list[str], above: list[str]) -> bool:
    """A row with a number in it, under as many names, is data even if a site is called Point."""
    has_number = any(map(spelling.is_number, row))
    only_names = not any(spelling.is_number(cell) and len(cell) != 4 for cell in above)
    return has_number and only_names and count_filled(row) <= count_filled(above) > 1


def header_finder(is_header: Callable[[list[str]], bool]) -> Finder:
    """Find the first row that passes the test, unless it is a title over another that does."""

    def find(rows: list[list[str]]) -> tuple[int, bool] | None:
        passed = [is_header(row) for row in rows]
        for i, row in enumerate(rows):
            next_two = slice(i + 1, i + 3)
            rivals = zip(passed[next_two], rows[:-1][next_two])  # the last has nothing to head
            header_follows = any(ok and not _could_be_data(rival, row) for ok, rival in rivals)
            is_title = header_follows and row not in rows[next_two]
            if passed[i] and not is_title:
                return i, True
        return None

    return find


def _as_said(guess: Finder, said: Said) -> Finder:
    """The header is the row that has the headers named. Columns given by number need none."""
    given = [header for headers in said.values() for header in headers]
    wanted = {key(header) for header in given if isinstance(header, str)}
    numbers = [header for header in given if isinstance(header, int)]

    def find(rows: list[list[str]]) -> tuple[int, bool] | None:
        guessed = guess(rows)
        holding = [i for i, row in enumerate(rows) if wanted and wanted <= set(map(key, row))]
        if guessed and guessed[0] in holding:
            return guessed[0], True
        for i in holding:
            below = rows[i + 1 : i + 2]
            if below and 2 * count_filled(rows[i]) > count_filled(below[0]):  # or it is a title
                return i, True
        if guessed or wanted or not numbers:
            return guessed
        for i, row in enumerate(rows):
            if len(row) >= max(numbers) and any(map(spelling.is_number, row)):
                return i, False
        return None

    return find


def _head(rows: Iterable[Row]) -> list[list[str]]:
    """The cells of the rows in which a table may start."""
    return [cells for _, cells in islice(rows, HEAD)]


def _from_text(name: str, text: str, find: Finder, decimal: str | None) -> Table | None:
    """Try each separator until one reveals the start of a table."""
    text = SEPARATOR_HINT.sub("", text)
    troubles = []
    for separator in files.SEPARATORS:
        last_resort = separator == files.SPACES
        if separator not in text and not last_resort:
            continue
        try:
            head = _head(files.split(name, text, separator))
            found = find(head)
        except InputError as error:
            troubles.append(error)
            continue
        if not found:
            continue
        start, headed = found
        if len(head[start]) == 1 and not last_resort:
            continue
        if separator in (files.ALIGNED, files.SPACES) and troubles:
            break
        files.check_size(name, text.count("\n") * len(head[-1]))  # refuse before the slow part
        rows = files.collect(name, files.split(name, text, separator))
        ragged = len({len(cells) for _, cells in rows[start:]}) > 1
        if last_resort and ragged and _has_tabs_throughout(text):
            break  # a header with spaces in its names only looked like one of ours
        if separator != files.ALIGNED or _is_aligned([cells for _, cells in rows[start:]]):
            return Table(name, rows, start, headed, separator, decimal)
    if troubles:
        raise troubles[0]
    return None


def _has_tabs_throughout(text: str) -> bool:
    tabs = [line.count("\t") for line in text[:10_000].splitlines()[1:-1]]
    return len(set(tabs)) == 1 and tabs[0] > 1 and " \t" not in text


def _count_words(cells: list[str]) -> int:
    return len(" ".join(cells).split())


def _is_aligned(rows: list[list[str]]) -> bool:
    """Whether wide gaps mark the columns, and single spaces fall within names."""
    header, *body = rows
    widths = {len(cells) for cells in body}
    has_spaces = any(" " in cell for cells in body for cell in cells)
    has_row_names = has_spaces and widths == {len(header) + 1}
    fits = widths == {len(header)} or has_row_names
    single_spaces_fit = {_count_words(cells) for cells in body} == {_count_words(header)}
    return fits and not single_spaces_fit


def _not_found(place: str, rows: list[Row], expected: str) -> InputError:
    """Show how a source begins, when there is no table in it."""
    if not rows:
        return InputError(f"{place} is empty; expected {expected}.")
    first, *second = (", ".join(cells) for _, cells in rows[:2])
    beginning = shown(first)
    if second and not any(letter.isdecimal() for letter in second[0]):
        beginning += f" and then {shown(second[0])}"  # which may be the header
    return InputError(f"{place} begins {beginning}; expected {expected}. {SAY}")


def _from_rows(
    place: str, rows: list[Row], find: Finder, expected: str, decimal: str | None
) -> Table:
    """The table in a DataFrame or a sheet, whose cells are apart already."""
    found = find(_head(rows))
    if not found:
        raise _not_found(place, rows, expected)
    start, headed = found
    return Table(place, rows, start, headed, "", decimal)


def _choose_sheet(name: str, sheets: dict[str, list[Row]], find: Finder) -> tuple[str, list[Row]]:
    """The place and the rows of the one sheet with a table, or else of the first with anything."""
    titles = [title for title, rows in sheets.items() if find(_head(rows))]
    if len(titles) > 1:
        raise InputError(f"{name} has data on the sheets {titles}. Choose one with sheet=.")
    titles = titles or [title for title, rows in sheets.items() if rows]
    if not titles:
        return name, []
    return f"{name}, sheet {titles[0]!r}", sheets[titles[0]]


def _from_file(
    path: Source, find: Finder, expected: str, options: Options, special: Special | None
) -> Table:
    """The table in a workbook or a text."""
    name, data = str(path), files.load(path)
    if data.startswith(files.XLSX_START):
        place, rows = _choose_sheet(name, workbooks.sheets(name, data, options.sheet), find)
        return _from_rows(place, rows, find, expected, options.decimal)
    text = files.decode(name, data, options.encoding)
    table = special(name, text) if special else None
    table = table or _from_text(name, text, find, options.decimal)
    if not table:
        lines = re.findall(r"\S.*", text[:1000])
        raise _not_found(name, [(1, [line]) for line in lines], expected)
    return table


def find_table(
    source: Source,
    guess: Finder,
    expected: str,
    said: Said,
    options: Options,
    special: Special | None = None,
) -> Table:
    """The table in a source. ``special`` may claim a text that has a format of its own."""
    if options.dates is not None:
        choice("dates", options.dates, ORDERS)
    if options.decimal is not None:
        choice("decimal", options.decimal, [".", ","])
    find = _as_said(guess, said)
    if isinstance(source, pd.DataFrame):
        name = "The DataFrame"
        table = _from_rows(name, files.frame_rows(name, source), find, expected, options.decimal)
    else:
        table = _from_file(source, find, expected, options, special)
    table.date_order = options.dates
    return table
