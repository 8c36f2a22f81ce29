"""The Python behind the page "Analyse your own file", spoken to as the page speaks to it."""

import html
import json
import re
import shutil
import warnings
from pathlib import Path

import openpyxl
import pytest

import plantcap_lite as pc
from plantcap_lite.core.wording import size_in_words
from tools.notebooks import ROOT
from tools.own_file.form import opening, respond
from tools.own_file.kinds import KINDS

NEW_YORK = {"census": 1240, "identified": 40, "yes": 19, "maybe": 13, "no": 22}
CASES = ROOT / "tests" / "io" / "cases"
TEMPLATES = [(name, template) for name, kind in KINDS.items() for template in kind.templates]


@pytest.fixture(autouse=True)
def working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def ask(action, **request):
    return json.loads(respond(action, json.dumps(request)))


def written(text, name="mine.csv"):
    Path(name).write_text(text, "utf-8")
    return name


def copied(path):
    return Path(shutil.copy(path, ".")).name


def answer(reply):
    return html.unescape(re.search(r'class="answer">(.*?)</p>', reply["report"])[1])


def some_answer(question):
    if question["control"] == "number":
        return 12_000
    values = [value for value, _ in question["options"]]
    return values[:1] if question["control"] == "ticks" else values[-1]


def test_every_reader_and_every_template_is_offered():
    readers = {name for name in pc.io.__all__ if name.startswith("read_")}
    assert {kind.reader for kind in KINDS.values()} - {""} == readers
    offered = [t["name"] for kind in opening()["kinds"].values() for t in kind["templates"]]
    assert sorted(offered) == sorted(path.stem for path in pc.io.TEMPLATES.glob("*.csv"))
    assert all((ROOT / "chapters" / f"{kind.chapter}.ipynb").exists() for kind in KINDS.values())


@pytest.mark.parametrize("kind", [k for k in KINDS.values() if k.reader], ids=lambda k: k.label)
def test_the_menus_have_the_readers_own_roles(kind):
    def refusal(columns):
        with pytest.raises(pc.InputError) as caught:
            getattr(pc.io, kind.reader)("absent.csv", columns=columns)
        return str(caught.value)

    roles = re.search(r"expected (.*), ignore", refusal({"?": 1}))[1].split(", ")
    assert set(kind.roles) == set(roles)
    assert set(kind.several) == {r for r in roles if "expected one" not in refusal({r: [1, 2]})}


@pytest.mark.parametrize(("kind", "template"), TEMPLATES)
def test_each_template_leads_to_a_report_that_the_code_shown_makes_again(kind, template):
    file = copied(pc.io.template(template))
    seen = ask("look", kind=kind, file=file)
    assert seen["description"].startswith(file) and not seen["doubts"]
    answers = {question["name"]: some_answer(question) for question in seen["questions"]}
    reply = ask("estimate", kind=kind, file=file, answers=answers)
    Path("report.html").unlink()
    with warnings.catch_warnings(action="ignore"):
        exec(reply["code"], {})
    assert Path("report.html").read_text("utf-8") == reply["report"]


@pytest.mark.parametrize(
    ("kind", "answers", "expected"),
    [
        ("plants", NEW_YORK, "<td>1,705</td>"),
        ("two_samples", {"marked": 346, "caught": 184, "recaptured": 49}, "about 1,280"),
    ],
)
def test_typed_counts_give_the_books_answers(kind, answers, expected):
    assert expected in ask("estimate", kind=kind, answers=answers)["report"]


@pytest.mark.parametrize(
    ("kind", "template", "answers", "fit"),
    [
        ("plants", "surveys", {"survey": "centre"}, "pc.plant.fit(data['centre'])"),
        ("plants", "surveys", {"survey": True}, "pc.plant.fit(data)"),
        (
            "sites",
            "sites",
            {"capture": ["cover"], "areas1": 200},
            "pc.plant.fit_sites(data, capture='~ cover', areas={'busy': 15, 'quiet': 200}, rng=1)",
        ),
        ("closed", "histories", {"method": "chao"}, "pc.closed.fit(data, method='chao')"),
        (
            "closed",
            "schnabel",
            {},
            "pc.schnabel.fit(pc.schnabel.Census.from_histories("
            "data, is_plant=data.index.get_level_values('plant')))",
        ),
        (
            "catches",
            "catches",
            {},
            "pc.schnabel.classical(data['caught'], data['recaptured'], released=data['released'])",
        ),
        ("lists", "lists", {"independent": True}, "pc.lists.fit(data, interactions=[])"),
    ],
)
def test_answers_become_the_options_that_they_mean(kind, template, answers, fit):
    reply = ask("estimate", kind=kind, file=copied(pc.io.template(template)), answers=answers)
    assert reply["code"].splitlines()[2] == f"fit = {fit}"


