"""The AR(1) chain: a stand-in for a sampler, simple enough that its errors are known exactly."""

import math

import numpy as np
from scipy import special

from ..core import checks
from ..core.errors import InputError
from .estimators import MAX_DRAWS, tail_probability

MAX_CORRELATION = 0.9999
MARGINS = {
    "normal": lambda x: x,
    "t": lambda x: special.stdtrit(10, special.ndtr(x)),
    "gamma": lambda x: special.gammainccinv(2, special.ndtr(-x)),
}


def _correlation(value: float) -> float:
    if abs(rho := checks.number("correlation", value)) > MAX_CORRELATION:
        raise InputError(
            f"correlation is {checks.shown(value)}; expected a number from -{MAX_CORRELATION} "
            f"to {MAX_CORRELATION}."
        )
    return rho


def simulate(
    draws: int,
    correlation: float,
    margin: str = "normal",
    *,
    chains: int = 1,
    rng: checks.Seed = None,
) -> np.ndarray:
    """Simulate stationary AR(1) chains, as an array of (chain, draw).

    Parameters
    ----------
    draws, chains
        The length of each chain, and their number. The product may be up to 10,000,000.
    correlation
        The correlation between neighbouring draws, while they are still normal.
    margin
        The distribution of each draw: ``"normal"`` (standard), ``"t"`` (10 degrees of freedom) or
        ``"gamma"`` (shape 2, scale 1). The last two replace each normal draw by their own
        quantile at the same probability.
    rng
        A seed or Generator.

    Examples
    --------
    >>> simulate(4, correlation=0.9, margin="gamma", rng=1).round(2)
    array([[2.16, 2.68, 2.82, 1.81]])
    """
    from scipy.signal import lfilter

    shape = checks.count("chains", chains, 1), checks.count("draws", draws, 1)
    checks.count("chains times draws", math.prod(shape), most=MAX_DRAWS)
    rho = _correlation(correlation)
    transform = MARGINS[checks.choice("margin", margin, MARGINS)]
    noise = checks.generator(rng).standard_normal(shape)
    noise[:, 1:] *= math.sqrt(1 - rho**2)
    return transform(lfilter([1], [1, -rho], noise))


def ar1_variance(probability: float, correlation: float, method: str = "empirical") -> float:
    """n times the variance of a quantile from n draws of a standard normal AR(1) chain, n large.

    ``method`` is ``"empirical"`` or ``"normal"``, as in :func:`estimate`.

    Examples
    --------
    >>> [round(ar1_variance(0.975, 0.5, method), 2) for method in ("empirical", "normal")]
    [10.85, 6.2]
    """
    a, rho = tail_probability(probability), _correlation(correlation)
    z = float(special.ndtri(a))
    if checks.choice("method", method, ["empirical", "normal"]) == "normal":
        return (1 + rho) / (1 - rho) + z**2 / 2 * (1 + rho**2) / (1 - rho**2)
    c = rho ** np.arange(1, 40 / (1 - abs(rho)))  # later terms are below exp(-40)
    covariances = 2 * (special.owens_t(z, 1) - special.owens_t(z, np.sqrt((1 - c) / (1 + c))))
    return float((a * (1 - a) + 2 * covariances.sum()) * 2 * math.pi * np.exp(z**2))
