"""A table of text that knows where each cell came from. Every reader starts here."""

from __future__ import annotations

import copy
import difflib
import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from itertools import islice
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from ..core.checks import choice, shown
from ..core.errors import InputError
from . import files, spelling
from .files import Row, Source

HEAD = 100  # the table must start within this many rows
MAX_WHOLE = 10**15
TOTAL = re.compile(
    r"(grand_|sub_?|column_|overall_)?totals?(_(of_|for_)?(all|\d+)(_\w+)?)?|sum|overall|mean|average"
    r"|all(_(sites|cities|classes|groups|stocks|weeks|years|visits|stops))?|combined"
    r"|summe|gesamt|insgesamt|somme|suma|summa|totaal|total[et]|total_général|итого|合計|合计"
)
FOOTNOTE = re.compile(r"[#*†]|(notes?|sources?|exported|generated|printed)\b|(\S+ ){4}", re.I)
NOTES = ["note", "notes", "comment", "comments", "remark", "remarks", "observer", "observers"]

# Given the first rows, says where the table starts and whether it starts with a header.
Finder = Callable[[list[list[str]]], tuple[int, bool] | None]


def key(header: str) -> str:
    """A header in lower case, with underscores between its words."""
    return "_".join(re.findall(r"[^\W_]+", header.lower()))


def bare(header: str) -> str:
    """A header's letters and digits, less any remark in brackets: "Census (Y)" is "census"."""
    return key(re.sub(r"\$[^$]*\$|\([^()]*\)|\[[^][]*\]", "", header)).replace("_", "")


def aliases(names: str) -> list[str]:
    """The names that people give to one column, with our own first."""
    return names.split()


def header_finder(is_header: Callable[[list[str]], bool]) -> Finder:
    """Find the first row that passes the test, unless it is a title over another that does."""

    def find(rows: list[list[str]]) -> tuple[int, bool] | None:
        passed = [is_header(row) for row in rows[:-1]] + [False]
        for i, row in enumerate(rows):
            if is_header(row) and not (
                any(passed[i + 1 : i + 3]) and row not in rows[i + 1 : i + 3]
            ):
                return i, True
        return None

    return find


