"""A log with a row for each capture, turned into a row for each animal."""

from itertools import pairwise
from statistics import median
from typing import Any

import numpy as np
import pandas as pd

from ..core import dates
from ..core.histories import NOT_RELEASED
from ..core.occasions import DAY, NUMBER_IN_NAME, Calendar, from_labels, order_doubt
from .files import check_size
from .names import aliases, bare
from .occasions import calendar_of
from .roles import Roles, splits
from .spelling import is_missing

ID = aliases("id animal animal_id individual individual_id ind tag tag_id ring band mark name")
NO_MARK = aliases("unmarked untagged unringed unbanded unknown none new")
DATE = aliases("date capture_date date_caught datetime timestamp")
OCCASION = aliases("occasion session night day visit sample survey week month period year")
CAUGHT = aliases("caught captured detected seen capture detection encounter encountered present y")


def _days(roles: Roles, j: int) -> list[Any] | None:
    """Each row's date, or None if the column does not hold dates."""
    table = roles.table
    texts = table.names(j)
    readings = dates.likely_readings(texts, table.date_order)
    if not readings:
        return None
    if len({tuple(sorted(set(texts), key=lambda t: (r[t], t))) for r in readings.values()}) > 1:
        options = " or ".join(f"dates={name!r}" for name in readings)
        cause = f"{texts[0]!r} and its like could be in either of two orders. Give {options}."
        table.refuse(None, j, cause)
    name, reading = next(iter(readings.items()))
    if not dates.has_year(texts[0]):
        if dates.span(reading) > 365 / 2:
            table.expect(0, j, "a date with its year, since these could lie in either of two")
    elif len({tuple(r.values()) for r in readings.values()}) > 1:
        roles.notes.append(f"The dates are read as {name}. If that is wrong, give dates=.")
    return [reading[text] for text in texts]


def _in_order(roles: Roles, j: int, is_date: bool) -> tuple[list, list]:
    """Each row's occasion, and the different occasions in the order of time."""
    table = roles.table
    days = _days(roles, j)
    if days:
        return days, sorted(set(days))
    if is_date and not table.is_whole(j):
        unread = (i for i, text in enumerate(table.columns[j]) if not dates.every_reading([text]))
        table.expect(next(unread, 0), j, "a date, written in one way throughout")
    labels = table.labels(j)
    distinct = list(dict.fromkeys(labels))
    parts = [NUMBER_IN_NAME.split(str(label)) for label in distinct]
    if all(len(p) == 3 for p in parts) and len({(p[0], p[2]) for p in parts}) == 1:
        numbers = dates.with_full_years([int(number) for _, number, _ in parts])
        return labels, [label for _, label in sorted(zip(numbers, distinct))]
    named = from_labels(distinct)
    if named.years and len(set(named.times)) == len(distinct):
        return labels, [label for _, label in sorted(zip(named.times, distinct))]
    roles.doubt(
        f"the occasions in {table.title(j)} are taken in the order in which they first appear: "
        f"{', '.join(map(str, distinct[:12]))}. If that is wrong, number them or give dates."
    )
    return labels, distinct


def _were_caught(roles: Roles, pairs: list[tuple], is_full_grid: bool) -> np.ndarray:
    """A log may also list the animals that were looked for and not found."""
    table = roles.table
    j = roles.find("caught", CAUGHT)
    if j is not None:
        return table.flags(j, "1 if the animal was caught, and 0 if not").astype(bool)
    if is_full_grid and "caught" not in roles.said:
        animals = [animal for animal, _ in pairs]
        for k in sorted(set(roles.free()) - set(roles.named([NOT_RELEASED]))):
            if table.holds_flags(k) and splits(table.columns[k], animals):
                cause = "every animal has a row for every occasion. Does this say if it was caught?"
                roles.refuse(k, cause, caught=[k])
    return np.ones(len(table), bool)


def _animals(roles: Roles) -> np.ndarray:
    """Each row's animal, numbered from 0."""
    table, j = roles.table, roles.taken["id"][0]
    has_mark = np.array([bare(text) not in NO_MARK for text in table.columns[j]])
    table.require(has_mark, j, "an animal's own mark. Give each new animal one, or leave it out")
    animals, _ = pd.factorize(pd.Series(roles.labels("id")))
    if animals.max() + 1 == len(table) and "id" not in roles.said:
        for k in roles.named(ID):
            if table.variety(k) < len(table):
                roles.refuse(j, "this differs in every row, so it may number the rows.", id=[k])
        roles.doubt(f"{table.title(j)} is taken as the animal, so none was caught twice.", "id")
    return animals


