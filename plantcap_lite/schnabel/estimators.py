"""The four estimators, and their exact behaviour over all the censuses that might happen."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..core import checks
from ..core.errors import InputError, warn
from ..core.inversion import Law
from ..core.search import first_true
from .census import Counts, check_design
from .counting import Ratios, gould_hopper_ratios, joint_law, likely, ratios

METHODS = {
    "pathak": "Pathak-type estimator",
    "cue": "conditionally unbiased estimator",
    "petersen": "Petersen-type estimator",
    "mle": "maximum likelihood",
}


class Moments(NamedTuple):
    """The mean and standard deviation of an estimator."""

    mean: float
    sd: float


def check_method(method: str, M: int) -> None:
    if checks.choice("method", method, METHODS) == "petersen" and M == 0:
        raise InputError(
            "plants is 0, but the Petersen-type estimator works from the share of plants seen. "
            "Use method='pathak'."
        )


def nearest(estimate: ArrayLike) -> np.ndarray:
    """Halves round up, even those that arithmetic has left a hair short."""
    return np.floor(np.add(estimate, 0.5 + 1e-9))


def unbiased(table: Ratios, x: int | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The estimate x + h(x), and the unbiased estimate of its variance."""
    place = x - table.x[0]
    h, before = table.h[place], np.append(0, table.h)[place]
    return x + h, h * (h - before + 1)


def petersen(M: int, x: ArrayLike, r: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Chapman's estimate and variance, with the plants and everyone seen as the two samples."""
    x, r = np.asarray(x, dtype=float), np.asarray(r, dtype=float)
    return (M + 1) * x / (r + 1), (M + 1) * (x + r + 1) * (M - r) * x / ((r + 1) ** 2 * (r + 2))


def mle(sizes: Counts, M: int, x: int) -> float:
    """The last N at which the likelihood rises."""
    if x == sum(sizes):
        return math.inf
    repeats = Counter(s for s in sizes if s)

    def stops_rising(N: int) -> bool:
        log_missed = sum(n * math.log1p(-s / (N + M)) for s, n in repeats.items())
        if not math.isclose(log_missed, log_unseen := math.log1p(-x / N), rel_tol=1e-12):
            return log_missed < log_unseen
        missed = math.prod((N + M - s) ** n for s, n in repeats.items())  # settle a near tie
        return N * missed <= (N - x) * (N + M) ** repeats.total()

    return first_true(stops_rising, x + 1) - 1


def sampling_law(
    N: int, sizes: Counts, M: int, method: str, rounded: bool, conditional: bool
) -> Law:
    """The estimate from each likely census of N targets, and its chance."""
    if method == "petersen":
        x, w, chance = joint_law(N, sizes, M)
        estimate = petersen(M, x, w - x)[0]
    else:
        table = ratios(sizes, M)
        x, chance = likely(table.law(N))
        if method == "mle":
            estimate = np.array([mle(sizes, M, seen) for seen in x.tolist()], dtype=float)
        else:
            estimate = unbiased(table if method == "pathak" else gould_hopper_ratios(sizes, M), x)[
                0
            ]
    keep = x < (sum(sizes) if conditional else math.inf)
    return (nearest(estimate) if rounded else estimate)[keep], chance[keep] / chance[keep].sum()


def mean_and_sd(law: Law) -> Moments:
    values, chance = law
    mean = float(chance @ values)
    return Moments(mean, math.sqrt(chance @ (values - mean) ** 2))


def moments(
    size: int,
    sample_sizes: Counts,
    plants: int = 0,
    method: str = "pathak",
    *,
    rounded: bool = False,
    conditional: bool = False,
) -> Moments:
    """The exact ``mean`` and ``sd`` of an estimator, by summing over the possible censuses.

    Parameters
    ----------
    size, sample_sizes, plants
        The true number of targets, and the design.
    method, rounded
        As in :func:`fit`.
    conditional
        Leave out the census in which every capture is a new target (X = z). The MLE is infinite
        there, and so are its unconditional moments unless there are more captures than targets.

    Examples
    --------
    >>> mean, sd = moments(100, [12] * 5, plants=20)
    >>> print(f"{mean:.1f} {sd:.1f}")
    100.0 21.2
    """
    N, sizes, M = check_design(size, sample_sizes, plants)
    check_method(method, M)
    if conditional and M == 0 and max(sizes) == sum(sizes):
        raise InputError(
            "conditional is True, but one sample without plants can only find new targets."
        )
    if method == "mle" and not conditional and sum(sizes) <= N:
        warn(
            "Every capture might be a new target, and then the MLE is infinite, so its mean and "
            "SD are too. Pass conditional=True to leave that census out."
        )
        return Moments(math.inf, math.inf)
    return mean_and_sd(sampling_law(N, sizes, M, method, rounded, conditional))


def petersen_bias(size: int, sample_sizes: Counts, plants: int) -> float:
    """The exact bias of the Petersen-type estimator, before rounding. It is never positive.

    It is minus ``size`` times the chance that the samples would miss ``plants + 1`` individuals.

    >>> round(petersen_bias(100, [6, 6, 6], plants=20), 2)
    -2.89
    """
    N, sizes, M = check_design(size, sample_sizes, plants)
    check_method("petersen", M)
    if max(sizes) >= N:
        return 0.0
    return -N * math.prod((N - 1 - j) / (N + M - j) for s in sizes for j in range(s))
