import json
import os
import secrets
import shutil
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect

from tools.citations import BIBLIOGRAPHY
from tools.notebooks import ROOT

from .pages import FIRST, check_that_a_slider_redraws, numbers

NOTEBOOK = "01_two_samples.ipynb"


@pytest.fixture
def lab(tmp_path):
    """The address of a JupyterLab that holds a copy of the first chapter and never calls out."""
    shutil.copy(ROOT / "chapters" / NOTEBOOK, tmp_path)
    shutil.copy(BIBLIOGRAPHY, tmp_path)
    settings = tmp_path / "settings" / "@jupyterlab" / "notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    token = secrets.token_hex()
    env = os.environ | {
        "JUPYTER_TOKEN": token,
        "JUPYTER_RUNTIME_DIR": str(tmp_path / "run"),
        "JUPYTERLAB_SETTINGS_DIR": str(tmp_path / "settings"),
        "JUPYTERLAB_WORKSPACES_DIR": str(tmp_path / "workspaces"),
    }
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"),
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    command = [sys.executable, "-m", "jupyterlab", *options]
    with subprocess.Popen(command, cwd=tmp_path, env=env) as server:
        try:
            for _ in range(600):
                time.sleep(0.2)
                found = list(tmp_path.glob("run/jpserver-*.json"))
                if found and (text := found[0].read_text()):
                    break
            else:
                pytest.fail("JupyterLab did not start")
            yield f"http://127.0.0.1:{json.loads(text)['port']}/lab/tree/{NOTEBOOK}?token={token}"
        finally:
            server.terminate()


def test_a_slider_in_jupyterlab_gives_the_numbers_on_the_site(browser, lab, visit):
    explorer = visit(FIRST).locator(".explorer")
    at_start = numbers(explorer)
    explorer.get_by_label("Trout marked").press("ArrowRight")
    moved = numbers(explorer)
    assert moved != at_start

    with browser.new_context() as context:
        context.set_default_timeout(90_000)
        page = context.new_page()
        page.goto(lab)
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status=='idle'"
        )
        page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
        check_that_a_slider_redraws(page, at_start, moved)


def test_jupyterlab_shows_a_citation_as_author_and_year(browser, lab):
    with browser.new_context() as context:
        context.set_default_timeout(90_000)
        page = context.new_page()
        page.goto(lab)
        page.locator(".jp-MarkdownCell .myst").first.wait_for()
        citation = page.get_by_role("link", name="Petersen (1896)", exact=True).first
        expect(citation).to_be_visible(timeout=90_000)
        assert "petersen1896" not in page.locator(".jp-Notebook").inner_text()
        citation.click()
        expect(page.locator(".jp-FileEditor")).to_contain_text("@article", timeout=90_000)
