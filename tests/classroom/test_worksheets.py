"""Every worksheet of the zip, run as a student would run it."""

import pytest
from nbformat.v4 import new_code_cell, new_notebook

from tools.exercises import exercises
from tools.notebooks import ROOT, chapters, code_cells, execute, read, why_not_runnable
from tools.worksheets import WORKING, name

pytestmark = pytest.mark.usefixtures("student_kernel")
every_chapter = pytest.mark.parametrize("path", chapters(), ids=lambda path: path.stem)


def verdicts(cells):
    checks = [cell for cell in cells if ".check(" in cell.source]
    return [cell.outputs[-1]["data"]["text/plain"] for cell in checks]


def filled(sheet, workings):
    cells = [new_code_cell(cell.source) for cell in code_cells(sheet)]
    for cell, working in zip([c for c in cells if WORKING in c.source], workings, strict=True):
        cell.source = cell.source.replace(WORKING, working)
    return cells


def test_the_kernel_has_the_wheel_and_not_the_checkout(unpacked, student_kernel):
    probe = f"""
import importlib.util, sys, plantcap_lite
assert plantcap_lite.__file__.startswith({str(student_kernel)!r})
assert not any(path.startswith({str(ROOT)!r}) for path in sys.path)
print([m for m in ["tools", "published", "sphinx", "pytest"] if importlib.util.find_spec(m)])
"""
    execute(notebook := new_notebook(cells=[new_code_cell(probe)]), unpacked)
    assert notebook.cells[0].outputs[0].text == "[]\n"


def test_the_note_names_the_wheel(unpacked):
    assert (
        f"pip install {next(unpacked.glob('*.whl')).name}" in (unpacked / "START.txt").read_text()
    )


@every_chapter
def test_unanswered_it_runs_gently_and_needs_no_data_file(path, unpacked, tmp_path):
    sheet = read(unpacked / name(path))
    execute(sheet, unpacked, PLANTCAP_DATA=str(tmp_path), XDG_CACHE_HOME=str(unpacked / ".cache"))
    said = verdicts(code_cells(sheet))
    assert len(said) >= 3 and all(verdict.startswith("No answer yet") for verdict in said)
    assert not any(o.get("name") == "stderr" for c in code_cells(sheet) for o in c.outputs)
    assert not (unpacked / ".cache" / "plantcap_lite").exists()


@every_chapter
def test_the_solutions_pass_and_wrong_answers_fail(path, unpacked):
    chapter, sheet = read(path), read(unpacked / name(path))
    found, offline = exercises(chapter), why_not_runnable(chapter)
    right = filled(sheet, ["" if offline and not e.answer_cell else e.code for e in found])
    wrong = filled(sheet, [f"{e.code}\nanswer *= 1.1" if e.answer_cell else "" for e in found])
    execute(new_notebook(cells=right + wrong), unpacked)
    checks = sum(bool(exercise.answer_cell) for exercise in found)
    assert verdicts(right) == ["Right."] * checks
    assert [verdict[:7] for verdict in verdicts(wrong)] == ["Not yet"] * checks


def test_the_mystery_worksheet(unpacked):
    sheet = read(unpacked / "mystery.ipynb")
    solved = filled(sheet, ['answer = pc.petersen.fit(**mine.data)["size"].estimate'])
    sheet.cells += solved
    execute(sheet, unpacked)
    assert [verdict[:6] for verdict in verdicts(code_cells(sheet))] == ["No ans", "Right."]
