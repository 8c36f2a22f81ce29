"""The sampler's steps for survival, which varies as in Chapter 19, "The library's model":

    logit phi ~ Normal(mean mu, SD tau), for each gap between two occasions.

The typical survival, whose logit is mu, has a uniform prior, and so does tau. No Gibbs step can
draw these directly, so each step proposes a move and applies Chapter 8's Metropolis rule. Where a
proposal is not symmetric, each value's weight is divided by the density of proposing it.

Every array has a row for each chain.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from ..core.sampling import accepts

MAX_TAU = 5.0  # its prior is uniform up to here

# These affect how fast the chains mix, and not the posterior.
LOGISTIC_SCALE = 0.6  # a logistic curve of this scale is about as wide as a standard normal
JOINT_STEP = 1.7  # in SDs, for a random walk in two dimensions
LEAST_INFORMATION = 0.5  # keeps that walk's steps finite when the data say nothing


class Survival(NamedTuple):
    """The state of the chains. ``logit_phi`` has a column for each gap, and the others have one."""

    logit_phi: np.ndarray
    mu: np.ndarray
    tau: np.ndarray


class Gaps:
    """The binomial trials in each gap: the animals present before it, and those that survive."""

    def __init__(self, present: np.ndarray, survivors: np.ndarray) -> None:
        self.present = present
        self.survivors = survivors
        self.rough_phi = (survivors + 0.5) / (present + 1)  # never 0 or 1
        self.rough_information = self.information(self.rough_phi)

    def loglik(self, logit_phi: np.ndarray) -> np.ndarray:
        """The log of phi^survivors (1 - phi)^losses, in terms of the logit."""
        return self.survivors * logit_phi - self.present * np.logaddexp(0, logit_phi)

    def information(self, phi: np.ndarray) -> np.ndarray:
        """The curvature of that log-likelihood: the primer's Fisher information."""
        return self.present * phi * (1 - phi)


def update_survival(state: Survival, gaps: Gaps, rng: np.random.Generator) -> Survival:
    """Move each unknown in turn, and then all of them together."""
    logit_phi = _step_each_gap(state, gaps, rng)
    mu = _step_mu(logit_phi, state.mu, state.tau, rng)
    tau = _step_tau(logit_phi, mu, state.tau, rng)
    return _shift_and_stretch(Survival(logit_phi, mu, tau), gaps, rng)


def _log_logistic(x: np.ndarray) -> np.ndarray:
    """The log density of the logistic curve, which is that of the logit of a uniform draw."""
    return x - 2 * np.logaddexp(0, x)


def _over_gaps(x: np.ndarray) -> np.ndarray:
    """The sum for each chain, as a column."""
    return x.sum(axis=1, keepdims=True)


def _peak_and_curvature(
    gaps: Gaps, mu: np.ndarray, precision: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Roughly, the peak of each logit phi's log posterior given the rest, and its curvature.

    The first guess is a mean of the gap's own estimate and mu, each weighted by its information.
    One step of Newton's method improves it.
    """
    information = gaps.rough_information
    guess = (information * logit(gaps.rough_phi) + precision * mu) / (information + precision)
    phi = expit(guess)
    slope = gaps.survivors - gaps.present * phi - precision * (guess - mu)
    curvature = gaps.information(phi) + precision
    return guess + slope / curvature, curvature


def _step_each_gap(state: Survival, gaps: Gaps, rng: np.random.Generator) -> np.ndarray:
    """Propose each logit phi afresh, from a logistic curve that is close to its posterior."""
    precision = state.tau**-2
    peak, curvature = _peak_and_curvature(gaps, state.mu, precision)
    scale = LOGISTIC_SCALE / np.sqrt(curvature)

    def log_weight(logit_phi: np.ndarray) -> np.ndarray:
        log_prior = -precision * (logit_phi - state.mu) ** 2 / 2
        log_proposal = _log_logistic((logit_phi - peak) / scale)
        return gaps.loglik(logit_phi) + log_prior - log_proposal

    proposed = peak + scale * rng.logistic(size=peak.shape)
    old, new = log_weight(np.array([state.logit_phi, proposed]))  # one call is quicker than two
    return np.where(accepts(new - old, rng), proposed, state.logit_phi)


def _step_mu(
    logit_phi: np.ndarray, mu: np.ndarray, tau: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Propose from mu's posterior under a flat prior, which leaves only the true prior to weigh.

    That posterior is normal, about the mean of the n logits, with the SD tau / sqrt(n).
    """
    n = logit_phi.shape[1]
    noise_in_sum = tau * np.sqrt(n) * rng.standard_normal(mu.shape)
    proposed = (_over_gaps(logit_phi) + noise_in_sum) / n
    log_ratio = _log_logistic(proposed) - _log_logistic(mu)
    return np.where(accepts(log_ratio, rng), proposed, mu)


def _step_tau(
    logit_phi: np.ndarray, mu: np.ndarray, tau: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Propose from tau's posterior under a flat prior, and refuse only what is above the limit.

    In that posterior, the sum of squares over tau^2 is chi-squared with n - 1 degrees of freedom.
    """
    n = logit_phi.shape[1]
    sum_of_squares = _over_gaps((logit_phi - mu) ** 2)
    proposed = np.sqrt(sum_of_squares / rng.chisquare(n - 1, tau.shape))
    return np.where(proposed < MAX_TAU, proposed, tau)


def _shift_and_stretch(state: Survival, gaps: Gaps, rng: np.random.Generator) -> Survival:
    """Move mu and tau, and carry every gap along with them.

    A small tau pins the gaps to mu, and they pin it back, so the other steps alone would crawl.
    Here each gap stays the same number of SDs from mu, so its prior does not enter the ratio. A
    negative tau mirrors the gaps about mu, which their symmetric prior allows.
    """
    effects = (state.logit_phi - state.mu) / state.tau
    mu_information = _over_gaps(gaps.rough_information) + LEAST_INFORMATION
    tau_information = _over_gaps(gaps.rough_information * effects**2) + LEAST_INFORMATION

    shift, stretch = JOINT_STEP * rng.standard_normal((2, *state.mu.shape))
    mu = state.mu + shift / np.sqrt(mu_information)
    signed_tau = state.tau + stretch / np.sqrt(tau_information)
    logit_phi = mu + signed_tau * effects
    tau = abs(signed_tau)

    loglik_gain = _over_gaps(gaps.loglik(logit_phi) - gaps.loglik(state.logit_phi))
    log_ratio = loglik_gain + _log_logistic(mu) - _log_logistic(state.mu)
    moves = accepts(log_ratio, rng) & (tau < MAX_TAU)
    return Survival(
        np.where(moves, logit_phi, state.logit_phi),
        np.where(moves, mu, state.mu),
        np.where(moves, tau, state.tau),
    )
