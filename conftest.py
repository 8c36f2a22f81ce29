"""Rules for every test: notebooks without their data skip, and CI allows no skip."""

import os
from pathlib import Path

import pytest
from hypothesis import settings

from plantcap_lite.core import progress
from plantcap_lite.datasets.files import find

EXAMPLES_WITH_FILES = {  # docstring examples that would otherwise download
    "plantcap_lite.datasets.bats.leisler_bats": "leisleri.txt",
    "plantcap_lite.datasets.robin_counts.robins": "birds.csv",
}

os.environ[progress.SWITCH] = "1"  # or a slow machine would add a bar to a notebook's output

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


def why_skipped(notebook):
    from tools.notebooks import read, why_not_runnable  # here, since Pyodide has no Jupyter client

    return why_not_runnable(read(notebook))


def pytest_collection_modifyitems(items):
    notebooks = {item.path for item in items if item.path.suffix == ".ipynb"}
    reasons = {path: why_skipped(path) for path in notebooks}
    for item in items:
        if reason := reasons.get(item.path):
            item.add_marker(pytest.mark.skip(reason=f"{item.path.name} {reason}"))
        if (name := EXAMPLES_WITH_FILES.get(item.name)) and not find(name):
            item.add_marker(pytest.mark.skip(reason=f"needs {name}, which `make data` fetches"))


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("PLANTCAP_NO_SKIPS") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("\nPLANTCAP_NO_SKIPS is set, so a skipped test is a failure.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture(scope="session")
def public_file():
    """The path of a public data file by name. Skips the test if the file is not at hand."""
    return lambda name: find(name) or pytest.skip(f"needs {name} in the folder PLANTCAP_DATA")


@pytest.fixture(scope="session")
def reference():
    """The folder of independently computed answers."""
    return Path(__file__).parent / "tests" / "reference"


@pytest.fixture
def impatient(monkeypatch):
    """Show every progress bar from its first step."""
    monkeypatch.delenv(progress.SWITCH)
    monkeypatch.setattr(progress, "PATIENCE", -1)
