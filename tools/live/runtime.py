"""The site's folder ``python``, from which ``start.js`` gives a browser Python and the library.

Pyodide brings the compiled packages. The library's other dependencies are pure Python, and are
repacked from this environment with their licences, so that the build needs no network.
"""

import json
import os
import shutil
import zipfile
from collections.abc import Iterable, Mapping
from pathlib import Path

from packaging.utils import canonicalize_name

from tools.distributions import library_requirements, needed
from tools.notebooks import ROOT

FOLDER = "python"
LOCAL = "PLANTCAP_PYODIDE"  # names a folder that holds Pyodide, which the site then serves itself
VERSION = "0.27.7"
HOST = "cdn.jsdelivr.net"
LOCK = "pyodide-lock.json"
CORE = ["pyodide.js", "pyodide.asm.js", "pyodide.asm.wasm", "python_stdlib.zip", LOCK]
FOR_LIBRARY = ["numpy", "scipy", "pandas", "matplotlib", "packaging"]
FOR_KERNEL = ["micropip", "ssl", "sqlite3", "jedi", "ipython", "traitlets"]
UNUSED = ["pooch", "widgetsnbextension", "jupyterlab_widgets"]  # they serve only a computer
COMPILED = (".pyc", ".so", ".pyd", ".dylib")  # wrapt has Python to fall back on


def local_pyodide() -> Path | None:
    named = os.environ.get(LOCAL)
    return Path(named).expanduser() if named else None


def chapter_files() -> dict[str, Path]:
    """The modules, tables and texts that lie beside the chapters, by their paths from there."""
    folder = ROOT / "chapters"
    patterns = ["*.py", "*.jags", "*.bib", "*.md", "**/*.csv"]
    paths = sorted(path for pattern in patterns for path in folder.glob(pattern))
    return {path.relative_to(folder).as_posix(): path for path in paths}


def _dependencies() -> dict[str, Path]:
    return {
        file.as_posix(): Path(file.locate())
        for installed in needed(library_requirements(), but=[*FOR_LIBRARY, *FOR_KERNEL, *UNUSED])
        for file in installed.files or []
        if file.suffix not in COMPILED and not {"..", "tests"} & set(file.parts)
    }


def _own_file_package() -> dict[str, Path]:
    return {f"own_file/{path.name}": path for path in ROOT.glob("tools/own_file/*.py")}


def _pack(files: Mapping[str, Path], target: Path) -> str:
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in sorted(files):  # with no dates, so that a rebuild changes no byte
            archive.writestr(zipfile.ZipInfo(name), files[name].read_bytes(), archive.compression)
    return target.name


def _refuse(source: Path, cause: str) -> ValueError:
    return ValueError(
        f"{LOCAL} is {source}, which {cause}. Expected the unpacked pyodide-{VERSION}.tar.bz2."
    )


def package_files(packages: Mapping[str, dict], names: Iterable[str]) -> set[str]:
    """The files of these packages in Pyodide's lock file, and of all that they depend on."""
    files = set()
    for name in names:
        package = packages[canonicalize_name(name)]
        files |= {package["file_name"], *package_files(packages, package["depends"])}
    return files


def copy_pyodide(source: Path, target: Path) -> None:
    """Copy only what the book uses, since the whole of Pyodide is many times larger."""
    if not (source / LOCK).is_file():
        raise _refuse(source, f"has no {LOCK}")
    lock = json.loads((source / LOCK).read_text("utf-8"))
    if (version := lock["info"].get("version")) != VERSION:
        raise _refuse(source, f"holds version {version}")
    names = [*CORE, *sorted(package_files(lock["packages"], FOR_LIBRARY + FOR_KERNEL))]
    if missing := [name for name in names if not (source / name).is_file()]:
        raise _refuse(source, f"lacks {', '.join(missing)}")
    target.mkdir()
    for name in names:
        shutil.copyfile(source / name, target / name)


def write(folder: Path, wheel: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    address = f"https://{HOST}/pyodide/v{VERSION}/full/"
    if source := local_pyodide():
        address = "pyodide/"
        copy_pyodide(source, folder / address)
    shutil.copy(wheel, folder)
    shutil.copy(Path(__file__).with_name("start.js"), folder)
    settings = {
        "pyodide": address,
        "packages": FOR_LIBRARY,
        "install": [
            wheel.name,
            _pack(_dependencies(), folder / "dependencies.zip"),
            _pack(_own_file_package(), folder / "own_file.zip"),
        ],
        "home": _pack(chapter_files(), folder / "chapter_files.zip"),
    }
    (folder / "settings.json").write_text(json.dumps(settings, indent=2), "utf-8")
