"""A table of text that knows where each cell came from. Every reader starts here."""

from __future__ import annotations

import copy
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from ..core.checks import shown
from ..core.errors import InputError
from ..core.labels import spelt_two_ways
from . import files, spelling
from .files import Row
from .names import NOTES, bare, key

MAX_WHOLE = 10**15
NEVER_ZERO = "A missing value is never taken for 0"
MISSING_CODES = [-999, -9999]  # which some people write for a missing measurement

# These two are matched to a name as `key` writes it.
TOTAL = re.compile(
    r"(grand_|sub_?|column_|overall_)?totals?(_(of_|for_)?(all|\d+)(_\w+)?)?"
    r"|sum|overall|mean|average|combined"
    r"|all(_(sites|cities|classes|groups|stocks|weeks|years|visits|stops))?"
    r"|summe|gesamt|insgesamt|somme|suma|summa|totaal|total[et]|total_général|итого|合計|合计"
)
MENTIONS_TOTAL = re.compile(r"(^|_)(sub)?totals?($|_)")

FOOTNOTE = re.compile(
    r"[#*†]|```"
    r"|(notes?|sources?|exported|generated|printed)\b"
    r"|(\S+ ){4}",  # a sentence, of five words or more
    re.IGNORECASE,
)
UNNAMED = re.compile(r"Unnamed: \d+")  # what pandas calls a column with no header
WHOLE_LABEL = re.compile(r"(0|[1-9]\d{0,14})([.,]00?)?")  # 7 or 7.0, but not 007
UNITS = re.compile(
    r"[(\[].*[)\]]|units?:?|[%#-]"
    r"|(k|c|m)?(m|g|l)[2²]?|ha|ft|°? ?[cf]|deg(rees)?( c)?|m/s|km/h|mph|m a\.?s\.?l\.?"
    r"|s|min(ute)?s?|h(ou)?rs?|h|days?|[dmy]{2,4}([/.-][dmy]{2,4}){2}",
    re.IGNORECASE,
)


def is_units(cells: list[str]) -> bool:
    """Whether the row holds nothing but units of measurement, such as m, (birds) or %."""
    filled = [cell for cell in cells if cell]
    has_a_unit = any(len(cell) > 1 for cell in filled) or not cells[0]
    only_missing = all(map(spelling.is_missing, filled[1:] if cells[0] else filled))
    return has_a_unit and not only_missing and all(UNITS.fullmatch(cell) for cell in filled)


def count_filled(cells: list[str]) -> int:
    """How many of the cells are not empty."""
    return len(cells) - cells.count("")


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("# ") and not any(cells[1:])


def _padded(cells: list[str], width: int) -> list[str]:
    return cells + [""] * (width - len(cells))


def _are_row_names(texts: list[str]) -> bool:
    """Whether these are row numbers, or the answers of a survey on its side."""
    return all(text.isdecimal() for text in texts) or {"yes", "no"} <= set(map(bare, texts))


def _is_count(text: str, value: float) -> bool:
    return 0 <= value < MAX_WHOLE and value.is_integer() and "%" not in text


