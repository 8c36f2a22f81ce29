"""Three estimators of a quantile. Each returns its estimate and its Monte Carlo error."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar
from scipy.special import exprel, inv_boxcox, ndtri, stdtrit

from ..core import batches, checks
from ..core.errors import InputError, warn
from ..core.result import Estimate

MAX_DRAWS = 10_000_000
MIN_BEYOND = 5


def tail_probability(value: float) -> float:
    if not 0 < (probability := checks.number("probability", value)) < 1:
        raise InputError(
            f"probability is {checks.shown(value)}; expected a number between 0 and 1, "
            "such as 0.975."
        )
    return probability


def _empirical(x: np.ndarray, probability: float) -> tuple[float, float]:
    return batches.quantile(x, probability), batches.quantile_error(x, probability)


def _influence(x: np.ndarray, z: float) -> np.ndarray:
    """The delta method's straight line for mean + z SD, at each centred draw and its square.

    Its variance by batch means is the quadratic form in the covariance of those two moments.
    """
    centred = x - x.mean()
    return centred + z * centred**2 / (2 * x.std(ddof=1))


def _normal(x: np.ndarray, probability: float) -> tuple[float, float]:
    z = ndtri(probability)
    return x.mean() + z * x.std(ddof=1), batches.mean_error(_influence(x, z))


def _boxcox(x: np.ndarray, probability: float) -> tuple[float, float]:
    # Standard logs keep the best power near 0 and the arithmetic safe, whatever the units.
    middle = np.median(x)
    logs = np.log(x / middle)
    centre, spread, z = logs.mean(), logs.std(), ndtri(probability)
    u = (logs - centre) / spread
    reach = min(3, 300 / np.abs(u).max())

    def transformed(power: float) -> np.ndarray:
        return u * exprel(power * u)

    def misfit(power: float) -> float:
        """Minus the profile log-likelihood of one draw."""
        return math.log(transformed(power).std())

    def end(power: float) -> float:
        y = transformed(power)
        return inv_boxcox(y.mean() + z * y.std(ddof=1), power)

    power = minimize_scalar(misfit, bounds=(-reach, reach), method="bounded").x
    step = 1e-3
    below, at, above = end(power - step), end(power), end(power + step)
    if not (below > 0 and at > 0 and above > 0):
        warn(
            f"The normal curve's {probability:g} quantile lies beyond the range of the Box-Cox "
            "transformation, so there is no estimate. Use method='empirical'."
        )
        return math.nan, math.nan

    # The power comes from the same draws, so each draw also moves the end by moving the power.
    y, lower, higher = (transformed(power + change) for change in (0, -step, step))
    slope = (higher - lower) / (2 * step)
    score = u - (y - y.mean()) * (slope - slope.mean()) / y.var()
    curvature = math.log(lower.std() * higher.std() / y.var()) / step**2
    through_power = math.log(above / below) / (2 * step) * score / curvature
    value = middle * np.exp(centre + spread * math.log(at))
    return value, value * spread * batches.mean_error(_influence(y, z) / at**power + through_power)


ESTIMATORS = {"empirical": _empirical, "normal": _normal, "boxcox": _boxcox}


def _memory(x: np.ndarray) -> tuple[float, int]:
    """How many draws are worth one independent draw, and the length of batch that showed it."""
    variance, length = batches.batch_means(x)
    return max(variance / x.var(), 1), length


def _doubts(
    x: np.ndarray, probability: float, method: str, value: float, error: float
) -> list[str]:
    doubts = []
    memory, length = _memory(x)
    slow = length < 3 * memory or x.size < 100 * (memory - 1)
    if slow or x.mean(axis=1).var() > 0.05 * x.var():
        doubts.append(
            "The chains move so slowly, or disagree so much, that neighbouring batches are alike. "
            "The Monte Carlo error is probably too small. Run longer chains."
        )
    if (beyond := x.size * min(probability, 1 - probability)) < MIN_BEYOND:
        if method == "empirical":
            doubts.append(
                f"Only about {beyond:.2g} draws lie beyond the {probability:g} quantile, too few "
                "to estimate it or its error. Run longer chains."
            )
        gap = 0.0
    else:
        gap = abs(value - batches.quantile(x, probability)) - 0.5 * batches.is_whole(x)

    # Skewness shows before the tail does. It moves a quantile by about SD (z^2 - 1) skewness / 6.
    skewness = abs(np.mean(((x - x.mean()) / x.std()) ** 3)) if method == "normal" else 0
    shift = x.std() * abs(ndtri(probability) ** 2 - 1) * skewness / 6
    skewed = skewness > 3.5 * math.sqrt(6 * memory / x.size) and shift > 2 * error
    if skewed or (gap > 0 and gap > 3 * batches.smooth_quantile_error(x, probability)):
        other = " or, for positive draws, 'boxcox'" if method == "normal" else ""
        doubts.append(
            f"The draws are too far from normal for method={method!r}: its bias at the "
            f"{probability:g} quantile outweighs its Monte Carlo error. "
            f"Use method='empirical'{other}."
        )
    return doubts


def estimate(
    draws: ArrayLike, probability: float, method: str = "empirical", *, level: float = 0.95
) -> Estimate:
    """Estimate a quantile from draws. The result's ``sd`` is its Monte Carlo error.

    A FitWarning says when the draws are too few, too slow or too far from normal for the method.

    Parameters
    ----------
    draws
        One chain, or an array of (chain, draw), without the warm-up. Each chain needs at least
        100 draws, and there may be 10,000,000 in all.
    probability
        The share of the distribution below the quantile, such as 0.975.
    method
        ``"empirical"`` sorts the draws. ``"normal"`` is the mean plus so many SDs. ``"boxcox"``
        does that to the power of the draws that is nearest to normal, and transforms back. The
        last two are steadier, but biased if the shape is wrong, and their errors leave that out.
    level
        The level of the interval for the value that an endless chain would give. For the empirical
        quantile it is widened to allow for the uncertainty in the error itself.

    Examples
    --------
    >>> from plantcap_lite.quantiles import simulate
    >>> chain = simulate(5000, correlation=0.5, rng=1)
    >>> estimate(chain, 0.975)
    1.960 (SD 0.044; interval 1.870 to 2.051)
    >>> estimate(chain, 0.975, method="normal")
    1.931 (SD 0.037; interval 1.858 to 2.003)
    """
    x = batches.as_chains("draws", draws)
    checks.count("The number of draws", x.size, most=MAX_DRAWS)
    probability = tail_probability(probability)
    estimator = ESTIMATORS[checks.choice("method", method, ESTIMATORS)]
    upper = (1 + checks.level(level)) / 2
    if method == "boxcox" and x.min() <= 0:
        raise InputError(
            f"draws go down to {x.min():g}; expected only positive draws for Box-Cox. "
            "Use method='empirical' or 'normal'."
        )
    if np.ptp(x) == 0:
        return Estimate(x[0, 0], 0, x[0, 0], x[0, 0])
    value, error = estimator(x, probability)
    for doubt in _doubts(x, probability, method, value, error):
        warn(doubt)
    reach = ndtri(upper) * error
    if method == "empirical":  # its error rests on the few visits to the tail, so use Student's t
        visits = x.size * min(probability, 1 - probability) / _memory(x)[0]
        reach = stdtrit(max(visits / 2, 2), upper) * error
    return Estimate(value, error, value - reach, value + reach)


def draws_needed(
    draws: ArrayLike, probability: float, error: float, method: str = "empirical"
) -> float:
    """The draws needed, over all chains, to bring a quantile's Monte Carlo error down to ``error``.

    ``draws`` is a trial run of the same sampler, and the other arguments are as in
    :func:`estimate`. The answer is a whole number, or NaN if the method has no estimate. An
    empirical quantile of whole numbers may still jump by 1, however long the run.

    Examples
    --------
    >>> from plantcap_lite.quantiles import simulate
    >>> round(draws_needed(simulate(5000, correlation=0.5, rng=1), 0.975, error=0.01), -3)
    96000
    """
    error = checks.positive("error", error)
    x = batches.as_chains("draws", draws)
    now = estimate(x, probability, method).sd
    if method == "empirical":  # the jumps of whole numbers do not shrink like a square root
        now = batches.smooth_quantile_error(x, float(probability))
    ratio = float(now) / error
    needed = x.size * ratio * ratio
    return max(math.ceil(needed), batches.MIN_DRAWS) if math.isfinite(needed) else needed
