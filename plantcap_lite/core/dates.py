"""Dates and years, as people type them."""

import datetime
import re
from collections.abc import Iterable, Sequence

ORDERS = ["dmy", "mdy", "ymd"]
MONTHS = [
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
]
WEEKDAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
TIME_OF_DAY = re.compile(r"[ t]\d{1,2}:\d\d.*")
PACKED = re.compile(r"(\d{4})(\d\d)(\d\d)")  # 20220606
PART = re.compile(r"(\d+)(?:st|nd|rd|th)?|([a-z]+)")
PIVOT = 69  # as in most programs, 68 is 2068 and 69 is 1969
UNSTATED_YEAR = "2000"  # a leap year, so that every day exists in it
NEAR_CENTURY = 15  # the most years that a study may skip at the turn of a century

Dates = dict[str, datetime.date]  # by the text that gave each


def is_year(number: int | str) -> bool:
    return 1800 <= int(number) <= 2200


def full_year(year: int) -> int:
    if year >= 100:
        return year
    return year + (1900 if year >= PIVOT else 2000)


def straddle_a_century(numbers: Iterable[int]) -> bool:
    """Whether these make sense only as years with two digits, as 98, 99, 0 and 1 do."""
    numbers = set(numbers)
    late = [number for number in numbers if number >= PIVOT]
    early = [number for number in numbers if number < PIVOT]
    if not (late and early) or max(late) > 99:
        return False
    across = 100 + min(early) - max(late)
    return across <= NEAR_CENTURY and min(late) - max(early) > 2 * NEAR_CENTURY


def with_full_years(numbers: list[int]) -> list[int]:
    """The numbers as they are, unless they straddle a century: then they are years, in full."""
    return [full_year(number) for number in numbers] if straddle_a_century(numbers) else numbers


def place_in(names: Sequence[str], word: str) -> int | None:
    """The number, from 1, of the month or weekday that this word names or begins."""
    starts = (place for place, name in enumerate(names, 1) if name.startswith(word.lower()))
    return next(starts, None) if len(word) >= 3 else None


def _parts(text: str) -> list[str]:
    text = TIME_OF_DAY.sub("", text.lower())
    if packed := PACKED.fullmatch(text):
        return list(packed.groups())
    parts = [digits or word for digits, word in PART.findall(text)]
    return [part for part in parts if not place_in(WEEKDAYS, part)]


def _date(text: str, order: str) -> datetime.date | None:
    parts = _parts(text)
    if len(parts) == 2 and order != "ymd" and not all(map(str.isdecimal, parts)):
        parts.append(UNSTATED_YEAR)
    if len(parts) != 3:
        return None
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    try:
        number = place_in(MONTHS, month) or int(month)
        return datetime.date(full_year(int(year)), number, int(day))
    except (ValueError, OverflowError):
        return None


def has_year(text: str) -> bool:
    return len(_parts(text)) == 3


def every_reading(texts: Iterable[str], given: str | None = None) -> dict[str, Dates]:
    """The dates under each order that makes sense of all the texts. Only the ``given``, if any."""
    distinct = list(dict.fromkeys(texts))
    readings = {}
    for order in [given] if given else ORDERS:
        dates = {}
        for text in distinct:
            date = _date(text, order)
            if date is None:
                break
            dates[text] = date
        else:
            readings[order] = dates
    return readings


def span(dates: Dates) -> int:
    """The days from the first to the last."""
    return (max(dates.values()) - min(dates.values())).days


def likely_readings(texts: Sequence[str], order: str | None) -> dict[str, Dates]:
    """The readings that people use, with the most compact first. 17/05/21 is not in 2017."""
    readings = every_reading(texts, order)
    if len(readings) > 1 and "-" not in texts[0]:
        readings.pop("ymd", None)
    return dict(sorted(readings.items(), key=lambda reading: span(reading[1])))


def likely_times(texts: Sequence[str], order: str | None) -> list[list[int]]:
    """Each text's day under each likely reading. Day numbers are times as they stand."""
    readings = likely_readings(texts, order).values()
    if not readings and all(text.isdecimal() and len(text) < 16 for text in texts):
        return [list(map(int, texts))]
    return [[reading[text].toordinal() for text in texts] for reading in readings]
