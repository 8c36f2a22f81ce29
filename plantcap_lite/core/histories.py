"""The check on a table of capture histories."""

from collections.abc import Sized
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .errors import InputError

MAX_ANIMALS = 1_000_000


def as_histories(histories: ArrayLike) -> np.ndarray:
    """An array of booleans, a row an animal. Messages count rows and occasions from 1."""
    expected = "expected a table of 0 and 1, with a row an animal and a column an occasion"
    try:
        y = np.asarray(histories)
    except ValueError:
        y = np.fromiter(histories, dtype=object)  # type: ignore[arg-type]
    if y.ndim == 1 and y.dtype == object:
        lengths = [len(row) if isinstance(row, Sized) else 1 for row in y]
        for row, length in enumerate(lengths, 1):
            if length != lengths[0]:
                raise InputError(
                    f"histories row {row} has {length} occasions and row 1 has {lengths[0]}; "
                    "expected rows of the same length."
                )
    if y.ndim != 2 or len(y) == 0:
        found = f"has the shape {y.shape}" if y.ndim else f"is {checks.shown(histories)}"
        raise InputError(f"histories {found}; {expected}.")
    checks.count("The number of rows in histories", len(y), most=MAX_ANIMALS)

    if np.ma.is_masked(histories):
        y = np.where(np.ma.getmask(histories), np.nan, y)
    if y.dtype.kind in "biuf":
        valid = (y == 0) | (y == 1)
    else:
        y = np.asarray(histories, dtype=object)  # or one text would turn every number into text
        valid = np.vectorize(lambda v: isinstance(v, Real | np.bool_) and v in (0, 1), [bool])(y)
    if not valid.all():
        row, t = divmod(int(valid.argmin()), y.shape[1])
        raise InputError(
            f"histories row {row + 1}, occasion {t + 1} is {checks.shown(y[row, t])}; "
            "expected the number 0 or 1."
        )
    return y.astype(bool)
