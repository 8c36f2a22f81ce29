"""The search for the maximum, with a bound on a site's size that grows until it is idle.

The engine in ``core.likelihood`` does the climbing. What is special here is the bound (Chapter 16,
"The bound, and estimates that run away"). It stops an estimate from running away, so the engine
cannot see that happen, and we must watch how the estimate follows the bound.
"""

from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..core.likelihood.maximum import with_progress
from ..core.likelihood.search import polish, summits
from ..core.progress import Progress
from .likelihood import Likelihood, Point
from .model import Model
from .starts import starts

EDGE = 1e-8  # a bound is idle when sizes that reach it are rarer than this
CLOSE = 1.92  # a summit this near the best lies within its 95% likelihood interval
LEAST_SHARE = 1e-3  # a size that still rises when less of it is seen is taken as infinite
DEAR = 500  # above this bound, an open model is slow
PRESSED = 1e-5  # a point presses on the bound when sizes that reach it are commoner than this
PATIENCE = 4  # steps in a row that a slow climb may spend pressing on the bound


class Peak(NamedTuple):
    """The end of a search."""

    point: Point
    bound: int
    information: np.ndarray
    converged: bool
    runaway: bool = False  # the likelihood rises for ever with the size
    rivals: Sequence[Point] = ()  # lower summits

    @property
    def held(self) -> bool:
        """Whether the bound, and not the data, decided where the search ended."""
        return self.runaway or self.point.edge > 10 * EDGE


class Trail:
    """The share of the animals seen, and the log-likelihood, at each bound that held the size."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.shares: list[float] = []
        self.logliks: list[float] = []

    def add(self, point: Point, bound: int) -> None:
        counts = self.model.counts
        mean_count = counts.y.sum() / counts.made.sum()
        mean_size = self.model.expected_sizes(point.theta, bound).mean(axis=1).max()
        self.shares.append(mean_count / mean_size)
        self.logliks.append(point.loglik)

    def _trusted_share(self, bound: int) -> float:
        """How near to 0 the trail must come. We ask for less where going on is dear."""
        if bound == self.model.limit or (bound > DEAR and not self.model.closed):
            return 0.3
        return 0.01 if self.model.closed else 0.05

    def runs_away(self, bound: int) -> bool:
        """Is the likelihood highest at an infinite size, which is a share of 0?

        Near there it is a smooth function of the share. So the slopes between the last three
        points, carried on in a straight line, show whether the rise ever ends.
        """
        if len(self.shares) < 3 or self.shares[-1] > self._trusted_share(bound):
            return False
        shares = np.array(self.shares[-3:])
        follows_the_bound = np.all(shares[1:] < 0.8 * shares[:-1])
        if not follows_the_bound:
            return False
        slopes = np.diff(self.logliks[-3:]) / np.diff(shares)
        middles = (shares[1:] + shares[:-1]) / 2
        bend = (slopes[1] - slopes[0]) / (middles[1] - middles[0])
        slope_at_zero = slopes[1] - bend * middles[1]
        return slopes[1] < 0 and (slope_at_zero < 0 or shares[-1] < LEAST_SHARE)


def ample_bound(model: Model) -> int:
    """Enough if about half of the animals are seen."""
    largest = int(model.counts.y.max())
    return min(2 * largest + min(largest, 50) + 20, model.limit)


def _next_bound(model: Model, bound: int) -> int:
    return 2 * bound if 3 * bound < model.limit else model.limit


def _keeps_pressing() -> Callable[[Point], bool]:
    """A test that a climb has stayed against the bound, and has not merely overshot."""
    recent: deque[bool] = deque([False], maxlen=PATIENCE)

    def test(point: Point) -> bool:
        recent.append(point.edge > PRESSED)
        if not all(recent):
            return False
        recent.append(False)  # so that the next climb starts afresh
        return True

    return test


def _raise_in_haste(
    model: Model, bound: int, thetas: Sequence[np.ndarray], progress: Progress
) -> Peak:
    """The search for an open model of counts in the hundreds, where every step is slow.

    Crawling along the bound would take hundreds of steps, to a peak that gives no estimate. So a
    climb that presses on the bound ends there. The other starts wait until the first has come to
    rest inside a bound, and only the best of those that press goes on to the next.
    """
    while True:
        surface = with_progress(Likelihood(model, bound), progress)
        found, waiting = summits(surface, thetas[:1], give_up=_keeps_pressing()), thetas[1:]
        if found[0].edge <= (PRESSED if bound == model.limit else EDGE):
            found = summits(surface, [found[0].theta, *waiting], give_up=_keeps_pressing())
            waiting = []
        held = [point.theta for point in found if point.edge > EDGE]
        free = [point.theta for point in found if point.edge <= EDGE]
        if not held or bound == model.limit:
            break
        thetas = [held[0], *free, *waiting]
        bound = _next_bound(model, bound)
    best, *rivals = found
    if best.edge > PRESSED:
        unmeasured = np.zeros((len(best.theta), len(best.theta)))
        return Peak(best, bound, unmeasured, converged=False)
    point, information, converged = polish(surface, best)
    return Peak(point, bound, information, converged, rivals=rivals)


def _raise_the_bound(
    model: Model, bound: int, thetas: Sequence[np.ndarray], progress: Progress
) -> Peak:
    """Double the bound until it holds back neither the best summit nor a close rival."""
    if not model.closed and ample_bound(model) > DEAR:
        return _raise_in_haste(model, bound, thetas, progress)
    trail = Trail(model)
    while True:
        surface = with_progress(Likelihood(model, bound), progress)
        found = summits(surface, thetas)
        best, *rivals = found
        held = [p for p in found if p.edge > EDGE and p.loglik > best.loglik - CLOSE]
        runaway = False
        if held:
            trail.add(held[0], bound)
            runaway = trail.runs_away(bound)
        last_bound = runaway or bound == model.limit
        if last_bound or not held:
            point, information, converged = polish(surface, best)
            if last_bound or point.edge <= EDGE:
                best_runs_away = runaway and held[0] is best
                return Peak(point, bound, information, converged, best_runs_away, rivals)
            best = point
        thetas = [best.theta] + [p.theta for p in rivals if p.loglik > best.loglik - CLOSE]
        bound = _next_bound(model, bound)


def _at_the_bound(model: Model, bound: int, progress: Progress) -> Peak:
    surface = with_progress(Likelihood(model, bound), progress)
    best, *rivals = summits(surface, starts(model, bound))
    point, information, converged = polish(surface, best)
    return Peak(point, bound, information, converged, rivals=rivals)


def maximise(model: Model, bound: int | None) -> tuple[Peak, Peak]:
    """The maximum at the bound asked for, and the maximum once the bound is out of the way."""
    with Progress("Fitting the counts") as progress:
        if bound is None:
            ample = ample_bound(model)
            peak = _raise_the_bound(model, ample, starts(model, ample), progress)
            return peak, peak
        peak = _at_the_bound(model, bound, progress)
        if peak.point.edge <= EDGE or bound == model.limit:
            return peak, peak
        higher = min(2 * bound + 10, model.limit)
        thetas = [peak.point.theta, *starts(model, higher)]
        return peak, _raise_the_bound(model, higher, thetas, progress)
