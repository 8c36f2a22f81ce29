import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tools.browser import chromium
from tools.live.runtime import LOCAL, local_pyodide

from .pages import SITE


class Handler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def site():
    assert (SITE / "index.html").exists(), "Build the site first, with make book."
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=SITE)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@contextmanager
def visitor(browser, site):
    """Opens pages of the site, and fails if one calls out, lacks a file or throws an error."""
    contexts, faults = [], []

    def block(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    def visit(name, **options):
        contexts.append(context := browser.new_context(**options))
        context.set_default_timeout(60_000)
        context.route(lambda url: not url.startswith(site), block)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(f"script error: {error}"))
        page.on("response", lambda r: r.status >= 400 and faults.append(f"{r.status}: {r.url}"))
        page.goto(site + name)
        page.evaluate("window.MathJax?.startup?.promise")
        return page

    yield visit
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture
def visit(browser, site):
    with visitor(browser, site) as visit:
        yield visit


@pytest.fixture(scope="module")
def visit_with_python(browser, site):
    """Python takes a while to start, so a module's tests share one page."""
    if not local_pyodide():
        pytest.skip(f"needs a copy of Pyodide in the folder {LOCAL}")
    assert (SITE / "python" / "pyodide").exists(), f"Build the site again, with {LOCAL} set."
    with visitor(browser, site) as visit:
        yield visit
