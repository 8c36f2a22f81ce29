"""A headless browser that is already on this machine."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, sync_playwright

NAMES = ["chromium", "chromium-browser", "google-chrome", "chrome", "msedge"]
QUIET = ["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


@contextmanager
def chromium() -> Iterator[Browser]:
    """Chromium from PLANTCAP_BROWSER or the PATH. It can look up no host."""
    path = os.environ.get("PLANTCAP_BROWSER") or next(filter(None, map(shutil.which, NAMES)), None)
    if not path:
        raise RuntimeError("Install Chromium or Chrome, or put its path in PLANTCAP_BROWSER.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        try:
            yield browser
        finally:
            browser.close()
