"""Capture histories: a row for each animal, a column for each occasion, and 1 where caught."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..core.errors import InputError
from ..core.histories import as_histories
from ..core.labels import counted

MIN_OCCASIONS = 3
MAX_OCCASIONS = 60


class Totals(NamedTuple):
    """For each occasion, the animals caught, caught for the first time, and caught for the last.

    These are Chapter 19's three lists. They are all that the posterior depends on.
    """

    caught: np.ndarray
    first: np.ndarray
    last: np.ndarray


def checked(histories: ArrayLike, allow_losses: bool = False) -> np.ndarray:
    """The histories as an array of booleans. Messages count rows and occasions from 1."""
    y = as_histories(histories, allow_losses)
    T = y.shape[1]
    if not MIN_OCCASIONS <= T <= MAX_OCCASIONS:
        hint = " For two samples, use petersen.fit." if T == 2 else ""
        raise InputError(
            f"histories has {T} occasions (columns); expected at least {MIN_OCCASIONS} "
            f"and at most {MAX_OCCASIONS}.{hint}"
        )
    ever_caught = y.any(axis=1)
    if not ever_caught.all():
        raise InputError(
            f"histories row {ever_caught.argmin() + 1} is all 0, an animal never caught; expected "
            "at least one 1. Leave such rows out: the fit adds its own."
        )
    return y


def summary(captures: int, animals: int, T: int) -> str:
    """The histories in one line."""
    return f"{counted(captures, 'capture')} of {counted(animals, 'animal')}, on {T} occasions"


def first_and_last(y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The column of each animal's first capture, and of its last."""
    T = y.shape[1]
    first = y.argmax(axis=1)
    last = T - 1 - y[:, ::-1].argmax(axis=1)
    return first, last


def totals(y: np.ndarray) -> Totals:
    """The three lists, from the histories."""
    T = y.shape[1]
    first, last = first_and_last(y)
    return Totals(y.sum(axis=0), np.bincount(first, minlength=T), np.bincount(last, minlength=T))
