"""Profile limits for an estimate at or near an end of its range (Chapter 3).

The engine's profile holds a quantity by a spring, which is slow with dozens of parameters. Here
every quantity is nearly a straight line in theta, so we can hold it exactly: we climb at right
angles to its slope, and slide along the slope to undo any change.
"""

import math
from functools import cache

import numpy as np
from scipy.linalg import null_space

from ..core.likelihood import Maximum
from ..core.likelihood.profile import FURTHEST, Quantity, profile_limit
from ..core.likelihood.search import PlainPoint, climb, slopes_of
from ..core.links import z_value
from .likelihoods import Recaptures
from .search import cautious_information, inland

FAR_ENOUGH = 12  # on a link's scale, to stand for a boundary
HELD = 1e-9  # a quantity this near to its target is on it
MAX_SLIDES = 30


class Held:
    """The likelihood among the thetas at which a quantity has its target, around an origin."""

    def __init__(
        self,
        model: Recaptures,
        quantity: Quantity,
        slope: np.ndarray,
        origin: np.ndarray,
        target: float,
    ) -> None:
        self.model, self.quantity, self.origin, self.target = model, quantity, origin, target
        self.slope = slope
        self.free = null_space(slope[None])
        self.is_straight = np.allclose(slopes_of(quantity, origin), slope, rtol=0, atol=1e-9)

    def _slope_at(self, theta: np.ndarray) -> np.ndarray:
        if self.is_straight:
            return self.slope
        matters = np.eye(len(theta))[:, self.slope != 0]
        no_step = np.zeros(matters.shape[1])
        return matters @ slopes_of(lambda step: self.quantity(theta + matters @ step), no_step)

    def __call__(self, theta: np.ndarray, floor: float = -np.inf) -> PlainPoint:
        """Here theta is a step from the origin, in the free directions."""
        place = self.origin + self.free @ theta
        for _ in range(MAX_SLIDES):
            miss = self.quantity(place) - self.target
            if abs(miss) < HELD:
                break
            place = place - miss * self.slope / (self.slope @ self.slope)
        point, local = self.model(place), self._slope_at(place)
        rise = point.scores[0]
        after_sliding = rise - local * (rise @ self.slope) / (local @ self.slope)
        return PlainPoint(theta, point.loglik, after_sliding[None] @ self.free)


class Limits:
    """The profiles of one fit. Every climb sets out from inland."""

    def __init__(self, model: Recaptures, maximum: Maximum, level: float) -> None:
        self.model, self.maximum, self.level = model, maximum, level
        self.inland = inland(model, maximum)
        self.information = cautious_information(model, self.inland)

    def _fall(self, quantity: Quantity, slope: np.ndarray, target: float) -> float:
        """How much log-likelihood it costs to hold the quantity at the target."""
        response = np.linalg.solve(self.information, slope)  # of the others, to first order
        shift = (target - quantity(self.inland)) / (slope @ response)
        held = Held(self.model, quantity, slope, self.inland + shift * response, target)
        covariance = np.linalg.inv(held.free.T @ self.information @ held.free)
        with np.errstate(all="ignore"):  # a wild step gives NaN, which the climb rejects
            top = climb(held, held(np.zeros(len(covariance))), covariance)
        return self.maximum.loglik - top.loglik

    def limit(self, quantity: Quantity, direction: int) -> float:
        """The lower (-1) or upper (+1) limit, on the link's scale."""
        slope = slopes_of(quantity, self.inland)

        @cache
        def fall(target: float) -> float:
            return self._fall(quantity, slope, target)

        allowed = z_value(self.level) ** 2 / 2
        usual = quantity(self.inland)
        peak = np.clip(quantity(self.maximum.theta), usual - FAR_ENOUGH, usual + FAR_ENOUGH)
        stride = 2.0
        while stride <= FURTHEST:
            end = peak + direction * stride
            if fall(end) > allowed:
                return profile_limit(fall, peak, end, self.level)
            stride *= 2
        return direction * math.inf
