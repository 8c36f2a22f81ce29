"""Profile limits: how far a quantity can move before the best fit is clearly worse (Chapter 3)."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import brentq

from ..links import z_value
from .search import PlainPoint, Surface, climb, slopes_of, summits

Quantity = Callable[[np.ndarray], float]

STEEPEST_FALL = 1e12  # stands for an impossible value, since the root finder cannot take infinity
FURTHEST = 32  # on a link's scale. A profile that has not fallen by then never will
STIFFNESS = 100  # of the spring that holds a quantity, as a multiple of the likelihood's own
HELD = 1e-3  # in the widths that the spring allows: how near to its target a quantity must be held
MAX_PULLS = 30
LARGEST_SCORE = 1e5  # beside a larger one, the likelihood's own would be lost in rounding


def profile_limit(fall: Callable[[float], float], peak: float, end: float, level: float) -> float:
    """The place between ``peak`` and ``end`` at which the profile has fallen by z^2 / 2.

    ``fall(x)`` is how far the log-likelihood lies below its maximum when the quantity is held at
    x and all else is fitted again. If it never falls that far, the limit is ``end`` itself.
    """
    z = z_value(level)

    def excess(x: float) -> float:
        """The root of twice the fall is nearly a straight line in x, so few steps are needed."""
        if x == peak:
            return -z
        drop = min(max(fall(x), 0), STEEPEST_FALL)
        return math.sqrt(2 * drop) - z

    if excess(end) <= 0:
        return end
    return brentq(excess, peak, end, xtol=1e-6)


class Profile:
    """The profile likelihood of any smooth quantity, around a summit at ``theta``.

    ``stride`` is the quantity's SD, or NaN if it has none.
    """

    def __init__(
        self,
        surface: Surface,
        quantity: Quantity,
        theta: np.ndarray,
        starts: Sequence[np.ndarray],
        stride: float,
    ) -> None:
        self.surface = surface
        self.quantity = quantity
        self.starts = starts
        self.stride = stride if stride > 0 else 1.0
        self.peak = quantity(theta)
        self.height = surface(theta).loglik
        self._best_fits = {self.peak: theta}  # by the value at which the quantity was held

    def _tied_to(self, anchor: float, stiffness: float) -> Surface[PlainPoint]:
        """The surface, less the energy of a spring that pulls the quantity towards the anchor."""

        def tied(theta: np.ndarray, floor: float = -np.inf) -> PlainPoint:
            with np.errstate(all="ignore"):
                stretch = self.quantity(theta) - anchor
                energy = stiffness * stretch**2 / 2
                slopes = slopes_of(self.quantity, theta)
                pull = stiffness * stretch * slopes
            point = self.surface(theta, floor + energy)
            # A climb takes the scores' scatter as its first guess at the curvature. So the
            # spring's own curvature goes in as two more scores, which cancel in the gradient.
            spring = np.outer([1, -1], slopes) * math.sqrt(stiffness / 2)
            spring /= max(abs(spring).max() / LARGEST_SCORE, 1)
            scores = np.vstack([point.scores, spring])
            return PlainPoint(theta, point.loglik - energy, scores - pull / len(scores))

        return tied

    def fall(self, target: float, afresh: bool = True) -> float:
        """How much log-likelihood it costs to hold the quantity at the target.

        The likelihood stretches the spring a little, so we move the anchor until the quantity
        comes to rest on the target, and take a stiffer spring if that goes slowly. The first starts
        are tried again, because a parameter that has reached a boundary feels no slope, and would
        never come back by itself. Without ``afresh`` they are not, and the fall may be too large.
        """
        nearest = min(self._best_fits, key=lambda held: abs(held - target))
        anchor, stiffness = target, STIFFNESS / self.stride**2
        tied = self._tied_to(anchor, stiffness)
        others = self.starts if afresh else []
        theta = summits(tied, [self._best_fits[nearest], *others])[0].theta
        last_miss = math.inf
        for _ in range(MAX_PULLS):
            miss = self.quantity(theta) - target
            if abs(miss) < HELD / math.sqrt(stiffness):
                break
            if abs(miss) < abs(last_miss) / 4:
                anchor, last_miss = anchor - miss, miss
            else:
                anchor, last_miss, stiffness = target, math.inf, 100 * stiffness
            tied = self._tied_to(anchor, stiffness)
            theta = climb(tied, tied(theta)).theta
        self._best_fits[target] = theta
        return self.height - self.surface(theta).loglik

    def _limit(self, direction: int, level: float) -> float:
        """Walk out from the peak in doubling steps until the limit is passed, then close in."""
        allowed = z_value(level) ** 2 / 2
        distance = self.stride
        while distance < 2 * FURTHEST * max(self.stride, 1):
            end = self.peak + direction * distance
            if self.fall(end) > allowed:
                return profile_limit(self.fall, self.peak, end, level)
            distance *= 2
        return direction * math.inf

    def limits(self, level: float) -> tuple[float, float]:
        """The lower and upper limits. One that the data do not set is infinite."""
        return self._limit(-1, level), self._limit(+1, level)
