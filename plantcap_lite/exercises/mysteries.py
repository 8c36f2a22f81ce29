"""A simulated population for each student, and the teacher's view of the whole class."""

from __future__ import annotations

import hashlib
import re
import unicodedata
import warnings
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..core import checks
from ..core.errors import FitWarning, InputError
from ..core.plots import plain
from ..core.result import Estimate
from .checking import Verdict, judge
from .populations import RECIPES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_STUDENTS = 5000


@dataclass(frozen=True, eq=False, repr=False)
class Mystery:
    """One student's simulated ``data``, and the ``question`` to answer. It does not hold the truth.

    >>> mystery("petersen", "ecology-spring", "s1024").check(12)
    Not yet. Check which number is asked for, and go over your working.
    """

    family: str
    question: str
    data: Any

    def check(self, answer: Any = None) -> Verdict:
        """Whether this is the estimate that the question asks for. The truth plays no part."""
        size = _solve(self.family, self.data)[0]
        return judge(answer, size.estimate, _tolerance(self.family, size))

    def __repr__(self) -> str:
        return f"A simulated population. {self.question}"


def _solve(family: str, data: Any) -> tuple[Estimate, str]:
    """The right answer, and any warnings that the student will see on the way to it."""
    with warnings.catch_warnings(record=True, action="always", category=FitWarning) as caught:
        size = RECIPES[family].solve(data)
    return size, " ".join(str(w.message) for w in caught if w.category is FitWarning)


def _tolerance(family: str, size: Estimate) -> float:
    """Enough for rounding, and for another seed in the one family that samples."""
    return max(1, size.estimate / 2000) + (size.sd / 10 if family == "jolly_seber" else 0)


def _bare(letter: str) -> str:
    """A letter without the marks that Unicode cannot split off, such as the stroke of ø or ł."""
    name = unicodedata.name(letter, "")
    match = re.fullmatch(r"LATIN SMALL LETTER (?:DOTLESS )?(\w)(?: WITH .*)?", name)
    return match[1].lower() if match else letter


def _clean(name: str, value: Any) -> str:
    """An id without what varies from one typing to the next, or that a spreadsheet may drop."""
    try:
        whole = isinstance(value, str | int | np.integer) and not isinstance(value, bool)
        text = str(value if whole else checks.count(name, value))
    except InputError:
        text = ""
    text = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", text).casefold())
    text = re.sub(r"[\s\u0300-\u036f\u00ad\u200b-\u200f\u2060\ufeff]", "", text)
    if not text:
        raise InputError(f"{name} is {checks.shown(value)}; expected some text or a whole number.")
    text = "".join(map(_bare, text)).replace("\u2019", "'")
    return (text.lstrip("0") or "0") if text.isdecimal() else text


def _draw(family: str, course: Any, student: Any) -> tuple[float, Any]:
    recipe = RECIPES[checks.choice("family", family, RECIPES)]
    key = "\n".join([family, _clean("course", course), _clean("student", student)])
    seed = np.frombuffer(hashlib.sha256(key.encode()).digest(), "<u4")
    return recipe.draw(np.random.RandomState(seed.tolist()))


def mystery(family: str, course: str, student: str | int) -> Mystery:
    """A student's own simulated population. It is the same on any machine.

    This deters copying, and is no exam security: whoever has the course key and an id can find
    that student's truth with :func:`answer_key`.

    Parameters
    ----------
    family
        ``"petersen"``, ``"plant"``, ``"schnabel"``, ``"genetic"``, ``"nmixture"``,
        ``"jolly_seber"`` or ``"quantiles"``.
    course, student
        A key chosen by the teacher, and the student's id. Accents, letter case and spaces are
        ignored in both, and so are the leading zeros of a number.

    Examples
    --------
    >>> mystery("petersen", course="ecology-spring", student="s1024").data
    {'marked': 1435, 'caught': 1080, 'recaptured': 204}
    """
    data = _draw(family, course, student)[1]
    return Mystery(family, RECIPES[family].question, data)


