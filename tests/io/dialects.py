"""Write a table as people and their programs do. Nothing here uses the library's readers."""

import csv
import io
from dataclasses import dataclass

import openpyxl
import pandas as pd

import plantcap_lite as pc

READERS = {
    "surveys": pc.io.read_surveys,
    "plant_log": pc.io.read_surveys,
    "sites": pc.io.read_sites,
    "counts": pc.io.read_counts,
    "counts_wide": pc.io.read_counts,
    "histories": pc.io.read_histories,
    "schnabel": pc.io.read_histories,
    "catches": pc.io.read_catches,
    "removals": pc.io.read_catches,
    "lists": pc.io.read_lists,
    "people": pc.io.read_lists,
    "compositions": pc.io.read_compositions,
    "compositions_wide": pc.io.read_compositions,
}


@dataclass(frozen=True)
class Dialect:
    separator: str = ","  # or "xlsx"
    encoding: str = "utf-8"
    end: str = "\n"
    decimal: str = "."
    thousands: str = ""
    missing: str = "NA"
    header: object = str
    title: str = ""
    empty_rows: bool = False
    quoting: int = csv.QUOTE_MINIMAL

    def cell(self, value):
        if pd.isna(value):
            return self.missing
        if isinstance(value, str) or self.separator == "xlsx":
            return value
        return f"{value:,}".translate({ord(","): self.thousands, ord("."): self.decimal})

    def write(self, frame):
        rows = [[self.title]] * bool(self.title) + [list(map(self.header, frame))]
        for values in frame.itertuples(index=False):
            rows += [[""] * len(values)] * self.empty_rows + [list(map(self.cell, values))]
        if self.separator == "xlsx":
            return workbook(data=rows)
        text = io.StringIO()
        options = {"lineterminator": self.end, "quoting": self.quoting}
        csv.writer(text, delimiter=self.separator, **options).writerows(rows)
        return text.getvalue().encode(self.encoding)


def workbook(formats=None, **sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for column, code in (formats or {}).items():
            for cell in sheet[column]:
                cell.number_format = code
    book.save(data)
    return data.getvalue()


def assert_same(result, expected):
    if isinstance(expected, dict):
        assert list(result.items()) == list(expected.items())
    else:
        pd.testing.assert_frame_equal(result, expected, check_exact=True)
