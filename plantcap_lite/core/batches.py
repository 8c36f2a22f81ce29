"""Monte Carlo error by batch means. Every array of draws here is shaped (chain, draw)."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from .errors import InputError

MIN_DRAWS = 100


def as_chains(name: str, draws: ArrayLike) -> np.ndarray:
    """One chain or several, checked, as floats."""
    expected = "expected numbers, as one chain or as chains of equal length"
    try:
        x = np.asarray(draws)
        if x.dtype.kind not in "biufO":
            raise TypeError(f"it holds values of type {x.dtype}")
        x = np.where(np.ma.getmask(draws), np.nan, x.astype(float))
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} cannot be read ({error}); {expected}.") from None
    if x.ndim not in (1, 2) or x.size == 0:
        raise InputError(f"{name} has the shape {x.shape}; {expected}.")
    if len(bad := np.argwhere(~np.isfinite(x))):
        value = x[tuple(bad[0])]
        raise InputError(
            f"{name}{bad[0].tolist()} is {'NaN' if np.isnan(value) else value}; "
            "expected a finite number."
        )
    if x.shape[-1] < MIN_DRAWS:
        raise InputError(
            f"{name} has the shape {x.shape}, so a chain is too short for batch means; expected "
            f"at least {MIN_DRAWS} draws in each, with a row for each chain."
        )
    return np.atleast_2d(x)


def batch_means(x: np.ndarray) -> tuple[float, int]:
    """The number of draws times the variance of their mean, and the length of batch used.

    The length starts at the square root of the number of draws. While batches are plentiful, it
    doubles until a batch is worth 10 independent draws. No batch spans two chains.
    """
    length, each = min(math.isqrt(x.size), x.shape[1]), x.var()
    while True:
        means = x[:, : x.shape[1] // length * length].reshape(-1, length).mean(axis=1)
        variance = length * means.var(ddof=1)
        if length * each >= 10 * variance or len(means) < 32 or length == x.shape[1]:
            return variance, length
        length = 2 * length if 4 * length <= x.shape[1] else x.shape[1]


def mean_error(x: np.ndarray) -> float:
    """The Monte Carlo error of the mean. Chains that disagree make it larger."""
    return math.sqrt(batch_means(x)[0] / x.size)


def is_whole(x: np.ndarray) -> bool:
    return bool(np.all(x == np.round(x)))


def quantile(x: np.ndarray, probability: float) -> float:
    """The least draw that has at least this share of the draws at or below it."""
    return float(np.quantile(x, probability, method="inverted_cdf"))


def smooth_quantile_error(x: np.ndarray, probability: float) -> float:
    """The error of the share of draws below a quantile, over a kernel estimate of the density."""
    if np.ptp(x) == 0:
        return 0.0
    q, sd = quantile(x, probability), x.std(ddof=1)
    spread = min(sd, np.ptp(np.quantile(x, [0.25, 0.75])) / 1.34) or sd
    # Silverman's width, unless it would reach too few draws in a long tail, or too few integers.
    tenth_nearest = np.partition(np.abs(x - q), 10, axis=None)[10]
    width = max(0.9 * spread * x.size**-0.2, tenth_nearest, 0.5 * is_whole(x))
    density = np.exp(-0.5 * ((x - q) / width) ** 2).mean() / (width * math.sqrt(2 * math.pi))
    return _share_error(x, q, probability) / density


def _share_error(x: np.ndarray, q: float, probability: float) -> float:
    """The error of the share at or below q, or strictly below if ties make that the nearer."""
    overshoot, undershoot = np.mean(x <= q) - probability, probability - np.mean(x < q)
    strictly = q == x.max() or (q > x.min() and is_whole(x) and undershoot < overshoot)
    return mean_error(x < q if strictly else x <= q)


def quantile_error(x: np.ndarray, probability: float) -> float:
    """The Monte Carlo error of an empirical quantile.

    Whole numbers have no density: their quantile stays put or jumps. For them we move the share
    by its own normal error, and take the SD of the quantiles that result.
    """
    if np.ptp(x) == 0 or not is_whole(x):
        return smooth_quantile_error(x, probability)
    error = _share_error(x, quantile(x, probability), probability)
    shares = np.clip(probability + error * ndtri(np.arange(0.5, 200) / 200), 0, 1)
    return float(np.quantile(x, shares, method="inverted_cdf").std())
