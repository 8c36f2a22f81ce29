"""Two samples: mark some of a population, catch some, and count the overlap."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import betaln

from .core import checks
from .core.errors import InputError
from .core.inversion import FEW_RECAPTURES, unmarked_interval
from .core.plots import plot_curve
from .core.result import Estimate, Fit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["fit", "simulate"]

MAX_COUNT = 10_000_000


def _petersen(M: int, Y: int, R: int) -> tuple[float, float]:
    if R == 0:
        return math.inf, math.inf
    return M * Y / R, M * Y * (M - R) * (Y - R) / R**3


def _chapman(M: int, Y: int, R: int) -> tuple[float, float]:
    variance = (M + 1) * (Y + 1) * (M - R) * (Y - R) / ((R + 1) ** 2 * (R + 2))
    return (M + 1) * (Y + 1) / (R + 1) - 1, variance


def _bailey(M: int, Y: int, R: int) -> tuple[float, float]:
    return M * (Y + 1) / (R + 1), M**2 * (Y + 1) * (Y - R) / ((R + 1) ** 2 * (R + 2))


ESTIMATORS = {"chapman": _chapman, "petersen": _petersen, "bailey": _bailey}


def _interval(M: int, Y: int, R: int, level: float) -> tuple[float, float]:
    lower, upper = unmarked_interval(M, Y, R, level)
    return lower + M, upper + M


def _plot_likelihood(M: int, Y: int, R: int, ax: Axes, fit: Fit) -> None:
    lower, upper = _interval(M, Y, R, 0.995)
    upper = min(upper, 3 * fit["size"].upper, 30 * lower)
    N = np.unique(np.linspace(lower, upper + 1, 400).round())
    log = betaln(N - Y + 1, Y + 1) - betaln(N - M - Y + R + 1, Y - R + 1)
    log += np.log((N + 1) / (N - M + 1))
    plot_curve(ax, fit, N, np.exp(log - log.max()), "Relative likelihood")


def fit(
    marked: int, caught: int, recaptured: int, method: str = "chapman", *, level: float = 0.95
) -> Fit:
    """Estimate the size of a closed population, marked animals included, from two samples.

    Parameters
    ----------
    marked, caught
        The sizes of the first and the second sample, each from 1 to 10,000,000.
    recaptured
        The marked animals in the second sample.
    method
        ``"chapman"``, ``"petersen"`` or ``"bailey"``. This chooses the estimate and its SD.
    level
        The level of the interval, which inverts the hypergeometric law whatever the method.

    Examples
    --------
    >>> fit(marked=346, caught=184, recaptured=49)["size"]
    1,283 (SD 142; interval 1,049 to 1,669)
    """
    M = checks.count("marked", marked, 1, MAX_COUNT)
    Y = checks.count("caught", caught, 1, MAX_COUNT)
    R = checks.count("recaptured", recaptured)
    for name, most in (("marked", M), ("caught", Y)):
        if most < R:
            raise InputError(f"recaptured is {R}, which cannot be more than {name} ({most}).")
    estimate, variance = ESTIMATORS[checks.choice("method", method, ESTIMATORS)](M, Y, R)
    level = checks.level(level)

    warnings = []
    if R == 0:
        warnings.append(
            "No marked animal was recaptured, so the data set no upper limit on the size. "
            "Report only the lower limit, or mark and catch more."
        )
    elif min(FEW_RECAPTURES, M, Y) > R:
        warnings.append(
            f"With only {R} recaptured, the estimate may be biased and its SD is unreliable. "
            "Report the interval, which is exact, or mark and catch more."
        )
    if estimate < M + Y - R:
        warnings.append(
            f"Bailey's estimate is below the {M + Y - R} different animals seen, because it "
            "assumes that the second sample was drawn with replacement. Use method='chapman'."
        )
    return Fit(
        f"Two samples, {method.capitalize()}'s estimator",
        {"size": Estimate(estimate, math.sqrt(variance), *_interval(M, Y, R, level))},
        level=level,
        warnings=warnings,
        picture=partial(_plot_likelihood, M, Y, R),
    )


def simulate(size: int, marked: int, caught: int, *, rng: checks.Seed = None) -> dict[str, int]:
    """Simulate a two-sample study. The result holds the first three arguments of :func:`fit`.

    >>> simulate(size=1300, marked=346, caught=184, rng=1)
    {'marked': 346, 'caught': 184, 'recaptured': 58}
    """
    N = checks.count("size", size, 1, 10**9 - 1)
    M, Y = checks.count("marked", marked, 1), checks.count("caught", caught, 1)
    for name, sample in (("marked", M), ("caught", Y)):
        if sample > N:
            raise InputError(f"{name} is {sample}, which cannot be more than size ({N}).")
    R = checks.generator(rng).hypergeometric(M, N - M, Y)
    return {"marked": M, "caught": Y, "recaptured": int(R)}
