"""Traces by which a solution can be recognised, whatever format it has been put in."""

import html
import json
import re
import zipfile
from functools import cache

from tools.exercises import exercises, remove_solutions
from tools.notebooks import all_notebooks, read


def squeeze(text):
    """Letters and digits alone, which survive highlighting, quoting and wrapping."""
    return re.sub(r"[^a-z0-9]", "", text.lower())


def strings(data):
    if isinstance(data, dict | list):
        return "".join(map(strings, data.values() if isinstance(data, dict) else data))
    return data if isinstance(data, str) else ""


def _texts(cell):
    outputs = [o.get("text") or o["data"].get("text/plain", "") for o in cell.get("outputs", [])]
    return [cell.source, *outputs]


@cache
def traces():
    """For each exercise, its solution's sentences, lines and outputs that are nowhere else."""
    public, found = "", {}
    for path in all_notebooks():
        notebook = read(path)
        found |= {e.label: e for e in exercises(notebook)}
        remove_solutions(notebook)
        public += squeeze("".join(text for cell in notebook.cells for text in _texts(cell)))
    pieces = {}
    for label, exercise in found.items():
        code = [text for c in exercise.solution if c.cell_type == "code" for text in _texts(c)]
        parts = "\n".join([*code, *exercise.prose.split(". ")]).splitlines()
        parts = [part for part in parts if not part.startswith("FitWarning")]
        pieces[label] = [p for p in map(squeeze, parts) if len(p) >= 16 and p not in public]
    return pieces


def _readable(name, content):
    text = content.decode("utf-8", "ignore")
    if name.endswith(".ipynb"):
        return strings(json.loads(text))
    return html.unescape(re.sub(r"<[^<>]+>", "", text)) if name.endswith(".html") else text


def leaks(files):
    """The labels of the exercises whose solutions show in these files, or inside these zips."""
    text = []
    for path in files:
        if path.suffix == ".zip":
            with zipfile.ZipFile(path) as archive:
                text += [_readable(name, archive.read(name)) for name in archive.namelist()]
        elif path.is_file():
            text.append(_readable(path.name, path.read_bytes()))
    whole = squeeze("".join(text))
    return {label for label, pieces in traces().items() if any(p in whole for p in pieces)}
