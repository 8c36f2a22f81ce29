"""A reader's messages name Python options. Here they name the form's controls instead."""

import ast
import re
from collections.abc import Iterable
from typing import Any

from .questions import Question

PASTE = re.compile(r'columns=(\{(?:"(?:[^"\\]|\\.)*"|[^"}])*\})')
MENUS = "the menus under “Columns”"
UNKNOWN = "..."  # what a reader offers when it cannot suggest a column
NO_PERIOD = "give None if all are one"
PHRASES = {
    "zeros= the list of all the sites, or a table of the visits made": "zeros=True",
    "columns= gives": "you gave",
    "columns=": MENUS,
}

Columns = dict[str, list[Any]]


def _offered(text: str) -> Columns:
    """The roles in an option to paste. The text may be a cell's, and then offers nothing."""
    try:
        offer = ast.literal_eval(text).items()
    except (SyntaxError, ValueError, TypeError, AttributeError):
        return {}
    lists = {role: [] if x is None else x if isinstance(x, list) else [x] for role, x in offer}
    return {} if [UNKNOWN] in lists.values() else lists


def _in_words(role: str, headers: list[Any]) -> str:
    titles = [f"“{h}”" if isinstance(h, str) else f"column {h}" for h in headers]
    *first, last = titles or ["no column"]
    names = f"{', '.join(first)} and {last}" if first else last
    return f"{names} left out" if role == "ignore" else f"{names} as the {role.replace('_', ' ')}"


def _name_setting(text: str, setting: Question) -> str:
    values = {repr(value): f" as “{words}”" for value, words in setting.options}
    option = re.compile(rf"\b{setting.name}=('[^']*'|\w+)?")
    return option.sub(lambda m: f"the setting “{setting.label}”{values.get(m[1], '')}", text)


def reword(message: str, said: Columns, settings: Iterable[Question]) -> dict[str, Any]:
    """The message as ``text``, and the ``choices`` of columns that it offers, for buttons."""
    choices = []

    def offer(columns: Columns) -> str:
        new = {role: headers for role, headers in columns.items() if said.get(role) != headers}
        words = ", and ".join(_in_words(role, headers) for role, headers in new.items())
        if words:
            choices.append({"label": f"Use {words}", "columns": columns})
        return words or MENUS

    text = PASTE.sub(lambda match: offer(_offered(match[1])), message)
    if NO_PERIOD in text:
        text = text.replace(NO_PERIOD, f"give {offer(said | {'period': []})} if all are one")
    for python, words in PHRASES.items():
        text = text.replace(python, words)
    for setting in settings:
        text = _name_setting(text, setting)
    return {"text": text, "choices": choices}
