"""The check on a table of capture histories, and the times of its occasions."""

import re
from collections.abc import Sized
from numbers import Real

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import checks
from .errors import InputError

MAX_ANIMALS = 1_000_000
NOT_RELEASED = "not_released"  # the trait that is 1 for an animal lost at its last capture

_YEAR = re.compile(r"\D*((19|20)\d\d)")
_NUMERIC_KINDS = "biuf"  # numpy's letters for booleans, integers with and without sign, and floats


def as_histories(histories: ArrayLike, allow_losses: bool = False) -> np.ndarray:
    """An array of booleans, a row an animal. Messages count rows and occasions from 1."""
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


def calendar(histories: ArrayLike) -> tuple[list[str], list[float]]:
    """The names and times of the occasions, if a reader kept them or the headers are years."""
    columns = list(getattr(histories, "columns", []))
    attrs = getattr(histories, "attrs", {})
    if attrs.get("times") and set(columns) <= set(range(1, len(attrs["times"]) + 1)):
        kept = [int(column) - 1 for column in columns]  # some may have been dropped since
        return [attrs["occasions"][t] for t in kept], [attrs["times"][t] for t in kept]
    years = [_YEAR.fullmatch(str(column)) for column in columns]
    if all(years):
        return list(map(str, columns)), [int(year[1]) for year in years if year]
    return [], []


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
