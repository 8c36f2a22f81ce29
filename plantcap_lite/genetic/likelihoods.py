"""The two models, as functions of scores Z whose softmax is the population's shares.

Arrays are shaped (chain, week, group). Each model gives its log-likelihood, the slope of that in
Z, and ``counts``, a multinomial sample that would tell us about as much.
"""

import numpy as np
from scipy.special import digamma, expit, gammaln

from . import flat
from .samples import Samples


def normalised(x: np.ndarray) -> np.ndarray:
    """Rows that add to one. A matrix product is much quicker than a sum along a short axis."""
    return x / (x @ np.ones((x.shape[-1], 1)))


class Reverse:
    """The reverse Dirichlet-multinomial model, given each chain's latent counts X."""

    def __init__(self, samples: Samples, chains: int, rng: np.random.Generator) -> None:
        precision, (T, K) = flat.precision(samples), samples.share.shape
        self.n = samples.n[:, None]
        self.counts = np.stack(
            [flat.latent_counts(samples, t, chains, rng) for t in range(T)], axis=1
        )
        tables = list(map(flat.log_weights, samples.share, precision, samples.n))
        self.weights = np.concatenate(tables, axis=None)
        lengths = np.repeat(samples.n + 1, K)
        self.start = (lengths.cumsum() - lengths).reshape(T, K)
        self.trust = (precision / (precision + samples.n))[:, None]
        self.report = np.log(samples.share + 0.1 / (1 + self.n))

    def log_likelihood(self, Z: np.ndarray) -> np.ndarray:
        return (self.counts * np.log(normalised(np.exp(Z)))).sum(axis=(1, 2))

    def slope(self, Z: np.ndarray) -> np.ndarray:
        return self.counts - self.n * normalised(np.exp(Z))

    def update(self, Z: np.ndarray, rng: np.random.Generator) -> None:
        """Pair the groups at random, and propose to share out each pair's fish afresh.

        The proposal is binomial, with log odds between the population's and the laboratory's.
        """
        K, X, weights = Z.shape[-1], self.counts, self.weights
        pull = self.trust * (self.report - Z)
        for _ in range(3):
            i, j = rng.permutation(K)[: K // 2 * 2].reshape(2, -1)
            old, both = X[..., i], X[..., i] + X[..., j]
            shift = pull[..., i] - pull[..., j]
            new = rng.binomial(both, expit(Z[..., i] - Z[..., j] + shift))
            first, second = self.start[:, i], self.start[:, j] + both
            gain = weights[first + new] + weights[second - new] - (new - old) * shift
            gain -= weights[first + old] + weights[second - old]
            new = np.where(gain > -rng.standard_exponential(gain.shape), new, old)
            X[..., i], X[..., j] = new, both - new


class Matched:
    """The moment-matching Dirichlet model.

    If some groups are absent, all n fish came from the others, and the Dirichlet splits those.
    """

    def __init__(self, samples: Samples, chains: int, rng: np.random.Generator) -> None:
        self.seen = (samples.share > 0) | (samples.n == 0)[:, None]
        several = (samples.share > 0).sum(axis=1) > 1
        self.precision = np.where(several, 1 / samples.beta_tilde - 1, 0)[:, None]
        self.idle = 1.0 * (~self.seen | ~several[:, None])  # gammaln(1) is 0
        self.log_share = np.log(np.where(samples.share > 0, samples.share, 1))
        self.n = samples.n[:, None]
        self.counts = samples.share[None] / samples.beta_tilde[:, None]

    def log_likelihood(self, Z: np.ndarray) -> np.ndarray:
        share = normalised(np.exp(Z)) * self.seen
        total = share @ np.ones((Z.shape[-1], 1))
        alpha = self.precision * share / total
        dirichlet = alpha * self.log_share - gammaln(alpha + self.idle)
        return dirichlet.sum(axis=(1, 2)) + (self.n * np.log(total)).sum(axis=(1, 2))

    def slope(self, Z: np.ndarray) -> np.ndarray:
        size = np.exp(Z)
        share = normalised(size * self.seen)
        alpha = self.precision * share
        push = alpha * (self.log_share - digamma(alpha + self.idle))
        return (
            push + share * (self.n - push @ np.ones((Z.shape[-1], 1))) - self.n * normalised(size)
        )

    def update(self, Z: np.ndarray, rng: np.random.Generator) -> None:
        """There are no latent counts."""
