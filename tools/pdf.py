"""Print the built site as one PDF: python -m tools.pdf

The pages' articles are joined into one document, so every number and cross-reference is the site's.
"""

import posixpath
from html import escape

import yaml
from bs4 import BeautifulSoup, Tag
from pypdf import PdfReader

from tools.browser import chromium
from tools.notebooks import ROOT

SITE = ROOT / "_build" / "html"
PDF = ROOT / "_build" / "counting-the-uncounted.pdf"
FOOTER = '<div class="pageNumber" style="font-size: 9px; width: 100%; text-align: center"></div>'
SCREEN_ONLY = (
    ".headerlink, .toctree-wrapper, .worksheet-links, .tag_hide-input details, "
    ".run-links, .own-file, a:has(.viewcode-link)"
)


def _soup(name: str) -> BeautifulSoup:
    return BeautifulSoup((SITE / f"{name}.html").read_text("utf-8"), "html.parser")


def _anchor(name: str, fragment: str = "") -> str:
    return f"{posixpath.basename(name)}-{fragment}".rstrip("-")


def _article(name: str) -> Tag:
    """One page's content, unfolded, with its links pointing inside the joined document."""
    article = _soup(name).select("article.bd-article")[0]
    for tag in article.select(SCREEN_ONLY):
        tag.decompose()
    for tag in article.select("details"):
        tag["open"] = ""
    for tag in article.select(".dropdown"):
        tag["class"] = " ".join(c for c in tag.get_attribute_list("class") if c != "dropdown")
    for tag in article.select("[id]"):
        tag["id"] = _anchor(name, str(tag["id"]))
    for tag in article.select("img:not([src^='data:'])"):
        tag["src"] = posixpath.join(posixpath.dirname(name), str(tag["src"]))
    for tag in article.select("a[href]:not([href^='http'])"):
        page, _, fragment = str(tag["href"]).partition("#")
        if page and not page.endswith(".html"):
            tag.unwrap()  # a download
        else:
            tag["href"] = "#" + _anchor(page.removesuffix(".html") or name, fragment)
    article["id"] = _anchor(name)
    return article


def joined() -> str:
    """The whole book as one page of the site."""
    config, toc = (yaml.safe_load((ROOT / f).read_text()) for f in ("_config.yml", "_toc.yml"))
    contents, articles = [], [_article(toc["root"])]
    for part in toc["parts"]:
        contents.append(f"<b>{escape(part['caption'])}</b>")
        for chapter in part["chapters"]:
            articles.append(article := _article(chapter["file"]))
            title = escape(article.select("h1")[0].get_text())
            contents.append(f'<a href="#{article["id"]}">{title}<span>&nbsp;</span></a>')

    head = _soup(toc["root"]).select("head")[0]
    for script in head.select("script"):
        if "window.MathJax" not in script.get_text():
            script.decompose()
    mathjax = next(SITE.glob("_static/**/tex-chtml.js")).relative_to(SITE).as_posix()
    return f"""<!DOCTYPE html><html lang="en" data-theme="light"><head>{head.decode_contents()}
        <link rel="stylesheet" href="_static/print.css">
        <script src="_static/explorer.js"></script><script src="{mathjax}"></script></head>
        <body class="bd-content">
        <header class="cover"><b>{escape(config["title"])}</b>{escape(config["author"])}</header>
        <nav class="contents-page">{"".join(contents)}</nav>
        {"".join(map(str, articles))}</body></html>"""


def main() -> None:
    source = SITE / "_print.html"
    source.write_text(joined(), "utf-8")
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 672, "height": 900})  # A4, less the margins
        page.goto(source.as_uri(), timeout=600_000)
        page.evaluate("MathJax.startup.promise.then(() => document.fonts.ready).then(() => 0)")
        for _ in range(2):  # the first printing tells us the page numbers for the contents
            page.pdf(
                path=PDF,
                format="A4",
                margin=dict.fromkeys(["top", "bottom", "left", "right"], "16mm"),  # type: ignore[arg-type]
                print_background=True,
                display_header_footer=True,
                header_template="<span></span>",
                footer_template=FOOTER,
                outline=True,
                tagged=True,
            )
            reader = PdfReader(PDF)
            numbers = {
                name.lstrip("/"): (reader.get_destination_page_number(place) or 0) + 1
                for name, place in reader.named_destinations.items()
            }
            page.eval_on_selector_all(
                ".contents-page a",
                "(links, at) => links.forEach(a => a.lastChild.textContent = at[a.hash.slice(1)])",
                numbers,
            )
    source.unlink()
    print(f"{PDF} has {len(reader.pages)} pages")


if __name__ == "__main__":
    main()