class Table:
    """Columns of text under their headers. Methods take a row ``i`` and a column ``j``."""

    def __init__(
        self, name: str, rows: list[Row], headed: bool, separator: str, decimal: str | None
    ) -> None:
        self.name, self.headed, self.separator, self.decimal = name, headed, separator, decimal
        self.turned = False
        header, rows = (rows[0][1], rows[1:]) if headed else ([], rows)
        rows = [row for row in rows if not (row[1][0].startswith("# ") and not any(row[1][1:]))]
        while rows and self._is_footnote(rows[-1][1]):
            rows.pop()
        if not rows:
            raise InputError(f"{name} has a header but no rows of data.")
        header = self._fitted(header, rows)
        self.rows, self.lengths = [row[0] for row in rows], [len(row[1]) for row in rows]
        width = max(len(header), *self.lengths)
        header += [""] * (width - len(header))
        header = ["" if re.fullmatch(r"Unnamed: \d+", text) else text for text in header]
        columns = list(zip(*(cells + [""] * (width - len(cells)) for _, cells in rows)))
        self.places = [j for j in range(width) if header[j] or any(columns[j])]
        self.header = [header[j] for j in self.places]
        self.columns: list[Sequence[str]] = [columns[j] for j in self.places]

    def _is_footnote(self, cells: list[str]) -> bool:
        text = " ".join(cells).strip()
        if self.separator == files.SPACES:
            return bool(FOOTNOTE.match(cells[0])) and not spelling.is_number(cells[-1])
        return text == cells[0] and bool(FOOTNOTE.match(text))

    def _fitted(self, header: list[str], rows: list[Row]) -> list[str]:
        """Refuse rows whose cells may have slipped into the wrong columns."""
        lengths = {len(cells) for _, cells in rows}
        width, spaced = len(header or rows[0][1]), self.separator.startswith(" ")
        if spaced and lengths == {width + 1}:  # R and pandas put no header over their row names
            first = [cells[0] for _, cells in rows]
            if all(map(str.isdecimal, first)) or {"yes", "no"} <= set(map(bare, first)):
                return ["", *header]
        for number, cells in rows if self.separator else ():
            long = len(cells) > width and (any(cells[width:]) or len(lengths) > 1)
            if long or (spaced and len(cells) != width):
                advice = (
                    "Between spaces, write a missing value as NA, and quote names with spaces."
                    if spaced
                    else f"Put quotes round any name or number that holds {self.separator!r}."
                )
                raise InputError(
                    f"{self.name}, row {number}: there are {len(cells)} cells; expected {width}, "
                    f"as in the {'header' if header else 'first row'}. {advice}"
                )
        return list(header)

    def __len__(self) -> int:
        return len(self.rows)

    def title(self, j: int) -> str:
        return shown(str(self.header[j])) if self.header[j] else str(self.places[j] + 1)

    def where(self, i: int | None, j: int | None) -> str:
        row = [] if i is None else [f"{'column' if self.turned else 'row'} {self.rows[i]}"]
        column = [] if j is None else [f"{'row' if self.turned else 'column'} {self.title(j)}"]
        return ", ".join([self.name, *(column + row if self.turned else row + column)])

    def refuse(self, i: int | None, j: int | None, cause: str) -> NoReturn:
        raise InputError(f"{self.where(i, j)}: {cause}")

    def expect(self, i: int, j: int, expected: str) -> NoReturn:
        text = self.columns[j][i]
        self.refuse(
            i, j, f"the cell is {shown(str(text)) if text else 'empty'}; expected {expected}."
        )

    def require(self, good: np.ndarray, j: int, expected: str) -> None:
        """Refuse the first row that is not good."""
        if not good.all():
            self.expect(int(good.argmin()), j, expected)

    def distinct(self, keys: Iterable[Hashable], j: int | None, expected: str) -> None:
        """Refuse the first row whose key has come before."""
        seen: dict[Hashable, int] = {}
        for i, item in enumerate(keys):
            if (first := seen.setdefault(item, i)) != i:
                earlier = f"{'column' if self.turned else 'row'} {self.rows[first]}"
                self.refuse(
                    i, j, f"{shown(item)} is a duplicate of {earlier}; expected {expected}."
                )

    def find(self, names: list[str], *, ranked: bool = False, like: str = "") -> int | None:
        """The column with the first of these names, or else with one of the others.

        Two of the others are refused, unless they are ``ranked``. Failing all, a header that is
        nearly one of the names, and that matches the pattern ``like``, is refused as a slip.
        """
        have, wanted = list(map(bare, self.header)), list(map(bare, names))
        for group in [[name] for name in wanted] if ranked else [wanted[:1], wanted]:
            found = [j for j, name in enumerate(have) if name in group]
            if len(found) > 1:
                other = self.title(found[0])
                self.refuse(None, found[1], f"this and {other} both give {names[0]}; expected one.")
            if found:
                return found[0]
        for j, name in enumerate(have) if like else ():
            if re.search(like, name) or difflib.get_close_matches(name, wanted[:2], cutoff=0.8):
                self.refuse(None, j, f"if this means {names[0]!r}, call it so; if not, rename it.")
        return None

    def need(self, names: list[str], *, ranked: bool = False) -> int:
        if (j := self.find(names, ranked=ranked)) is None:
            line = "row" if self.turned else "column"
            have = ", ".join(map(self.title, range(min(len(self.header), 30))))
            self.refuse(None, None, f"there is no {line} {names[0]!r}. There are: {have}.")
        return j

    def drop_totals(self, *labels: int | None) -> None:
        """Leave out the rows that these columns call a total, or that only begin with the word."""
        totals: set[int] = set()
        for j in (j for j in labels if j is not None):
            column = self.columns[j]
            words = {text: key(text) for text in dict.fromkeys(column)}
            sure = {text for text, word in words.items() if TOTAL.fullmatch(word)}
            for text, word in words.items():
                if text not in sure and re.search(r"(^|_)(sub)?totals?($|_)", word):
                    self.expect(column.index(text), j, "a name. Remove a total, or rename it")
            for i, text in enumerate(column):
                first = text or next((c[i] for c in self.columns if c[i]), "")
                if text in sure or (not text and TOTAL.fullmatch(key(first))):
                    totals.add(i)
        if len(totals) == len(self):
            self.refuse(0, None, "every row is named as a total; expected rows of data.")
        if totals:
            kept = [i for i in range(len(self)) if i not in totals]
            self.rows, self.lengths = [self.rows[i] for i in kept], [self.lengths[i] for i in kept]
            self.columns = [[column[i] for i in kept] for column in self.columns]

    def refuse_sum(self, columns: list[np.ndarray], j: int | None) -> None:
        """Catch a total by its numbers, whatever it is called, where chance cannot explain them."""
        x = np.nan_to_num(np.column_stack(columns))
        if x.shape[1] > 1 and x.any(axis=1).sum() > 2 and x.sum() >= 100:
            for i in np.flatnonzero((2 * x == x.sum(axis=0)).all(axis=1)).tolist():
                self.refuse(i, j, "this is the sum of the others. Remove it, or name it 'Total'.")

    def turn(self) -> Table:
        """The table with its rows as columns. Messages still point to the cell in the file."""
        new = copy.copy(self)
        kept = [j for j, text in enumerate(self.header) if j and bare(text) not in NOTES]
        new.turned, new.rows = True, list(map(self.title, kept))
        new.header = ["site", *self.columns[0]]
        new.columns = list(zip(*([self.header[j], *self.columns[j]] for j in kept)))
        if not new.header[1] and not any(map(spelling.is_number, new.columns[1])):
            new.header.pop(1)  # the names run over two lines
            new.columns[:2] = [[" ".join(parts).strip() for parts in zip(*new.columns[:2])]]
        new.places, new.lengths = list(range(len(new.header))), [len(new.header)] * len(new)
        return new

    def names(self, j: int) -> list[str]:
        """A column of names, none of them missing and no two alike but for case or a full stop."""
        column, spellings = self.columns[j], dict[str, str]()
        texts = dict.fromkeys(column)
        numbered = all(text.isdecimal() or spelling.is_missing(text) for text in texts)
        for text in texts:
            if spelling.is_missing(text) and (numbered or not text.isalpha()):  # NA can be a name
                self.expect(column.index(text), j, "a name or number in every row")
            if (other := spellings.setdefault(text.lower().rstrip(".,;"), text)) != text:
                self.expect(column.index(text), j, f"the spelling {shown(other)}, or another name")
        return list(map(str, column))

    def labels(self, j: int) -> list[Any]:
        """Names, as integers if that is what they all are."""
        names = self.names(j)
        if all(re.fullmatch(r"(0|[1-9]\d{0,14})([.,]00?)?", name) for name in set(names)):
            return [int(re.split("[.,]", name)[0]) for name in names]
        return names

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks that the columns of numbers prove."""
        marks: set[str] = set()
        for header, column in zip(self.header, self.columns):
            texts = {t for t in column if not isinstance(t, files.Stored)}
            numeric = all(spelling.is_number(t) or spelling.is_missing(t) for t in texts)
            if numeric and bare(header) not in NOTES:
                marks |= set(spelling.evidence(texts)[0])
        return marks

    def _mark(self, j: int, texts: list[str], whole: bool) -> str:
        column, texts = self.columns[j], [t for t in texts if not isinstance(t, files.Stored)]
        proofs, doubtful = spelling.evidence(texts)
        if len(proofs) > 1:
            first, second = proofs.values()
            self.expect(column.index(second), j, f"the same decimal mark as in {first!r}")
        if proofs or not doubtful:
            return next(iter(proofs), ".")
        mark = spelling.likely_mark(texts, doubtful[0], self._marks, self.separator, whole)
        return mark or self.refuse(
            column.index(doubtful[0]),
            j,
            f"{doubtful[0]!r} is ambiguous: it may have decimals or a thousands separator. "
            "Name the decimal mark, with decimal='.' or decimal=','.",
        )

    def numbers(self, j: int, *, whole: bool = False, gaps: bool = False) -> np.ndarray:
        """A column as floats. With ``gaps``, a missing value is NaN; without, it is refused."""
        column, expected = self.columns[j], "a whole number, 0 or more" if whole else "a number"
        if self.separator and min(self.lengths) <= self.places[j]:
            i = next(i for i, n in enumerate(self.lengths) if n <= self.places[j])
            self.refuse(i, j, "the row ends before this column. Write a missing value as NA.")
        texts = [text for text in dict.fromkeys(column) if not spelling.is_missing(text)]
        mark, values = self.decimal or self._mark(j, texts, whole), {}
        for text in texts:
            values[text] = x = spelling.parse(text, mark)
            if x is None or (whole and not (0 <= x < MAX_WHOLE and x % 1 == 0 and "%" not in text)):
                self.expect(column.index(text), j, expected + ", or NA if it is missing" * gaps)
        result = np.array([values.get(text, np.nan) for text in column])
        if not gaps:
            self.require(~np.isnan(result), j, f"{expected}. A missing value is never taken for 0")
        return result

    def flags(self, j: int, expected: str) -> np.ndarray:
        """A column of 0 and 1, or of no and yes."""
        codes = {text: spelling.flag(text) for text in dict.fromkeys(self.columns[j])}
        for text in (text for text, code in codes.items() if code is None):
            self.expect(self.columns[j].index(text), j, expected)
        return np.array([codes[text] for text in self.columns[j]], dtype=np.int8)

    def is_numeric(self, j: int) -> bool:
        """Whether most of what the column holds is numbers, and it is not meant for notes."""
        kinds = {
            t: spelling.is_number(t) for t in set(self.columns[j]) if not spelling.is_missing(t)
        }
        votes = [kinds[text] for text in self.columns[j] if text in kinds]
        return 2 * sum(votes) > len(votes) and bare(self.header[j]) not in NOTES

    def covariate(self, j: int) -> np.ndarray:
        """Numbers or text. One slip among numbers is refused, or it would make them categories."""
        column = self.columns[j]
        if self.is_numeric(j):
            x = self.numbers(j, gaps=True)
            self.require(~np.isin(x, [-999, -9999]), j, "a measurement, or NA if it is missing")
            return compact(x)
        absent = {text for text in set(column) if spelling.is_missing(text) and key(text) != "none"}
        if absent == set(column):
            return np.full(len(self), np.nan)
        return np.array([np.nan if text in absent else str(text) for text in column], dtype=object)

    def others(self, used: Iterable[int | None]) -> dict[str, int]:
        """The remaining columns by name. Row numbers and notes in the margin are left out."""
        found: dict[str, int] = {}
        for j in sorted(set(range(len(self.header))) - set(used)):
            if not (name := key(self.header[j])):
                if j and self.is_numeric(j):
                    self.refuse(None, j, "these numbers have no header; expected a name.")
            elif found.setdefault(name, j) != j:
                self.refuse(None, j, "two columns have this name; expected one.")
        return found

    def shared(self, j: int, groups: Sequence[Hashable], *, whole: bool) -> dict[Hashable, float]:
        """The one value that each group's rows give. Some of them may leave it out."""
        found: dict[Hashable, float] = {}
        for i, (group, x) in enumerate(zip(groups, self.numbers(j, whole=whole, gaps=True))):
            if not np.isnan(x) and found.setdefault(group, x) != x:
                self.expect(i, j, f"{found[group]:.12g}, as in the other rows of {shown(group)}")
        return found


