"""What a reader who did not run a fit needs to know about it. Each family writes its own."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

CLOSED = "Nobody joined the population or left it while the study ran."
MARKS_LAST = "No mark was lost, overlooked or misread."


class Background(NamedTuple):
    """The words and tables of a report. All of it is plain text.

    Attributes
    ----------
    subject
        What ``"size"`` is the size of, to fill the gap in "The estimate of ... is 120".
    assumptions
        A sentence or two for each, in words that need no statistics.
    data
        The data that went in, or a summary of them that is all the fit depends on.
    answer
        The answer in words, for a fit in which that is not a size.
    heading
        The report's heading, unless the user gives one.
    is_bound
        Whether ``"size"`` estimates only a lower bound on the size.
    survival_days
        The length of time that ``"survival"`` is for, if that is known.
    """

    subject: str
    assumptions: Sequence[str]
    data: pd.DataFrame | None = None
    answer: str = ""
    heading: str = "Population estimate"
    is_bound: bool = False
    survival_days: float | None = None


def shared_assumptions(
    backgrounds: Mapping[Any, Background],
) -> tuple[list[str], dict[Any, list[str]]]:
    """The assumptions that several fits all make, and the rest of each one's."""
    first, *others = (background.assumptions for background in backgrounds.values())
    shared = [text for text in first if all(text in other for other in others)]
    apart = {
        name: [text for text in background.assumptions if text not in shared]
        for name, background in backgrounds.items()
    }
    return shared, apart


def unrecorded() -> Background:
    """For a fit that was made by hand, or saved by version 0.1."""
    return Background("the population", ["This fit does not record its assumptions."])
