"""Say whether an answer is right, without saying what the right answer is.

``rules.toml`` holds each exercise's tolerance and known slips. ``answers.json`` holds what the
chapters' solutions gave, and is written by ``make refresh``.
"""

import difflib
import hashlib
import json
import struct
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ..core import checks
from ..core.errors import InputError
from ..core.result import Estimate, Fit

ANSWERS = Path(__file__).with_name("answers.json")


@dataclass(frozen=True, repr=False)
class Verdict:
    """The outcome of a check. It prints as its ``message``, and is true only if ``right``.

    >>> bool(check("ex-beetles", 1000))
    False
    """

    right: bool
    message: str

    def __bool__(self) -> bool:
        return self.right

    def __repr__(self) -> str:
        return self.message


@cache
def rules() -> dict[str, dict[str, Any]]:
    return tomllib.loads(Path(__file__).with_name("rules.toml").read_text("utf-8"))


def _mask(label: str, eight: bytes) -> bytes:
    return bytes(a ^ b for a, b in zip(eight, hashlib.sha256(label.encode()).digest()))


def scramble(label: str, answer: float) -> str:
    """Hide an answer from a glance or a search. This is not encryption."""
    return _mask(label, struct.pack(">d", answer)).hex()


def right_answer(label: str) -> float:
    stored = json.loads(ANSWERS.read_text("utf-8"))
    if not isinstance(label, str) or label not in stored or label not in rules():
        near = difflib.get_close_matches(str(label), set(stored) & set(rules()), 1, 0.8)
        raise InputError(
            f"label is {checks.shown(label)}; expected the label of an exercise that has a "
            f"self-check, such as {(near or ['ex-beetles'])[0]!r}."
        )
    return struct.unpack(">d", _mask(label, bytes.fromhex(stored[label])))[0]


def margin(tolerance: float) -> float:
    """The tolerance, widened so that rounding error cannot decide a case on its edge."""
    return tolerance + 1e-9


def judge(answer: Any, right: float, tolerance: float, slips: Iterable[Any] = ()) -> Verdict:
    if answer is None or answer is ...:
        return Verdict(False, "No answer yet. Store your number in `answer`, and run this again.")
    if isinstance(answer, Fit | Estimate):
        return Verdict(
            False, 'That is a whole result. Pick one number, as in fit["size"].estimate.'
        )
    try:
        x = checks.number("answer", answer)
    except InputError:
        comma = " Write 1200, and not 1,200." * isinstance(answer, tuple)
        return Verdict(False, f"Your answer, {checks.shown(answer)}, is not one number.{comma}")
    if abs(x - right) <= margin(tolerance):
        return Verdict(True, "Right.")
    for value, hint in slips:
        if abs(x - value) <= max(margin(tolerance), abs(value) / 500):
            return Verdict(False, f"Not yet. {hint}")
    if 0 < right < 1 and abs(x / 100 - right) <= tolerance:
        return Verdict(False, "Not yet. Give a proportion, and not a percentage.")
    if abs(x - right) <= 3 * tolerance:
        return Verdict(False, "Not yet, but close. Check the details, and round only at the end.")
    return Verdict(False, "Not yet. Check which number is asked for, and go over your working.")


def check(label: str, answer: Any = None) -> Verdict:
    """Check the answer to one of the book's exercises. A well-known slip gets a hint.

    Parameters
    ----------
    label
        The exercise's label, as in its worksheet.
    answer
        One number, or None for an exercise not yet tried.

    Examples
    --------
    >>> check("ex-small-town", 183)
    Not yet. That includes the plants. Only the targets are wanted.
    >>> check("ex-small-town", None)
    No answer yet. Store your number in `answer`, and run this again.
    """
    right, rule = right_answer(label), rules()[label]
    return judge(answer, right, rule["tolerance"], rule.get("slips", []))
