"""The book's Sphinx extension: run the notebooks for the static site, and add our assets.

Outputs are cached under a hash of the notebook's code cells and of everything that they read,
so an edit to prose costs no execution and a change to the library leaves no stale number.
"""

import hashlib
import json
from pathlib import Path
from typing import Any

import nbformat
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging

from plantcap_lite.exercises import check
from plantcap_lite.explore.explorer import STATIC
from tools.notebooks import (
    ROOT,
    code_cells,
    execute,
    read,
    runnable_part,
    side_by_side,
    why_not_runnable,
)

CACHE = ROOT / "_build" / "outputs"
INPUTS = [
    "requirements.txt",
    "plantcap_lite/**/*.*",
    "chapters/*.py",
    "chapters/*.jags",
    "chapters/**/*.csv",
]
logger = logging.getLogger(__name__)


def _cached(notebook: nbformat.NotebookNode) -> Path:
    cells = [(cell.source, cell.outputs) for cell in code_cells(notebook)]
    digest = hashlib.sha256(json.dumps([cells, why_not_runnable(notebook)]).encode())
    for path in sorted(path for pattern in INPUTS for path in ROOT.glob(pattern)):
        if path.is_file() and path.suffix != ".pyc":
            digest.update(path.read_bytes())
    return CACHE / f"{digest.hexdigest()}.json"


def _run(path: Path) -> None:
    notebook = read(path)
    if reason := why_not_runnable(notebook):
        logger.info(f"{path.name}: running only its explorer; it {reason}")
    if not (cached := _cached(notebook)).exists():
        logger.info(f"{path.name}: executing")
        answers = execute(runnable_part(notebook), path.parent, **{STATIC: "1"})
        if stale := [label for label, answer in answers.items() if not check(label, answer)]:
            logger.warning(f"{path.name}: self-checks reject {stale}; use make refresh")
            return
        CACHE.mkdir(parents=True, exist_ok=True)
        cached.write_text(json.dumps([cell.outputs for cell in code_cells(notebook)]))


def run_notebooks(app: Sphinx, env: BuildEnvironment, docnames: list[str]) -> None:
    docnames[:] = sorted(env.found_docs)  # Sphinx cannot see that a page depends on the library
    paths = [Path(env.doc2path(name)) for name in docnames]
    side_by_side(_run, [path for path in paths if path.suffix == ".ipynb"])


def insert_outputs(app: Sphinx, docname: str, source: list[str]) -> None:
    if Path(app.env.doc2path(docname)).suffix != ".ipynb":
        return
    notebook = nbformat.reads(source[0], as_version=4)
    if (cached := _cached(notebook)).exists():
        for cell, outputs in zip(code_cells(notebook), json.loads(cached.read_text())):
            cell.outputs = nbformat.from_dict(outputs)
        source[0] = nbformat.writes(notebook)


def drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Jupyter Book always loads sphinx-thebe, whose scripts throw an error on every page."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes.get('body')}".lower()
    ]


def mend_roles(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """docutils gives bibliography entries a withdrawn ARIA role, which breaks their list."""
    if "body" in context:
        context["body"] = context["body"].replace('role="doc-biblioentry"', 'role="listitem"')


def setup(app: Sphinx) -> dict[str, bool]:
    static = str(ROOT / "tools" / "static")
    app.connect("builder-inited", lambda app: app.config.html_static_path.append(static))
    app.add_js_file("explorer.js")
    app.add_css_file("explorer.css")
    app.add_css_file("book.css")
    app.connect("env-before-read-docs", run_notebooks)
    app.connect("source-read", insert_outputs)
    app.setup_extension("tools.sphinx_citations")
    app.setup_extension("tools.sphinx_classroom")
    app.setup_extension("tools.sphinx_live")
    app.setup_extension("tools.sphinx_moved")
    app.connect("html-page-context", drop_thebe, priority=900)
    app.connect("html-page-context", mend_roles)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