def test_the_buttons_and_menus_mend_an_untidy_field_sheet():
    request = {"kind": "counts", "file": copied(ROOT / "chapters" / "warblers.csv")}
    seen = ask("look", **request)
    assert "columns=" not in seen["refusal"]["text"]
    assert {"Transect", "Singing"} <= {column["header"] for column in seen["columns"]}

    seen = ask("look", **request, columns={"count": ["Singing"]})
    (choice,) = seen["refusal"]["choices"]
    assert choice["label"] == "Use “Transect” and “Point” as the site"
    seen = ask("look", **request, columns=choice["columns"])
    assert "90 counts, from 30 sites" in seen["description"]
    assert seen["taken"]["site"] == ["Transect", "Point"]
    abundance, detection, _ = seen["questions"]
    assert ["wind", "wind"] in detection["options"]
    assert ["wind", "wind"] not in abundance["options"]


@pytest.mark.parametrize("path", sorted(CASES.glob("counts*.csv")), ids=lambda path: path.stem)
def test_messages_name_no_python_option_and_each_button_settles_its_doubt(path):
    request = {"kind": "counts", "file": copied(path)}
    seen = ask("look", **request)
    for message in seen.get("doubts", [seen.get("refusal")]):
        assert not re.search(r"\w=|None|list of all", message["text"])
        for choice in message["choices"]:
            assert "refusal" not in ask("look", **request, columns=choice["columns"])


def test_a_file_with_no_known_header_still_gets_its_menus():
    file = written("Recuento de enero\n\nlugar,personas,vistos,dudosos,perdidos\nSol,90,9,2,4\n")
    seen = ask("look", kind="plants", file=file)
    assert "refusal" in seen
    assert [column["sample"] for column in seen["columns"][:2]] == [["Sol"], ["90"]]
    headers = [[column["header"]] for column in seen["columns"]]
    columns = dict(zip(["site", "census", "yes", "maybe", "no"], headers))
    reply = ask("estimate", kind="plants", file=file, columns=columns)
    fit = pc.plant.fit(pc.plant.Survey(census=90, yes=9, maybe=2, no=4))
    assert size_in_words(fit._background().subject, fit["size"], 0.95) in answer(reply)


def test_a_workbook_with_two_sheets_of_data_asks_which():
    book = openpyxl.Workbook()
    for year in ("2023", "2024"):
        sheet = book.create_sheet(year)
        sheet.append(["site", *NEW_YORK])
        sheet.append([f"Town in {year}", *NEW_YORK.values()])
    book.remove(book.active)
    book.save("counts.xlsx")
    seen = ask("look", kind="plants", file="counts.xlsx")
    assert seen["refusal"]["text"].endswith("Choose one with the setting “Sheet”.")
    assert [value for value, _ in seen["settings"][0]["options"]] == [None, "2023", "2024"]
    seen = ask("look", kind="plants", file="counts.xlsx", settings={"sheet": "2024"})
    assert seen["columns"][0]["sample"] == ["Town in 2024"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("site,census,yes,maybe,no\nA,90,9,,4\n", "row 2, column 'maybe': the cell is empty"),
        ("site,census,yes,maybe,no\nA,90,9,columns={1},4\n", "row 2, column 'maybe'"),
        ("PK\x03\x04 and no more", "is damaged"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(text, cause):
    assert cause in ask("look", kind="plants", file=written(text))["refusal"]["text"]


def test_a_fit_that_cannot_be_made_says_why():
    reply = ask("estimate", kind="catches", file=copied(pc.io.template("removals")))
    assert "No column holds the recaptures" in reply["refusal"]["text"]


@pytest.mark.parametrize("name", ["O'Hare\\ <b>", "1"])
def test_a_name_stays_text_in_the_code(name):
    file = written(f"site,census,yes,maybe,no\n{name},90,9,2,4\nB,50,5,1,3\n", "Jo's count.csv")
    (question,) = ask("look", kind="plants", file=file)["questions"]
    assert [words for _, words in question["options"]][1:3] == [name, "B"]
    report = {"title": name, "data": False}
    answers = {"survey": question["options"][1][0]}
    reply = ask("estimate", kind="plants", file=file, answers=answers, report=report)
    assert f"<h1>{html.escape(name)}</h1>" in reply["report"]
    assert "a census of 90" in reply["report"]
    assert "The table of data is not in this report" in reply["report"]


def test_a_header_cannot_break_out_of_a_formula():
    header, *rows = pc.io.template("sites").read_text("utf-8").splitlines()
    header = header.replace("cover", "x` + open('escaped' 'w') + `y")
    file = written("\n".join([header, *rows]))
    ticks = ask("look", kind="sites", file=file)["questions"][0]
    names = [name for name, _ in ticks["options"]]
    reply = ask("estimate", kind="sites", file=file, answers={"capture": names})
    assert "escaped" in reply["code"] and "open(" not in reply["code"]
    assert "report" in reply
