"""The two built sites. Each search for solutions is shown to find them in the full site."""

import hashlib
import json
import re
from functools import cache

import pytest
from bs4 import BeautifulSoup
from sphinx.search.en import SearchEnglish

from tools.exercises import exercises
from tools.notebooks import ROOT, chapters, read
from tools.worksheets import name

from .leaks import leaks, traces

FULL = ROOT / "_build" / "html"
BARE = ROOT / "_build" / "without-solutions" / "_build" / "html"
OTHER_PEOPLES = ["lite/build/**/*", "lite/extensions/**/*", "python/pyodide/*", "python/dep*.zip"]


@pytest.fixture(autouse=True)
def built():
    for site in (FULL, BARE):
        assert (site / "index.html").exists(), "Use make test-classroom, which builds both sites."


def test_no_file_of_the_site_holds_a_solution():
    assert leaks(FULL.glob("chapters/*.html")) == set(traces())
    assert leaks(FULL.glob("_sources/chapters/*")) == set(traces())
    assert leaks(FULL.glob("lite/files/*")) == set(traces())
    theirs = {path for pattern in OTHER_PEOPLES for path in BARE.glob(pattern)}
    assert leaks(set(BARE.rglob("*")) - theirs) == set()


def test_no_worksheet_holds_a_solution():
    assert leaks(FULL.glob("worksheets/*")) == set()


def stems(words):
    """The index holds "admit" for "admits"."""
    return set(map(SearchEnglish({}).stem, set(words)))


@cache
def indexed(site):
    text = (site / "searchindex.js").read_text("utf-8")
    index = json.loads(text.removeprefix("Search.setIndex(").removesuffix(")"))
    return {
        (index["docnames"][page], term)
        for term, pages in index["terms"].items()
        for page in (pages if isinstance(pages, list) else [pages])
    }


@pytest.mark.parametrize("path", chapters(), ids=lambda path: path.stem)
def test_the_search_index_has_no_word_that_only_a_solution_uses(path):
    page = BeautifulSoup(
        (BARE / "chapters" / f"{path.stem}.html").read_text("utf-8"), "html.parser"
    )
    solutions = " ".join(cell.source for e in exercises(read(path)) for cell in e.solution)
    public = f"{page.get_text(' ')} {page}".lower()
    words = {word for word in re.findall(r"\w+", solutions.lower()) if word[:-1] not in public}
    secret = stems(words) - stems(re.findall(r"\w+", public))
    secret = {(f"chapters/{path.stem}", stem) for stem in secret}
    assert secret & indexed(FULL)
    assert not secret & indexed(BARE)


def test_the_figures_of_solutions_are_left_out():
    def figures(site):
        return {hashlib.sha256(path.read_bytes()).digest() for path in site.glob("_images/*")}

    cells = [cell for path in chapters() for e in exercises(read(path)) for cell in e.solution]
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    in_solutions = sum("image/png" in output.get("data", {}) for output in outputs)
    assert len(figures(FULL) - figures(BARE)) == in_solutions > 0


@pytest.mark.parametrize("site", [FULL, BARE], ids=["full", "without solutions"])
def test_each_chapter_keeps_its_exercises_and_offers_its_worksheet(site):
    for path in chapters():
        file = site / "chapters" / f"{path.stem}.html"
        page = BeautifulSoup(file.read_text("utf-8"), "html.parser")
        links = [file.parent / a["href"] for a in page.select(".worksheet-links a[download]")]
        assert [link.name for link in links if link.is_file()] == [name(path), "worksheets.zip"]
        for button, notebook in zip(
            page.select("a.run-button"), [path.name, name(path)], strict=True
        ):
            assert button["href"] == f"../lite/lab/index.html?path={notebook}"
            assert (site / "lite" / "files" / notebook).is_file()
        titles = [title.get_text().strip() for title in page.select(".exercise .caption-number")]
        assert titles == re.findall(r"## (Exercise [\d.]+)", links[0].read_text("utf-8"))
        assert len(page.select("div.solution")) == (len(titles) if site == FULL else 0)
