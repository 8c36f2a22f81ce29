"""What the build gives a browser. tests/site runs it in one."""

import json
import zipfile

import pytest

from plantcap_lite.datasets.files import SOURCES
from tools import worksheets
from tools.live import lite, runtime
from tools.notebooks import chapters, read


def test_by_default_pyodide_is_its_makers_and_the_rest_is_pure_and_licensed(tmp_path, monkeypatch):
    monkeypatch.delenv(runtime.LOCAL, raising=False)
    (wheel := tmp_path / "library.whl").touch()
    runtime.write(folder := tmp_path / "python", wheel)
    settings = json.loads((folder / "settings.json").read_text())
    assert settings["pyodide"] == "https://cdn.jsdelivr.net/pyodide/v0.27.7/full/"
    assert not (folder / "pyodide").exists()

    names = zipfile.ZipFile(folder / "dependencies.zip").namelist()
    packed = {name.split("-")[0] for name in names if name.endswith(".dist-info/METADATA")}
    assert {"formulaic", "ipywidgets", "openpyxl"} <= packed
    assert packed == {name.split("-")[0] for name in names if "/LICEN" in name}
    assert not packed & {"numpy", "ipython"}
    assert not [name for name in names if name.endswith((".so", ".pyc"))]


@pytest.mark.parametrize(
    ("version", "cause"),
    [(None, "has no pyodide-lock.json"), ("0.28.0", "holds version 0.28.0"), ("0.27.7", "lacks")],
)
def test_a_wrong_copy_of_pyodide_is_refused(tmp_path, version, cause):
    names = runtime.FOR_LIBRARY + runtime.FOR_KERNEL
    packages = {name: {"file_name": f"{name}.whl", "depends": []} for name in names}
    if version:
        lock = {"info": {"version": version}, "packages": packages}
        (tmp_path / runtime.LOCK).write_text(json.dumps(lock))
    with pytest.raises(ValueError, match=f"PLANTCAP_PYODIDE.*{cause}"):
        runtime.copy_pyodide(tmp_path, tmp_path / "site")


def test_a_chapter_that_needs_a_file_says_how_to_add_it_and_so_does_its_worksheet(tmp_path):
    path = next(path for path in chapters() if path.stem == "18_robins")
    sheet = worksheets.save(worksheets.worksheet(path), tmp_path / "sheet.ipynb")
    for notebook in (path, sheet):
        note, *rest = lite.browser_copy(notebook, solutions=True).cells
        assert SOURCES["birds.csv"][0] in note.source
        assert [cell.source for cell in rest] == [cell.source for cell in read(notebook).cells]
