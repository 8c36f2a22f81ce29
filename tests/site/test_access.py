"""Everyone can read it: assistive technology, both themes, phones and slow connections."""

import gzip
import re

import pytest
from axe_playwright_python.sync_playwright import Axe

from .pages import FIRST, PAGES, PHONE, SITE

UNFOLD = """() => {
    document.querySelectorAll("details").forEach(e => e.open = true);
    document.querySelectorAll(".toggle-hidden").forEach(e => e.classList.remove("toggle-hidden"));
}"""
# Thousands of spans of typeset mathematics and coloured code slow axe down. One of each kind stays.
THIN = """() => {
    const seen = new Set();
    for (const e of document.querySelectorAll("article pre span[class]")) {
        if (seen.has(e.className)) e.replaceWith(e.textContent);
        seen.add(e.className);
    }
    document.querySelectorAll("mjx-math[aria-hidden]").forEach(e => {
        const box = e.getBoundingClientRect();
        e.replaceChildren();
        e.style.width = `${box.width}px`;
    });
}"""
STILL = "*, ::before, ::after { transition: none !important; }"


def serious_faults(page):
    found = (
        Axe()
        .run(page, options={"resultTypes": ["violations"], "preload": False})
        .response["violations"]
    )
    return [
        f"{fault['id']}: {node['html'][:150]} {node['failureSummary'][-200:]}"
        for fault in found
        if fault["impact"] in ("serious", "critical")
        for node in fault["nodes"][:3]
    ]


@pytest.mark.parametrize("name", PAGES)
def test_axe_finds_nothing_serious_in_either_theme(visit, name):
    page = visit(name)
    page.add_style_tag(content=STILL)
    page.evaluate(UNFOLD)
    page.evaluate(THIN)
    page.evaluate("new Promise(done => setTimeout(done, 400))")
    assert page.locator("article img:not([alt]), article img[alt^='../_images']").count() == 0
    for theme in ("light", "dark"):
        page.evaluate("theme => document.documentElement.dataset.theme = theme", theme)
        assert not serious_faults(page), theme


@pytest.mark.parametrize("name", PAGES)
def test_no_page_scrolls_sideways_on_a_phone(visit, name):
    page = visit(name, viewport=PHONE["viewport"])
    page.evaluate(UNFOLD)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_the_menu_works_on_a_phone(visit):
    page = visit(FIRST, **PHONE)
    page.locator("button.primary-toggle:visible").tap()
    page.get_by_role("link", name="2. Plants").first.tap()
    page.wait_for_url("**/02_plants.html")
    assert "Plants" in page.locator("article h1").inner_text()


def test_search_finds_pathak(visit):
    link = visit("search.html?q=Pathak").locator("#search-results a[href*='12_schnabel']").first
    assert "Schnabel" in link.inner_text()


@pytest.mark.parametrize("name", PAGES)
def test_a_page_and_its_pictures_weigh_under_a_megabyte_and_a_half(name):
    html = (SITE / name).read_bytes()
    pictures = set(re.findall(rb"_images/[\w.]+", html))
    weight = len(gzip.compress(html)) + sum((SITE / p.decode()).stat().st_size for p in pictures)
    assert weight < 1_500_000
