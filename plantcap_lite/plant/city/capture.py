"""The chance of capture at each site, as the plants teach it (Chapter 22, "A curve for capture").

The logit of capture is linear in the site's covariates. As in Chapter 4, a plant is identified
with the chance pq, and otherwise says yes, maybe or no with chances in proportion to

    p (1 - q) (1 - r),    (1 - pq) r,    (1 - p) (1 - r).

The factors in r stand apart from the rest, so theta holds only the coefficients and logit q.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag
from scipy.special import expit, log_expit

from ...core.importance import resample
from ...core.likelihood import Maximum, maximise
from ...core.likelihood.curvature import LEVEL
from .design import Design
from .prior import TRACE, first_guess, imaginary_plants
from .sites import Sites

BLOCK = 30_000  # draws times sites worked on at once, so that the arrays stay in the cache


def blocks(draws: int, sites: int) -> Iterator[slice]:
    """The draws, a few at a time."""
    step = max(BLOCK // max(sites, 1), 1)
    return (slice(start, start + step) for start in range(0, draws, step))


def chance_maybe_counted(p: np.ndarray, q: np.ndarray) -> np.ndarray:
    """Chapter 4's c: the chance that a plant who was not identified was counted."""
    return p * (1 - q) / (1 - p * q)


def _identify_trials(sites: Sites) -> tuple[float, float]:
    """The powers of q and 1 - q, with one more of each for q's uniform prior.

    Recorded interviews of targets count too. The targets who were not interviewed are known only
    to within the "maybe" plants who were counted, for whom Chapter 4's pencil estimate will do.
    """
    yes, no, maybe = sites.yes.sum(), sites.no.sum(), sites.maybe.sum()
    identified, unidentified = sites.identified.sum() + 1, yes + 1
    if sites.records_targets:
        targets = sites.unexplained.sum() - maybe * (yes + 1) / (yes + no + 2)
        N_i = sites.identified_targets.sum()
        identified += N_i
        unidentified += max(targets - N_i, 0)
    return identified, unidentified


class LogPosterior:
    """The log posterior of theta, up to a constant, for each row of an array of thetas."""

    def __init__(self, sites: Sites, design: Design, imaginary: np.ndarray) -> None:
        rows = np.flatnonzero(sites.plants + imaginary)
        self.design = design.only(rows)
        self.counted = (sites.known_counted + imaginary)[rows]
        self.missed = (sites.no + imaginary)[rows]
        self.maybe = sites.maybe[rows]
        self.identifies = sites.identifies
        self.identified, self.unidentified = _identify_trials(sites)

    def __call__(self, thetas: np.ndarray) -> np.ndarray:
        parts = blocks(len(thetas), len(self.maybe))
        return np.concatenate([self._block(thetas[part]) for part in parts])

    def _block(self, thetas: np.ndarray) -> np.ndarray:
        logits = self.design.logits(thetas[:, : len(self.design.terms)])
        log_p = log_expit(logits)
        log_missed = log_p - logits
        total = log_p @ self.counted + log_missed @ self.missed
        if self.identifies:
            logit_q = thetas[:, -1]
            unsure = self.maybe > 0
            pq = np.exp(log_p[:, unsure]) * expit(logit_q)[:, None]
            total += np.log1p(-pq) @ self.maybe[unsure]
            total += self.identified * log_expit(logit_q) + self.unidentified * log_expit(-logit_q)
        return total


class Capture(NamedTuple):
    """Draws from the posterior, and the number of independent draws that they are worth."""

    design: Design
    coefficients: np.ndarray
    q: np.ndarray
    effective_draws: float

    def logits_at(self, k: int) -> np.ndarray:
        """Draws of the logit of capture at one site."""
        return self.design.only([k]).logits(self.coefficients)[:, 0]


def _rough_copy(peak: Maximum) -> tuple[np.ndarray, np.ndarray]:
    """The centre and covariance of the bell at the peak, where an SD is about 1.

    They are rounded, since their last digits differ between processors and a seed's draws must not.
    """
    level = peak.curvature.level_directions  # which separated plants leave to a faint prior
    covariance = peak.curvature.covariance + level @ level.T / LEVEL
    factor = np.linalg.cholesky(covariance + 0.1**2 * np.eye(len(covariance))).round(1)
    return peak.theta.round(1), factor @ factor.T


def draw_capture(sites: Sites, design: Design, draws: int, rng: np.random.Generator) -> Capture:
    """The prior keeps the peak finite, so there is always a bell from which to propose draws.

    The search measures theta from a first guess, in steps of about one SD, so that it is at ease
    with any covariate.
    """
    guess = first_guess(sites, design)
    imaginary = imaginary_plants(sites, design, guess)
    log_posterior = LogPosterior(sites, design, imaginary)
    # The trace keeps out rows of zeros, whose signs would steer QR on some systems and not others.
    plants = sites.plants + 2 * imaginary + TRACE
    steps = np.linalg.inv(np.linalg.qr(design.weighted(guess, plants), mode="r")).T
    if sites.identifies:
        a, b = _identify_trials(sites)
        guess = np.append(guess, np.log(a / b))
        steps = block_diag(steps, np.sqrt(1 / a + 1 / b))

    def height(places: np.ndarray) -> np.ndarray:
        return log_posterior(guess + np.atleast_2d(places) @ steps)

    centre, covariance = _rough_copy(maximise(height, [np.zeros(len(guess))]))
    places, effective = resample(height, centre, covariance, draws, rng)
    thetas = guess + places @ steps
    q = expit(thetas[:, -1]) if sites.identifies else np.zeros(draws)
    return Capture(design, thetas[:, : len(design.terms)], q, effective)
