"""How people write a number, a yes or no, and a missing value."""

import math
import re
from collections.abc import Iterable

from .files import Stored

MISSING = {"", "na", "n/a", "n.a.", "n.a", "#n/a", "<na>", "nan", "nat", "null", "none", "\\n"}
MISSING |= {".", "..", "-", "--", "---", "–", "—", "?", "*", "missing", "nd", "n.d.", "no data"}
FLAGS = dict.fromkeys(["true", "yes", "y"], 1) | dict.fromkeys(["false", "no", "n"], 0)
OTHER = {".": ",", ",": "."}
NUMBER = {  # by decimal mark
    mark: re.compile(
        rf"([+-]?)([1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+|[1-9]\d?(?:{re.escape(other)}\d\d)+"
        rf"[{other}]\d{{3}}|\d*)(?:[{mark}](\d*))?(?:[eE]([+-]?\d{{1,3}}))?( ?%)?",
        re.ASCII,
    )
    for mark, other in OTHER.items()
}


def is_missing(text: str) -> bool:
    return text.lower() in MISSING


def parse(text: str, mark: str) -> float | None:
    """The number, given the decimal mark, or None if the text is not one. "5%" is 0.05."""
    found = NUMBER["." if isinstance(text, Stored) else mark].fullmatch(text.replace("−", "-"))
    if not found or not (found[2] or found[3]):
        return None
    sign, whole, fraction, power, percent = found.groups("")
    whole = re.sub(r"\D", "", whole)
    value = float(f"{sign}0{whole}.{fraction}e{int(power or 0) - 2 * bool(percent)}")
    return value if math.isfinite(value) else None


def is_number(text: str) -> bool:
    return parse(text, ".") is not None or parse(text, ",") is not None


def flag(text: str) -> int | None:
    """1 for a 1 or a yes, 0 for a 0 or a no, and None for anything else."""
    if found := re.fullmatch(r"([01])([.,]0{1,2})?([eE]\+00?)?", text):
        return int(found[1])
    return FLAGS.get(text.lower())


def evidence(texts: Iterable[str]) -> tuple[dict[str, str], list[str]]:
    """A text that proves each decimal mark, as 0,5 does, and the texts that could have either."""
    proofs, doubtful = dict[str, str](), []
    for text in texts:
        if "." in text or "," in text:
            point, comma = parse(text, "."), parse(text, ",")
            if (point is None) != (comma is None):
                proofs.setdefault("." if comma is None else ",", text)
            elif point != comma:
                doubtful.append(text)
    return proofs, doubtful


def likely_mark(
    texts: list[str], doubtful: str, elsewhere: set[str], separator: str, whole: bool
) -> str | None:
    """The decimal mark of a column in which only texts like 1,240 have one. None if unsure.

    ``elsewhere`` holds the marks that the other columns prove.
    """
    written = "," if "," in doubtful else "."
    usual = {",": ".", ";": ","}.get(separator)
    if len(elsewhere) == 1:
        (mark,) = elsewhere
    elif separator == ",":
        mark = "."
    elif whole:  # 1,240 must be in thousands, but a column of 1,000 and 2,000 need not be
        padded = all(text.endswith(written + "000") for text in texts)
        return None if padded and written == (usual or ".") else OTHER[written] if usual else "."
    elif written == "." and not usual:
        mark = "."
    else:
        return None
    hundreds = any(re.fullmatch(r"[1-9]\d\d", text) for text in texts)
    certain = written == "." and (elsewhere == {"."} or separator == ",")
    return None if mark == written and hundreds and not certain else mark
