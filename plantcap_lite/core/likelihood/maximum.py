"""The maximum of a likelihood, and the estimates that it gives."""

import math
from collections.abc import Callable, Sequence
from enum import Enum

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..links import IDENTITY, Link, wald
from ..progress import Progress
from ..result import Estimate
from .curvature import Curvature
from .profile import Profile, Quantity
from .search import P, Surface, polish, slopes_of, summits, with_slopes


class Finding(Enum):
    """What the likelihood says of one quantity."""

    OPTIMUM = "it has a peak"
    BOUNDARY = "it is highest at an end of the range, such as a probability of 1"
    RIDGE = "other values fit equally well"
    RUNAWAY = "it rises for ever as the quantity grows"


def with_progress(surface: Surface[P], progress: Progress) -> Surface[P]:
    """The same surface, which advances a progress bar at each evaluation."""

    def counting(theta: np.ndarray, floor: float = -np.inf) -> P:
        progress.advance()
        return surface(theta, floor)

    return counting


class Maximum:
    """The highest summit of a surface that can be reached from the starts.

    Its methods take a ``quantity``: a function of theta, on the scale of the ``link``. For a size,
    that is a function that gives its logarithm, with the link LOG.

    Attributes
    ----------
    theta, loglik
        The place and the height of the summit.
    converged
        Whether the search ended on a true summit.
    rivals
        The lower summits that were found, highest first.
    information, curvature
        The observed information. Then the covariance of theta, and the directions that are level.
    """

    def __init__(self, surface: Surface, starts: Sequence[ArrayLike]) -> None:
        thetas = [np.asarray(start, dtype=float) for start in starts]
        self._surface = surface
        self._starts = [theta for theta in thetas if math.isfinite(surface(theta).loglik)]
        if not self._starts:
            raise InputError("The data are impossible under this model at every starting point.")
        with Progress("Maximising the likelihood") as progress:
            watched = with_progress(surface, progress)
            best, *self.rivals = summits(watched, self._starts)
            summit = polish(watched, best)
        self.theta = summit.point.theta
        self.loglik = summit.point.loglik
        self.converged = summit.converged
        self.information = summit.information
        self.curvature = Curvature(summit.information)

    def _settled(self, quantity: Quantity) -> float:
        value = np.array(quantity(self.theta))
        slopes = slopes_of(quantity, self.theta)
        return float(self.curvature.settle(value, slopes, usual=quantity(self._starts[0])))

    def finding(self, quantity: Quantity, link: Link = IDENTITY) -> Finding:
        """Tell a boundary, a flat ridge and a runaway from a real optimum."""
        linked = self._settled(quantity)
        if math.isfinite(linked):
            return Finding.OPTIMUM
        if math.isnan(linked):
            return Finding.RIDGE
        return Finding.BOUNDARY if math.isfinite(link.natural(linked)) else Finding.RUNAWAY

    def estimate(
        self, quantity: Quantity, link: Link, level: float, profile: bool = False
    ) -> Estimate:
        """The estimate on its natural scale, with its SD by the delta method.

        The interval is Wald's, unless a profile interval is asked for. Without a real optimum
        there is no SD, and the interval is always a profile one. Chapter 3 compares the two.
        """
        linked = self._settled(quantity)
        value = float(link.natural(linked))
        linked_sd = sd = math.nan
        if math.isfinite(linked):
            linked_sd = float(self.curvature.sd(slopes_of(quantity, self.theta)))
            sd = linked_sd * float(link.stretch(value))
            if not profile:
                return wald(value, sd, level, link)
        stride = linked_sd if link is IDENTITY else min(linked_sd, 1)
        with Progress("Profiling the likelihood") as progress:
            watched = with_progress(self._surface, progress)
            walk = Profile(watched, quantity, self.theta, self._starts, stride)
            lower, upper = link.natural(walk.limits(level))
        return Estimate(value, sd, lower, upper)


def maximise(loglik: Callable[[np.ndarray], ArrayLike], starts: Sequence[ArrayLike]) -> Maximum:
    """Find the maximum of a function that gives a log-likelihood, or the terms that add up to it.

    Put the most plausible start first. A family that knows its gradient can hand a surface of its
    own to :class:`Maximum`.

    >>> from plantcap_lite.core.links import LOGIT
    >>> def loglik(theta):  # 7 successes in 20 tries
    ...     return 7 * theta[0] - 20 * np.logaddexp(0, theta[0])
    >>> maximise(loglik, [[0.0]]).estimate(lambda theta: theta[0], LOGIT, 0.95, profile=True)
    0.350 (SD 0.107; interval 0.168 to 0.568)
    """
    return Maximum(with_slopes(loglik), starts)
