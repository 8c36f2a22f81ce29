"""Make a worksheet from each chapter's exercises, and one zip of all that a student needs.

python -m tools.worksheets FOLDER
"""

import re
import shutil
import subprocess
import sys
import textwrap
import zipfile
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from plantcap_lite.exercises.checking import rules
from tools.exercises import Exercise, exercises, setup_code
from tools.notebooks import ROOT, chapters, read, tidy
from tools.plain_text import plain

TEXTS = Path(__file__).with_name("handouts")
ZIP = "worksheets.zip"
WORKING = "# Your working goes here."
EXPLAINING = "*Your reasoning goes here. Double-click to edit.*"


def name(chapter: Path) -> str:
    return f"worksheet_{chapter.name}"


def rule(exercise: Exercise) -> dict:
    if exercise.label not in rules():
        raise ValueError(f"{exercise.label} has no entry in plantcap_lite/exercises/rules.toml.")
    return rules()[exercise.label]


def starter(exercise: Exercise, working: str = WORKING) -> str:
    """A starter cell. It clears ``answer``, so that the last exercise's is never checked."""
    loaders = sorted(set(re.findall(r"pc\.datasets\.\w+\(\)", exercise.code)))
    lines = [f"# The data come from {loader}." for loader in loaders]
    if exercise.answer_cell:
        wanted = f"Store in `answer`: {rule(exercise)['store']}."
        lines += ["# " + line for line in textwrap.wrap(wanted, 88)] + ["answer = None"]
    return "\n".join([*lines, working])


def self_check(exercise: Exercise) -> str:
    return f'pc.exercises.check("{exercise.label}", answer)'


def _blanks(exercise: Exercise) -> list[NotebookNode]:
    code = [starter(exercise), *([self_check(exercise)] if exercise.answer_cell else [])]
    return [*map(new_code_cell, code), new_markdown_cell(EXPLAINING)]


def worksheet(
    chapter: Path, after: Callable[[Exercise], list[NotebookNode]] = _blanks
) -> NotebookNode:
    """The chapter's set-up and exercises, each followed by the cells that ``after`` gives it."""
    source, number = read(chapter), int(chapter.name[:2])
    title = source.cells[0].source.splitlines()[0].removeprefix("# ")
    opening = (TEXTS / "opening.md").read_text("utf-8").format(number=number, title=title)
    if files := source.metadata.get("data_files"):
        opening += (
            f"\nAn exercise that loads real data needs the file `{'`, `'.join(files)}`, which the "
            "library downloads on first use. The self-checked exercises need no file."
        )
    cells = [new_markdown_cell(opening.strip()), new_code_cell(setup_code(source))]
    for place, exercise in enumerate(exercises(source), 1):
        cells.append(new_markdown_cell(f"## Exercise {number}.{place}\n\n{plain(exercise.text)}"))
        cells += after(exercise)
    return new_notebook(cells=cells, metadata={"data_files": files} if files else {})


def _mystery_sheet() -> NotebookNode:
    parts = re.split(r"```(?:python)?\n", (TEXTS / "mystery.md").read_text("utf-8"))
    kinds = [new_markdown_cell, new_code_cell]
    return new_notebook(cells=[kinds[i % 2](t.strip()) for i, t in enumerate(parts) if t.strip()])


def save(notebook: NotebookNode, path: Path) -> Path:
    tidy(notebook)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")
    return path


def build_wheel(folder: Path) -> Path:
    """Build the library's wheel, offline, from a copy so that no stale file gets in."""
    with TemporaryDirectory() as scratch:
        source = Path(scratch)
        shutil.copytree(ROOT / "plantcap_lite", source / "plantcap_lite")
        for file in ("pyproject.toml", "README.md", "LICENSE"):
            shutil.copy(ROOT / file, source)
        options = ["--no-index", "--no-deps", "--no-build-isolation", "--quiet"]
        pip = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
        subprocess.run([*pip, "wheel", *options, "--wheel-dir", source, source], check=True)
        return Path(shutil.copy(next(source.glob("*.whl")), folder))


def write_all(folder: Path) -> Path:
    """Write the worksheets, the wheel and the note, and return the zip that holds them."""
    files = [save(worksheet(path), folder / name(path)) for path in chapters()]
    files.append(save(_mystery_sheet(), folder / "mystery.ipynb"))
    wheel, note = build_wheel(folder), folder / "START.txt"
    note.write_text((TEXTS / note.name).read_text("utf-8").format(wheel=wheel.name), "utf-8")
    with zipfile.ZipFile(folder / ZIP, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in [note, wheel, *files]:
            archive.write(file, f"worksheets/{file.name}")
    return folder / ZIP


if __name__ == "__main__":
    print(f"The worksheets are in {write_all(Path(sys.argv[1]))}, and beside it.")
