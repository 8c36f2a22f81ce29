"""The distribution of what a census sees, from Chapter 12, "Counting censuses".

There, ways(x) counts the censuses that catch exactly x given targets, and a(x) = ways(x) / x!.
Both are far too large for a float, and their textbook sum cancels. So everything here works with
the ratio h(x) = a(x - 1) / a(x) instead.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.inversion import Law, law_from_ratios, marks_in_sample
from ..core.progress import Progress
from .census import Counts, check_design

NEGLIGIBLE = 1e-30


class Ratios(NamedTuple):
    """h(x) for each x that the samples allow, from the least, where h is 0, up to C."""

    x: np.ndarray
    h: np.ndarray

    @property
    def captures(self) -> int:
        """C, which is the most targets that can be seen."""
        return self.x[-1]

    def place(self, x: int | np.ndarray) -> np.ndarray:
        """Where x stands in the table."""
        return x - self.x[0]

    def law(self, N: float) -> Law:
        """The distribution of X among N targets.

        Chapter 12, "An estimator with no bias", shows that h(x + 1) P(x + 1) = (N - x) P(x).
        """
        N = float(N)  # it may be too large for numpy's whole numbers
        x = self.x[self.x <= N]
        return law_from_ratios(x, N - x[:-1], self.h[1 : len(x)])


def _add_captures(barred: list[int] | list[float], M: int) -> Ratios:
    """Berg's recurrence, from Chapter 12, "When the formula fails".

    It adds one capture at a time. For each, ``barred`` gives the number j of known individuals
    that it cannot be. Apart from a factor that is the same for every x,

        new a(x) = (x + M - j) a(x) + a(x - 1).

    So a(x) is multiplied by growth(x) = x + M - j + h(x), and h(x) by growth(x - 1) / growth(x).
    """
    C = len(barred)
    x = np.arange(C + 1)
    known = x + float(M)
    h = np.zeros(C + 1)
    least = 0  # before each capture, the samples can hold from ``least`` to ``most`` targets
    with Progress("Counting censuses", C) as bar:
        for most, j in enumerate(barred):
            possible = slice(least, most + 1)
            growth = known[possible] - j + h[possible]
            h[least + 1 : most + 1] *= growth[:-1] / growth[1:]
            h[most + 1] = growth[-1]  # since the new a(most + 1) is the old a(most)
            if growth[0] == 0:  # so few targets can no longer supply the captures
                least += 1
            bar.advance()
    return Ratios(x[least:], h[least:])


def ratios(sizes: Counts, M: int) -> Ratios:
    """For samples of fixed sizes. The j individuals already in a sample cannot enter it again.

    "Plants are an extra first sample" (Chapter 12), and the order of samples does not matter. So
    the largest sample can stand as the plants, which saves its steps.
    """
    largest, *others = sorted([M, *sizes], reverse=True)
    barred = [j for size in others for j in range(size)]
    outside_largest, h = _add_captures(barred, largest)
    return Ratios(outside_largest + largest - M, h)


def gould_hopper_ratios(sizes: Counts, M: int) -> Ratios:
    """For captures spread at random over the T occasions that had a catch.

    See Chapter 13, "When the catches are random too". Each individual has T cells in the table of
    histories, so every earlier capture bars 1 / T of an individual.
    """
    T = np.count_nonzero(sizes)
    earlier = np.arange(sum(sizes))
    return _add_captures((earlier / T).tolist(), M)


def plants_given_targets(sizes: Counts, M: int, X: int) -> Law:
    """The distribution of R given X. It is free of N, because X is sufficient.

    There are C(M, R) ways to choose the plants, and then ways(W) censuses that catch those
    W = X + R individuals, counted as if none were a plant. So

        P(R) / P(R - 1) = (M - R + 1) / R  *  W / h(W).
    """
    W, h = ratios(sizes, 0)
    possible = (X <= W) & (W <= X + M)
    W, h = W[possible], h[possible]
    R = W - X
    return law_from_ratios(R, (M - R[1:] + 1.0) * W[1:], R[1:] * h[1:])


def likely(law: Law) -> Law:
    """The same distribution without the outcomes too rare to affect any sum."""
    matters = law.chances > NEGLIGIBLE
    return Law(law.values[matters], law.chances[matters])


def joint_law(N: int, sizes: Counts, M: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """X, R and the chance, for each likely pair of the two.

    The samples cannot tell plants from targets. So W = X + R behaves like the X of N + M targets
    and no plants, and the W who are seen are a random sample of everyone.
    """
    targets, plants, chances = [], [], []
    everyone_seen = likely(ratios(sizes, 0).law(N + M))
    for W, chance_of_W in zip(everyone_seen.values, everyone_seen.chances):
        given_W = marks_in_sample(N, M, W)
        R, chance_of_both = likely(Law(given_W.values, chance_of_W * given_W.chances))
        targets.append(W - R)
        plants.append(R)
        chances.append(chance_of_both)
    return np.concatenate(targets), np.concatenate(plants), np.concatenate(chances)


def distribution(size: int, sample_sizes: Counts, plants: int = 0) -> pd.Series:
    """The chance of each possible number of distinct targets, X, among ``size`` targets.

    >>> distribution(size=4, sample_sizes=[2, 2]).round(3).to_dict()
    {2: 0.167, 3: 0.667, 4: 0.167}
    """
    N, sizes, M = check_design(size, sample_sizes, plants)
    X, chances = ratios(sizes, M).law(N)
    return pd.Series(chances, pd.Index(X, name="distinct_targets"), name="chance")


def joint_distribution(size: int, sample_sizes: Counts, plants: int = 0) -> pd.Series:
    """The chance of each pair (X, W): the distinct targets, and those plus the distinct plants.

    Pairs with a chance below 1e-30 are left out. ``.unstack(fill_value=0)`` makes a two-way table.

    >>> joint_distribution(size=3, sample_sizes=[2], plants=1).round(3).to_dict()
    {(1, 2): 0.5, (2, 2): 0.5}
    """
    N, sizes, M = check_design(size, sample_sizes, plants)
    X, R, chances = joint_law(N, sizes, M)
    names = ["distinct_targets", "distinct_individuals"]
    index = pd.MultiIndex.from_arrays([X, X + R], names=names)
    return pd.Series(chances, index, name="chance").sort_index()
