"""A Sphinx extension for all that runs in the browser: JupyterLite, and the own-file page."""

import json
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from tools import sphinx_classroom
from tools.live import lite, runtime
from tools.notebooks import all_notebooks
from tools.own_file.form import opening

OWN_FILE_PAGE = "chapters/analyse"
BUTTON = (
    '<p class="run-links"><a class="run-button" href="../{address}">Run in your browser</a></p>'
)


def _notebooks() -> list[Path]:
    return [path for path in all_notebooks() if path.parent.name == "chapters"]


class OwnFileForm(SphinxDirective):
    """The form, with all that it must know before Python has loaded."""

    def run(self) -> list[nodes.Node]:
        html = Path(runtime.__file__).with_name("form.html").read_text("utf-8")
        html = html.format(
            source="this site" if runtime.local_pyodide() else runtime.HOST,
            opening=json.dumps(opening()).replace("<", r"\u003c"),
        )
        return [nodes.raw("", html, format="html")]


def add_to_page(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    if page == OWN_FILE_PAGE:
        app.add_css_file("own-file.css")
        app.add_js_file("own-file.js", loading_method="defer")
    for path in _notebooks():
        if page == f"chapters/{path.stem}":
            button = BUTTON.format(address=lite.address(path.name))
            context["body"] = context["body"].replace("</h1>", f"</h1>{button}", 1)


def finish(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.name != "html":
        return
    site = Path(app.outdir)
    handouts = site / sphinx_classroom.FOLDER
    newest_wheel = max(handouts.glob("*.whl"), key=lambda path: path.stat().st_mtime)
    runtime.write(site / runtime.FOLDER, newest_wheel)
    notebooks = [*_notebooks(), *handouts.glob("*.ipynb")]
    lite.write(site / lite.FOLDER, notebooks, solutions=not sphinx_classroom.without_solutions())


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_directive("own-file-form", OwnFileForm)
    app.add_js_file("run-button.js", loading_method="defer")
    app.connect("html-page-context", add_to_page)
    app.connect("build-finished", finish, priority=900)  # after the worksheets and their wheel
    return {"parallel_read_safe": True, "parallel_write_safe": True}
