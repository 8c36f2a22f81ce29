"""Export the worksheets as an nbgrader course. These files hold the solutions.

python -m tools.assignments FOLDER
"""

import sys
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from plantcap_lite.exercises.checking import margin, right_answer
from tools.exercises import Exercise
from tools.notebooks import chapters
from tools.plain_text import plain
from tools.worksheets import EXPLAINING, WORKING, name, rule, save, self_check, starter, worksheet

POINTS = 1
CONFIG = f"""c = get_config()  # noqa: F821
c.CourseDirectory.course_id = "counting"
c.ClearSolutions.code_stub = {{"python": "{WORKING}"}}
c.ClearSolutions.text_stub = "{EXPLAINING}"
c.ExecutePreprocessor.timeout = 300
"""


def _mark(cell: NotebookNode, key: str, solution: bool, points: int | None = None) -> NotebookNode:
    """A cell is for the student to fill in, or else locked. Either kind may carry points."""
    cell.metadata["nbgrader"] = {
        "schema_version": 3,
        "grade_id": key,
        "solution": solution,
        "locked": not solution,
        "grade": points is not None,
        "task": False,
    } | ({} if points is None else {"points": points})
    return cell


def _graded(exercise: Exercise) -> list[NotebookNode]:
    label = exercise.label
    code = starter(exercise, f"### BEGIN SOLUTION\n{exercise.code}\n### END SOLUTION")
    cells = [_mark(new_code_cell(code), f"{label}-working", solution=True)]
    if exercise.answer_cell:
        right, within = right_answer(label), margin(rule(exercise)["tolerance"])
        test = (
            f"print({self_check(exercise)})\n### BEGIN HIDDEN TESTS\n"
            f"assert abs(answer - {right:.10g}) <= {within:.12g}\n### END HIDDEN TESTS"
        )
        cells.append(_mark(new_code_cell(test), label, solution=False, points=POINTS))
    prose = new_markdown_cell(plain(exercise.prose) or "See the code above.")
    return [*cells, _mark(prose, f"{label}-reasoning", solution=True, points=0)]


def assignment(chapter: Path) -> NotebookNode:
    notebook = worksheet(chapter, _graded)
    for place, cell in enumerate(notebook.cells):
        if cell.cell_type == "markdown" and "nbgrader" not in cell.metadata:
            _mark(cell, f"text-{place}", solution=False)
    return notebook


def write_course(folder: Path) -> None:
    """Write an assignment for each chapter. A file that exists is the teacher's, and is kept."""
    for chapter in chapters():
        if (path := folder / "source" / chapter.stem / name(chapter)).exists():
            print(f"Kept {path}. Delete it to have it made afresh.")
        else:
            save(assignment(chapter), path)
    if not (config := folder / "nbgrader_config.py").exists():
        config.write_text(CONFIG, "utf-8")


if __name__ == "__main__":
    write_course(Path(sys.argv[1]))
    print(f"The course is in {sys.argv[1]}. It holds the solutions, so keep it private.")
