"""The Gibbs sampler. It draws counts of animals, so their number does not affect its cost.

Every array has a row for each chain, and all the chains advance together.
"""

import numpy as np
from scipy.special import expit, logit

from .histories import first_and_last

MAX_SD = 5.0  # the prior on the SD of the year effects is uniform up to here


def _share_out(rng: np.random.Generator, counts: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Share each count among the cells of its row of weights, and add up the cells."""
    chances = weights / weights.sum(axis=-1, keepdims=True)
    return rng.multinomial(counts, chances).sum(axis=1)


def _log_logistic(x: np.ndarray) -> np.ndarray:
    """The log density of the logit of a uniform probability."""
    return x - 2 * np.logaddexp(0, x)


class Chains:
    """The state of the chains: the recruits, capture p, and logit survival eta ~ N(mu, sigma)."""

    def __init__(
        self, y: np.ndarray, augment: int, prior: str, chains: int, rng: np.random.Generator
    ) -> None:
        self.rng, self.augment, self.prior = rng, augment, prior
        self.seen, T = y.shape
        self.captures = y.sum()
        self.first, self.last = (np.bincount(t, minlength=T) for t in first_and_last(y))
        self.ordered = np.triu(np.ones((T, T)))

        self.p = rng.uniform(0.3, 0.9, (chains, 1))
        self.mu = logit(rng.uniform(0.3, 0.9, (chains, 1)))
        self.sigma = rng.uniform(0.2, 1.5, (chains, 1))
        self.eta = rng.normal(self.mu, self.sigma, (chains, T - 1))
        self.recruits = np.tile(self.first, (chains, 1))

    def run(self, draws: int) -> dict[str, np.ndarray]:
        """Advance, and return each parameter's draws."""
        chains, T = self.recruits.shape
        kept = np.empty((3 * T + 2, chains, draws))
        for i in range(draws):
            exits = self._update_lives(self._draw_entry())
            survivors = (self.recruits - exits).cumsum(axis=1)
            sizes = survivors + exits
            misses = sizes.sum(axis=1, keepdims=True) - self.captures
            self.p = self.rng.beta(1 + self.captures, 1 + misses)
            self._update_survival(survivors[:, :-1], sizes[:, :-1])
            state = [self.mu, self.p, self.sigma, sizes, self.recruits, self.eta]
            kept[:, :, i] = np.concatenate(state, axis=1).T
        mu, p, sigma = kept[:3]
        sizes, recruits, eta = np.split(kept[3:], [T, 2 * T])
        phi = expit(eta, out=eta)
        found = {"size": recruits.sum(0), "survival": expit(mu), "capture": p, "survival_sd": sigma}
        for name, rows in [("size", sizes), ("recruits", recruits), ("survival", phi)]:
            found |= {f"{name}[{t}]": row for t, row in enumerate(rows, 1)}
        return found

    def _draw_entry(self) -> np.ndarray:
        """Draw a row's chance of entering on each occasion, and then of never entering."""
        waiting = self.seen + self.augment - self.recruits.cumsum(axis=1)
        if self.prior == "neutral":
            real = self.rng.beta(self.recruits.sum(axis=1, keepdims=True), 1 + waiting[:, -1:])
            shares = self.rng.standard_gamma(1 + self.recruits)
            return np.hstack([real * shares / shares.sum(axis=1, keepdims=True), 1 - real])
        gamma = self.rng.beta(1 + self.recruits, 1 + waiting)
        entry = np.hstack([gamma, np.ones_like(self.p)])
        entry[:, 1:] *= (1 - gamma).cumprod(axis=1)
        return entry

    def _update_lives(self, entry: np.ndarray) -> np.ndarray:
        """Draw how many enter on each occasion. Return how many are there for the last time."""
        # hidden[s, t] is the chance of living from s to t, and being missed each time after s.
        steps, leave = np.zeros(self.recruits.shape), np.ones(self.recruits.shape)
        steps[:, 1:] = np.log1p(-self.p) - np.logaddexp(0, -self.eta)
        leave[:, :-1] = expit(-self.eta)
        path = steps.cumsum(axis=1)
        hidden = np.exp(np.minimum(path[:, None, :] - path[:, :, None], 0)) * self.ordered

        arriving = (entry[:, :-1, None] * hidden).transpose(0, 2, 1)  # [first capture, entry]
        leaving = hidden * leave[:, None, :]  # [last capture, exit]
        entry[:, :-1] *= (1 - self.p) * leaving.sum(axis=2)
        unseen = self.rng.multinomial(self.augment, entry / entry.sum(axis=1, keepdims=True))
        unseen = unseen[:, :-1]
        # Latest entry first: those cells take most animals, and numpy stops when none is left.
        self.recruits = unseen + _share_out(self.rng, self.first, arriving[..., ::-1])[:, ::-1]
        # Once it is in, an animal never caught leaves just as one that is never caught again.
        return _share_out(self.rng, self.last + unseen, leaving)

    def _update_survival(self, survivors: np.ndarray, sizes: np.ndarray) -> None:
        """Metropolis steps for eta, mu and sigma, given binomial survivors out of sizes."""
        rng, eta, mu, sigma = self.rng, self.eta, self.mu, self.sigma
        gaps = eta.shape[1]

        def loglik(eta: np.ndarray) -> np.ndarray:
            return survivors * eta - sizes * np.logaddexp(0, eta)

        def accept(log_ratio: np.ndarray) -> np.ndarray:
            return log_ratio > -rng.standard_exponential(log_ratio.shape)

        def total(x: np.ndarray) -> np.ndarray:
            return x.sum(axis=1, keepdims=True)

        # Each year: propose from a logistic curve that one Newton step fits to the conditional.
        rate, precision = (survivors + 0.5) / (sizes + 1), sigma**-2
        information = sizes * rate * (1 - rate)
        centre = (information * logit(rate) + precision * mu) / (information + precision)
        phi = expit(centre)
        curvature = sizes * phi * (1 - phi) + precision
        centre += (survivors - sizes * phi - precision * (centre - mu)) / curvature
        scale = 0.6 / np.sqrt(curvature)
        both = np.array([eta, centre + scale * rng.logistic(size=eta.shape)])
        old, new = (
            loglik(both) - precision * (both - mu) ** 2 / 2 - _log_logistic((both - centre) / scale)
        )
        eta = np.where(accept(new - old), both[1], eta)

        # Their mean and SD: propose from the conditionals under flat priors.
        new = (total(eta) + sigma * np.sqrt(gaps) * rng.standard_normal(mu.shape)) / gaps
        mu = np.where(accept(_log_logistic(new) - _log_logistic(mu)), new, mu)
        new = np.sqrt(total((eta - mu) ** 2) / rng.chisquare(gaps - 1, mu.shape))
        sigma = np.where(new < MAX_SD, new, sigma)

        # A small sigma pins the years to mu, and they pin it back. So also shift and stretch them
        # all together. A negative stretch mirrors the year effects, which are symmetric.
        effects = (eta - mu) / sigma
        shift, stretch = 1.7 * rng.standard_normal((2, *mu.shape))
        new_mu = mu + shift / np.sqrt(total(information) + 0.5)
        new_sigma = sigma + stretch / np.sqrt(total(information * effects**2) + 0.5)
        new = new_mu + new_sigma * effects
        gain = total(loglik(new) - loglik(eta)) + _log_logistic(new_mu) - _log_logistic(mu)
        moved = accept(gain) & (abs(new_sigma) < MAX_SD)
        self.eta, self.mu = np.where(moved, new, eta), np.where(moved, new_mu, mu)
        self.sigma = np.where(moved, abs(new_sigma), sigma)
