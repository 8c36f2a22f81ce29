"""How quickly explorers redraw, and the library imports: python -m benchmarks.explorers

Build the site first. Each explorer is taken through every value of each control in turn.
"""

import ast
import gzip
import io
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import matplotlib

from plantcap_lite.explore import Explorer
from plantcap_lite.explore.canvas import Canvas
from tools.browser import chromium
from tools.notebooks import ROOT, code_cells, read, why_not_runnable

ON_THE_SITE = """() => {
    const times = [];
    for (const input of document.querySelectorAll(".explorer input")) {
        const values = input.type === "range" ? [...Array(+input.max + 1).keys()] : [null];
        for (const value of values) {
            const start = performance.now();
            if (value === null) input.click();
            else { input.value = value; input.dispatchEvent(new Event("input")); }
            input.closest(".explorer").querySelector(".explorer-plot").getBoundingClientRect();
            times.push(performance.now() - start);
        }
    }
    return Math.max(...times);
}"""


def explorers_of(path: Path) -> Iterator[Explorer]:
    """Run a chapter as far as each of its explorers."""
    cells = code_cells(read(path))
    last = max(i for i, cell in enumerate(cells) if "Explorer(" in cell.source)
    names: dict[str, Any] = {"display": print}
    for cell in cells[: last + 1]:
        exec(cell.source, names)
        if (end := ast.unparse(ast.parse(cell.source).body[-1])).startswith("Explorer("):
            yield eval(end, names)


def redraws(explorer: Explorer) -> Iterator[float]:
    """The CPU seconds that the real widgets take for each move."""
    for control in explorer._widget(Canvas(explorer._x, explorer._y).png).children[:-2]:
        for index in [*range(len(control.options)), control.index]:
            start = time.process_time()
            control.index = index
            yield time.process_time() - start


def in_a_kernel(path: Path) -> float:
    """The slowest redraw in milliseconds. Like a kernel, this needs a process of its own."""
    matplotlib.use("agg")
    sys.path.insert(0, str(path.parent))
    with chdir(path.parent), redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        return 1000 * max(max(redraws(explorer)) for explorer in explorers_of(path))


def import_time(modules: str) -> float:
    program = f"import time, {modules}; print(time.process_time())"
    return min(float(subprocess.check_output([sys.executable, "-c", program])) for _ in range(5))


if __name__ == "__main__":
    ours, floor = import_time("plantcap_lite"), import_time("scipy.stats, pandas")
    print(f"import plantcap_lite: {ours:.2f} s, {ours / floor:.2f} times scipy.stats and pandas")
    print(f"{'Slowest redraw, ms':30} site  kernel  page, KB gzipped")
    with chromium() as browser, ProcessPoolExecutor(1, max_tasks_per_child=1) as fresh:
        for path in sorted(ROOT.glob("chapters/[0-9]*.ipynb")):
            if reason := why_not_runnable(read(path)):
                print(path.stem, reason)
                continue
            built = ROOT / "_build" / "html" / "chapters" / f"{path.stem}.html"
            with browser.new_context() as context:
                page = context.new_page()
                page.goto(built.as_uri())
                page.evaluate("MathJax.startup.promise")
                site = page.evaluate(ON_THE_SITE)
            weight = len(gzip.compress(built.read_bytes())) / 1000
            kernel = fresh.submit(in_a_kernel, path).result()
            print(f"{path.stem:30} {site:4.0f} {kernel:7.0f} {weight:8.0f}", flush=True)
