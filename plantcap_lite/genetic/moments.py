"""The method of moments: the count divided by its share of the run, with the delta method."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from ..core.result import Estimate
from .samples import Samples
from .scaling import pooled, variance_of

FEW_FISH = 10
SMALL_WEEKS = 0.12


@dataclass(frozen=True, eq=False)
class Moments:
    samples: Samples
    counted: np.ndarray
    count: float
    count_se: float
    variance: str
    level: float

    @cached_property
    def counted_share(self) -> float:
        return float(self.samples.weight @ self.samples.share @ self.counted)

    @cached_property
    def _sd(self) -> np.ndarray:
        samples = self.samples
        return np.sqrt(variance_of(samples, samples.share, samples.se, self.variance))

    def _estimate(self, part: float, variance: float, least: float = 0) -> Estimate:
        """The fish in a part of the run, from its share and the variance that the samples add."""
        if self.counted_share == 0:
            return Estimate(math.inf if part else math.nan, math.inf, least, math.inf)
        N = self.count / self.counted_share
        sd = N * math.sqrt(max(variance, 0) + (part * self.count_se / self.count) ** 2)
        reach = ndtri((1 + self.level) / 2) * sd
        return Estimate(N * part, sd, max(N * part - reach, least), N * part + reach)

    def size(self) -> Estimate:
        weekly = variance_of(self.samples, *pooled(self.samples, self.counted), self.variance)
        variance = self.samples.weight**2 @ weekly[:, 0] / (self.counted_share or 1) ** 2
        return self._estimate(1, variance, least=0 if self.count_se else self.count)

    def part(self, cells: np.ndarray) -> Estimate:
        """The fish in some cells of (week, group), taking a Dirichlet's correlations."""
        share, w = self.samples.share, self.samples.weight
        part = w @ (share * cells).sum(axis=1)
        slope = cells - part / (self.counted_share or 1) * self.counted
        slope = slope * self._sd / np.sqrt(np.maximum(self.samples.spread, 1e-300))
        weekly = (share * slope**2).sum(axis=1) - (share * slope).sum(axis=1) ** 2
        variance = w**2 @ weekly
        return self._estimate(part, variance if variance > 1e-24 else 0)

    def proportion(self, t: int, k: int) -> Estimate:
        """Wilson's interval, which stays between 0 and 1 and has some length at either end."""
        if self.samples.n[t] == 0:
            return Estimate(math.nan, math.nan, 0, 1)
        share, sd = self.samples.share[t, k], self._sd[t, k]
        slope = sd**2 / (share * (1 - share)) if 0 < share < 1 else self.samples.beta_tilde[t]
        a = ndtri((1 + self.level) / 2) ** 2 * slope
        centre, reach = share + a / 2, math.sqrt(a * share * (1 - share) + a * a / 4)
        return Estimate(
            share, sd, *np.clip([(centre - reach) / (1 + a), (centre + reach) / (1 + a)], 0, 1)
        )

    def warnings(self) -> list[str]:
        """Where the interval's coverage falls short."""
        if self.counted_share == 0:
            return [
                "No sample holds a fish of the counted groups, so the data set no upper limit on "
                "the size. Check counted_groups, or sample more fish."
            ]
        samples, share = self.samples, self.counted_share
        terms = samples.weight**2 * samples.beta_tilde
        rarer = min(share, max(1 - share, 0)) / terms.sum()
        if rarer < FEW_FISH:
            return [
                f"The samples are worth only {rarer:.1f} fish of the "
                f"{'counted' if share < 0.5 else 'uncounted'} groups, fewer than {FEW_FISH}, so "
                "the interval may cover too rarely. Sample more fish, or use method='ardm'."
            ]
        if (shortfall := terms @ samples.beta_tilde / terms.sum()) > SMALL_WEEKS:
            return [
                f"The weekly samples are so small that the variance is about {shortfall:.0%} too "
                "low, and the interval too short. Merge neighbouring weeks, or sample more fish."
            ]
        return []
