"""The site's folder ``lite``: a JupyterLite that holds the chapters and the worksheets."""

import json
import shutil
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbformat import NotebookNode

from plantcap_lite.datasets.files import SOURCES
from tools.exercises import remove_solutions
from tools.live import runtime
from tools.notebooks import code_cells, read
from tools.worksheets import TEXTS

FOLDER = "lite"
KERNEL = {"display_name": "Python (Pyodide)", "language": "python", "name": "python"}
INSTALLED_EXTENSIONS = Path(sys.prefix, "share", "jupyter", "labextensions")
EXTENSIONS = [
    "@jupyterlite/pyodide-kernel-extension",
    "@jupyter-widgets/jupyterlab-manager",
    "jupyterlab-myst",
]
BUILD = {
    "apps": ["lab"],
    "contents": ["files"],
    "federated_extensions": [str(INSTALLED_EXTENSIONS / name) for name in EXTENSIONS],
    "ignore_sys_prefix": True,
    "no_sourcemaps": True,
    "no_unused_shared_packages": True,
}
PAGE = {
    "appName": "Counting the Uncounted",
    "exposeAppInBrowser": True,
    "litePluginSettings": {
        "@jupyterlite/pyodide-kernel-extension:kernel": {
            "pyodideUrl": f"./../{runtime.FOLDER}/start.js"
        }
    },
}
HEADING_KEYS = {"ArrowLeft": "above-or-collapse", "ArrowRight": "below-or-expand"}
PREFERENCES = {
    "@jupyterlab/shortcuts-extension:shortcuts": {
        "shortcuts": [  # these would take the arrow keys from an explorer's sliders
            {
                "command": f"notebook:move-cursor-heading-{action}",
                "keys": [key],
                "selector": ".jp-Notebook.jp-mod-commandMode:not(.jp-mod-readWrite) :focus",
                "disabled": True,
            }
            for key, action in HEADING_KEYS.items()
        ]
    },
    "@jupyterlab/docmanager-extension:plugin": {"autosaveInterval": 2},
    "@jupyterlab/notebook-extension:panel": {
        "toolbar": [{"name": "download", "command": "docmanager:download", "rank": 45}]
    },
}


def address(notebook: str) -> str:
    """Where a notebook opens, from the top of the site."""
    return f"{FOLDER}/lab/index.html?path={notebook}"


def _note(data_files: Iterable[str]) -> NotebookNode:
    text = (TEXTS / "browser.md").read_text("utf-8")
    for name in data_files:
        url, _ = SOURCES[name]
        text += (TEXTS / "browser_data.md").read_text("utf-8").format(name=name, url=url)
    return nbformat.v4.new_markdown_cell(text.strip(), id="in-the-browser")


def browser_copy(path: Path, solutions: bool) -> NotebookNode:
    """The notebook, not yet run, under a note on working in a browser."""
    notebook = read(path)
    if not solutions:
        remove_solutions(notebook)
    for cell in code_cells(notebook):
        cell.outputs, cell.execution_count = [], None
    notebook.metadata.kernelspec = KERNEL
    notebook.cells.insert(0, _note(notebook.metadata.get("data_files", [])))
    return notebook


def _reopen_after_reload(page: Path) -> None:
    script = Path(__file__).with_name("reopen.js").read_text("utf-8")
    html = page.read_text("utf-8").replace("<script", f"<script>{script}</script><script", 1)
    page.write_text(html, "utf-8")


def write(folder: Path, notebooks: Iterable[Path], solutions: bool) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    with TemporaryDirectory() as scratch:
        files = Path(scratch, "files")
        for name, path in runtime.chapter_files().items():
            (files / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, files / name)
        for path in notebooks:
            nbformat.write(browser_copy(path, solutions), files / path.name)

        configuration = {
            "jupyter_lite_config.json": {"LiteBuildConfig": BUILD},
            "jupyter-lite.json": {"jupyter-lite-schema-version": 0, "jupyter-config-data": PAGE},
            "overrides.json": PREFERENCES,
        }
        for name, content in configuration.items():
            Path(scratch, name).write_text(json.dumps(content), "utf-8")
        command = [sys.executable, "-m", "jupyterlite_core", "build", f"--output-dir={folder}"]
        done = subprocess.run(command, cwd=scratch, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"JupyterLite could not be built:\n{done.stderr}")
    _reopen_after_reload(folder / "lab" / "index.html")
