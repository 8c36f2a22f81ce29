"""Posterior draws under the AR(1) prior, which links each week to the next.

Hamiltonian Monte Carlo moves all the scores at once, and Metropolis steps move phi. Both work on
coordinates u that would be nearly independent standard normals, whatever phi, if the likelihood
were normal. That approximation sets only the speed: each move is accepted by the true posterior.
All the chains advance together, as one array.
"""

import math

import numpy as np
from scipy import linalg
from scipy.special import softmax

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
    """Axes for the scores, along which the posterior is nearly uncorrelated.

    Adding a constant to a week's scores changes no share, so they are made to add to zero. As phi
    nears 1 the prior freezes every change from week to week (near -1, every departure from a
    zigzag). The axes keep those directions apart from the rest, so that each has its own scale.
    """

    def __init__(self, counts: np.ndarray, psi: float) -> None:
        T, K = counts.shape
        self.psi, self.T, self.K, self.patterns = psi, T, K, _patterns(T)
        contrasts = np.kron(np.eye(T), linalg.helmert(K))
        guess = contrasts @ np.log(counts + 0.5).ravel()
        weeks = [np.diag(c) - np.outer(c, c) / c.sum() for c in counts + 0.5]
        data = contrasts @ linalg.block_diag(*weeks) @ contrasts.T
        priors = np.array([np.kron(pattern, np.eye(K - 1)) for pattern in self.patterns])

        sign = -1 if guess @ priors[1] @ guess < -1e-9 else 1
        typical = data + np.tensordot(_coefficients(np.array(0.8 * sign), psi), priors, 1)
        axes = linalg.eigh(np.tensordot([1, -sign, 1], priors, 1), typical)[1]
        # eigh may flip any axis and rotate the unfrozen ones. Fix both, so that a seed gives the
        # same draws on any machine.
        free = np.kron(sign ** np.arange(T), np.eye(K - 1))
        axes[:, : K - 1] = np.linalg.solve(np.linalg.cholesky(free @ typical @ free.T), free).T
        axes *= np.copysign(1, np.sqrt(1 + np.arange(len(axes))) @ axes)

        self.axes = axes.T @ contrasts
        self.from_data = (axes * (data @ axes)).sum(axis=0)
        self.from_prior = (axes * (priors @ axes)).sum(axis=1)
        self.to_pull = contrasts.T @ data @ axes

    def scores(self, y: np.ndarray) -> np.ndarray:
        return (y @ self.axes).reshape(len(y), self.T, self.K)

    def normal(self, counts: np.ndarray, phi: np.ndarray) -> tuple[np.ndarray, ...]:
        """The approximate posterior's mean and SD on each axis, and a log constant, for each phi.

        The constant holds the Jacobians of u and of arctanh(phi), and the prior's determinant.
        """
        variance = 1 / (self.from_data + _coefficients(phi, self.psi) @ self.from_prior)
        pull = np.log(counts + 0.5).reshape(-1, self.T * self.K) @ self.to_pull
        steps = (self.T - 1) * (self.K - 1)
        constant = np.log(variance).sum(axis=1) / 2 + (1 - steps / 2) * np.log(1 - phi**2)
        return pull * variance, np.sqrt(variance), constant


class Target:
    """The posterior of u at each chain's own phi and latent counts."""

    def __init__(self, model: Matched | Reverse, frame: Coordinates, phi: np.ndarray) -> None:
        self.model, self.frame = model, frame
        prior = _coefficients(phi, frame.psi) @ frame.patterns.reshape(3, -1)
        self.prior = prior.reshape(-1, frame.T, frame.T)
        self.centre, self.sd, self.constant = frame.normal(model.counts, phi)

    def place(self, u: np.ndarray) -> np.ndarray:
        return self.centre + self.sd * u

    def log_density(self, u: np.ndarray) -> np.ndarray:
        Z = self.frame.scores(self.place(u))
        penalty = (Z * (self.prior @ Z)).sum(axis=(1, 2)) / 2
        return self.model.log_likelihood(Z) - penalty + self.constant

    def slope(self, u: np.ndarray) -> np.ndarray:
        Z = self.frame.scores(self.place(u))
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
    counts = model.counts.mean(axis=0)
    frame = Coordinates(counts, psi)
    grid = np.tanh(np.linspace(-8, 8, 81))  # phi starts from a widened guess at its posterior
    centre, sd, constant = frame.normal(counts, grid)
    start = rng.choice(81, chains, p=softmax((constant + ((centre / sd) ** 2).sum(axis=1) / 2) / 4))
    phi, y = grid[start], rng.normal(centre[start], sd[start])
    shares, phis = np.empty((chains, draws, *counts.shape)), np.empty((chains, draws))
    step, stride = 0.4, 0.6

    with np.errstate(all="ignore"):  # a wild proposal overflows to NaN, and is refused
        for i in range(-min(max(draws // 5, 50), 300), draws):
            here = Target(model, frame, phi)
            u = (y - here.centre) / here.sd
            end, lost = here.glide(u, step, rng)
            density, reached = here.log_density(u), here.log_density(end)
            moved = reached + lost - density > -rng.standard_exponential(chains)
            u, density = np.where(moved[:, None], end, u), np.where(moved, reached, density)

            proposal = np.tanh(np.arctanh(phi) + stride * rng.standard_normal(chains))
            there = Target(model, frame, proposal)
            turned = there.log_density(u) - density > -rng.standard_exponential(chains)
            phi = np.where(turned, proposal, phi)
            y = np.where(turned[:, None], there.place(u), here.place(u))

            Z = frame.scores(y)
            model.update(Z, rng)
            if i < 0:  # warm up, and tune both moves to their best rates of acceptance
                rate = min(0.3, 0.02 - i / 200)
                step = min(step * math.exp(rate * (moved.mean() - 0.8)), 1)
                stride *= math.exp(rate * (turned.mean() - 0.44))
            else:
                shares[:, i], phis[:, i] = normalised(np.exp(Z)), phi
    return shares, phis
