"""The lengths of the gaps between occasions, and what one unit of time is."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..core import checks
from ..core.errors import InputError
from ..core.labels import listed
from ..core.occasions import DAY, DAYS_IN, YEAR, Calendar

LONG_NUMBER = 10_000  # an occasion with such a number, as 202051, may be a date in some code


class Spacing(NamedTuple):
    """The gaps, in units of time. One of those is ``length`` of the calendar's ``unit``."""

    gaps: np.ndarray
    length: float = 1.0
    unit: str = ""
    doubt: str = ""

    @property
    def days(self) -> float | None:
        """One unit of time, if it is known."""
        return self.length * DAYS_IN[self.unit] if self.unit else None

    @property
    def in_words(self) -> str:
        """Such as "7 days". Nothing if it is not known, or if the occasions are just yearly."""
        if not self.unit or (self.unit == YEAR and np.all(self.gaps == 1)):
            return ""
        return f"{self.length:g} {self.unit}{'' if self.length == 1 else 's'}"


def _given(intervals: ArrayLike, T: int) -> np.ndarray:
    values = np.asarray(intervals, object)
    if values.shape != (T - 1,):
        raise InputError(
            f"intervals is {checks.shown(intervals)}; expected a list of {T - 1} lengths, "
            f"one for each gap between the {T} occasions."
        )
    lengths = enumerate(values, start=1)
    return np.array([checks.positive(f"Gap {t} of intervals", x) for t, x in lengths])


def days_a_step(calendar: Calendar) -> float | None:
    """The median gap, if it is known, for a model that takes the steps as equal."""
    if not (calendar.unit and calendar.rises):
        return None
    return float(np.median(np.diff(calendar.times))) * DAYS_IN[calendar.unit]


def spacing_of(calendar: Calendar, intervals: ArrayLike | None = None) -> Spacing:
    """The gaps as given, or else from the times, or else 1.

    Dates have no unit that suits every study, so theirs is the median gap.
    """
    T, names = len(calendar.labels), listed(calendar.labels, 12)
    if intervals is not None:
        return Spacing(_given(intervals, T))
    if not calendar.times:
        return Spacing(np.ones(T - 1), doubt=calendar.doubt)
    if not calendar.rises:
        raise InputError(
            f"The occasions are {names}; expected each to be later than the one before. Put them "
            "in the order of time, or if they are so already, give intervals=."
        )
    gaps, doubt = np.diff(calendar.times).astype(float), calendar.doubt
    if not calendar.unit and not calendar.is_even and calendar.times[0] >= LONG_NUMBER:
        doubt = (
            f"The gaps are the differences between the numbers {names}. If those stand for dates, "
            "write them as 2020-12-31 is written, or give intervals=."
        )
    length = float(np.median(gaps)) if calendar.unit == DAY else 1.0
    return Spacing(gaps / length, length, calendar.unit, doubt)
