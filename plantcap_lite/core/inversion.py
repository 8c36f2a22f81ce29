"""Exact intervals for a size: keep every size at which the observed count is in neither tail."""

import math
from collections.abc import Callable

import numpy as np

from .logs import normalise
from .search import first_true

Law = tuple[np.ndarray, np.ndarray]  # values, and the chance of each
FEW_RECAPTURES = 7  # with fewer, the interval holds but an estimate and its SD do not


def law_from_ratios(values: np.ndarray, top: np.ndarray, bottom: np.ndarray) -> Law:
    """A distribution in which each chance is top / bottom times the one before."""
    # A bottom that has underflowed belongs to values whose chance is nil in any case.
    return values, normalise(np.append(0, np.cumsum(np.log(top / np.maximum(bottom, 1e-250)))))


def marks_in_sample(unmarked: float, marked: int, sample: int) -> Law:
    """The hypergeometric law, less its negligible ends. scipy's is slow for huge populations."""
    mean = sample * marked / (unmarked + marked or 1)
    reach = 15 * math.sqrt(mean) + 40
    least = max(0, sample - unmarked, int(mean - reach))
    r = np.arange(least, min(marked, sample, int(mean + reach)) + 1)
    k = r[:-1].astype(float)
    top, bottom = (marked - k) * (sample - k), (k + 1) * (float(unmarked) - sample + k + 1)
    return law_from_ratios(r, top, bottom)


def tails(law: Law, observed: int) -> tuple[float, float]:
    """The chances of at most and of at least the observed value."""
    values, chance = law
    return chance[values <= observed].sum(), chance[values >= observed].sum()


def invert(law: Callable[[int], Law], seen: int, most: int, level: float) -> tuple[float, float]:
    """The interval from seeing ``seen`` targets, out of the ``most`` that could have been seen."""
    tail = (1 - level) / 2 * (1 + 1e-9)  # a tail that equals the bound does not exceed it
    lower = first_true(lambda N: tails(law(N), seen)[1] > tail, seen)
    if seen == most:
        return lower, math.inf
    return lower, first_true(lambda N: tails(law(N), seen)[0] <= tail, seen, 1e30) - 1


def unmarked_interval(marked: int, sample: int, marks: int, level: float) -> tuple[float, float]:
    """The interval for the unmarked individuals, from one sample that held ``marks`` marks."""

    def law(unmarked: int) -> Law:
        r, chance = marks_in_sample(unmarked, marked, sample)
        return sample - r, chance

    return invert(law, sample - marks, sample, level)
