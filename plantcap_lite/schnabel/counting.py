"""The distribution of what a census sees.

The number of ways a(x) for the samples to hold x given targets is far too large for a float, and
its textbook sum cancels. Everything here works with h(x) = a(x - 1) / a(x) instead.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.inversion import Law, law_from_ratios, marks_in_sample
from .census import Counts, check_design

NEGLIGIBLE = 1e-30


class Ratios(NamedTuple):
    """h(x) for each x that the samples allow, from the least, where h is 0, up to z."""

    x: np.ndarray
    h: np.ndarray

    def law(self, N: float) -> Law:
        """The distribution of X among N targets: P(x) / P(x - 1) = (N - x + 1) / h(x)."""
        x = self.x[self.x <= float(N)]
        return law_from_ratios(x, float(N) - x[:-1], self.h[1 : len(x)])


def _recur(barred: Iterable[float], z: int, M: int) -> Ratios:
    """Add one capture at a time: a(x) becomes (x + M - j) a(x) + a(x - 1), with j from barred."""
    known, h, least = np.arange(z + 1.0) + M, np.zeros(z + 1), 0
    for top, j in enumerate(barred, 1):
        growth = known[least:top] - j + h[least:top]  # the new a(x) over the old
        h[least + 1 : top] *= growth[:-1] / growth[1:]
        h[top] = growth[-1]
        if growth[0] == 0:  # so few targets can no longer supply the captures
            least += 1
    return Ratios(np.arange(least, z + 1), h[least:])


def ratios(sizes: Counts, M: int) -> Ratios:
    """For samples of fixed sizes. The j individuals already in a sample cannot enter it again.

    Plants act as one more sample, and order does not matter. So the largest sample can stand as
    the plants, which saves its steps.
    """
    largest, *rest = sorted([M, *sizes], reverse=True)
    x, h = _recur((j for s in rest for j in range(s)), sum(rest), largest)
    return Ratios(x + largest - M, h)


def gould_hopper_ratios(sizes: Counts, M: int) -> Ratios:
    """For z captures spread at random over the occasions that had a catch."""
    z, occasions = sum(sizes), np.count_nonzero(sizes)
    return _recur(np.arange(z) / occasions, z, M)


def plants_given_targets(sizes: Counts, M: int, x: int) -> Law:
    """The distribution of R given X. It is free of N, because X is sufficient."""
    w, h = ratios(sizes, 0)
    possible = (x <= w) & (w <= x + M)
    w, h = w[possible], h[possible]
    r = w - x
    return law_from_ratios(r, (M - r[:-1]) * w[1:], r[1:] * h[1:])


def likely(law: Law) -> Law:
    """The same distribution without the outcomes too rare to affect any sum."""
    values, chance = law
    return values[chance > NEGLIGIBLE], chance[chance > NEGLIGIBLE]


def joint_law(N: int, sizes: Counts, M: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each likely outcome's x, w and chance. W is the X of N + M targets and no plants."""
    parts = []
    for w, chance in zip(*likely(ratios(sizes, 0).law(N + M))):
        r, given = marks_in_sample(N, M, w)
        r, both = likely((r, chance * given))
        parts.append((w - r, np.full(len(r), w), both))
    xs, ws, chances = map(np.concatenate, zip(*parts))
    return xs, ws, chances


def distribution(size: int, sample_sizes: Counts, plants: int = 0) -> pd.Series:
    """The chance of each possible number of distinct targets, X, among ``size`` targets.

    >>> distribution(size=4, sample_sizes=[2, 2]).round(3).to_dict()
    {2: 0.167, 3: 0.667, 4: 0.167}
    """
    N, sizes, M = check_design(size, sample_sizes, plants)
    x, chance = ratios(sizes, M).law(N)
    return pd.Series(chance, pd.Index(x, name="distinct_targets"), name="chance")


def joint_distribution(size: int, sample_sizes: Counts, plants: int = 0) -> pd.Series:
    """The chance of each pair (X, W): the distinct targets, and those plus the distinct plants.

    Pairs with a chance below 1e-30 are left out. ``.unstack(fill_value=0)`` makes a two-way table.

    >>> joint_distribution(size=3, sample_sizes=[2], plants=1).round(3).to_dict()
    {(1, 2): 0.5, (2, 2): 0.5}
    """
    x, w, chance = joint_law(*check_design(size, sample_sizes, plants))
    index = pd.MultiIndex.from_arrays([x, w], names=["distinct_targets", "distinct_individuals"])
    return pd.Series(chance, index, name="chance").sort_index()
