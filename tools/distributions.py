"""What the library needs, among the distributions that are installed here."""

import tomllib
from collections.abc import Collection, Iterable
from importlib.metadata import Distribution, distribution

from packaging.requirements import Requirement

from tools.notebooks import ROOT


def library_requirements() -> list[str]:
    return tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]


def needed(requirements: Iterable[str], but: Collection[str] = ()) -> list[Distribution]:
    """The distributions that these requirements lead to, without passing through ``but``."""
    found: dict[tuple[str, ...], Distribution] = {}
    todo = [Requirement(text) for text in requirements]
    while todo:
        wanted = todo.pop()
        installed = distribution(wanted.name)
        key = (installed.name, *sorted(wanted.extras))
        if key in found or installed.name in but:
            continue
        found[key] = installed
        extras = ["", *wanted.extras]
        for other in map(Requirement, installed.requires or []):
            if not other.marker or any(other.marker.evaluate({"extra": e}) for e in extras):
                todo.append(other)
    return list(found.values())
