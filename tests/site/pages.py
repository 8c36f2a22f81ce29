from playwright.sync_api import expect

from tools.notebooks import ROOT

SITE = ROOT / "_build" / "html"
PAGES = [
    p.relative_to(SITE).as_posix()
    for p in sorted([*SITE.glob("*.html"), *SITE.glob("chapters/*.html")])
]
FIRST = "chapters/01_two_samples.html"
PYTHON_WAIT = 300_000  # milliseconds for Python to start, on a slow and busy machine
PHONE = {"viewport": {"width": 375, "height": 740}, "has_touch": True, "is_mobile": True}


def picture(explorer):
    return explorer.locator(".explorer-plot").inner_html()


def numbers(where):
    return where.locator(".explorer-number").all_inner_texts()


def check_that_a_slider_redraws(page, at_start, moved):
    """In a running notebook, one step of the first slider changes the numbers and the picture."""
    readout = page.locator(".explorer-number")
    expect(readout).to_have_text(at_start, timeout=90_000)
    image = page.locator(".jp-OutputArea .widget-vbox img")
    before = image.get_attribute("src")
    page.locator(".noUi-handle").first.press("ArrowRight")
    expect(readout).to_have_text(moved, timeout=90_000)
    assert image.get_attribute("src") != before