def _class_list(students: Any) -> list[Any]:
    if isinstance(students, str | bytes | pd.DataFrame) or not isinstance(students, Iterable):
        raise InputError(
            f"students is {checks.shown(students)}; expected a list of ids, or one column of a "
            'table, such as pd.read_csv("class.csv")["id"].'
        )
    ids = list(students)
    checks.count("the number of students", len(ids), 1, MAX_STUDENTS)
    same: dict[str, list[str]] = {}
    for row, student in enumerate(ids, 1):
        entry = f"{checks.shown(student)} (entry {row})"
        same.setdefault(_clean(f"entry {row} of students", student), []).append(entry)
    if repeats := [" and ".join(entries) for entries in same.values() if len(entries) > 1]:
        raise InputError(
            f"students has duplicate ids, which would get the same data: {'; '.join(repeats)}. "
            "Expected ids that differ in more than accents, letter case, spaces or leading zeros."
        )
    return ids


def answer_key(family: str, course: str, students: Iterable[str | int]) -> pd.DataFrame:
    """The truth and the right answer for each of up to 5,000 students.

    The columns are ``truth``; the right ``estimate``, with its ``sd`` and the ``lower`` and
    ``upper`` ends of its 95% interval; the ``tolerance`` of the student's self-check; whether
    the interval ``covers`` the truth; and any ``warning`` that the student's fit will give.
    Duplicate ids are refused, and all are named. The ``"jolly_seber"`` family takes about two
    seconds a student, and the others a hundredth of a second.

    Examples
    --------
    >>> answer_key("petersen", "ecology-spring", ["s1024", "s1025"])[["truth", "lower", "upper"]]
             truth   lower    upper
    student
    s1024     7484  6785.0   8572.0
    s1025     8673  8430.0  11024.0
    """
    ids, rows = _class_list(students), []
    for student in ids:
        truth, data = _draw(family, course, student)
        size, doubt = _solve(family, data)
        tolerance, covers = _tolerance(family, size), size.lower <= truth <= size.upper
        notes = {"tolerance": tolerance, "covers": covers, "warning": doubt}
        rows.append({"truth": truth} | asdict(size) | notes)
    return pd.DataFrame(rows, pd.Index(ids, name="student"))


def plot_class(results: pd.DataFrame, ax: Axes | None = None, *, names: bool = False) -> Axes:
    """Draw each interval as a multiple of its own truth, and count those that cover it.

    Parameters
    ----------
    results
        A table with the columns ``truth``, ``estimate``, ``lower`` and ``upper``: an
        :func:`answer_key`, or what the class reported. A row with a blank is left out.
    ax
        The axes to draw on, or None for a new figure. They are returned.
    names
        Whether to label the rows with the table's index.

    Examples
    --------
    >>> key = answer_key("petersen", "ecology-spring", range(1, 41))
    >>> plot_class(key).get_title()
    '38 of 40 intervals cover the truth'
    """
    columns = ["lower", "estimate", "upper", "truth"]
    try:
        table = results[columns].astype(float).dropna()
    except (KeyError, IndexError, TypeError, ValueError):
        raise InputError(f"results must be a table with numbers under {columns}.") from None
    checks.count("the number of complete rows in results", len(table), 1)
    for name, row in table.iterrows():
        checks.positive(f"truth for {name}", row.truth)
        if row.lower > row.upper:
            raise InputError(f"lower for {name} is {row.lower:g}; expected {row.upper:g} or less.")
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots()[1]
    ratios = table[columns[:3]].div(table.truth, axis=0).to_numpy()
    covers = ((table.lower <= table.truth) & (table.truth <= table.upper)).to_numpy()
    edge = 1.05 * np.max(ratios[np.isfinite(ratios)], initial=1)
    for y, ((lower, estimate, upper), hit) in enumerate(zip(ratios, covers), 1):
        colour = "C0" if hit else "C1"
        ax.plot([lower, min(upper, edge)], [y, y], "-" if hit else ":", color=colour)
        ax.plot(estimate, y, "o", color=colour, markersize=3)
        if upper == np.inf:
            ax.plot(edge, y, ">", color=colour)
    ax.axvline(1, color="black", linewidth=1)
    labels = [plain(name) for name in table.index if names]
    ax.set_yticks(range(1, len(labels) + 1), labels)
    ax.set(
        title=f"{covers.sum()} of {len(table)} intervals cover the truth",
        xlabel="Estimate and interval, as a multiple of the truth",
        ylabel=str(results.index.name or "").capitalize(),
        ylim=(len(table) + 1, 0),
    )
    return ax
