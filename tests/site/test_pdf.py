"""The joined page from which the PDF is printed. Printing it takes too long to test."""

from bs4 import BeautifulSoup

from tools import pdf
from tools.notebooks import chapters


def test_the_joined_book_is_whole_unfolded_and_linked_within_itself():
    page = BeautifulSoup(pdf.joined(), "html.parser")
    ids = {tag["id"] for tag in page.select("[id]")}
    assert {path.stem for path in chapters()} <= ids
    assert not {a["href"][1:] for a in page.select("a[href^='#']")} - ids
    assert all((pdf.SITE / img["src"]).exists() for img in page.select("img:not([src^='data:'])"))
    assert len(page.select("div.solution")) == len(page.select("div.exercise")) > 100
    assert not page.select(".dropdown, details:not([open])")
