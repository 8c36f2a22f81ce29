"""From a file or a DataFrame to rows of text, however it was saved."""

import codecs
import csv
import datetime
import io
import os
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..core.checks import shown
from ..core.errors import InputError

MAX_BYTES = 50_000_000
MAX_UNPACKED = 100_000_000
MAX_CELLS = 10_000_000
MAX_COLUMNS = 5_000

Source = str | os.PathLike | pd.DataFrame
Row = tuple[Any, list[str]]  # the row's number, as its author sees it, and its cells

ALIGNED, SPACES = "  ", " "
SEPARATORS = ["\t", ";", ",", "|", ALIGNED, SPACES]
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
PLAIN: dict[int, int | None] = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\xad"))
PLAIN |= {0xFEE0 + code: code for code in range(33, 127)}  # full-width letters and digits
# What other alphabets look like when they are read as Western European.
GARBLED = re.compile(
    r"[^\0-\xa0]{4}|[a-z][ŠŽŒŸ]|[ƒ†‡ˆ‰˜¤¦¨¬¯¸\ufffd]|[£¥³¹¼½¾][a-z]|[¢-©°-¹¼-¾][À-ÿ]|Ã[¡-¿]"
)


class Stored(str):
    """A cell that was stored as a number, so that its point is certainly a decimal point."""


def guessed(message: str) -> None:
    """Say what was assumed about a file, where the file itself cannot say."""
    warnings.warn(message, UserWarning, stacklevel=2)


def tidy(text: str) -> str:
    """A cell without stray spaces, or the wrappers that keep a spreadsheet from changing it."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(PLAIN)
    text = " ".join(text.split())
    if text[:1] in "'=" and (wrapped := re.fullmatch(r"""'([\d.,]+)'?|="(.*)\"""", text)):
        return wrapped[1] or wrapped[2]
    return text


def as_text(value: Any) -> str:
    """A cell of a workbook or a DataFrame."""
    if isinstance(value, str):
        return tidy(value)
    if pd.isna(value) is True:
        return ""
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, int | float | np.number) and not isinstance(value, bool):
        return Stored(str(value).removesuffix(".0"))
    return str(value)


def check_size(name: str, cells: int, columns: int = 0) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"{name} has more than the limit of {MAX_CELLS:,} cells.")
    if columns > MAX_COLUMNS:
        raise InputError(f"{name} has more than the limit of {MAX_COLUMNS:,} columns.")


def load(path: Any) -> bytes:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"source is {shown(path)}; expected the path of a file, or a DataFrame.")
    try:
        with Path(path).expanduser().open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            data = file.read(size or MAX_BYTES + 1) if size <= MAX_BYTES else b""  # pipes have 0
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"{path} cannot be opened: {cause}.") from None
    if max(size, len(data)) > MAX_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_BYTES:,} bytes.")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{path} is an old .xls workbook, or has a password. Save it as .xlsx or CSV."
        )
    return data


def _western(name: str, data: bytes) -> str:
    """No file says which code page it is in. Try the commonest, and show what that gives."""
    text = data.decode("cp1252", "replace")
    garbled = GARBLED.search(text)
    if not (found := garbled or re.search(r"[^\0-\x7f]", text)):
        return text
    row = len(re.findall("\r\n?|\n", text[: found.start()])) + 1
    start = max(found.start() - 20, 0)
    before = re.split(r"[,;\s]", text[start : found.start()])[-1]
    word = before + re.split(r"[,;\t\r\n]", text[found.start() : start + 50])[0]
    message = f"{name}, row {row}: the file is not UTF-8, and as Windows-1252 it has {word!r}."
    remedy = "save it as UTF-8, or name its code page, as in encoding='cp1250'."
    if garbled:
        raise InputError(f"{message} To read it, {remedy}")
    guessed(f"{message} If that is misspelt, {remedy}")
    return text


def decode(name: str, data: bytes, encoding: str | None) -> str:
    """The text, with every line end as a newline."""
    encoding = next((e for mark, e in MARKS.items() if data.startswith(mark)), encoding)
    even, odd = data[0:200:2].count(0), data[1:200:2].count(0)
    if encoding is None and max(even, odd) > len(data[:200]) / 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except (LookupError, TypeError):
        raise InputError(f"encoding is {shown(encoding)}; expected one such as 'cp1252'.") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"{name} is damaged, or is not {encoding}: {error}.") from None
        text = "\0" if b"\0" in data else _western(name, data)
    text = re.sub("\r\n?|[\x85\u2028]", "\n", text.replace("\ufeff", "").rstrip("\x1a"))
    if re.search("[\0-\x08\x0e-\x1f]", text):
        raise InputError(f"{name} is damaged, or is not text; expected CSV, TSV, text or xlsx.")
    return text


