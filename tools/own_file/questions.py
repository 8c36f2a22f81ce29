"""The questions that the form can put, and how answers become Python."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

Answers = dict[str, Any]  # by the question's name. One that was left empty is absent


@dataclass(frozen=True)
class Question:
    """``options`` pairs each value with its words. A menu starts at its first."""

    name: str
    label: str
    control: Literal["number", "text", "menu", "ticks"] = "number"
    options: Sequence[tuple[Any, str]] = ()
    hint: str = ""
    required: bool = False


def call(function: str, *arguments: str, **options: Any) -> str:
    """A call as Python. Arguments are code, and options are values, left out if None."""
    named = [f"{name}={value!r}" for name, value in options.items() if value is not None]
    return f"{function}({', '.join([*arguments, *named])})"


UNSAID = (None, "Work it out from the file")
DECIMAL = Question(
    "decimal", "Decimal mark", "menu", [UNSAID, (".", "A point: 0.5"), (",", "A comma: 0,5")]
)
ENCODING = Question(
    "encoding",
    "Code page",
    "text",
    hint="Only if names come out garbled. For example, cp1250 for Central Europe.",
)
DATES = Question(
    "dates",
    "Order of dates",
    "menu",
    [UNSAID, ("dmy", "Day first"), ("mdy", "Month first"), ("ymd", "Year first")],
)
CENSUS = Question("census", "Census", hint="Only for one site's log of plants that lacks it.")
GROUPS = Question("groups", "Number of groups", hint="Only for a file from Program MARK.")
PERIODS = Question(
    "periods",
    "Number of periods",
    hint="Only if each site has one row, and its columns cover several seasons or years.",
)
ZEROS = Question(
    "zeros",
    "Zeros left out",
    "menu",
    [UNSAID, (True, "Yes: every site had every visit"), (False, "No: every zero is written")],
    hint="If nothing was ever seen at a site, add a row for it to the file, with a count of 0.",
)


def sheet(titles: Sequence[str]) -> Question:
    return Question("sheet", "Sheet", "menu", [UNSAID, *((title, title) for title in titles)])
