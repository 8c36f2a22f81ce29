"""A student's computer: the zip unpacked, and a Python that holds only the wheel and Jupyter."""

import json
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

from tools.distributions import library_requirements, needed
from tools.worksheets import write_all


@pytest.fixture(scope="session")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("student")
    with zipfile.ZipFile(write_all(tmp_path_factory.mktemp("made"))) as archive:
        archive.extractall(folder)
    return folder / "worksheets"


@pytest.fixture(scope="session")
def student_kernel(unpacked, tmp_path_factory):
    """Point the python3 kernel at a new environment. Links to our packages save a download."""
    home = tmp_path_factory.mktemp("python")
    venv.create(home, symlinks=True)
    python = home / "bin" / "python"
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": home}))
    for installed in needed([*library_requirements(), "ipykernel"]):
        for top in {file.parts[0] for file in installed.files} - {"..", "__pycache__"}:
            if not (packages / top).exists():
                (packages / top).symlink_to(installed.locate_file(top))
    pip = [sys.executable, "-I", "-m", "pip", "--disable-pip-version-check", "--python", python]
    wheel = next(unpacked.glob("*.whl"))
    subprocess.run([*pip, "install", "--no-index", "--quiet", wheel], check=True)

    (kernel := home / "kernels" / "python3").mkdir(parents=True)
    argv = [str(python), "-I", "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec = {"argv": argv, "display_name": "Python 3", "language": "python"}
    (kernel / "kernel.json").write_text(json.dumps(spec))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JUPYTER_PATH", str(home))
        patch.delenv("PYTHONPATH", raising=False)
        yield home
