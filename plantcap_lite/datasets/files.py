"""Other people's data files: where to find them, and how to fetch them."""

import hashlib
import os
import sys
from pathlib import Path

from ..core.errors import InputError

_GITHUB = "https://raw.githubusercontent.com"
# Each file's address, at a fixed commit, and its SHA-256.
SOURCES = {
    "birds.csv": (
        f"{_GITHUB}/BJB2088/BrintzR/cef2949247f3a3ce6000efbff8c2919fd7f64152/Supplement/birds.csv",
        "2c150a467f62c336c5e14c1ef53abe2094283a4778b6af6bd4c8d448458e7d9a",
    ),
    "leisleri.txt": (
        f"{_GITHUB}/zywhy9/MCMCQuantile/00f4b56a31f56678a1a0206768d59489f93c2d7f"
        "/application/leisleri.txt",
        "983391f8c998b5d8860c3329a872936f30720382cf8e0acbecc733554ae243b9",
    ),
}


def _cache() -> Path:
    import pooch

    return Path(pooch.os_cache("plantcap_lite"))


def _download(url: str, sha256: str, name: str) -> Path:
    import pooch

    return Path(pooch.retrieve(url, sha256, fname=name, path=_cache()))


def find(name: str) -> Path | None:
    """The file in the folder named by PLANTCAP_DATA, else in the cache, else None."""
    named = os.environ.get("PLANTCAP_DATA")
    folders = [Path(named)] if named else []
    if sys.platform != "emscripten":  # a browser keeps no cache, and cannot import pooch
        folders.append(_cache())
    for folder in folders:
        if (folder / name).is_file():
            return folder / name
    return None


def fetch(name: str) -> Path:
    """The file with its SHA-256 checked, downloaded to the cache if it is nowhere else."""
    url, sha256 = SOURCES[name]
    path = find(name)
    if path is not None:
        if hashlib.sha256(path.read_bytes()).hexdigest() != sha256:
            raise InputError(
                f"{path} is not the published file: its SHA-256 differs. Move it away, or "
                f"replace it with a fresh copy of {url}."
            )
        return path
    if sys.platform == "emscripten":
        raise InputError(
            f"{name} cannot be fetched from inside a browser. Save it from {url}, and drag it "
            "into the list of files, beside this notebook."
        )
    try:
        return _download(url, sha256, name)
    except (OSError, ValueError) as error:
        raise InputError(
            f"{name} could not be downloaded from {url}: {error} Save the file in a folder, "
            "and name that folder in the environment variable PLANTCAP_DATA."
        ) from error
