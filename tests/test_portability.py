"""What can be known of other systems without them. ``tools.installs`` checks the rest."""

import pytest

from tools.in_pyodide import digits
from tools.installs import dependencies, pins

PYODIDE = {"numpy": "2.0.2", "scipy": "1.14.1", "pandas": "2.2.3", "matplotlib": "3.8.4"}
COLAB = {"ipywidgets": "7.7.1"}


def test_the_ranges_admit_the_pins_and_the_packages_of_pyodide_and_colab():
    ranges = {package.name: package.specifier for package in dependencies()}
    pinned = [(pin.name, exact.version) for pin in pins() for exact in pin.specifier]
    versions = [*PYODIDE.items(), *COLAB.items(), *(pin for pin in pinned if pin[0] in ranges)]
    assert {name for name, _ in versions} == set(ranges)
    assert [(name, version) for name, version in versions if version not in ranges[name]] == []


@pytest.mark.parametrize(
    ("stored", "got"),
    [
        ("size 1,705", "size 1,706"),
        ("bias -0.25", "bias 0.25"),
        ("p 1.2e-05", "p 1.2e-06"),
        ("12 to inf", "12 to nan"),
        ("3 and 4", "3"),
    ],
)
def test_any_changed_digit_is_a_difference(stored, got):
    assert digits.differences(f"n 5\n{stored}", f"n 5\n{got}") == [f"- {stored}", f"+ {got}"]


def test_spacing_types_and_pictures_are_not_differences():
    stored = "a   1.5\ndtype: int64\n<Figure size 704x374 with 1 Axes>"
    assert digits.differences(stored, "\na 1.5\ndtype: int32") == []
    assert digits.count(stored) == 1
