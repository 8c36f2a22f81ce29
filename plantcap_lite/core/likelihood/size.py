"""A likelihood as a curve over the size, with all else fitted again at each (Chapter 23).

The size need not be whole. The search is over its ``place``, the log of 1 + the number unseen,
which is 0 when everyone was seen: the estimate can lie exactly there.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar

from ..estimate import Estimate
from ..links import z_value
from .profile import profile_limit

SPACING = 1.5  # of the places at which the curve is first looked at
TIE = 1e-6  # in log-likelihood
NUDGE = 0.01  # the step in place by which the curvature is measured
NEAR_ZERO = 1e-4  # a peak at a lower place is taken to be at the number seen


def highest(curve: Callable[[float], float], start: float, end: float) -> float:
    """The place of a curve's peak between two places."""
    options = {"xatol": 1e-6}
    return minimize_scalar(lambda x: -curve(x), bounds=(start, end), options=options).x


class SizeCurve(ABC):
    """The peak of the curve, and the limits around it.

    Attributes
    ----------
    unseen
        The number unseen at the peak. If the curve rises ``endlessly``, a huge stand-in.
    loglik
        The height there.
    furthest
        The place of ``most_unseen``, which stands for an infinite size.
    """

    def __init__(self, most_unseen: float) -> None:
        self.furthest = math.log(most_unseen)
        self._heights: dict[float, float] = {}
        places = np.linspace(0, self.furthest, math.ceil(self.furthest / SPACING) + 1)
        best = int(np.argmax([self.height(place) for place in places]))
        around = places[max(best - 1, 0) : best + 2]
        self._peak = max(places[best], highest(self.height, around[0], around[-1]), key=self.height)
        self.endlessly = self.height(self.furthest) > self.height(self._peak) - TIE
        if self.endlessly:
            self._peak = self.furthest
        elif self._peak < NEAR_ZERO:
            self._peak = 0.0
        self.unseen = math.expm1(self._peak)
        self.loglik = self.height(self._peak)
        self._places = sorted({*places, self._peak})

    @property
    @abstractmethod
    def seen(self) -> float:
        """The number seen."""

    @abstractmethod
    def best_loglik(self, unseen: float) -> float:
        """The highest log-likelihood if this many were never seen."""

    def height(self, place: float) -> float:
        if place not in self._heights:
            self._heights[place] = self.best_loglik(math.expm1(place))
        return self._heights[place]

    def fall(self, place: float) -> float:
        return self.loglik - self.height(place)

    def _sd(self) -> float:
        """From the curvature at the peak. A peak at the number seen has none."""
        if self._peak == 0:
            return math.nan
        step = min(NUDGE, self._peak)
        curvature = (self.fall(self._peak - step) + self.fall(self._peak + step)) / step**2
        return (1 + self.unseen) / math.sqrt(curvature) if curvature > 0 else math.nan

    def _limit(self, inwards: list[float], level: float) -> float:
        """Walk in from one end, so that a second peak is not left outside the interval."""
        allowed = z_value(level) ** 2 / 2
        inside = next(k for k, place in enumerate(inwards) if self.fall(place) <= allowed)
        if inside == 0:
            return inwards[0]
        return profile_limit(self.fall, inwards[inside], inwards[inside - 1], level)

    def _size_at(self, place: float) -> float:
        return math.inf if place == self.furthest else self.seen + math.expm1(place)

    def limits(self, level: float) -> tuple[float, float]:
        """The profile limits of the size."""
        lower = self._size_at(self._limit(self._places, level))
        upper = self._size_at(self._limit(self._places[::-1], level))
        return lower, upper

    def size(self, level: float) -> Estimate:
        """The estimate of the size, with profile limits."""
        sd = math.inf if self.endlessly else self._sd()
        return Estimate(self._size_at(self._peak), sd, *self.limits(level))
