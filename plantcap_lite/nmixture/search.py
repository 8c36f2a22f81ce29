"""The search for the maximum: from several starts, and with a bound that grows until it is idle."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from .dynamics import PROBABILITIES
from .likelihood import Likelihood, Point
from .model import Model

GAIN = 1e-8  # a climb ends when the log-likelihood has less than this to gain
EDGE = 1e-8  # a bound is idle when sizes that reach it are rarer than this
CLOSE = 1.92  # a summit this near the best lies within its 95% likelihood interval
LEAST_SHARE = 1e-3  # a size that still rises when less of it is seen is taken as infinite
STRIDE = 2.0  # the longest step, so that no leap lands on the level ground near a boundary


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


def starts(model: Model, bound: int) -> list[np.ndarray]:
    """Moment estimates, and two rivals that explain the same correlation in other ways.

    In a Poisson population, counts a period apart have the correlation detection x survival.
    """
    y, made = model.counts.y, model.counts.made
    mean = max(y.sum() / made.sum(), 0.01)
    residual = y - made * (y.sum((1, 2)) / np.maximum(made.sum((1, 2)), 1))[:, None, None]
    total, visits = residual.sum(2), made.sum(2)
    variance = max((residual**2).sum() / made.sum(), mean)
    pairs = (visits[1:] * visits[:-1]).sum(), (visits * (visits - 1)).sum()
    across = (total[1:] * total[:-1]).sum() / pairs[0] / variance if pairs[0] else 0.3
    across = min(max(across, 0.1), 0.8)
    within = ((total**2).sum() - (residual**2).sum()) / max(pairs[1], 1) / variance
    least = min((mean + np.sqrt(mean)) / (0.6 * bound), 0.8)  # any less would crowd the bound
    t = visits.any(axis=1).argmax()
    first = max(y[t].sum() / made[t].sum(), mean / 10)

    thetas = []
    for p in (within if pairs[1] else np.sqrt(across), across / 2, 0.9):
        p = min(max(p, least, 0.1), 0.9)
        survival = min(across / p, 0.95)
        guess = {
            "abundance": first / p,
            "recruitment": (1 - survival) * (1 if model.dynamics == "autoreg" else mean / p),
            "survival": survival,
            "growth": 1 if model.dynamics == "trend" else 1 - survival,
            "capacity": mean / p,
            "detection": p,
            "dispersion": 2,
            "zero_inflation": 0.2,
        }
        links = [(logit if name in PROBABILITIES else np.log)(guess[name]) for name in model.parts]
        designs = model.designs.values()
        thetas.append(np.concatenate([x * d.constant for x, d in zip(links, designs)]))
    return thetas + _tilted(model, thetas)


def _tilted(model: Model, thetas: list[np.ndarray]) -> list[np.ndarray]:
    """If detection can drift, a trend in it may be hiding the opposite trend in size. Try both."""
    X, made = model.designs["detection"].matrix, model.counts.made
    if model.closed or len(X) == 1:
        return []
    time = made.nonzero()[0]
    tilt = np.zeros(len(thetas[0]))
    rows = np.broadcast_to(X, (*made.shape, X.shape[-1]))[made]
    tilt[model.parts["detection"]] = (time - time.mean()) @ rows / len(time) / (time.std() or 1)
    if np.linalg.norm(tilt) < 0.3:
        return []
    return [theta + slope * tilt for theta in thetas[::2] for slope in (1.5, -1.5)]


def climb(
    likelihood: Likelihood,
    here: Point,
    inverse: np.ndarray | None = None,
    known: Sequence[Point] = (),
) -> Point:
    """Quasi-Newton (BFGS) ascent, which stops early on nearing a summit that is already known.

    The sites' scores give a first guess at the curvature. That, the cap on a step and the early
    stop are why this is not scipy's BFGS, which needs several times as many evaluations here.
    """
    if inverse is None:
        scores = here.scores - here.scores.mean(axis=0)
        inverse = np.linalg.inv(scores.T @ scores + 0.3 * np.eye(len(here.theta)))
    slope = here.scores.sum(axis=0)
    for _ in range(300):
        step = inverse @ slope
        if not slope @ step > GAIN:
            break
        step *= min(1, STRIDE / abs(step).max())
        for _ in range(20):
            enough = here.loglik + 1e-4 * (slope @ step)
            there = likelihood(here.theta + step, floor=enough)
            if there.loglik > enough:
                break
            step /= 3
        else:
            break
        here, before, slope = there, slope, there.scores.sum(axis=0)
        for summit in known:
            if here.loglik < summit.loglik and abs(here.theta - summit.theta).max() < 0.15:
                return summit
        if (bend := step @ (change := before - slope)) > 0:
            turn = np.eye(len(step)) - step[:, None] * change / bend
            inverse = turn @ inverse @ turn.T + step[:, None] * step / bend
        else:
            inverse = 2 * inverse
    return here


def polish(likelihood: Likelihood, here: Point) -> Peak:
    """Measure the true curvature, and climb on for as long as it shows more to gain."""
    for _ in range(8):
        nudges = 1e-4 * np.eye(len(here.theta))
        slopes = [likelihood(here.theta + h).scores.sum(axis=0) for h in (*-nudges, *nudges)]
        information = np.subtract(*np.split(np.array(slopes), 2)) / 2e-4
        information = np.nan_to_num(information + information.T) / 2
        curvature, axes = np.linalg.eigh(information)
        inverse = axes / np.maximum(abs(curvature), 1e-7) @ axes.T
        there = climb(likelihood, here, inverse)
        if curvature[0] < -1e-3 and there.loglik < here.loglik + 10 * GAIN:  # a saddle
            there = climb(likelihood, likelihood(here.theta + 0.1 * axes[:, 0]))
        if not there.loglik > here.loglik + 10 * GAIN:
            left = here.scores.sum(axis=0) @ inverse @ here.scores.sum(axis=0)
            return Peak(here, likelihood.bound, information, left < 1e-3 and curvature[0] > -1e-2)
        here = there
    return Peak(here, likelihood.bound, information, False)


def summits(likelihood: Likelihood, thetas: Sequence[np.ndarray]) -> list[Point]:
    """The different summits reached from these starts, highest first. A tie goes to the earlier."""
    found: list[Point] = []
    for theta in thetas:
        point = climb(likelihood, likelihood(theta), known=found)
        if not any(-1e-3 < point.loglik - other.loglik < 1e-6 for other in found):
            found = [other for other in found if abs(point.loglik - other.loglik) > 1e-3] + [point]
    return sorted(found, key=lambda point: -point.loglik)


def _runs_away(trail: list[tuple[float, float]], low: float) -> bool:
    """Is the likelihood highest at an infinite size?

    The trail holds the share of animals seen, and the log-likelihood, at bounds that each held the
    estimate back. Near a share of 0 one is a smooth function of the other, so a parabola through
    the last three points shows whether the rise ever ends. We trust it at shares below ``low``.
    """
    if len(trail) < 3 or trail[-1][0] > low:
        return False
    share, loglik = np.transpose(trail[-3:])
    if not np.all(share[1:] < 0.8 * share[:-1]):
        return False
    slope, middle = np.diff(loglik) / np.diff(share), (share[1:] + share[:-1]) / 2
    at_zero = slope[1] - middle[1] * (slope[1] - slope[0]) / (middle[1] - middle[0])
    return slope[1] < 0 and (at_zero < 0 or share[-1] < LEAST_SHARE)


def search(model: Model, bound: int, thetas: Sequence[np.ndarray]) -> Peak:
    """Double the bound until it holds back neither the best summit nor a close rival."""
    counts = model.counts
    mean_count = counts.y.sum() / counts.made.sum()
    trail = []
    while True:
        likelihood = Likelihood(model, bound)
        found = summits(likelihood, thetas)
        best = found[0]
        held = [p for p in found if p.edge > EDGE and p.loglik > best.loglik - CLOSE]
        runaway = False
        if held:
            size = model.expected_sizes(held[0].theta, bound).mean(axis=1).max()
            trail.append((mean_count / size, held[0].loglik))
            dear = bound == model.limit or (bound > 500 and not model.closed)
            runaway = _runs_away(trail, 0.3 if dear else 0.01 if model.closed else 0.05)
        if not held or runaway or bound == model.limit:
            peak = polish(likelihood, best)
            if runaway or bound == model.limit or peak.point.edge <= EDGE:
                return peak._replace(runaway=runaway and held[0] is best, rivals=found[1:])
            best = peak.point
        thetas = [best.theta, *(p.theta for p in found[1:] if p.loglik > best.loglik - CLOSE)]
        bound = 2 * bound if 3 * bound < model.limit else model.limit


def maximise(model: Model, bound: int | None) -> tuple[Peak, Peak]:
    """The maximum at the bound asked for, and the maximum once the bound is out of the way."""
    if bound is None:
        largest = int(model.counts.y.max())
        bound = min(2 * largest + min(largest, 50) + 20, model.limit)
        peak = search(model, bound, starts(model, bound))
        return peak, peak
    likelihood = Likelihood(model, bound)
    best, *rivals = summits(likelihood, starts(model, bound))
    peak = polish(likelihood, best)._replace(rivals=rivals)
    if peak.point.edge <= EDGE or bound == model.limit:
        return peak, peak
    bound = min(2 * bound + 10, model.limit)
    return peak, search(model, bound, [peak.point.theta, *starts(model, bound)])
