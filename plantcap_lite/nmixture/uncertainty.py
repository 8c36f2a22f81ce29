"""The totals and the parameters at a peak, with their SDs where they have any."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..core.likelihood.curvature import DRIFT, Curvature
from ..core.likelihood.search import slopes_of
from .dynamics import link
from .model import Model
from .search import Peak


class Uncertainty:
    """``peak`` is the maximum at the bound asked for, and ``unbounded`` that without a bound."""

    def __init__(self, model: Model, peak: Peak, unbounded: Peak) -> None:
        self.model = model
        self.peak = peak
        self.unbounded = unbounded
        self.totals = self.of(lambda theta: model.expected_totals(theta, peak.bound))  # by period

    @cached_property
    def curvature(self) -> Curvature:
        return Curvature(self.peak.information)

    def of(self, totals_at: Callable[[np.ndarray], ArrayLike]) -> np.ndarray:
        """The estimates of some totals, which are a function of theta, and then their SDs."""
        theta = self.peak.point.theta
        totals = np.asarray(totals_at(theta))
        if self.unbounded.held or not self.model.counts.y.any():
            no_estimate = np.inf if self.unbounded.runaway else np.nan
            return np.full((2, *totals.shape), no_estimate)
        slopes = slopes_of(totals_at, theta)
        free = self.curvature.drift(slopes) > DRIFT * np.maximum(totals, 1)
        return np.where(free, np.nan, [totals, self.curvature.sd(slopes)])

    def _settled(
        self, name: str, rows: np.ndarray, offset: np.ndarray | float
    ) -> tuple[np.ndarray, np.ndarray]:
        """The supported values of ``rows @ theta + offset``, over one parameter's part of theta."""
        theta, part = self.peak.point.theta, self.model.parts[name]
        curvature = self.curvature.of(part)
        values = curvature.settle(rows @ theta[part] + offset, rows)
        return values, np.where(np.isfinite(values), curvature.sd(rows), np.nan)

    def boundary(self, name: str) -> list[str]:
        """The ends of its range that a parameter has reached, at some sites or at all."""
        if not self.curvature.level_directions.size:
            return []
        design = self.model.designs[name]
        values, _ = self._settled(name, design.matrix, design.offset)
        reached = (values == -np.inf).any(), (values == np.inf).any()
        return [end for end, is_reached in zip(link(name).ends, reached) if is_reached]

    def linear(
        self, name: str, rows: np.ndarray, offset: np.ndarray | float = 0.0
    ) -> tuple[np.ndarray, np.ndarray]:
        """The estimates and SDs of some linear functions of one parameter's coefficients."""
        if self.unbounded.held:
            return self._when_held(name, rows), np.full(len(rows), np.nan)
        values, sds = self._settled(name, rows, offset)
        if not self.boundary(name):  # a coefficient on a ridge may be large only through its units
            values[np.isinf(values)] = np.nan
        return values, sds

    def _when_held(self, name: str, rows: np.ndarray) -> np.ndarray:
        """At most we know that sizes rise and detection falls without end."""
        limits = {"abundance": np.inf, "detection": -np.inf} if self.unbounded.runaway else {}
        follows_the_level = abs(rows @ self.model.designs[name].flat.constant) > 1e-6
        return np.where(follows_the_level, limits.get(name, np.nan), np.nan)
