"""A real nbgrader run, by the commands that the teaching appendix gives."""

import os
import subprocess
import sys
import sysconfig

import nbformat
import pandas as pd
import pytest

from tools.assignments import write_course
from tools.exercises import exercises
from tools.notebooks import chapters, code_cells, read
from tools.worksheets import WORKING, name

from .leaks import leaks, traces

CHAPTER = chapters()[1]


def nbgrader(course, *arguments):
    """Run it as in an activated environment, since it looks for alembic on the PATH."""
    env = os.environ | {"PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]}
    command = [sys.executable, "-m", "nbgrader", *arguments]
    done = subprocess.run(command, cwd=course, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.fixture(scope="module")
def course(tmp_path_factory, student_kernel):
    write_course(folder := tmp_path_factory.mktemp("course"))
    nbgrader(folder, "generate_assignment", "*")
    return folder


def test_what_students_receive_has_no_solution_or_hidden_test(course):
    released = list(course.glob("release/*/*"))
    assert {path.name for path in released} == {name(path) for path in chapters()}
    assert leaks(course.glob("source/*/*")) == set(traces())
    assert leaks(released) == set()
    for path in released:
        assert not any(word in path.read_text("utf-8") for word in ["assert", "raise "])


def test_right_empty_and_partly_right_submissions(course):
    found = exercises(read(CHAPTER))
    solutions, full = [e.code for e in found], sum(bool(e.answer_cell) for e in found)
    work = {
        "right": solutions,
        "empty": [],
        "part": [solutions[0], f"{solutions[1]}\nanswer += 1"],  # right, wrong, and the rest blank
        "broken": ["answer = 1 / 0", *solutions[1:]],
    }
    for student, workings in work.items():
        sheet = read(course / "release" / CHAPTER.stem / name(CHAPTER))
        for cell, working in zip([c for c in code_cells(sheet) if WORKING in c.source], workings):
            cell.source = cell.source.replace(WORKING, working)
        (folder := course / "submitted" / student / CHAPTER.stem).mkdir(parents=True)
        nbformat.write(sheet, folder / name(CHAPTER))
    nbgrader(course, "autograde", CHAPTER.stem)
    nbgrader(course, "export")
    grades = pd.read_csv(course / "grades.csv", index_col="student_id")
    grades = grades[grades.assignment == CHAPTER.stem]
    assert grades.score.to_dict() == {"right": full, "empty": 0, "part": 1, "broken": full - 1}
    assert set(grades.max_score) == {full}
