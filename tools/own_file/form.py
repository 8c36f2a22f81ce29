"""What the page asks of Python. Requests and replies are JSON, and files are in the working folder.

A request has the ``kind`` of survey and the name of its ``file``, if the counts were not typed. It
may have the reader's ``settings`` and ``columns``, ``answers`` to the kind's questions, and the
options of the ``report``.
"""

import json
import warnings
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import plantcap_lite as pc
from plantcap_lite.io.files import MAX_BYTES
from plantcap_lite.io.roles import watching

from . import columns, messages, questions
from .kinds import KINDS
from .questions import call

Json = dict[str, Any]
IMPORT = "import plantcap_lite as pc"
REPORT = "report.html"
DOUBT = "\nDoubt: "  # how `describe` starts each of its last lines


def opening() -> Json:
    """All that the page shows before Python has loaded. It is made when the site is built."""
    kinds = {
        name: {
            "label": kind.label,
            "about": kind.about,
            "chapter": kind.chapter,
            "counts": list(map(asdict, kind.counts)),
            "roles": kind.roles,
            "several": kind.several,
            "templates": [
                {"name": name, "layout": layout, "text": pc.io.template(name).read_text("utf-8")}
                for name, layout in kind.templates.items()
            ],
        }
        for name, kind in KINDS.items()
    }
    return {"kinds": kinds, "maxBytes": MAX_BYTES}


def _reading(request: Json) -> str:
    """The call that reads the file."""
    reader = f"pc.io.{KINDS[request['kind']].reader}"
    said = request.get("columns") or None
    return call(reader, repr(request["file"]), columns=said, **request.get("settings", {}))


def _settings(request: Json) -> list[questions.Question]:
    titles = columns.sheet_titles(request["file"])
    sheets = [questions.sheet(titles)] if len(titles) > 1 else []
    return [*sheets, *KINDS[request["kind"]].settings, questions.DECIMAL, questions.ENCODING]


def look(request: Json) -> Json:
    """Read the file. Say what was understood or why it was refused, and what to ask next."""
    settings = _settings(request)

    def reword(message: str) -> Json:
        return messages.reword(message, request.get("columns", {}), settings)

    reply: Json = {"settings": list(map(asdict, settings))}
    with watching() as watched:
        try:
            data = eval(_reading(request), {"pc": pc})
        except pc.InputError as error:
            reply["refusal"] = reword(str(error))
        else:
            description, *doubts = pc.io.describe(data).split(DOUBT)
            reply["description"] = reword(description)["text"]
            reply["doubts"] = list(map(reword, doubts))
            reply["questions"] = list(map(asdict, KINDS[request["kind"]].questions(data)))
    roles = (
        watched[0]
        if watched
        else columns.without_roles(request["file"], request.get("settings", {}))
    )
    return reply | (columns.shown(roles) if roles else {})


def estimate(request: Json) -> Json:
    """Fit and report, by running the lines that the user is shown, so that the two must agree."""
    lines: list[str] = []
    names: Json = {}

    def run(line: str) -> None:
        lines.append(line)
        exec(line, names)  # the user's own text is in it only as `repr` wrote it

    try:
        run(IMPORT)
        if request.get("file"):
            run(f"data = {_reading(request)}")
        run(f"fit = {KINDS[request['kind']].fit(names.get('data'), request.get('answers', {}))}")
        run(call("fit.report", repr(REPORT), **request.get("report", {})))
    except pc.InputError as error:
        return {"refusal": {"text": str(error), "choices": []}}
    return {"code": "\n".join(lines), "report": Path(REPORT).read_text("utf-8")}


def respond(action: str, request: str) -> str:
    actions: dict[str, Callable[[Json], Json]] = {"look": look, "estimate": estimate}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the description and the report have them all
        return json.dumps(actions[action](json.loads(request)))
