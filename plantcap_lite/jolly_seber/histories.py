"""Capture histories: a row for each animal, a column for each occasion, and 1 where caught."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from ..core import checks
from ..core.errors import InputError
from ..core.histories import MAX_ANIMALS, as_histories

MIN_OCCASIONS, MAX_OCCASIONS = 3, 60


def checked(histories: ArrayLike) -> np.ndarray:
    """The histories as an array of booleans. Messages count rows and occasions from 1."""
    y = as_histories(histories)
    if not MIN_OCCASIONS <= y.shape[1] <= MAX_OCCASIONS:
        hint = " For two samples, use petersen.fit." if y.shape[1] == 2 else ""
        raise InputError(
            f"histories has {y.shape[1]} occasions (columns); expected at least {MIN_OCCASIONS} "
            f"and at most {MAX_OCCASIONS}.{hint}"
        )
    if not (seen := y.any(axis=1)).all():
        raise InputError(
            f"histories row {seen.argmin() + 1} is all 0, an animal never caught; expected at "
            "least one 1. Leave such rows out: the fit adds its own."
        )
    return y


def first_and_last(y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The column of each animal's first capture, and of its last."""
    return y.argmax(axis=1), y.shape[1] - 1 - y[:, ::-1].argmax(axis=1)


def _probabilities(name: str, value: ArrayLike, length: int) -> np.ndarray:
    values = np.asarray(value, dtype=object)
    if values.shape not in [(), (length,)]:
        raise InputError(f"{name} is {checks.shown(value)}; expected one number or {length}.")
    return np.array([checks.probability(name, v) for v in np.broadcast_to(values, length)])


def simulate(
    size: int,
    occasions: int,
    survival: ArrayLike,
    capture: ArrayLike,
    *,
    survival_sd: float = 0.0,
    entry: ArrayLike | None = None,
    rng: checks.Seed = None,
) -> np.ndarray:
    """Simulate an open population, and return the histories of the animals ever caught.

    Parameters
    ----------
    size
        The superpopulation: every animal that is present on at least one occasion.
    occasions
        From 3 to 60.
    survival, capture
        Each is one probability, or a list with one for each gap (survival) or occasion (capture).
    survival_sd
        The SD of a normal effect that each gap adds to the logit of survival.
    entry
        The expected share of the animals that enters on each occasion; these add up to 1. By
        default the newcomers just replace the expected losses.
    rng
        A seed or Generator.

    Examples
    --------
    >>> simulate(size=5, occasions=6, survival=0.8, capture=0.6, rng=1)
    array([[0, 0, 1, 0, 0, 0],
           [1, 1, 0, 1, 1, 0],
           [0, 0, 0, 1, 0, 0],
           [1, 0, 0, 0, 0, 0]])
    """
    N = checks.count("size", size, 1, MAX_ANIMALS)
    T = checks.count("occasions", occasions, MIN_OCCASIONS, MAX_OCCASIONS)
    phi, p = _probabilities("survival", survival, T - 1), _probabilities("capture", capture, T)
    if (sigma := checks.number("survival_sd", survival_sd)) < 0:
        raise InputError(f"survival_sd is {sigma}; expected 0 or more.")
    shares = np.append(1, 1 - phi) if entry is None else _probabilities("entry", entry, T)
    if entry is not None and abs(shares.sum() - 1) > 1e-6:
        raise InputError(f"entry adds up to {shares.sum():g}; expected shares that add up to 1.")
    rng = checks.generator(rng)

    phi = np.append(expit(rng.normal(logit(phi), sigma)), 0)
    entered = rng.choice(T, N, p=shares / shares.sum())
    y, alive = np.zeros((N, T), dtype=bool), np.zeros(N, dtype=bool)
    for t in range(T):
        alive |= entered == t
        y[:, t] = alive & (rng.random(N) < p[t])
        alive &= rng.random(N) < phi[t]
    return y[y.any(axis=1)].astype(int)
