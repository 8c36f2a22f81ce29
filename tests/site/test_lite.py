"""A student's session in JupyterLite. The tests share one Python, and so one process."""

import json

import nbformat
import pytest

from tools.exercises import exercises
from tools.notebooks import ROOT, code_cells, read

from .pages import FIRST, PYTHON_WAIT, check_that_a_slider_redraws, numbers

pytestmark = pytest.mark.xdist_group("lite")

CHAPTER = "01_two_samples.ipynb"
WORKSHEET = f"worksheet_{CHAPTER}"
PANEL = "jupyterapp.shell.currentWidget"
KERNEL = f"{PANEL}?.sessionContext?.session?.kernel"
RUN_ALL = "async () => [await jupyterapp.commands.execute('notebook:run-all-cells')]"
SWAP_IN = f"""async (path) => {{
    const file = await jupyterapp.serviceManager.contents.get(path, {{content: true}});
    {PANEL}.model.fromJSON(file.content);
}}"""
EXECUTE = f"""async (code) => {{
    let text = "";
    const future = {KERNEL}.requestExecute({{code}});
    future.onIOPub = ({{content}}) => text += content.text ?? content.evalue ?? "";
    await future.done;
    return {{text}};
}}"""


@pytest.fixture(scope="module")
def lite(visit_with_python):
    page = visit_with_python(FIRST)
    page.set_default_timeout(PYTHON_WAIT)
    page.get_by_role("link", name="Run in your browser").click()
    page.wait_for_function(f"window.jupyterapp && {KERNEL}?.status == 'idle'")
    return page


def execute(page, code):
    """What the kernel prints. Unlike ``evaluate``, ``wait_for_function`` cannot wait for ever."""
    return page.wait_for_function(EXECUTE, arg=code).json_value()["text"]


def run_all(page):
    page.wait_for_function(RUN_ALL)
    return nbformat.reads(page.evaluate(f"{PANEL}.model.toString()"), as_version=4)


def test_a_chapter_runs_to_its_end_and_its_slider_redraws(lite, visit):
    explorer = visit(FIRST).locator(".explorer")
    at_start = numbers(explorer)
    explorer.get_by_label("Trout marked").press("ArrowRight")
    moved = numbers(explorer)

    cells, stored = code_cells(run_all(lite)), code_cells(read(ROOT / "chapters" / CHAPTER))
    assert [o for cell in cells for o in cell.outputs if o.output_type == "error"] == []
    assert cells[-1].outputs == stored[-1].outputs != []

    place = f"{PANEL}.content.widgets.findIndex(c => c.model.toJSON().source.includes('Slider('))"
    lite.evaluate(f"{PANEL}.content.scrollToItem({place}, 'end')")
    check_that_a_slider_redraws(lite, at_start, moved)


def test_the_tables_and_the_packages_that_other_chapters_need_are_there(lite):
    code = """import arviz_stats.base, formulaic, published
print(open("stored/small_town.csv").read(), end="")"""
    assert execute(lite, code) == (ROOT / "chapters/stored/small_town.csv").read_text()


@pytest.mark.parametrize(
    ("name", "loader"), [("birds.csv", "robins"), ("leisleri.txt", "leisler_bats")]
)
def test_a_data_file_is_asked_for_and_then_found(lite, public_file, name, loader):
    code = f"import plantcap_lite as pc; pc.datasets.{loader}(); print('Loaded')"
    assert "drag it into the list of files" in execute(lite, code)
    with lite.expect_file_chooser() as chooser:
        lite.get_by_title("Upload Files").first.click()
    chooser.value.set_files(public_file(name))
    lite.locator(".jp-DirListing-itemText", has_text=name).wait_for(state="attached")
    assert execute(lite, code).endswith("Loaded\n")


def test_a_worksheet_is_checked_survives_a_reload_and_downloads(lite):
    """It takes over the chapter's tab, to save starting another Python, and so comes last."""
    exercise = next(e for e in exercises(read(ROOT / "chapters" / CHAPTER)) if e.answer_cell)
    execute(lite, "%reset -f")
    lite.evaluate(SWAP_IN, WORKSHEET)
    blank = f"[...{PANEL}.model.cells].find(c => c.toJSON().source.includes('answer = None'))"
    lite.evaluate(f"code => {blank}.sharedModel.setSource(code)", exercise.code)
    checks = [c for c in code_cells(run_all(lite)) if "exercises.check" in c.source]
    solved, unsolved = (json.dumps(cell.outputs) for cell in checks[:2])
    assert "Right." in solved and "Right." not in unsolved

    lite.wait_for_function(f"!{PANEL}.model.dirty")  # nobody presses Save
    lite.reload()
    lite.wait_for_function(f"window.jupyterapp && {PANEL}?.context?.isReady")
    with lite.expect_download() as download:
        lite.locator("[data-command='docmanager:download']:visible").click()
    handed_in = code_cells(read(download.value.path()))
    assert exercise.code in [cell.source for cell in handed_in]
    assert "Right." in json.dumps([cell.outputs for cell in handed_in])
