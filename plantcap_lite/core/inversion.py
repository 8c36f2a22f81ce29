"""Exact intervals for a size: keep every size at which the observed count is in neither tail.

Chapter 1, "An interval that keeps its promise", builds one by hand.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .logs import normalise
from .search import first_true

FEW_RECAPTURES = 7  # with fewer, the interval holds but an estimate and its SD do not

_LARGEST_LIMIT = 1e30  # an upper limit beyond this is reported as infinite
_ROUNDING = 1e-9  # a tail that equals its bound must not exceed it through rounding
_LEAST_DIVISOR = 1e-250  # one that has underflowed belongs to values with no chance in any case
_REACH_IN_SDS = 15  # a count has no chance to speak of this far from its mean...
_EXTRA_REACH = 40  # ...once this is added for the long tail of a count with a small mean


class Law(NamedTuple):
    """A distribution: the values that can occur, and the chance of each."""

    values: np.ndarray
    chances: np.ndarray

    def at_most(self, value: int) -> float:
        """The chance of this value or a lower one."""
        return self.chances[self.values <= value].sum()

    def at_least(self, value: int) -> float:
        """The chance of this value or a higher one."""
        return self.chances[self.values >= value].sum()


def law_from_ratios(values: np.ndarray, top: np.ndarray, bottom: np.ndarray) -> Law:
    """A distribution in which each chance is top / bottom times the one before."""
    log_ratios = np.log(top / np.maximum(bottom, _LEAST_DIVISOR))
    log_weights = np.append(0, np.cumsum(log_ratios))
    return Law(values, normalise(log_weights))


def _plausible_marks(unmarked: float, marked: int, sample: int) -> np.ndarray:
    """The numbers of marks that a sample can hold, less those with a negligible chance."""
    population = max(unmarked + marked, 1)
    mean = float(sample) * marked / population  # a product of 32-bit integers could overflow
    reach = _REACH_IN_SDS * math.sqrt(mean) + _EXTRA_REACH
    least = max(0, sample - unmarked, int(mean - reach))
    most = min(marked, sample, int(mean + reach))
    return np.arange(least, most + 1)


def marks_in_sample(unmarked: float, marked: int, sample: int) -> Law:
    """The hypergeometric law of Chapter 1, "The likelihood". scipy's is slow for huge populations.

    Going from R marks to R + 1 swaps an unmarked individual in the sample for a marked one
    outside it. The ratio of the two chances is the ways to do that, over the ways to undo it.
    """
    marks = _plausible_marks(unmarked, marked, sample)
    R = marks[:-1].astype(float)
    swaps = (marked - R) * (sample - R)
    swaps_back = (R + 1) * (float(unmarked) - sample + R + 1)
    return law_from_ratios(marks, swaps, swaps_back)


def invert(law: Callable[[int], Law], seen: int, most: int, level: float) -> tuple[float, float]:
    """The interval from seeing ``seen`` targets, out of the ``most`` that could have been seen.

    ``law(N)`` is the distribution of the number seen, if there are N targets.
    """
    tail = (1 - level) / 2 * (1 + _ROUNDING)

    def large_enough(N: int) -> bool:
        return law(N).at_least(seen) > tail

    def too_large(N: int) -> bool:
        return law(N).at_most(seen) <= tail

    lower = first_true(large_enough, seen)
    if seen == most:  # no population is too large to show this
        return lower, math.inf
    return lower, first_true(too_large, seen, _LARGEST_LIMIT) - 1


def unmarked_interval(marked: int, sample: int, marks: int, level: float) -> tuple[float, float]:
    """The interval for the unmarked individuals, from one sample that held ``marks`` marks."""

    def unmarked_in_sample(unmarked: int) -> Law:
        R, chances = marks_in_sample(unmarked, marked, sample)
        return Law(sample - R, chances)

    return invert(unmarked_in_sample, sample - marks, sample, level)
