"""Self-checks, and the worksheets as files. tests/classroom runs them end to end."""

import json
import re
from fractions import Fraction

import nbformat
import numpy as np
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

import plantcap_lite as pc
from plantcap_lite.exercises import check
from plantcap_lite.exercises.checking import ANSWERS, right_answer, rules
from tools import notebooks
from tools.assignments import write_course
from tools.exercises import exercises, remove_solutions, setup_code
from tools.notebooks import chapters, code_cells, execute, read
from tools.plain_text import plain
from tools.worksheets import worksheet

NUMERICAL = [e for path in chapters() for e in exercises(read(path)) if e.answer_cell]
every_chapter = pytest.mark.parametrize("path", chapters(), ids=lambda path: path.stem)
ASK = "```{exercise}\n:label: ex-beetles\n\nHow many?\n```"
START, END = "```{solution-start} ex-beetles\n:class: dropdown\n```", "```{solution-end}\n```"


def numbers(text):
    return [float(n.replace(",", "")) for n in re.findall(r"-?\d[\d,]*(?:\.\d+)?", text)]


def notebook_of(*sources):
    kinds = {True: new_markdown_cell, False: new_code_cell}
    return new_notebook(cells=[kinds["```" in source](source) for source in sources])


def test_rules_and_answers_match_the_chapters():
    labels = [exercise.label for exercise in NUMERICAL]
    assert list(rules()) == labels, "rules.toml needs an entry for each, in the book's order"
    assert set(json.loads(ANSWERS.read_text())) == set(labels), "use make refresh"


@pytest.mark.parametrize("exercise", NUMERICAL, ids=lambda exercise: exercise.label)
def test_a_check_accepts_what_the_book_prints_and_gives_nothing_away(exercise):
    label, rule = exercise.label, rules()[exercise.label]
    right, tolerance = right_answer(label), rule["tolerance"]
    outputs = exercise.answer_cell.outputs
    printed = " ".join(o.get("text") or o["data"]["text/plain"] for o in outputs)
    assert any(check(label, x) for x in numbers(printed))
    assert set(rule) <= {"store", "tolerance", "slips"} and tolerance <= 0.06 * abs(right)
    assert check(label, right + tolerance) and check(label, right - tolerance)

    wrong = [right + sign * (1.1 * tolerance + 1e-6) for sign in (1, -1)] + [-right, 100 * right]
    verdicts = [check(label, x) for x in [*wrong, None]]
    for value, hint in rule.get("slips", []):
        verdicts.append(check(label, value))
        assert verdicts[-1].message.endswith(hint)
    assert not any(verdicts)
    said = " ".join([rule["store"], *(verdict.message for verdict in verdicts)])
    assert not any(check(label, x) for x in numbers(said))


@pytest.mark.parametrize("answer", [176, 176.2, np.int64(176), np.array(176.0), Fraction(352, 2)])
def test_any_kind_of_number_will_do(answer):
    assert repr(check("ex-beetles", answer)) == "Right."


@pytest.mark.parametrize(
    "answer, words",
    [
        (None, "No answer yet"),
        (..., "No answer yet"),
        ("176", "not one number"),
        (np.nan, "not one number"),
        (True, "not one number"),
        (np.arange(3), "not one number"),
        ((1, 200), "and not 1,200"),
        (pc.petersen.fit(59, 79, 15), "Pick one number"),
        (pc.petersen.fit(59, 79, 15)["size"], "Pick one number"),
    ],
)
def test_what_is_not_a_number_gets_advice(answer, words):
    verdict = check("ex-beetles", answer)
    assert not verdict and words in verdict.message


def test_a_percentage_is_recognised():
    assert "percentage" in check("ex-unsure-chance", 300 / 7).message


def test_a_mistyped_label_gets_the_nearest():
    with pytest.raises(pc.InputError, match="'ex-smal-town'.*'ex-small-town'"):
        check("ex-smal-town", 1)


