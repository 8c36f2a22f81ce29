"""Posterior draws under the AR(1) prior, which links each week to the next.

Hamiltonian Monte Carlo moves all the scores at once, and Metropolis steps move phi. Both work on
coordinates u that would be nearly independent standard normals, whatever phi, if the likelihood
were normal. That approximation sets only the speed: each move is accepted by the true posterior.
All the chains advance together, as one array.
"""

import math

import numpy as np
from scipy import linalg

from .likelihoods import Matched, Reverse, normalised
from .samples import Samples


def _patterns(T: int) -> np.ndarray:
    """The inverse covariance of one group's T scores is a weighted sum of these matrices."""
    ends = np.diag(np.bincount([0, T - 1]))
    return np.array([np.eye(T), np.eye(T, k=1) + np.eye(T, k=-1), np.eye(T) - ends])


def _coefficients(phi: np.ndarray, psi: float) -> np.ndarray:
    """The weights of the three patterns, with a row for each phi."""
    return (np.array([np.ones_like(phi), -phi, phi**2]) / (psi**2 * (1 - phi**2))).T


class Coordinates:
    """The map from u to the scores.

    Adding a constant to a week's scores changes no share, so they are made to add to zero.
    """

    def __init__(self, counts: np.ndarray, psi: float) -> None:
        self.psi, (self.T, self.K) = psi, counts.shape
        self.patterns = _patterns(self.T)
        contrasts = np.kron(np.eye(self.T), linalg.helmert(self.K))
        weeks = [np.diag(c) - np.outer(c, c) / c.sum() for c in counts + 0.5]
        data = contrasts @ linalg.block_diag(*weeks) @ contrasts.T
        priors = np.array([np.kron(pattern, np.eye(self.K - 1)) for pattern in self.patterns])
        tight, loose = np.tensordot(_coefficients(np.array([0.98, 0.8]), psi), priors, 1)
        axes = linalg.eigh(tight, data + loose)[1]
        axes *= np.copysign(1, np.sqrt(1 + np.arange(len(axes))) @ axes)  # the same on any machine
        self.axes = axes.T @ contrasts
        self.from_data = (axes * (data @ axes)).sum(axis=0)
        self.from_prior = (axes * (priors @ axes)).sum(axis=1)
        self.pull = axes.T @ data @ contrasts @ np.log(counts + 0.5).ravel()


class Chains:
    """The posterior of u at each chain's own phi."""

    def __init__(self, model: Matched | Reverse, frame: Coordinates, phi: np.ndarray) -> None:
        self.model, self.frame = model, frame
        coefficients = _coefficients(phi, frame.psi)
        self.prior = (coefficients @ frame.patterns.reshape(3, -1)).reshape(-1, frame.T, frame.T)
        variance = 1 / (frame.from_data + coefficients @ frame.from_prior)
        self.centre, self.sd = frame.pull * variance, np.sqrt(variance)
        # The Jacobians of u and of arctanh(phi), and the prior's normalising constant.
        power = 1 - (frame.T - 1) * (frame.K - 1) / 2
        self.constant = np.log(self.sd).sum(axis=1) + power * np.log(1 - phi**2)

    def scores(self, u: np.ndarray) -> np.ndarray:
        return ((self.centre + self.sd * u) @ self.frame.axes).reshape(len(u), self.frame.T, -1)

    def log_density(self, u: np.ndarray) -> np.ndarray:
        Z = self.scores(u)
        penalty = (Z * (self.prior @ Z)).sum(axis=(1, 2)) / 2
        return self.model.log_likelihood(Z) - penalty + self.constant

    def slope(self, u: np.ndarray) -> np.ndarray:
        Z = self.scores(u)
        slope = self.model.slope(Z) - self.prior @ Z
        return slope.reshape(len(u), -1) @ self.frame.axes.T * self.sd

    def glide(self, u: np.ndarray, step: float, rng: np.random.Generator) -> tuple:
        """Kick u and follow it by leapfrog steps. Returns its end, and the kinetic energy lost."""
        kick = rng.standard_normal(u.shape)
        leaps = min(math.ceil(1.5 / step), 25)
        h = step * rng.uniform(0.6, 1.2, (len(u), 1))
        speed = kick + h / 2 * self.slope(u)
        for leap in range(leaps, 0, -1):
            u = u + h * speed
            speed += (h if leap > 1 else h / 2) * self.slope(u)
        return u, (kick**2 - speed**2).sum(axis=1) / 2


def draw(
    samples: Samples, method: str, psi: float, chains: int, draws: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The population's shares, shaped (chain, draw, week, group), and phi, shaped (chain, draw)."""
    model = (Reverse if method == "ardm" else Matched)(samples, chains, rng)
    frame = Coordinates(model.counts, psi)
    u, phi = rng.standard_normal((chains, len(frame.axes))), rng.uniform(0, 0.99, chains)
    shares, phis = np.empty((chains, draws, *samples.share.shape)), np.empty((chains, draws))
    step, stride = 0.4, 0.6
    here = Chains(model, frame, phi)

    with np.errstate(all="ignore"):  # a wild proposal overflows to NaN, and is refused
        for i in range(-min(max(draws // 5, 50), 300), draws):
            density = here.log_density(u)
            end, lost = here.glide(u, step, rng)
            reached = here.log_density(end)
            moved = reached + lost - density > -rng.standard_exponential(chains)
            u, density = np.where(moved[:, None], end, u), np.where(moved, reached, density)

            proposal = np.tanh(np.arctanh(phi) + stride * rng.standard_normal(chains))
            gain = Chains(model, frame, proposal).log_density(u) - density
            turned = gain > -rng.standard_exponential(chains)
            phi = np.where(turned, proposal, phi)

            here = Chains(model, frame, phi)
            Z = here.scores(u)
            model.update(Z, rng)
            if i < 0:  # warm up, and tune both moves to their best rates of acceptance
                rate = min(0.3, 0.02 - i / 200)
                step = min(step * math.exp(rate * (moved.mean() - 0.8)), 1)
                stride *= math.exp(rate * (turned.mean() - 0.44))
            else:
                shares[:, i], phis[:, i] = normalised(np.exp(Z)), phi
    return shares, phis
