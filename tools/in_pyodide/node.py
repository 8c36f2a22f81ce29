"""Start Pyodide in Node, from the copy in the folder PLANTCAP_PYODIDE. Nothing is downloaded."""

import json
import os
import shutil
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from plantcap_lite.core import progress
from tools.live.runtime import LOCAL as FOLDER
from tools.live.runtime import LOCK, package_files
from tools.notebooks import ROOT

DATA = "PLANTCAP_DATA"
PACKAGES = ["numpy", "scipy", "pandas", "matplotlib", "ipython", "ssl"]


def why_not_available() -> str:
    """Empty, unless Node or the copy of Pyodide is absent."""
    if not os.environ.get(FOLDER):
        return f"needs a copy of Pyodide in the folder {FOLDER}"
    if absent := _absent_files(Path(os.environ[FOLDER])):
        return f"needs {', '.join(absent)} in the folder {FOLDER}, {os.environ[FOLDER]}"
    return "" if shutil.which("node") else "needs Node.js"


def _absent_files(folder: Path) -> list[str]:
    """What the copy lacks. Pyodide would otherwise try to download it."""
    lock = folder / LOCK
    if not lock.is_file():
        return [lock.name]
    listed = json.loads(lock.read_text("utf-8"))["packages"]
    files = package_files(listed, PACKAGES)
    return sorted(name for name in files if not (folder / name).is_file())


def run(module: str, *arguments: str, **options: Any) -> subprocess.CompletedProcess[str]:
    """Like ``python -m module arguments`` in the project's root, with subprocess.run's options.

    Pyodide's own packages come first. Those that it lacks, which are all pure Python, are read
    from this environment.
    """
    mounts = {"/book": str(ROOT), "/packages": sysconfig.get_path("purelib")}
    environment = {progress.SWITCH: "1"}
    if data := os.environ.get(DATA):
        mounts["/data"] = os.path.abspath(data)
        environment[DATA] = "/data"
    job = {
        "pyodide": os.path.abspath(os.environ[FOLDER]),
        "packages": PACKAGES,
        "mounts": mounts,
        "environment": environment,
        "path": ["/book", "/packages"],
        "folder": "/book",
        "command": [module, *arguments],
    }
    command = ["node", str(Path(__file__).with_name("start.mjs")), json.dumps(job)]
    return subprocess.run(command, encoding="utf-8", **options)