def compact(x: np.ndarray) -> np.ndarray:
    """Integers, if the numbers are all whole and none is missing."""
    return x.astype(int) if np.all((abs(x) < MAX_WHOLE) & (x == np.round(x))) else x


def _from_text(name: str, text: str, find: Finder, decimal: str | None) -> Table | None:
    """Try each separator until one reveals the start of a table."""
    text, troubles = re.sub(r'^"?sep=.*', "", text), []  # a hint that some programs leave for Excel
    for separator in (s for s in files.SEPARATORS if s in text or s == files.SPACES):
        try:
            head = [cells for _, cells in islice(files.split(name, text, separator), HEAD)]
            if not (found := find(head)) or (
                len(head[found[0]]) == 1 and separator != files.SPACES
            ):
                continue
        except InputError as error:
            troubles.append(error)
            continue
        if separator.isspace() and separator != "\t" and troubles:
            break
        files.check_size(name, text.count("\n") * len(head[-1]))  # refuse before the slow part
        rows = files.collect(name, files.split(name, text, separator))[found[0] :]
        if separator != files.ALIGNED or _is_aligned([cells for _, cells in rows]):
            return Table(name, rows, found[1], separator, decimal)
    if troubles:
        raise troubles[0]
    return None


def _is_aligned(rows: list[list[str]]) -> bool:
    """Whether wide gaps mark the columns, and single spaces fall within names."""
    widths = {len(cells) for cells in rows[1:]}
    words = {len(" ".join(cells).split()) for cells in rows[1:]}
    gaps = any(" " in cell for cells in rows[1:] for cell in cells)
    fits = widths == {len(rows[0])} or (gaps and widths == {len(rows[0]) + 1})
    return fits and words != {len(" ".join(rows[0]).split())}


