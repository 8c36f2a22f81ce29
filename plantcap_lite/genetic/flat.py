"""Independent posterior draws under a flat Dirichlet prior in each week. No chain is needed."""

import numpy as np
from scipy.special import gammaln, softmax

from .samples import Samples

GRID = 2000


def log_weights(share: np.ndarray, precision: float, total: int) -> np.ndarray:
    """Each group's factor in the Dirichlet(precision x / total) density, for x from 0 to total.

    A group has a share of 0 when x is 0, and only then.
    """
    alpha = precision * np.arange(total + 1) / max(total, 1)
    weights = np.log(np.where(share > 0, share, 1))[:, None] * alpha - gammaln(alpha)
    weights[share == 0] = np.where(alpha > 0, -np.inf, 0)
    return weights


def precision(samples: Samples) -> np.ndarray:
    """Each week's lambda, capped where it already fixes the counts to a hundredth of a fish."""
    return 1 / np.maximum(samples.beta, 1 / (2 + 2500.0 * samples.n**2)) - 1


def split(weights: np.ndarray, draws: int, rng: np.random.Generator) -> np.ndarray:
    """Draw ways to split a total among groups, when group k gives x the log weight [k, x].

    Every group but one is drawn independently. The last gets what is left, and the draw is kept
    in proportion to the weight of that. Adding tilt * x to all the weights changes no split's
    chance, so we tilt until the independent draws add to about the total, and most are kept.
    """
    K, total = len(weights), weights.shape[1] - 1
    if K in (1, total):
        return np.full((draws, K), total // K)
    x = np.arange(total + 1)
    tilt = -np.sort(np.diff(weights[:, 1:]), axis=None)[K - total]  # the modes add to the total
    for _ in range(20):  # Newton's method makes the means do so
        chance = softmax(weights + tilt * x, axis=1)
        mean = chance @ x
        variance = chance @ x**2 - mean**2
        if (gap := total - mean.sum()) ** 2 < variance.sum() / 4:
            break
        tilt += gap / variance.sum()

    last = np.argmax(variance * (1 + 1e-6 * np.arange(K)))  # rounding error must not break a tie
    below, keep = chance.cumsum(axis=1), chance[last] / chance[last].max()
    kept = np.empty((0, K), int)
    while len(kept) < draws:
        batch = 2 * (draws - len(kept)) + 20
        tries = np.zeros((K, batch), int)
        for k in np.delete(np.arange(K), last):
            tries[k] = below[k].searchsorted(rng.random(batch))
        tries[last] = np.maximum(total - tries.sum(axis=0), 0)
        kept = np.vstack([kept, tries.T[rng.random(batch) < keep[tries[last]]]])
    return kept[:draws]


def latent_counts(samples: Samples, t: int, draws: int, rng: np.random.Generator) -> np.ndarray:
    """The reverse model's counts in week t. A flat prior makes all splits equally likely."""
    share, counts = samples.share[t], np.zeros((draws, len(samples.groups)), int)
    if n := samples.n[t]:
        weights = log_weights(share[share > 0], precision(samples)[t], n)
        counts[:, share > 0] = split(weights, draws, rng)
    return counts


def draw(samples: Samples, method: str, draws: int, rng: np.random.Generator) -> np.ndarray:
    """The population's shares, shaped (draw, week, group)."""
    shares = np.empty((draws, *samples.share.shape))
    for t, (share, n) in enumerate(zip(samples.share, samples.n)):
        seen = share > 0
        if method == "ardm" or n == 0:
            parts = rng.standard_gamma(1 + latent_counts(samples, t, draws, rng))
        else:
            total = max(GRID, 10 * n)
            weights = log_weights(share[seen], 1 / samples.beta_tilde[t] - 1, total)
            parts = np.empty((draws, len(share)))
            parts[:, seen] = split(weights, draws, rng) / total
            if not seen.all():  # the groups seen hold a Beta share between them
                parts[:, seen] *= rng.standard_gamma(n + seen.sum(), (draws, 1))
                parts[:, ~seen] = rng.standard_exponential((draws, (~seen).sum()))
        shares[:, t] = parts / (parts @ np.ones(len(share)))[:, None]
    return shares