def _spread_losses(roles: Roles, animals: np.ndarray, times: np.ndarray, last: np.ndarray) -> None:
    """Copy a loss, which may be marked on one row alone, to all its animal's rows.

    ``last`` is the occasion of each animal's last capture.
    """
    table = roles.table
    for j in roles.named([NOT_RELEASED]):
        table.columns[j] = ["0" if is_missing(text) else text for text in table.cells(j)]
        marked = table.flags(j, "1 for an animal that was not released, and else 0 or a blank") == 1
        marks = np.bincount(animals, marked)[animals]
        on_every_row = marks == np.bincount(animals)[animals]
        came_back = marked & (times < last[animals]) & ~on_every_row
        expected = "0 or a blank, since this animal was caught again later. Check its id too"
        table.require(~came_back, j, expected)
        table.columns[j] = ["1" if count else "0" for count in marks]


def _dated(roles: Roles, j: int, times: np.ndarray, calendar: Calendar) -> Calendar:
    """Numbered occasions, each placed at the middle one of its dates in column j."""
    table = roles.table
    texts: list[set[str]] = [set() for _ in calendar.labels]
    for t, text in zip(times, table.columns[j]):
        if not is_missing(text):
            texts[t].add(str(text))
    every_date = sorted(set().union(*texts)) if all(texts) else []
    readings = dates.likely_readings(every_date, table.date_order) if every_date else {}
    options = {}
    for order, reading in readings.items():
        days = [[reading[text].toordinal() for text in own] for own in texts]
        if all(max(earlier) < min(later) for earlier, later in pairwise(days)):
            options[order] = Calendar(calendar.labels, [median(set(own)) for own in days], DAY)
    if not options:
        cause = "its dates do not follow their order" if readings else "some have no readable date"
        doubt = (
            f"The gaps between occasions are not taken from {table.title(j)}, since {cause}. "
            "Correct the dates, or give intervals=."
        )
        return calendar._replace(doubt=doubt)
    table.cells(j)
    roles.give("date", [j])
    roles.notes.append(f"The gaps between occasions come from {table.title(j)}.")
    order, chosen = next(iter(options.items()))
    return chosen._replace(doubt=order_doubt(order, options.values()))


def from_log(roles: Roles) -> tuple[np.ndarray, list[int], Calendar]:
    """The histories, the row at which each animal first appears, and the occasions."""
    table = roles.table
    date = roles.find("date", DATE, ranked=True) if not roles.said.get("occasion") else None
    if roles.said.get("date") and "occasion" not in roles.said:
        roles.give("occasion", [])
    occasion = roles.find("occasion", OCCASION, ranked=True)
    j = date if occasion is None else occasion
    if j is None:
        roles.refuse_absent("date")
    if occasion is not None and "occasion" not in roles.said:
        if date is not None and splits(table.columns[date], table.columns[occasion]):
            cause = (
                f"each {table.title(j)} is taken as an occasion, and not each {table.title(date)}."
            )
            roles.doubt(cause, "occasion", [])
        roles.query_rivals("occasion", OCCASION)
    when, occasions = _in_order(roles, j, is_date=occasion is None)

    animals = _animals(roles)
    check_size(table.name, (animals.max() + 1) * len(occasions) // 6, len(occasions))
    place = {label: t for t, label in enumerate(occasions)}
    times = np.array([place[label] for label in when])
    histories = np.zeros((animals.max() + 1, len(occasions)), np.int8)
    pairs = list(zip(animals.tolist(), times.tolist()))
    caught = _were_caught(roles, pairs, is_full_grid=len(set(pairs)) == histories.size)
    histories[animals[caught], times[caught]] = 1
    repeats = caught.sum() - histories.sum()
    if repeats:
        roles.doubt(
            f"{repeats:,} row(s) repeat an animal on one occasion of {table.title(j)}, and count "
            "as one capture. Check that the ids are right."
        )
    first_rows = np.unique(animals, return_index=True)[1].tolist()
    last = len(occasions) - 1 - histories[:, ::-1].argmax(axis=1)
    _spread_losses(roles, animals, times, last)
    calendar = calendar_of(roles, [str(label) for label in occasions], None)
    dated = roles.taken.get("date", roles.named(DATE))
    if dated and dated[0] != j and not calendar.years:
        calendar = _dated(roles, dated[0], times, calendar)
    return histories, first_rows, calendar