def read(
    source: Source,
    find: Finder,
    expected: str,
    sheet: str | None,
    encoding: str | None,
    decimal: str | None,
    special: Callable[[str, str], Table | None] = lambda name, text: None,
) -> Table:
    """The table in a source. ``special`` may claim a text that has a format of its own."""
    if decimal is not None:
        choice("decimal", decimal, [".", ","])
    if isinstance(source, pd.DataFrame):
        name = "The DataFrame"
        grids = {name: files.frame_rows(name, source)}
    elif (data := files.load(source)).startswith(b"PK\x03\x04"):
        name = str(source)
        book = files.sheets(name, data, sheet)
        grids = {f"{name}, sheet {title!r}": rows for title, rows in book.items()}
    else:
        name = str(source)
        text = files.decode(name, data, encoding)
        if table := special(name, text) or _from_text(name, text, find, decimal):
            return table
        grids = {name: [(1, [line]) for line in re.findall(r"\S.*", text[:1000])[:1]]}

    starts = {place: find([cells for _, cells in rows[:HEAD]]) for place, rows in grids.items()}
    found = [(place, start) for place, start in starts.items() if start]
    if len(found) > 1:
        fitting = [title for title, start in zip(book, starts.values()) if start]
        raise InputError(f"{name} has data on the sheets {fitting}. Choose one with sheet=.")
    for place, (first, headed) in found:
        return Table(place, grids[place][first:], headed, "", decimal)
    for place, rows in grids.items():
        for _, cells in rows[:1]:
            raise InputError(f"{place} begins {shown(', '.join(cells))}; expected {expected}.")
    raise InputError(f"{name} is empty; expected {expected}.")
