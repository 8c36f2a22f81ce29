"""Capture histories from a closed population."""

import numpy as np
from numpy.typing import ArrayLike

from ..core import checks
from ..core.errors import InputError
from ..core.histories import MAX_ANIMALS
from .captures import MAX_OCCASIONS

MAX_ENTRIES = 60_000_000  # individuals times occasions


def _chances(name: str, given: ArrayLike, size: int, occasions: int) -> np.ndarray:
    """A chance for each individual on each occasion."""
    chances = checks.probabilities(name, given)
    if chances.shape not in [(), (size,), (size, 1), (1, occasions), (size, occasions)]:
        raise InputError(
            f"{name} has the shape {chances.shape}; expected a number, a value for each of {size} "
            f"individuals, the shape (1, {occasions}) for a value an occasion, or "
            f"({size}, {occasions})."
        )
    return np.broadcast_to(chances[:, None] if chances.ndim == 1 else chances, (size, occasions))


def simulate(
    size: int,
    occasions: int,
    capture: ArrayLike,
    *,
    recapture: ArrayLike | None = None,
    rng: checks.Seed = None,
) -> np.ndarray:
    """The histories of those seen, with a row an individual and a column an occasion.

    Parameters
    ----------
    size, occasions
        At most 1,000,000 and 1,000, and 60,000,000 when multiplied.
    capture
        The chance of capture: a number, a value for each individual, or an array of the shape
        (1, occasions) or (size, occasions).
    recapture
        The chance for an individual who has been caught before, in any of those forms. By default
        it is ``capture``. With 0, the columns' totals are the catches of a removal study.
    rng
        A seed or a generator.

    Examples
    --------
    >>> histories = simulate(100, 5, capture=[0.1] * 50 + [0.5] * 50, rng=1)
    >>> histories.shape
    (68, 5)
    """
    size = checks.count("size", size, least=1, most=MAX_ANIMALS)
    occasions = checks.count("occasions", occasions, least=1, most=MAX_OCCASIONS)
    checks.count("size times occasions", size * occasions, most=MAX_ENTRIES)
    first = _chances("capture", capture, size, occasions)
    again = first if recapture is None else _chances("recapture", recapture, size, occasions)
    rng = checks.generator(rng)
    caught = np.zeros((size, occasions), dtype=bool)
    seen = np.zeros(size, dtype=bool)
    for t in range(occasions):
        caught[:, t] = rng.random(size) < np.where(seen, again[:, t], first[:, t])
        seen |= caught[:, t]
    return caught[seen].astype(int)
