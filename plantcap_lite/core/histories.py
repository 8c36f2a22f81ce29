"""The check on a table of capture histories, and the times of its occasions."""

import re
from collections.abc import Sized
from datetime import date
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import checks
from .errors import InputError
from .occasions import DAY, Calendar, from_labels

MAX_ANIMALS = 1_000_000
NOT_RELEASED = "not_released"  # the trait that is 1 for an animal lost at its last capture

_FIRST_DATE = date(1700, 1, 1).toordinal()  # dates are counted in days, so this is no year
_RELEASES = {"released", "releases", "numberreleased", "nreleased", "r", "ri", "rt"}
_NUMERIC_KINDS = "biuf"  # numpy's letters for booleans, integers with and without sign, and floats


def as_histories(histories: ArrayLike, allow_losses: bool = False) -> np.ndarray:
    """An array of booleans, a row an animal. Messages count rows and occasions from 1."""
    histories = losses_in_index(histories)
    if not allow_losses:
        _refuse_losses(histories)
    table = _as_table(histories)
    checks.count("The number of rows in histories", len(table), most=MAX_ANIMALS)
    if np.ma.is_masked(histories):
        table = np.where(np.ma.getmask(histories), np.nan, table)

    if table.dtype.kind in _NUMERIC_KINDS:
        valid = (table == 0) | (table == 1)
    else:
        # Read it again as objects, or one text would turn every number into text.
        table = np.asarray(histories, dtype=object)
        valid = np.vectorize(_is_zero_or_one, otypes=[bool])(table)
    if not valid.all():
        row, column = np.unravel_index(valid.argmin(), valid.shape)
        raise InputError(
            f"histories row {row + 1}, occasion {column + 1} is "
            f"{checks.shown(table[row, column])}; expected the number 0 or 1."
        )
    return table.astype(bool)


def _letters(header: object) -> str:
    return re.sub(r"[\W_]", "", str(header).lower())


def heads_releases(header: object) -> bool:
    """Whether this is a usual name for the first column of counts in an m-array."""
    return _letters(header) in _RELEASES


def losses_in_index(histories: Any) -> Any:
    """A column ``not_released`` is no occasion, so it goes where the reader would put it."""
    if not isinstance(histories, pd.DataFrame):
        return histories
    names = [name for name in histories.columns if _letters(name) == _letters(NOT_RELEASED)]
    if not names:
        return histories
    if len(names) > 1 or NOT_RELEASED in histories.index.names:
        raise InputError(f"histories has {NOT_RELEASED} twice; expected it once. Drop one.")
    flags = histories[names[0]]
    flags = flags.mask(flags.isna(), 0).rename(NOT_RELEASED)
    return histories.drop(columns=names).set_index(flags, append=True)


def keep_calendar(table: pd.DataFrame, known: Calendar) -> None:
    """Put a calendar in a table's attrs, as plain values."""
    table.attrs |= {
        "occasions": known.labels,
        "times": list(known.times) or None,
        "time_unit": known.unit,
        "time_doubt": known.doubt,
    }


def kept_calendar(table: Any) -> Calendar:
    """What :func:`keep_calendar` put there, if anything. Older tables have no unit."""
    attrs = getattr(table, "attrs", {})
    times = attrs.get("times") or []
    unit = attrs.get("time_unit", DAY if times and times[0] > _FIRST_DATE else "")
    return Calendar(attrs.get("occasions", []), times, unit, attrs.get("time_doubt", ""))


def calendar(histories: ArrayLike) -> Calendar:
    """The names and times of the occasions, as a reader kept them or as the headers tell."""
    columns = list(getattr(losses_in_index(histories), "columns", []))
    kept = kept_calendar(histories)
    if not set(columns) <= set(range(1, len(kept.labels) + 1)):
        named = from_labels(columns)
        return named if named.rises or named.years else Calendar(named.labels)
    places = [int(column) - 1 for column in columns]  # some may have been dropped since
    times = [kept.times[t] for t in places] if kept.times else []
    return kept._replace(labels=[kept.labels[t] for t in places], times=times)


def _refuse_losses(histories: ArrayLike) -> None:
    if not (isinstance(histories, pd.DataFrame) and NOT_RELEASED in histories.index.names):
        return
    if any(histories.index.get_level_values(NOT_RELEASED) != 0):
        raise InputError(
            "histories has animals that were not released (losses on capture), which this model "
            "does not allow for. Use jolly_seber.survival, or jolly_seber.fit with method='popan'. "
            "If you accept treating them as released, give histories.to_numpy()."
        )


def _as_table(histories: ArrayLike) -> np.ndarray:
    """An array with rows and columns, whatever its cells hold."""
    try:
        table = np.asarray(histories)
    except ValueError:  # the rows differ in shape
        table = np.fromiter(histories, dtype=object)  # type: ignore[arg-type]
    if table.ndim == 1 and table.dtype == object:
        _check_equal_lengths(table)
    if table.ndim != 2 or len(table) == 0:
        found = f"has the shape {table.shape}" if table.ndim else f"is {checks.shown(histories)}"
        raise InputError(
            f"histories {found}; expected a table of 0 and 1, with a row an animal and a column "
            "an occasion."
        )
    return table


def _check_equal_lengths(rows: np.ndarray) -> None:
    lengths = [len(row) if isinstance(row, Sized) else 1 for row in rows]
    for row, length in enumerate(lengths, start=1):
        if length != lengths[0]:
            raise InputError(
                f"histories row {row} has {length} occasions and row 1 has {lengths[0]}; "
                "expected rows of the same length."
            )


def _is_zero_or_one(cell: object) -> bool:
    return isinstance(cell, Real | np.bool_) and cell in (0, 1)
