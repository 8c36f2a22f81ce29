"""Tests of whether the two rows of a table of counts are alike. Sparse tables get exact ones."""

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np
from scipy.special import chdtri, gammaln, ndtr, softmax

LEAST_EXPECTED = 2  # in a cell, for Pearson's statistic to be trusted
NEARLY_NORMAL = 25  # a sum of counts with more variance than this needs no exact test
TIE = 1 + 1e-7  # chances in a smaller ratio are equal but for rounding


class TwoRows:
    """A table in which both rows, and at least two columns, hold something.

    Empty columns are dropped, and the last are merged until all are full enough or two are left.

    Attributes
    ----------
    excess, variance
        The first cell's count less its expectation, and its variance given the table's margins.
    """

    def __init__(self, counts: np.ndarray) -> None:
        counts = counts[:, counts.any(axis=0)]
        self.rows = counts.sum(axis=1)
        n = self.rows.sum()
        enough = LEAST_EXPECTED * n / self.rows.min()  # in a column
        while counts.shape[1] > 2 and counts.sum(axis=0).min() < enough:
            counts = np.add.reduceat(counts, range(counts.shape[1] - 1), axis=1)
        self.counts = counts
        self.columns = counts.sum(axis=0)
        self.df = len(self.columns) - 1
        self.expected = np.outer(self.rows, self.columns) / n
        self.excess = float(counts[0, 0] - self.expected[0, 0])
        self.variance = float(
            self.expected[0, 0] * self.rows[1] * (n - self.columns[0]) / (n * (n - 1))
        )

    def first_cell(self) -> tuple[np.ndarray, int]:
        """The hypergeometric chance of each count that it could hold, and which one it does."""
        (top, bottom), left = self.rows, self.columns[0]
        x = np.arange(max(left - bottom, 0), min(top, left) + 1)
        cells = np.array([x, top - x, left - x, bottom - left + x])
        return softmax(-gammaln(cells + 1).sum(axis=0)), int(self.counts[0, 0] - x[0])

    def chi_squared(self) -> float:
        """Pearson's statistic, or for a sparse table the value with Fisher's exact p-value."""
        if self.df > 1 or self.expected.min() >= LEAST_EXPECTED:
            return float(np.sum((self.counts - self.expected) ** 2 / self.expected))
        chances, seen = self.first_cell()
        p_value = chances[chances <= TIE * chances[seen]].sum()
        return float(chdtri(1, np.clip(p_value, np.finfo(float).tiny, 1)))


def common_direction(tables: Sequence[TwoRows]) -> tuple[float, float]:
    """Mantel and Haenszel's z for the sum of the first cells, and its two-sided p-value.

    With few animals, one or two can make z large. So the p-value is then twice the exact tail.
    """
    if not tables:
        return math.nan, math.nan
    variance = sum(table.variance for table in tables)
    z = sum(table.excess for table in tables) / math.sqrt(variance)
    if variance > NEARLY_NORMAL:
        return z, float(2 * ndtr(-abs(z)))
    each, places = zip(*(table.first_cell() for table in tables))
    chances, seen = reduce(np.convolve, each), sum(places)
    tail = min(chances[: seen + 1].sum(), chances[seen:].sum())
    return z, float(min(2 * tail, 1))