def split(name: str, text: str, separator: str) -> Iterator[Row]:
    """The rows that are not empty."""
    lines = (line[0] for line in re.finditer(".*\n|.+", text))
    if separator in (ALIGNED, SPACES):
        bare = r"[^ \t\n]+" if separator == SPACES else r"[^ \t\n]+(?: [^ \t\n]+)*"
        cell = re.compile(rf'"((?:[^"]|"")*+)"|({bare})')
        for number, line in enumerate(lines, 1):
            cells = [tidy(quoted.replace('""', '"') or word) for quoted, word in cell.findall(line)]
            if any(cells):
                yield number, cells
        return
    reader, number = csv.reader(lines, delimiter=separator, skipinitialspace=True), 0
    try:
        for number, raw in enumerate(reader, 1):
            later = (line for cell in raw if "\n" in cell for line in cell.split("\n")[1:])
            if any(line.count(separator) >= max(len(raw) - 1, 2) for line in later):
                raise InputError(f"{name}, row {number}: a quotation mark is not closed.")
            if any(cells := list(map(tidy, raw))):
                yield number, cells
    except csv.Error as error:
        raise InputError(f"{name}, row {number + 1}: {error}. Is a quotation left open?") from None


def collect(name: str, rows: Iterable[Row]) -> list[Row]:
    """A list of the rows, given up as soon as it is too large."""
    kept, width = [], 0
    for row in rows:
        kept.append(row)
        width = max(width, len(row[1]))
        check_size(name, len(kept) * width, width)
    return kept


def frame_rows(name: str, frame: pd.DataFrame) -> list[Row]:
    """The header and the rows. An index that holds names becomes the first columns."""
    check_size(name, frame.size, frame.shape[1])
    labels, header = frame.index, list(frame.columns)
    if any(labels.names) or labels.dtype.kind not in "iu":
        header = [*labels.names, *header]
        frame = frame.reset_index(allow_duplicates=True)
    header = [" ".join(map(str, h)) if isinstance(h, tuple) else h for h in header]
    rows = zip(labels, ([*map(as_text, row)] for row in frame.itertuples(False, None)))
    top = [] if header == list(range(len(header))) else [("header", [*map(as_text, header)])]
    return [row for row in (*top, *rows) if any(row[1])]


def _sheet_rows(name: str, sheet: Any, formulas: Any) -> Iterator[Row]:
    written, cells = formulas and formulas.iter_rows(values_only=True), 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        check_size(name, cells := cells + len(row) + 1)
        texts = [as_text(cell.value) for cell in row]
        for cell, formula in zip(row, next(written) if written else ()):
            if formula is not None and cell.value is None and cell.data_type != "str":
                raise InputError(
                    f"{name}, row {number}, column {cell.column_letter}: the formula has no stored "
                    "value. Open the workbook in a spreadsheet program, and save it again."
                )
        for j, text in enumerate(texts):  # the format 0000 shows 11 as 0011
            if isinstance(text, Stored) and re.fullmatch("0{2,15}", row[j].number_format):
                texts[j] = text.zfill(len(row[j].number_format)) if text.isdecimal() else text
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            yield number, texts


def sheets(name: str, data: bytes, wanted: str | None) -> dict[str, list[Row]]:
    """The rows of the wanted sheet, or else of every visible one."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not need
            if (size := sum(part.file_size for part in archive.infolist())) > MAX_UNPACKED:
                raise InputError(
                    f"{name} unpacks to {size:,} bytes, above the limit of {MAX_UNPACKED:,}."
                )
            parts = (archive.read(part) for part in archive.namelist() if "worksheets/" in part)
            computed = any(re.search(rb"[<:]f[ >]", part) for part in parts)
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            formulas: Any = computed and openpyxl.load_workbook(io.BytesIO(data), read_only=True)
            if wanted is not None and wanted not in book.sheetnames:
                raise InputError(f"{name} has no sheet {wanted!r}. It has: {book.sheetnames}.")
            found = {}
            for sheet in book.worksheets:
                if sheet.title == wanted or (wanted is None and sheet.sheet_state == "visible"):
                    twin = formulas and formulas[sheet.title]
                    for each in filter(None, (sheet, twin)):
                        each.reset_dimensions()  # some programs record them wrongly
                    found[sheet.title] = collect(name, _sheet_rows(name, sheet, twin))
            return found
    except InputError:
        raise
    except Exception as error:  # zip, zlib, XML and openpyxl each have errors of their own
        raise InputError(
            f"{name} is damaged, or is not an xlsx workbook ({shown(str(error))}). "
            "Save it again as .xlsx or CSV."
        ) from error