@every_chapter
def test_worksheet_is_clean_and_holds_no_solution(path):
    chapter, sheet = read(path), worksheet(path)
    nbformat.validate(sheet)
    setup, *others = code_cells(sheet)
    assert setup.source == setup_code(chapter)
    assert not any(cell.outputs or cell.metadata for cell in code_cells(sheet))
    for line in "\n".join(cell.source for cell in others).splitlines():
        assert re.fullmatch(r'# .*|answer = None|pc\.exercises\.check\("[\w-]+", answer\)', line)
    text = "\n".join(cell.source for cell in sheet.cells if cell.cell_type == "markdown")
    assert not re.search(r"\{[a-z:-]+\}`|```\{|:label:|\.ipynb|\$\$ *\(", text)
    assert text.count("## Exercise ") == len(exercises(chapter))
    assert not any(e.prose[:60] in text for e in exercises(chapter) if e.prose)


def test_roles_and_links_become_plain_text():
    text = plain(
        "By {eq}`eq-petersen`, {cite:t}`chapman1951` {cite:p}`otis1978`, {ref}`ex-bailey`, "
        "{numref}`fig-three-lakes`, [Chapter 2](02_plants.ipynb) and {eq}`eq-petersen` again."
    )
    assert text == (
        "By (A), Chapman (1951) (Otis et al., 1978), Exercise 1.4, the figure "
        '"Simulated recaptures in three lakes" in Chapter 1, Chapter 2 and (A) again.'
        "\n\n$$\n\\hat N_P = \\frac{MY}{R} \\tag{A}\n$$"
    )


@pytest.mark.parametrize("text", ["{eq}`eq-none`", "{term}`bias`", "```{note}\nSo.\n```"])
def test_mark_up_that_a_worksheet_cannot_show_is_refused(text):
    with pytest.raises(ValueError, match="cannot show"):
        plain(text)


@pytest.mark.parametrize(
    "sources",
    [
        [f"{ASK}\n\n{START}", "answer = 1", END],
        [ASK, f"First, {START}", "answer = 1", END],
        [ASK, START, "answer = 1"],
        [ASK, START, "answer = 1", f"{END}\n\nMore of the chapter."],
        [ASK, "```{solution} ex-beetles\nOne.\n```"],
    ],
)
def test_a_solution_that_could_not_be_removed_is_refused(sources):
    with pytest.raises(ValueError, match="solution"):
        remove_solutions(notebook_of(*sources))


def test_refresh_gives_the_checks_the_answer_that_the_solution_computes(tmp_path, monkeypatch):
    stored = tmp_path / "answers.json"
    stored.write_text('{"ex-gone": "00"}')
    for module in (notebooks, pc.exercises.checking):
        monkeypatch.setattr(module, "ANSWERS", stored)
    path = tmp_path / "chapter.ipynb"
    nbformat.write(notebook_of(ASK, START, "answer, _ = 2 / 3, 0", END, "answer = 5"), path)
    notebooks.refresh(path)
    assert right_answer("ex-beetles") == 0.66667
    assert list(json.loads(stored.read_text())) == ["ex-beetles"]
    assert [cell.execution_count for cell in code_cells(read(path))] == [1, 2]


def test_an_answer_that_is_not_a_number_stops_the_run(tmp_path):
    with pytest.raises(ValueError, match="one number.*ex-beetles"):
        execute(notebook_of(ASK, START, "answer = [1, 2]", END), tmp_path)


def test_a_second_export_keeps_the_teachers_edits(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("tools.assignments.chapters", lambda: chapters()[:1])
    write_course(tmp_path)
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    for path in files:
        path.write_text("edited")
    write_course(tmp_path)
    assert [path.read_text() for path in files] == ["edited"] * 2
    assert "Kept" in capsys.readouterr().out


def test_the_build_objects_to_a_solution_that_fails_its_check(tmp_path, monkeypatch):
    from tools import sphinx_book

    warned = []
    monkeypatch.setattr(sphinx_book, "CACHE", tmp_path / "cache")
    monkeypatch.setattr(sphinx_book.logger, "warning", warned.append)
    nbformat.write(notebook_of(ASK, START, "answer = 170", END), tmp_path / "chapter.ipynb")
    sphinx_book._run(tmp_path / "chapter.ipynb")
    assert "ex-beetles" in warned[0] and not (tmp_path / "cache").exists()