class Table:
    """Columns of text under their headers. Methods take a row ``i`` and a column ``j``.

    ``rows`` and ``places`` say where each row and each column stood in the file, and ``lengths``
    how many cells each row had there. The ``separator`` is empty unless text was split at one.
    The table starts at ``rows[start]``. ``left_out`` names each row that was passed over.
    ``bare_header`` is the header as names are matched to it, by :func:`.names.bare`.
    ``decimal`` and ``date_order`` say how numbers and dates are written, if the user has.
    ``used`` holds the columns that have been read through :meth:`cells`, and not just looked at.
    """

    def __init__(
        self,
        name: str,
        rows: list[Row],
        start: int,
        headed: bool,
        separator: str,
        decimal: str | None,
    ) -> None:
        self.name = name
        self.headed = headed
        self.separator = separator
        self.decimal = decimal
        self.date_order: str | None = None
        self.turned = False
        self.doubts: list[str] = []
        self.used: set[int] = set()
        self.left_out = [f"{number} (above the table)" for number, _ in rows[:start]]

        self.above = rows[start - 1][1] if start else []
        header = rows[start][1] if headed else []
        rows = self._body(rows[start + headed :])
        if not rows:
            raise InputError(f"{name} has a header but no rows of data.")
        header = self._fitted(header, rows)
        self.rows = [number for number, _ in rows]
        self.lengths = [len(cells) for _, cells in rows]

        width = max(len(header), *self.lengths)
        header = ["" if UNNAMED.fullmatch(text) else text for text in _padded(header, width)]
        columns = list(zip(*(_padded(cells, width) for _, cells in rows)))
        self.places = [j for j in range(width) if header[j] or any(columns[j])]
        self.header = [header[j] for j in self.places]
        self.bare_header = [bare(text) for text in self.header]
        self.columns: list[Sequence[str]] = [columns[j] for j in self.places]

    def _body(self, rows: list[Row]) -> list[Row]:
        """The rows without units, comments and footnotes."""
        if len(rows) > 1 and is_units(rows[0][1]):
            self.left_out.append(f"{rows.pop(0)[0]} (units)")
        self.left_out += [f"{number} (a comment)" for number, cells in rows if _is_comment(cells)]
        rows = [(number, cells) for number, cells in rows if not _is_comment(cells)]
        while rows and self._is_footnote(rows[-1][1]):
            self.left_out.append(f"{rows.pop()[0]} (a footnote)")
        return rows

    def _is_footnote(self, cells: list[str]) -> bool:
        text = " ".join(cells).strip()
        if self.separator == files.SPACES:
            return bool(FOOTNOTE.match(cells[0])) and not spelling.is_number(cells[-1])
        return text == cells[0] and bool(FOOTNOTE.match(text))

    def _fitted(self, header: list[str], rows: list[Row]) -> list[str]:
        """Refuse rows whose cells may have slipped into the wrong columns."""
        if not self.separator:
            return header
        lengths = {len(cells) for _, cells in rows}
        width = len(header or rows[0][1])
        spaced = self.separator in (files.ALIGNED, files.SPACES)
        if spaced and lengths == {width + 1} and _are_row_names([cells[0] for _, cells in rows]):
            return ["", *header]  # R and pandas put no header over their row names
        for number, cells in rows:
            too_long = len(cells) > width and (any(cells[width:]) or len(lengths) > 1)
            if too_long or (spaced and len(cells) != width):
                advice = (
                    "Between spaces, write a missing value as NA, and quote names with spaces."
                    if spaced
                    else f"Put quotes round any name or number that holds {self.separator!r}."
                )
                raise InputError(
                    f"{self.name}, row {number}: there are {len(cells)} cells; expected {width}, "
                    f"as in the {'header' if header else 'first row'}. {advice}"
                )
        return header

    def __len__(self) -> int:
        return len(self.rows)

    def title(self, j: int) -> str:
        """What a message calls a column: its header, or else its number."""
        return shown(str(self.header[j])) if self.header[j] else str(self.places[j] + 1)

    def _row_in_file(self, i: int) -> str:
        return f"column {self.rows[i]}" if self.turned else f"row {self.rows[i]}"

    def _column_in_file(self, j: int) -> str:
        return f"row {self.title(j)}" if self.turned else f"column {self.title(j)}"

    def where(self, i: int | None, j: int | None) -> str:
        """The file, the row and the column, as the file's author sees them."""
        parts = []
        if i is not None:
            parts.append(self._row_in_file(i))
        if j is not None:
            parts.append(self._column_in_file(j))
        if self.turned:
            parts.reverse()
        return ", ".join([self.name, *parts])

    def refuse(self, i: int | None, j: int | None, cause: str) -> NoReturn:
        """An earlier guess may be the true cause, so the last doubt goes into the message too."""
        also = (
            f" Note also: {self.doubts[-1].removeprefix(f'{self.name}: ')}" if self.doubts else ""
        )
        raise InputError(f"{self.where(i, j)}: {cause}{also}")

    def expect(self, i: int, j: int, expected: str) -> NoReturn:
        """Refuse a cell, and say what it holds and what it should."""
        text = self.columns[j][i]
        found = shown(str(text)) if text else "empty"
        if i == 0 and self._starts_with_words():
            expected += ". If this is a row of units, remove it or put them in brackets"
        self.refuse(i, j, f"the cell is {found}; expected {expected}.")

    def _starts_with_words(self) -> bool:
        """Whether the first row has no number, though the second has."""
        first, *second = zip(*(column[:2] for column in self.columns))
        has_numbers = bool(second) and any(map(spelling.is_number, second[0]))
        return self.headed and has_numbers and not any(map(spelling.is_number, first))

    def cells(self, j: int) -> Sequence[str]:
        """A column that is about to be used, so that its formulas must have been worked out."""
        self.used.add(j)
        column = self.columns[j]
        if not self.separator:
            for i, text in enumerate(column):
                if isinstance(text, files.Uncalculated):
                    self._query_formula(i, j, text)
                    break
        return column

    def _query_formula(self, i: int, j: int, text: files.Uncalculated) -> None:
        remedy = "Open the workbook in a spreadsheet program, recalculate it, and save it again."
        if text.surely:
            self.refuse(i, j, f"the formula in {text.cell} was never calculated. {remedy}")
        doubt = f"{self.where(i, j)}: the formula in {text.cell} may not have been calculated."
        if f"{doubt} {remedy}" not in self.doubts:
            self.doubts.append(f"{doubt} {remedy}")

    def require(self, good: np.ndarray, j: int, expected: str) -> None:
        """Refuse the first row that is not good."""
        if not good.all():
            first_bad = int(np.flatnonzero(~good)[0])
            self.expect(first_bad, j, expected)

    def distinct(self, keys: Iterable[Hashable], j: int | None, expected: str) -> None:
        """Refuse the first row whose key has come before."""
        seen: dict[Hashable, int] = {}
        for i, item in enumerate(keys):
            if item in seen:
                earlier = self._row_in_file(seen[item])
                cause = f"{shown(item)} is a duplicate of {earlier}; expected {expected}."
                self.refuse(i, j, cause)
            seen[item] = i

    def _first_text(self, i: int) -> str:
        """The first cell of a row that is not empty."""
        return next((column[i] for column in self.columns if column[i]), "")

    def _total_rows(self, j: int) -> set[int]:
        """The rows that this column calls a total. Where it is empty, a row's first text counts."""
        column = self.columns[j]
        total_names = set()
        for text in dict.fromkeys(column):
            words = key(text)
            if TOTAL.fullmatch(words):
                total_names.add(text)
            elif MENTIONS_TOTAL.search(words):
                self.expect(column.index(text), j, "a name. Remove a total, or rename it")
        named = {i for i, text in enumerate(column) if text in total_names}
        blank = [i for i, text in enumerate(column) if not text]
        return named | {i for i in blank if TOTAL.fullmatch(key(self._first_text(i)))}

    def drop_totals(self, *labels: int | None) -> None:
        """Leave out the rows that these columns call a total, or that only begin with the word."""
        totals: set[int] = set()
        for j in labels:
            if j is not None:
                totals |= self._total_rows(j)
        if len(totals) == len(self):
            self.refuse(0, None, "every row is named as a total; expected rows of data.")
        if totals:
            self.left_out += [f"{self.rows[i]} (a total)" for i in sorted(totals)]
            kept = [i for i in range(len(self)) if i not in totals]
            self.rows = [self.rows[i] for i in kept]
            self.lengths = [self.lengths[i] for i in kept]
            self.columns = [[column[i] for i in kept] for column in self.columns]

    def refuse_sum(self, columns: list[np.ndarray], j: int | None) -> None:
        """Catch a total by its numbers, whatever it is called, where chance cannot explain them."""
        values = np.nan_to_num(np.column_stack(columns))
        filled_rows = values.any(axis=1).sum()
        beyond_chance = len(columns) > 1 and filled_rows > 2 and values.sum() >= 100
        sum_of_others = values.sum(axis=0) - values
        is_sum = (values == sum_of_others).all(axis=1)
        if beyond_chance and is_sum.any():
            i = int(np.flatnonzero(is_sum)[0])
            self.refuse(i, j, "this is the sum of the others. Remove it, or name it 'Total'.")

    def turn(self) -> Table:
        """The table with its rows as columns. Messages still point to the cell in the file."""
        kept = [j for j in range(1, len(self.header)) if self.bare_header[j] not in NOTES]
        new_rows = [[self.header[j], *self.columns[j]] for j in kept]
        new = copy.copy(self)
        new.turned = True
        new.used = set()
        new.rows = [self.title(j) for j in kept]
        new.header = ["site", *self.columns[0]]
        new.columns = list(zip(*new_rows))
        names_on_two_lines = not new.header[1] and not any(map(spelling.is_number, new.columns[1]))
        if names_on_two_lines:
            names = [f"{upper} {lower}".strip() for upper, lower in zip(*new.columns[:2])]
            new.columns = [names, *new.columns[2:]]
            del new.header[1]
        new.bare_header = [bare(text) for text in new.header]
        new.places = list(range(len(new.header)))
        new.lengths = [len(new.header)] * len(new)
        return new

    def names(self, j: int) -> list[str]:
        """A column of names, none of them missing and no two alike but for case or a full stop."""
        column = self.cells(j)
        spellings: dict[str, str] = {}
        texts = dict.fromkeys(column)
        numbered = all(text.isdecimal() or spelling.is_missing(text) for text in texts)
        for text in texts:
            if spelling.is_missing(text) and (numbered or not text.isalpha()):  # NA can be a name
                self.expect(column.index(text), j, "a name or number in every row")
            other = spellings.setdefault(text.lower().rstrip(".,;"), text)
            if other != text:
                self.expect(column.index(text), j, f"the spelling {shown(other)}, or another name")
        return list(map(str, column))

    def labels(self, j: int) -> list[Any]:
        """Names, as integers if that is what they all are."""
        names = self.names(j)
        if all(WHOLE_LABEL.fullmatch(name) for name in set(names)):
            return [int(re.split("[.,]", name)[0]) for name in names]
        return names

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks that the columns of numbers prove."""
        marks: set[str] = set()
        for name, column in zip(self.bare_header, self.columns):
            texts = {text for text in column if not isinstance(text, files.Stored)}
            numeric = all(spelling.is_number(text) or spelling.is_missing(text) for text in texts)
            if numeric and name not in NOTES:
                proofs, _ = spelling.evidence(texts)
                marks.update(proofs)
        return marks

    def _mark(self, j: int, texts: list[str], whole: bool) -> str:
        """The decimal mark of a column, whose different texts are given."""
        column = self.columns[j]
        typed = [text for text in texts if not isinstance(text, files.Stored)]
        proofs, doubtful = spelling.evidence(typed)
        if len(proofs) > 1:
            one, other = proofs.values()
            self.expect(column.index(other), j, f"the same decimal mark as in {one!r}")
        if proofs:
            (proved,) = proofs
            return proved
        if not doubtful:
            return "."
        mark = spelling.likely_mark(typed, doubtful[0], self._marks, self.separator, whole)
        if mark is None:
            self.refuse(
                column.index(doubtful[0]),
                j,
                f"{doubtful[0]!r} is ambiguous: it may have decimals or a thousands separator. "
                "Name the decimal mark, with decimal='.' or decimal=','.",
            )
        return mark

    def numbers(self, j: int, *, whole: bool = False, gaps: bool = False) -> np.ndarray:
        """A column as floats. With ``gaps``, a missing value is NaN; without, it is refused."""
        if self.separator and min(self.lengths) <= self.places[j]:
            i = next(i for i, length in enumerate(self.lengths) if length <= self.places[j])
            self.refuse(i, j, "the row ends before this column. Write a missing value as NA.")
        column = self.cells(j)
        texts = [text for text in dict.fromkeys(column) if not spelling.is_missing(text)]
        mark = self.decimal or self._mark(j, texts, whole)
        expected = "a whole number, 0 or more" if whole else "a number"
        if gaps:
            expected += ", or NA if it is missing"
        values = {}
        for text in texts:
            value = spelling.parse(text, mark)
            if value is None or (whole and not _is_count(text, value)):
                self.expect(column.index(text), j, expected)
            values[text] = value
        result = np.array([values.get(text, np.nan) for text in column])
        if not gaps:
            self.require(~np.isnan(result), j, f"{expected}. {NEVER_ZERO}")
        return result

    def flags(self, j: int, expected: str) -> np.ndarray:
        """A column of 0 and 1, or of no and yes."""
        column = self.cells(j)
        codes = {text: spelling.flag(text) for text in dict.fromkeys(column)}
        for text, code in codes.items():
            if code is None:
                self.expect(column.index(text), j, expected)
        return np.array([codes[text] for text in column], dtype=np.int8)

    def is_numeric(self, j: int) -> bool:
        """Whether most of what the column holds is numbers, and it is not meant for notes."""
        tally = Counter(self.columns[j])
        present = {text: times for text, times in tally.items() if not spelling.is_missing(text)}
        numbers = sum(times for text, times in present.items() if spelling.is_number(text))
        return numbers > sum(present.values()) / 2 and self.bare_header[j] not in NOTES

    def variety(self, j: int) -> int:
        """How many different texts the column holds."""
        return len(set(self.columns[j]))

    def holds_flags(self, j: int) -> bool:
        """Whether most of the column is 0 and 1, or no and yes."""
        return spelling.count_flags(self.columns[j]) > len(self) / 2

    def counts_rows(self, j: int) -> bool:
        """Whether the column is just 1, 2, 3 and so on."""
        return spelling.count_up(self.columns[j])

    def is_whole(self, j: int) -> bool:
        """Whether the column could hold counts."""
        texts = [text for text in set(self.columns[j]) if not spelling.is_missing(text)]
        return bool(texts) and all(WHOLE_LABEL.fullmatch(text) for text in texts)

    def as_floats(self, j: int) -> np.ndarray:
        """A look at a column that has no role, which refuses nothing. Any text is NaN."""
        return np.array([spelling.parse(text, ".") for text in self.columns[j]], dtype=float)

    def covariate(self, j: int) -> np.ndarray:
        """Numbers or text. One slip among numbers is refused, or it would make them categories."""
        column = self.cells(j)
        if self.is_numeric(j):
            values = self.numbers(j, gaps=True)
            self.require(
                ~np.isin(values, MISSING_CODES), j, "a measurement, or NA if it is missing"
            )
            return compact(values)
        absent = {text for text in set(column) if spelling.is_missing(text) and key(text) != "none"}
        if absent == set(column):
            return np.full(len(self), np.nan)
        twins = spelt_two_ways(text for text in dict.fromkeys(column) if text not in absent)
        if twins and self.bare_header[j] not in NOTES:
            self.doubts.append(f"{self.name}: in column {self.title(j)}, {twins}")
        return np.array([np.nan if text in absent else str(text) for text in column], dtype=object)

    def shared(self, j: int, groups: Sequence[Hashable], *, whole: bool) -> dict[Hashable, float]:
        """The one value that each group's rows give. Some of them may leave it out."""
        found: dict[Hashable, float] = {}
        values = self.numbers(j, whole=whole, gaps=True)
        for i, (group, value) in enumerate(zip(groups, values)):
            if np.isnan(value):
                continue
            found.setdefault(group, value)
            if value != found[group]:
                self.expect(i, j, f"{found[group]:.12g}, as in the other rows of {shown(group)}")
        return found


def compact(values: np.ndarray) -> np.ndarray:
    """Integers, if the numbers are all whole and none is missing."""
    whole = (abs(values) < MAX_WHOLE) & (values == np.round(values))
    return values.astype(np.int64) if whole.all() else values
