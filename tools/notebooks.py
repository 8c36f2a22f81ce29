"""Find and execute the book's notebooks. As a script, refresh their stored outputs.

python -m tools.notebooks [NOTEBOOK ...]
"""

import hashlib
import os
import sys
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

import nbformat
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbformat import NotebookNode

from plantcap_lite.datasets.files import find

ROOT = Path(__file__).resolve().parent.parent
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
WIDGET = "application/vnd.jupyter.widget-view+json"
T = TypeVar("T")


def all_notebooks() -> list[Path]:
    return [ROOT / "index.ipynb", *sorted(ROOT.glob("chapters/*.ipynb"))]


def read(path: Path) -> NotebookNode:
    return nbformat.read(path, as_version=4)


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def why_not_runnable(notebook: NotebookNode) -> str:
    """Empty, unless a file listed under ``data_files`` in the notebook's metadata is absent."""
    missing = [name for name in notebook.metadata.get("data_files", []) if not find(name)]
    return f"needs {', '.join(missing)}, which `make data` fetches" if missing else ""


def execute(notebook: NotebookNode, folder: Path, **environment: str) -> None:
    """Run the notebook in place, on one thread so that several can run side by side."""
    if not code_cells(notebook):
        return
    env = os.environ | {"OMP_NUM_THREADS": "1"} | environment
    with TemporaryDirectory() as sockets:
        # Kernels that start together can race for a TCP port. Socket files cannot collide.
        where = {"transport": "ipc", "ip": f"{sockets}/kernel"} if os.name == "posix" else {}
        client = NotebookClient(
            notebook,
            AsyncKernelManager(kernel_name="python3", **where),
            timeout=900,
            record_timing=False,
            store_widget_state=False,
            coalesce_streams=True,
            resources={"metadata": {"path": str(folder)}},
        )
        client.execute(env=env, cleanup_kc=True)


def side_by_side(job: Callable[[Path], T], paths: Iterable[Path]) -> list[T]:
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        return list(pool.map(job, paths))


def tidy(notebook: NotebookNode) -> None:
    """Remove whatever differs from run to run, so that a refresh changes no byte needlessly."""
    kept = {key: notebook.metadata[key] for key in ["data_files"] if key in notebook.metadata}
    language = {"name": "python", "pygments_lexer": "ipython3"}
    notebook.metadata = nbformat.from_dict({"kernelspec": KERNEL, "language_info": language} | kept)
    notebook.nbformat_minor = 5
    ids: set[str] = set()
    for cell in notebook.cells:
        cell.id = hashlib.sha256(cell.source.encode()).hexdigest()[:8]
        while cell.id in ids:
            cell.id = hashlib.sha256(cell.id.encode()).hexdigest()[:8]
        ids.add(cell.id)
        for key in ("execution", "collapsed", "scrolled", "jupyter"):
            cell.metadata.pop(key, None)
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(WIDGET, None)


def refresh(path: Path) -> None:
    notebook, start = read(path), time.perf_counter()
    if reason := why_not_runnable(notebook):
        print(f"{path.name}: left as it is; it {reason}")
        return
    execute(notebook, path.parent)
    tidy(notebook)
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")
    print(f"{path.name}: {time.perf_counter() - start:.0f} s")


if __name__ == "__main__":
    side_by_side(refresh, [Path(name) for name in sys.argv[1:]] or all_notebooks())
