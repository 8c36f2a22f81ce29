"""A Sphinx extension that offers the worksheets, and can leave the solutions out of the site."""

import os
from pathlib import Path

import nbformat
from sphinx.application import Sphinx

from tools import worksheets
from tools.exercises import exercises, remove_solutions
from tools.live import lite
from tools.notebooks import chapters, read

FOLDER = "worksheets"
OFFER = (
    '<p class="worksheet-links">To work with self-checks, download <a download href="../{folder}/'
    '{name}">this chapter\'s worksheet</a>, or <a download href="../{folder}/{zip}">all the '
    "worksheets and the library</a>. Or do the worksheet with nothing to install: "
    '<a class="run-button" href="../{live}">Run the worksheet in your browser</a></p>'
)


def without_solutions() -> bool:
    return bool(os.environ.get("PLANTCAP_NO_SOLUTIONS"))


def edit_page(app: Sphinx, docname: str, source: list[str]) -> None:
    if (path := Path(app.env.doc2path(docname))).suffix != ".ipynb":
        return
    notebook = nbformat.reads(source[0], as_version=4)
    if not exercises(notebook):
        return
    if without_solutions():
        remove_solutions(notebook)
    if app.builder.name == "html" and path.resolve() in chapters():
        first = next(i for i, cell in enumerate(notebook.cells) if "```{exercise}" in cell.source)
        name = worksheets.name(path)
        offer = OFFER.format(folder=FOLDER, name=name, zip=worksheets.ZIP, live=lite.address(name))
        notebook.cells.insert(first, nbformat.v4.new_markdown_cell(offer))
    source[0] = nbformat.writes(notebook)


def finish(app: Sphinx, error: Exception | None) -> None:
    if app.builder.name != "html":
        return
    if without_solutions():  # Sphinx copies sources from the disk, and not as it read them
        for path in Path(app.outdir).rglob("*.ipynb"):
            remove_solutions(notebook := read(path))
            nbformat.write(notebook, path)
    if not error:
        worksheets.write_all(Path(app.outdir) / FOLDER)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", edit_page, priority=900)  # after the outputs have been put in
    app.connect("build-finished", finish)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
