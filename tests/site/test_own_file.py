"""The page "Analyse your own file". The tests share one Python, and so one process."""

import openpyxl
import pytest
from playwright.sync_api import expect

import plantcap_lite as pc
from tools.notebooks import ROOT
from tools.own_file.kinds import KINDS

from .pages import PHONE, PYTHON_WAIT, SITE
from .test_access import STILL, serious_faults

pytestmark = pytest.mark.xdist_group("own file")

PAGE = "chapters/analyse.html"


@pytest.fixture(scope="module")
def requests():
    return []


@pytest.fixture(scope="module")
def page(visit_with_python, requests):
    page = visit_with_python(PAGE, viewport=PHONE["viewport"])
    page.set_default_timeout(PYTHON_WAIT)
    page.context.on("request", lambda request: requests.append(request))
    return page


def choose(page, kind):
    page.get_by_label("Kind of survey").select_option(label=KINDS[kind].label)


def pick(page, path):
    page.get_by_label("Pick a file").check()
    page.get_by_label("A CSV file or an Excel workbook").set_input_files(path)


def shows(page, name, text):
    expect(page.locator(f"#own-{name}:visible")).to_contain_text(text, timeout=PYTHON_WAIT)


def estimate(page):
    page.locator("#own-ask:not([inert]) .own-main").click()
    page.locator("#own-result:visible, #own-problem p").wait_for()
    assert page.locator("#own-problem").inner_text() == ""


def test_a_workbook_gives_new_york_and_a_report_and_is_in_no_request(page, requests, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Confidential: the night of 20 March 1990"])
    book.active.append(["City", "Census", "Interviewed", "Yes", "Maybe", "No"])
    book.active.append(["New York", 1240, 40, 19, 13, 22])
    book.active.append(["<img src=elsewhere>", 104, 18, 3, 1, 4])
    book.save(tmp_path / "confidential.xlsx")
    choose(page, "plants")
    pick(page, tmp_path / "confidential.xlsx")
    shows(page, "description", "identified: 'Interviewed'")
    page.get_by_label("Which survey?").select_option(label="New York")
    estimate(page)
    shows(page, "estimates", "1,705")
    shows(page, "code", "fit = pc.plant.fit(data['New York'])")
    assert page.locator("#own-answer img").evaluate("e => e.decode().then(() => e.naturalWidth)")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the report").click()
    assert "<td>1,705</td><td>137</td>" in download.value.path().read_text("utf-8")

    # Every request, the worker's among them, only fetched one of the site's own files by name.
    sent = [request for request in requests if not request.url.startswith(("blob:", "data:"))]
    assert any(request.url.endswith(".wasm") for request in sent)
    for request in sent:
        assert (request.method, request.post_data) == ("GET", None)
        assert (SITE / request.url.removeprefix(page.url.removesuffix(PAGE))).is_file()


def test_a_bad_table_is_refused_with_its_cause(page, tmp_path):
    (tmp_path / "bad.csv").write_text("site,census,yes,maybe,no\nCentre,412,9,six,7\n")
    choose(page, "plants")
    pick(page, tmp_path / "bad.csv")
    shows(page, "messages", "bad.csv, row 2, column 'maybe': the cell is 'six'")
    expect(page.get_by_role("button", name="Estimate")).to_be_hidden()

    page.get_by_label("Type or paste a table").check()
    page.get_by_label("Your table").fill("site\tcensus\tyes\tmaybe\tno\nCentre\t412\t9\t6\t7")
    page.get_by_role("button", name="Read this table").click()
    shows(page, "description", "a census of 412")


def test_counts_are_typed_by_keyboard_and_an_edit_removes_the_old_answer(page):
    choose(page, "two_samples")
    page.get_by_label("Kind of survey").focus()
    page.keyboard.press("Tab")  # the link to the chapter
    for count in ("346", "184", "4"):
        page.keyboard.press("Tab")
        page.keyboard.type(count)
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="The answer")).to_be_focused(timeout=PYTHON_WAIT)
    page.get_by_label("how many had a mark").fill("0")
    expect(page.locator("#own-result")).to_be_hidden()
    page.keyboard.press("Enter")
    shows(page, "answer", "Warning: No marked animal was recaptured")


def test_columns_are_corrected_and_the_whole_form_is_accessible_on_a_phone(page):
    choose(page, "counts")
    pick(page, ROOT / "chapters" / "warblers.csv")
    singing = page.get_by_role("combobox", name="Singing")
    singing.focus()
    page.keyboard.press("ArrowDown")  # past Site, which must stay as it was
    page.keyboard.press("ArrowDown")
    button = page.get_by_role("button", name="Use “Transect” and “Point” as the site")
    button.wait_for()
    expect(singing).to_be_focused()
    button.press("Enter")
    shows(page, "description", "90 counts, from 30 sites")
    page.get_by_role("checkbox", name="wind").press("Space")
    estimate(page)
    shows(page, "code", "detection='~ wind'")

    page.add_style_tag(content=STILL)
    page.get_by_text("Settings", exact=True).click()
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    for theme in ("light", "dark"):
        page.evaluate("theme => document.documentElement.dataset.theme = theme", theme)
        assert not serious_faults(page), theme


@pytest.mark.parametrize("kind", [name for name, kind in KINDS.items() if kind.templates])
def test_a_template_of_each_kind_reaches_an_answer(page, kind):
    choose(page, kind)
    template = pc.io.template(list(KINDS[kind].templates)[-1]).name
    page.get_by_role("button", name=f"Try it: {template}").click()
    shows(page, "description", template)
    if kind == "plants":
        page.get_by_label("Which survey?").select_option(index=1)
    if kind == "genetic":
        page.get_by_role("checkbox", name="lake").check()
        page.get_by_label("How many of those").fill("12000")
    estimate(page)
    shows(page, "answer", "a 95% interval")


def test_it_shows_progress_and_says_when_python_cannot_load(visit):
    page, held = visit(PAGE), []
    page.context.route("**/python/settings.json", lambda route: held.append(route))
    with page.expect_request("**/python/settings.json"):
        page.get_by_role("button", name="Try it: surveys.csv").click()
    shows(page, "status", "Loading Python")
    expect(page.get_by_role("progressbar")).to_be_visible()
    held[0].abort()
    shows(page, "problem", "Python could not be loaded")

    page.get_by_role("button", name="Try again").click()
    page.get_by_role("button", name="Stop").click()
    shows(page, "problem", "Stopped")
    page.get_by_label("Type the counts").check()
    page.get_by_role("button", name="Estimate").click(trial=True)  # the form is not left locked
