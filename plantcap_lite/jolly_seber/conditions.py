"""Covariates of the occasions or the gaps, put in the order of time by any labels they have."""

from collections.abc import Iterator, Sequence

import pandas as pd

from ..core.errors import InputError
from ..core.labels import listed
from ..core.occasions import Calendar, from_labels

LABEL_NAMES = {"year", "years", "yr", "date", "season", "occasion", "session"}


def _names_occasions(name: object) -> bool:
    return str(name).strip().lower() in LABEL_NAMES


def _read(labels: pd.Index | pd.Series) -> Calendar:
    return from_labels(str(label).removesuffix(".0") for label in labels)


def _comparable(own: Calendar, study: Calendar) -> Iterator[tuple[Sequence, Sequence]]:
    """Each way in which the labels and the study may both name the occasions."""
    yield own.labels, study.labels
    if own.years and own.unit == study.unit:
        yield own.times, study.times
    yield own.years, study.years
    if not own.unit:
        yield own.times, range(1, len(study.labels) + 1)


def _matched(own: Calendar, study: Calendar) -> list[int] | None:
    """The row for each occasion. Gaps may go by the occasions at their starts, or at their ends."""
    for theirs, ours in _comparable(own, study):
        for wanted in (ours, ours[:-1], ours[1:]):
            if theirs and list(theirs) == list(wanted):
                return list(range(len(theirs)))
            if theirs and sorted(theirs) == sorted(wanted) and len(set(theirs)) == len(theirs):
                return [theirs.index(label) for label in wanted]
    return None


def _rows(own: Calendar, study: Calendar, source: str) -> list[int] | None:
    """The same, for what must be labels. If they cannot be matched, they must run forwards."""
    if rows := _matched(own, study):
        return rows
    found = f"{source} has {listed(own.labels, 12)}"
    if own.years and study.years:
        raise InputError(
            f"{found}; expected the study's occasions, which are {listed(study.labels, 12)}, or "
            "all but the last or the first. Correct them. If they are meant to differ, give each "
            "covariate as a plain list in the order of time, without these labels."
        )
    are_times = own.unit or len(set(own.times)) == len(own.times)
    if are_times and list(own.times) != sorted(own.times):
        raise InputError(f"{found}; expected the order of time. Sort it, with the earliest first.")
    return None


def _rows_by_index(name: str, values: pd.Series, study: Calendar) -> list[int] | None:
    for level in range(values.index.nlevels):
        labels = values.index.get_level_values(level)
        own = _read(labels)
        if own.unit or _names_occasions(labels.name):
            return _rows(own, study, f"The index of the covariate {name!r}")
    return None


def _rows_by_column(name: str, values: pd.Series, study: Calendar) -> list[int] | None:
    own = _read(values)
    if _names_occasions(name):
        return _rows(own, study, f"The covariate {name!r}")
    return _matched(own, study) if own.years else None


def in_order(conditions: dict[str, pd.Series], study: Calendar) -> dict[str, pd.Series]:
    """A covariate goes by its own index, or else by a column of labels that is as long as it."""
    by_length: dict[int, list[int]] = {}
    for name, values in conditions.items():
        if rows := _rows_by_column(name, values, study):
            by_length.setdefault(len(values), rows)
    ordered = {}
    for name, values in conditions.items():
        rows = _rows_by_index(name, values, study) or by_length.get(len(values))
        ordered[name] = values.iloc[rows] if rows else values
    return ordered
