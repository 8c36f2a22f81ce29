"""Inside Pyodide: run the notebooks that come as JSON, and compare with their stored outputs."""

import json
import sys
import time
import warnings
from contextlib import chdir, redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from IPython.core.displayhook import DisplayHook
from IPython.core.interactiveshell import InteractiveShell

from plantcap_lite.exercises import check

from . import digits

Cell = dict[str, Any]  # its number, source, stored text, and the label of its self-check


class BareResults(DisplayHook):
    def write_output_prompt(self) -> None:
        """Print a cell's result without "Out[1]:", as a notebook stores it."""


class Shell(InteractiveShell):
    def enable_gui(self, gui: str | None = None) -> None:
        """Inline figures ask for an event loop, and need none."""


def notebook_shell() -> InteractiveShell:
    """A shell that shows figures and tables as a notebook's kernel does."""
    shell = Shell.instance(displayhook_class=BareResults, colors="NoColor")
    plt.switch_backend("module://matplotlib_inline.backend_inline")
    pd.set_option("display.max_columns", 20)
    sys.path.insert(0, "")  # for the modules beside a notebook
    return shell


def complaints(shell: InteractiveShell, cell: Cell) -> list[str]:
    """Run the cell, and say what is not as stored."""
    with redirect_stdout(StringIO()) as shown, redirect_stderr(StringIO()) as warned:
        result = shell.run_cell(cell["source"])
    if not result.success:
        return ["It fails, so the rest were not run:", shown.getvalue()]
    found = digits.differences(cell["stored"], f"{shown.getvalue()}\n{warned.getvalue()}")
    if cell["label"] and not check(cell["label"], answer := shell.user_ns["answer"]):
        found.append(f"The self-check of {cell['label']} rejects {answer}.")
    return found


def run_notebook(shell: InteractiveShell, path: Path, cells: list[Cell]) -> bool:
    start = time.perf_counter()
    shell.reset()
    found = {}
    with chdir(path.parent), warnings.catch_warnings():
        for cell in cells:
            if lines := complaints(shell, cell):
                found[cell["number"]] = lines
            if not shell.last_execution_succeeded:
                break
    numbers = sum(digits.count(cell["stored"]) for cell in cells)
    seconds = time.perf_counter() - start
    print(f"{path.name}: {numbers:,} numbers, {len(found)} cells differ, {seconds:.0f} s")
    for number, lines in found.items():
        print(f"  Cell {number}", *lines, sep="\n    ")
    return not found


if __name__ == "__main__":
    shell = notebook_shell()
    notebooks = json.load(sys.stdin)
    same = [run_notebook(shell, Path(path), cells) for path, cells in notebooks.items()]
    sys.exit(not all(same))
