"""Profile limits for an estimate at or near an end of its range (Chapter 3).

The engine's profile holds any quantity by a spring, which is slow with dozens of parameters. Here
a logit is a straight line in theta, so we can hold it exactly, by climbing only at right angles to
its slope. A number of animals is nearly such a line on the log scale. For that we hold the line,
and report the number itself at the place where the fit has become clearly worse.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import null_space

from ..core.likelihood import Maximum
from ..core.likelihood.profile import FURTHEST, profile_limit
from ..core.likelihood.search import PlainPoint, climb, observed_information, slopes_of
from ..core.links import z_value
from .likelihoods import Recaptures

LEAST_CURVATURE = 0.3  # assumed at the outset of a climb, so that its first steps are modest
FAR_ENOUGH = 12  # on a link's scale, to stand for a boundary


class Limits:
    """The profiles of one fit. Each climb sets out from a place that is clear of every boundary."""

    def __init__(self, model: Recaptures, maximum: Maximum, level: float) -> None:
        self.model, self.maximum, self.level = model, maximum, level
        level_ground = maximum.curvature.level_directions
        travelled = maximum.theta - model.start()
        self.inland = maximum.theta - level_ground @ (level_ground.T @ travelled)
        curvatures, axes = np.linalg.eigh(observed_information(model, self.inland))
        self.information = axes * (abs(curvatures) + LEAST_CURVATURE) @ axes.T

    def _best_fit(self, slope: np.ndarray, shift: float) -> PlainPoint:
        """The summit among the thetas at which the line lies this far from its value inland."""
        response = np.linalg.solve(self.information, slope)  # of the others, to first order
        origin = self.inland + shift * response / (slope @ response)
        free = null_space(slope[None])

        def held(place: np.ndarray, floor: float = -np.inf) -> PlainPoint:
            point = self.model(origin + free @ place)
            return PlainPoint(place, point.loglik, point.scores @ free)

        covariance = np.linalg.inv(free.T @ self.information @ free)
        top = climb(held, held(np.zeros(free.shape[1])), covariance)
        return top._replace(theta=origin + free @ top.theta)

    def limit(self, quantity: Callable[[np.ndarray], float], direction: int) -> float:
        """The lower (-1) or upper (+1) limit, on the link's scale."""
        slope = slopes_of(quantity, self.maximum.theta)
        peak = slope @ (self.maximum.theta - self.inland)
        fits: dict[float, PlainPoint] = {}

        def fall(shift: float) -> float:
            if shift not in fits:
                fits[shift] = self._best_fit(slope, shift)
            return self.maximum.loglik - fits[shift].loglik

        allowed = z_value(self.level) ** 2 / 2
        inside = float(np.clip(peak, -FAR_ENOUGH, FAR_ENOUGH))
        stride = 1.0
        while stride <= FURTHEST:
            outside = inside + direction * stride
            if fall(outside) > allowed:
                shift = profile_limit(fall, inside, outside, self.level)
                return quantity(self._best_fit(slope, shift).theta)
            stride *= 2
        return direction * math.inf
