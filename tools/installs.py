"""Check the versions that we ask people to install. Both checks need the package index.

python -m tools.installs pins
python -m tools.installs lowest [ARGUMENTS FOR PYTEST]

The first resolves requirements.txt, as wheels, for each Python and system in the README. The second
runs the library's tests with each of its dependencies at the lower bound in pyproject.toml.
"""

import os
import subprocess
import sys
from itertools import product
from tempfile import TemporaryDirectory

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tools.distributions import library_requirements
from tools.notebooks import ROOT

PYTHONS = ["3.11.2", "3.12", "3.13", "3.14", "3.15"]  # the first is Debian 12's own
SYSTEMS = {
    "Linux, x86-64": "x86_64-manylinux_2_28",
    "Linux, Arm": "aarch64-manylinux_2_28",
    "Mac, Intel": "x86_64-apple-darwin",
    "Mac, Apple silicon": "aarch64-apple-darwin",
    "Windows, x86-64": "x86_64-pc-windows-msvc",
}
OLDEST_MACOS = "12.0"
UV = [sys.executable, "-m", "uv", "--no-python-downloads"]
WHEELS_ONLY = ["--only-binary", ":all:"]

TEST_TOOLS = {"distributed", "hypothesis", "pytest"}
# The released fits were pickled with pandas 3, and pandas 2 cannot open its tables.
WITHOUT_PICKLES = ["--ignore=tests/test_released_fits.py", "-k", "not saved_by_a_release"]


def requirements(text: str) -> list[Requirement]:
    """The packages in the text of a requirements file."""
    lines = [line.partition("#")[0].strip() for line in text.splitlines()]
    return [Requirement(line) for line in lines if line and not line.startswith("-")]


def pins() -> list[Requirement]:
    return requirements((ROOT / "requirements.txt").read_text("utf-8"))


def dependencies() -> list[Requirement]:
    """What the library needs, with its ranges."""
    return [Requirement(text) for text in library_requirements()]


def _names(packages: list[Requirement]) -> set[str]:
    return {canonicalize_name(package.name) for package in packages}


def fault_in_pins(python: str, platform: str) -> str:
    """Why the pins do not install there as wheels, or leave something unpinned. Empty if sound."""
    target = ["--python-version", python, "--python-platform", platform]
    resolved = subprocess.run(
        [*UV, "pip", "compile", "-", "--python", sys.executable, *WHEELS_ONLY, *target],
        input="\n".join(map(str, pins() + dependencies())),
        env=os.environ | {"MACOSX_DEPLOYMENT_TARGET": OLDEST_MACOS},
        capture_output=True,
        encoding="utf-8",
    )
    if resolved.returncode:
        return resolved.stderr
    unpinned = _names(requirements(resolved.stdout)) - _names(pins())
    return f"no pin for {', '.join(sorted(unpinned))}" if unpinned else ""


def check_pins() -> int:
    faults = 0
    for python, system in product(PYTHONS, SYSTEMS):
        fault = fault_in_pins(python, SYSTEMS[system])
        print(f"Python {python} on {system}: {fault or 'ok'}", flush=True)
        faults += bool(fault)
    return faults


def without_the_books_tests() -> list[str]:
    """Options that keep pytest to the library's tests, which are those that import no tool."""
    return [
        f"--ignore=tests/{path.name}"
        for path in sorted(ROOT.glob("tests/test_*.py"))
        if "\nfrom tools" in path.read_text("utf-8")
    ]


def _at_lower_bound(package: Requirement) -> str:
    (bound,) = [limit.version for limit in package.specifier if limit.operator == ">="]
    return f"{package.name}=={bound}"


def check_lowest(arguments: list[str]) -> int:
    """Run pytest in a new environment. Given no arguments, it runs all of the library's tests."""
    lowest = [_at_lower_bound(package) for package in dependencies()]
    test_tools = [str(pin) for pin in pins() if pin.name in TEST_TOOLS]
    selection = [*without_the_books_tests(), *WITHOUT_PICKLES, *arguments]
    print("Testing with", *lowest, flush=True)
    with TemporaryDirectory() as home:
        subprocess.run([*UV, "venv", "--quiet", "--python", sys.executable, home], check=True)
        install = [*UV, "pip", "install", "--quiet", "--python", home, *WHEELS_ONLY]
        subprocess.run([*install, *lowest, *test_tools], check=True)
        pytest = [*UV, "run", "--no-project", "--python", home, "python", "-m", "pytest"]
        return subprocess.run([*pytest, *selection], cwd=ROOT).returncode


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["pins"]:
            sys.exit(check_pins())
        case ["lowest", *arguments]:
            sys.exit(check_lowest(arguments))
        case _:
            sys.exit(__doc__)
