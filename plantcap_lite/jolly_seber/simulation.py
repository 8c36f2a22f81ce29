"""A simulated open population, like the meadow of voles in Chapter 19."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from ..core import checks
from ..core.errors import InputError
from ..core.histories import MAX_ANIMALS
from .histories import MAX_OCCASIONS, MIN_OCCASIONS

ROUNDING = 1e-6  # shares may add up to this much more or less than 1


def _probabilities(name: str, value: ArrayLike, length: int) -> np.ndarray:
    """A list of probabilities, from such a list or from one that stands for them all."""
    values = np.asarray(value, dtype=object)
    if values.shape not in [(), (length,)]:
        raise InputError(f"{name} is {checks.shown(value)}; expected one number or {length}.")
    return np.array([checks.probability(name, each) for each in np.broadcast_to(values, length)])


def _entry_shares(entry: ArrayLike | None, phi: np.ndarray) -> np.ndarray:
    """The expected share of the animals that enters on each occasion."""
    if entry is None:  # for each animal there at the start, 1 - phi must be replaced in each gap
        weights = np.append(1, 1 - phi)
    else:
        weights = _probabilities("entry", entry, len(phi) + 1)
        if abs(weights.sum() - 1) > ROUNDING:
            raise InputError(
                f"entry adds up to {weights.sum():g}; expected shares that add up to 1."
            )
    return weights / weights.sum()


def simulate(
    size: int,
    occasions: int,
    survival: ArrayLike,
    capture: ArrayLike,
    *,
    survival_sd: float = 0.0,
    entry: ArrayLike | None = None,
    transients: float = 0.0,
    trap_response: float = 0.0,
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
    transients
        The share of the animals that only pass through, and are present on one occasion.
    trap_response
        What is added to the logit of capture for an animal caught on the occasion before. It is
        above 0 if animals are trap-happy, and below 0 if they are trap-shy.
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
    N = checks.count("size", size, least=1, most=MAX_ANIMALS)
    T = checks.count("occasions", occasions, least=MIN_OCCASIONS, most=MAX_OCCASIONS)
    typical_phi = _probabilities("survival", survival, T - 1)
    p = _probabilities("capture", capture, T)
    tau = checks.number("survival_sd", survival_sd)
    if tau < 0:
        raise InputError(f"survival_sd is {tau}; expected 0 or more.")
    shares = _entry_shares(entry, typical_phi)
    transients = checks.probability("transients", transients)
    p_again = expit(logit(p) + checks.number("trap_response", trap_response))
    rng = checks.generator(rng)

    phi = expit(rng.normal(logit(typical_phi), tau))
    phi = np.append(phi, 0)  # every life ends with the study
    enters_at = rng.choice(T, N, p=shares)
    resident = rng.random(N) >= transients if transients else np.ones(N, dtype=bool)
    present = np.zeros(N, dtype=bool)
    caught = np.zeros(N, dtype=bool)
    y = np.zeros((N, T), dtype=bool)
    for t in range(T):
        present |= enters_at == t
        chance = np.where(caught, p_again[t], p[t])
        caught = y[:, t] = present & (rng.random(N) < chance)
        present &= resident & (rng.random(N) < phi[t])
    ever_caught = y.any(axis=1)
    return y[ever_caught].astype(int)
