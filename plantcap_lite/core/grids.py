"""Summarise a distribution without sampling, on a grid that is fine in the bulk and long in the
tails. The grid is centre + spread * sinh(t), for evenly spaced t."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import betaincinv, expit

from .logs import log_beta, log_sum, normalise
from .result import Estimate

_SCOUT = np.append(np.arange(0, 20, 0.25), np.arange(20, 231, 5))  # logs of counts up to 1e100
_STEP = 0.005
_KNOTS, _FINE = np.linspace(-4, 4, 57), np.linspace(-4, 4, 1201)


def tails(level: float) -> np.ndarray:
    """The probabilities below the lower limit, the median and the upper limit."""
    return np.array([(1 - level) / 2, 0.5, (1 + level) / 2])


def _moments(x: np.ndarray, mass: np.ndarray) -> tuple[float, float]:
    mean = mass @ x
    return mean, np.sqrt(mass @ (x - mean) ** 2)


def _span(u: np.ndarray, inside: np.ndarray) -> tuple[float, float]:
    first, last = np.flatnonzero(inside)[[0, -1]]
    return u[max(first - 1, 0)], u[min(last + 1, len(u) - 1)]


def cell_edges(log_weight: Callable[[np.ndarray], np.ndarray], least: int) -> np.ndarray:
    """Cut the whole numbers from ``least`` upwards into cells that suit a distribution.

    Cells hold one number each where that is affordable, and widen to a small fraction of an SD
    elsewhere. They go on until even the variance has nothing more to gain.
    """
    u = _SCOUT
    height = log_weight(least + np.expm1(u)) + u
    bottom = _span(u, height > height.max() - 20)[0]
    top = _span(u, height + 2 * u > np.max(height + 2 * u) - 14)[1]
    while (bulk := height > height.max() - 10).sum() < 8 and u[-1] - u[0] > np.exp(-u[-1]):
        u = np.linspace(*_span(u, bulk), 40)
        height = log_weight(least + np.expm1(u)) + u
    centre, spread = _moments(u, normalise(height + np.log(np.gradient(u))))
    spread = max(spread, np.exp(-centre))
    start, stop = np.arcsinh((np.array([max(bottom - 1, 0), top + 1]) - centre) / spread)
    u = centre + spread * np.sinh(np.arange(start, stop + _STEP, _STEP))
    return least + np.unique(np.round(np.expm1(u)))


def middles(edges: np.ndarray) -> np.ndarray:
    """The mean of the whole numbers in each cell."""
    return (edges[:-1] + edges[1:] - 1) / 2


@dataclass(frozen=True, eq=False)
class Cells:
    """A distribution on whole numbers: ``mass[j]`` lies from edges[j] to edges[j + 1] - 1."""

    edges: np.ndarray
    mass: np.ndarray

    def below(self, x: np.ndarray) -> np.ndarray:
        """The probability of a value less than x."""
        return np.interp(x, self.edges, np.append(0, self.mass.cumsum()))

    def quantile(self, chance: np.ndarray | float) -> np.ndarray:
        """The least whole number at which the cumulative probability reaches ``chance``."""
        return np.ceil(np.interp(chance, np.append(0, self.mass.cumsum()), self.edges)) - 1

    def summary(self, level: float) -> Estimate:
        lower, median, upper = self.quantile(tails(level))
        return Estimate(median, _moments(middles(self.edges), self.mass)[1], lower, upper)


def summarise_logit(x: np.ndarray, mass: np.ndarray, level: float) -> Estimate:
    """A probability whose logit has these masses on a fine grid x."""
    lower, median, upper = expit(np.interp(tails(level), mass.cumsum() - mass / 2, x))
    return Estimate(median, _moments(expit(x), mass)[1], lower, upper)


def summarise_beta(a: float, b: float, level: float) -> Estimate:
    lower, median, upper = betaincinv(a, b, tails(level))
    return Estimate(median, np.sqrt(a * b / (a + b + 1)) / (a + b), lower, upper)


@cache
def _spline() -> np.ndarray:
    return CubicSpline(_KNOTS, np.eye(len(_KNOTS)))(_FINE)


def summarise_betas(mass: np.ndarray, a: np.ndarray, b: np.ndarray, level: float) -> Estimate:
    """A mixture of Beta(a, b) distributions, through its density on the logit scale."""
    keep = mass > 1e-12
    mass, a, b = mass[keep], a[keep], b[keep]
    centre, between = _moments(np.log(a / b), mass)
    spread = np.sqrt(between**2 + mass @ (1 / a + 1 / a**2 + 1 / b + 1 / b**2))
    x = centre + spread * np.sinh(_KNOTS)[:, None]
    terms = np.log(mass) - log_beta(a, b) - a * np.logaddexp(0, -x) - b * np.logaddexp(0, x)
    height = log_sum(terms)
    height = _spline() @ np.maximum(height, height.max() - 50)
    mass = normalise(height + np.log(np.cosh(_FINE)))
    return summarise_logit(centre + spread * np.sinh(_FINE), mass, level)


def draw_columns(weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """For each row of weights, a column drawn in proportion to them."""
    total = weights.cumsum(axis=-1)
    return (total < rng.random((*total.shape[:-1], 1)) * total[..., -1:]).sum(axis=-1)
