"""A quick slice of ``python -m tools.in_pyodide``: the library on the browser's 32-bit Python."""

import json

import pytest

from tests import large_counts
from tools.in_pyodide import node

pytestmark = pytest.mark.skipif(bool(node.why_not_available()), reason=node.why_not_available())

REFERENCE_CASES = [
    "tests/plant/test_exact.py::test_reference_cases",
    "tests/test_closed.py::test_frequencies_give_the_reference",
    "tests/test_genetic.py::test_reference_moments",
    "tests/test_lists.py::test_named_models_agree_with_the_reference",
    "tests/test_petersen.py::test_reference_cases",
    "tests/test_schnabel.py::test_reference_cases",
]


def test_large_counts_give_the_numbers_that_they_do_on_64_bits():
    done = node.run("tests.large_counts", capture_output=True)
    assert done.returncode == 0, done.stderr
    on_64_bits = {name: large_counts.numbers(name) for name in large_counts.CASES}
    expected = {name: pytest.approx(numbers, rel=1e-6) for name, numbers in on_64_bits.items()}
    assert json.loads(done.stdout) == expected


def test_the_reference_cases_pass():
    done = node.run("tools.in_pyodide.run_tests", *REFERENCE_CASES, capture_output=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "skipped" not in done.stdout
