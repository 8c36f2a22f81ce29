"""When the occasions were, as far as their names tell."""

import datetime
import re
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from . import dates

DAY, MONTH, YEAR = "day", "month", "year"
DAYS_IN = {DAY: 1.0, MONTH: 365.25 / 12, YEAR: 365.25}

NUMBER_IN_NAME = re.compile(r"(\d{1,9})")
PUNCTUATION = re.compile(r"[\W_]")
ONE_YEAR = re.compile(r"\D*((?:19|20)\d\d)")
SEASON = re.compile(r"\D*((?:19|20)\d\d)[-–/_]?(?:19|20)?(\d\d)")  # 2012/13
YEAR_MONTH = [
    re.compile(r"(?P<year>(19|20)\d\d)[-/ ]?(?P<month>0[1-9]|1[0-2]|[A-Za-z]+)"),
    re.compile(r"(?P<month>0[1-9]|1[0-2]|[A-Za-z]+)[-/ ]?(?P<year>(19|20)\d\d)"),
]


class Calendar(NamedTuple):
    """The occasions' own names, and their times if those are known.

    The times count days, months or years, or else steps of no known ``unit``. The ``doubt`` is for
    any fit that relies on them.
    """

    labels: list[str]
    times: Sequence[float] = ()
    unit: str = ""
    doubt: str = ""

    @property
    def rises(self) -> bool:
        return bool(self.times) and all(a < b for a, b in pairwise(self.times))

    @property
    def is_even(self) -> bool:
        return len({b - a for a, b in pairwise(self.times)}) <= 1

    @property
    def years(self) -> list[float]:
        """The year of each occasion, or nothing if the names do not say."""
        if self.unit == DAY:
            return [datetime.date.fromordinal(int(day)).year for day in self.times]
        if self.unit == MONTH and dates.is_year(int(self.times[0] // 12)):
            return [month // 12 for month in self.times]
        return list(self.times) if self.unit == YEAR else []


def numbers_in(labels: Sequence[str]) -> list[int] | None:
    """Each label's number, if they have one each and differ in nothing else.

    98, 99, 0 and 1 are years, unless they were written in the order 0, 1, 98, 99.
    """
    parts = [NUMBER_IN_NAME.split(label.lower()) for label in labels]
    if any(len(pieces) != 3 for pieces in parts):
        return None
    words = {(PUNCTUATION.sub("", before), PUNCTUATION.sub("", end)) for before, _, end in parts}
    if len(words) > 1:
        return None
    numbers = [int(number) for _, number, _ in parts]
    return numbers if numbers == sorted(numbers) else dates.with_full_years(numbers)


def _year(label: str) -> int | None:
    found = ONE_YEAR.fullmatch(label)
    return int(found[1]) if found else None


def _season(label: str) -> int | None:
    """The year in which a season such as 2012/13 begins."""
    found = SEASON.fullmatch(label)
    return int(found[1]) if found and (int(found[1]) + 1) % 100 == int(found[2]) else None


def _year_month(label: str) -> int | None:
    """The months since the year 0, for 202012, 2020-12 or Dec 2020."""
    for found in filter(None, (pattern.fullmatch(label) for pattern in YEAR_MONTH)):
        text = found["month"]
        if month := int(text) if text.isdecimal() else dates.place_in(dates.MONTHS, text):
            return 12 * int(found["year"]) + month - 1
    return None


def _from_dates(labels: list[str], readings: dict[str, dates.Dates]) -> Calendar:
    """The most compact reading that runs forwards."""
    options = {
        order: Calendar(labels, [reading[label].toordinal() for label in labels], DAY)
        for order, reading in readings.items()
    }
    rising = {order: option for order, option in options.items() if option.rises}
    order, chosen = next(iter((rising or options).items()))
    return chosen._replace(doubt=order_doubt(order, rising.values()))


def order_doubt(order: str, options: Iterable[Calendar]) -> str:
    """A warning if the dates can be read in ways whose gaps differ by more than a leap day."""
    gaps = [[b - a for a, b in pairwise(option.times)] for option in options]
    if all(max(lengths) - min(lengths) <= 1 for lengths in zip(*gaps)):
        return ""
    return (
        f"The dates are read as {order}, but another order would give other gaps. Give dates= to "
        "io.read_histories, or give intervals=."
    )


def from_labels(names: Iterable[object], order: str | None = None) -> Calendar:
    """The times of dates, seasons, months, years or numbers. They may not run forwards."""
    labels = [str(name) for name in names]
    if not labels:
        return Calendar(labels)
    if readings := dates.likely_readings(labels, order):
        return _from_dates(labels, readings)
    for read, unit in [(_season, YEAR), (_year_month, MONTH), (_year, YEAR)]:
        times = [time for label in labels if (time := read(label.strip())) is not None]
        if len(times) == len(labels):
            return Calendar(labels, times, unit)
    if numbers := numbers_in(labels):
        return Calendar(labels, numbers, YEAR if all(map(dates.is_year, numbers)) else "")
    months = [month for label in labels if (month := dates.place_in(dates.MONTHS, label))]
    if len(months) == len(labels):
        steps = [(later - earlier) % 12 for earlier, later in pairwise(months)]
        return Calendar(labels, list(accumulate(steps, initial=0)), MONTH)
    return Calendar(labels)
