"""A file's columns, as far as a reader understood them, for the user to correct."""

from contextlib import suppress
from functools import lru_cache
from typing import Any

from plantcap_lite import InputError
from plantcap_lite.io import files, spelling, workbooks
from plantcap_lite.io.locate import Options, find_table
from plantcap_lite.io.roles import Roles
from plantcap_lite.io.table import count_filled

from .questions import Answers

MAX_COLUMNS = 200  # that get a menu
SAMPLE = 3  # cells shown from each


@lru_cache(maxsize=1)  # the file is looked at again after every correction
def _sheet_titles(name: str, content: bytes) -> list[str]:
    is_workbook = content.startswith(files.XLSX_START)
    return list(workbooks.sheets(name, content, None)) if is_workbook else []


def sheet_titles(name: str) -> list[str]:
    with suppress(InputError):  # the reader says what is wrong
        return _sheet_titles(name, files.load(name))
    return []


def _first_full_row(rows: list[list[str]]) -> tuple[int, bool] | None:
    """Where any table starts, and whether that is a header. A title fills fewer cells."""
    widest = max(map(count_filled, rows), default=0)
    for i, row in enumerate(rows):
        if count_filled(row) > widest / 2:
            return i, not all(spelling.is_number(cell) for cell in row[1:] or row if cell)
    return None


def without_roles(name: str, settings: Answers) -> Roles | None:
    """The table in a file none of whose headers the reader knew."""
    options = Options(settings.get("sheet"), settings.get("encoding"), None)
    with suppress(InputError):
        return Roles(find_table(name, _first_full_row, "a table", {}, options), {})
    return None


def shown(roles: Roles) -> dict[str, Any]:
    """Each column with its first cells, and the headers that have each role."""
    table = roles.table
    columns = [
        {
            "header": roles.header(j),
            "title": table.header[j] or f"Column {table.places[j] + 1}",
            "sample": [text[:30] or "(empty)" for text in cells[:SAMPLE]],
        }
        for j, cells in enumerate(table.columns[:MAX_COLUMNS])
    ]
    taken = {role: [roles.header(j) for j in places] for role, places in roles.taken.items()}
    return {"columns": columns, "taken": taken, "more": len(table.columns) - len(columns)}
