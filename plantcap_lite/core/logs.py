"""Arithmetic on the logarithms of numbers too large or too small to hold."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.special import gammaln


def log_sum(logs: np.ndarray, axis: int = -1) -> np.ndarray:
    """log(sum(exp(logs))). Several times quicker than scipy's logsumexp on small arrays."""
    if logs.shape[axis] == 1:
        return logs.squeeze(axis)
    top = np.maximum(logs.max(axis, keepdims=True), -1e300)
    with np.errstate(divide="ignore"):
        return np.log(np.exp(logs - top).sum(axis)) + top.squeeze(axis)


def normalise(logs: np.ndarray, axis: int = -1) -> np.ndarray:
    """Probabilities from log weights."""
    weights = np.exp(logs - logs.max(axis, keepdims=True))
    return weights / weights.sum(axis, keepdims=True)


def log_convolve(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The log weights of a sum of two counts, from the log weights of each."""
    padding = np.full(len(b) - 1, -np.inf)
    return log_sum(sliding_window_view(np.concatenate([padding, a, padding]), len(b)) + b[::-1])


def log_rising(x: np.ndarray, steps: ArrayLike) -> np.ndarray:
    """log Gamma(x + steps) - log Gamma(x), accurate however large x is.

    Subtracting two gammaln values loses every digit by x = 1e15, and heavy tails reach further.
    """
    end = x + steps
    stirling = (end - 0.5) * np.log1p(steps / x) + steps * (np.log(x) - 1 - 1 / (12 * x * end))
    return np.where(x > 2000, stirling, gammaln(end) - gammaln(x))


def log_choose(n: ArrayLike, k: ArrayLike) -> np.ndarray:
    """log C(n, k) for real n >= k >= 0."""
    return log_rising(np.subtract(n, k) + 1.0, k) - gammaln(np.add(k, 1))


def log_beta(a: ArrayLike, b: np.ndarray) -> np.ndarray:
    """log B(a, b), where b may be huge."""
    return gammaln(a) - log_rising(b, a)
