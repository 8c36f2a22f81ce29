"""Profile limits for a total, under a bound on a site's size that is raised as they need it.

Few repeat counts leave a long ridge, on which the size rises as detection falls. The curvature at
the peak says little about its far end, and nothing at all if the peak is at a detection of 1.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from ..core.likelihood.maximum import with_progress
from ..core.likelihood.profile import FURTHEST, Profile, profile_limit
from ..core.likelihood.search import SAME_HEIGHT
from ..core.links import z_value
from ..core.progress import Progress
from .likelihood import Likelihood
from .model import Model
from .search import PRESSED, Peak, ample_bound
from .starts import starts

Total = Callable[[np.ndarray], float]

SHORTEST_STEP = 0.01  # a total that has sunk to 0 has next to no SD, and far to go
LONGEST_STEP = math.log(2)  # upwards, so that the bound is not raised far beyond the limit
REACH_CLOSED = 64  # the bound may be raised to this many times the one that a search starts with
REACH_OPEN = 8  # and to fewer in an open model, whose cost rises with the bound's square


class _OutOfReach(Exception):
    """Even the largest bound holds the sizes back, so the profile cannot be followed further."""


class TotalProfile(Profile):
    """The profile of the log of a total. ``log_sd`` is that log's SD, or NaN if it has none."""

    def __init__(
        self, model: Model, peak: Peak, total: Total, log_sd: float, progress: Progress
    ) -> None:
        self.model = model
        self.progress = progress
        self.summits = [peak.point, *peak.rivals]
        self.runaway = peak.runaway
        reach = REACH_CLOSED if model.closed else REACH_OPEN
        self.largest_bound = min(max(reach * ample_bound(model), 2 * peak.bound), model.limit)
        self._use_bound(peak.bound)
        super().__init__(
            self.surface,
            lambda theta: np.log(total(theta)),
            peak.point.theta,
            starts(model, peak.bound),
            stride=max(log_sd, SHORTEST_STEP) if log_sd < LONGEST_STEP else LONGEST_STEP,
        )

    def _use_bound(self, bound: int) -> None:
        self.likelihood = Likelihood(self.model, bound)
        self.surface = with_progress(self.likelihood, self.progress)

    def _free_fall(self, target: float, afresh: bool = False) -> float:
        """The fall, once the bound has no part in it. A runaway has its largest bound already."""
        while True:
            fall = self.fall(target, afresh)
            bound = self.likelihood.bound
            if self.runaway or self.likelihood(self._best_fits[target]).edge < PRESSED:
                return fall
            if bound == self.largest_bound:
                raise _OutOfReach
            self._use_bound(min(2 * bound, self.largest_bound))

    def _outermost_summit(self, direction: int, allowed: float) -> float:
        """Where the walk begins, so that a second peak is not left outside the interval."""
        high = [point.theta for point in self.summits if self.height - point.loglik < allowed]
        theta = max(high, key=lambda theta: direction * self.quantity(theta))
        place = self.quantity(theta)
        self._best_fits[place] = theta
        return place

    def _walk(self, direction: int, level: float) -> float:
        """Follow one crest down to the limit. Go on from there if fresh starts find a higher."""
        allowed = z_value(level) ** 2 / 2
        step = direction * min(z_value(level) * self.stride, LONGEST_STEP)
        inside = self._outermost_summit(direction, allowed)
        while direction * inside < FURTHEST:
            fall = cache(self._free_fall)
            end = inside + step
            inside = profile_limit(fall, inside, end, level)
            if inside == end:
                step = min(2 * step, LONGEST_STEP)
                continue
            if self._free_fall(inside, afresh=True) > allowed - SAME_HEIGHT:
                return inside
            self._best_fits = {inside: self._best_fits[inside]}  # forget the lower crest
        return direction * math.inf

    def _limit(self, direction: int, level: float) -> float:
        if self.runaway and direction > 0:
            return math.inf
        try:
            return self._walk(direction, level)
        except _OutOfReach:
            return direction * math.inf
