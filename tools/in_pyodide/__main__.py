"""Run notebooks and tests under Pyodide. With no argument: every notebook and library test.

python -m tools.in_pyodide [NOTEBOOK ...] [ARGUMENTS FOR PYTEST]
"""

import json
import sys
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from tools.exercises import exercises
from tools.installs import without_the_books_tests
from tools.notebooks import ROOT, all_notebooks, code_cells, read, runnable_part, why_not_runnable

from . import node

# These need a server, processes or the lzma module.
CANNOT_RUN = ["data_files", "released_fits", "report", "studies"]


def stored_text(cell: NotebookNode) -> str:
    """The cell's stored outputs, with its warnings last."""
    outputs = sorted(cell.outputs, key=lambda output: output.get("name") == "stderr")
    return "\n".join(output.get("text") or output.data["text/plain"] for output in outputs)


def cells_to_run(path: Path) -> list[dict[str, Any]]:
    notebook = read(path)
    if reason := why_not_runnable(notebook):
        print(f"{path.name}: running only its explorer; it {reason}", flush=True)
    labels = {id(exercise.answer_cell): exercise.label for exercise in exercises(notebook)}
    return [
        {
            "number": cell.execution_count,
            "source": cell.source,
            "stored": stored_text(cell),
            "label": labels.get(id(cell)),
        }
        for cell in code_cells(runnable_part(notebook))
    ]


def check_notebooks(paths: list[Path]) -> bool:
    job = {path.resolve().relative_to(ROOT).as_posix(): cells_to_run(path) for path in paths}
    return node.run("tools.in_pyodide.run_notebooks", input=json.dumps(job)).returncode == 0


def check_tests(arguments: list[str]) -> bool:
    left_out = without_the_books_tests() + [f"--ignore=tests/test_{name}.py" for name in CANNOT_RUN]
    return node.run("tools.in_pyodide.run_tests", *left_out, *arguments).returncode == 0


def main(arguments: list[str]) -> bool:
    notebooks = [Path(name) for name in arguments if name.endswith(".ipynb")]
    tests = [name for name in arguments if not name.endswith(".ipynb")]
    if not arguments:
        notebooks, tests = all_notebooks(), ["tests", "plantcap_lite"]
    notebooks_pass = not notebooks or check_notebooks(notebooks)
    tests_pass = not tests or check_tests(tests)
    return notebooks_pass and tests_pass


if __name__ == "__main__":
    if reason := node.why_not_available():
        sys.exit(f"This {reason}.")
    sys.exit(not main(sys.argv[1:]))
