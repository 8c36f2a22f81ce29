"""Many small sites, whose logits of capture are Normal(mu, tau).

Each site's size has the prior 1 / max(N, 1). It sums out in closed form, and the targets missed
then have a negative binomial law. What is left lives on a grid, so the draws are independent.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import betaincinv, expit, log_expit, logit

from ..core.grids import draw_columns
from ..core.logs import log_choose, log_sum, normalise
from .model import Model
from .sampled import Draws, by_class, shared_draws
from .survey import Survey

TAUS = 32


def _log_site(s: Survey, x: np.ndarray) -> np.ndarray:
    """A site's weight, for each logit of capture (rows) and each z (columns)."""
    z, x = np.arange(s._most_hidden + 1), x[:, None]
    counted = s.census - s._caught - z
    sizes = np.where(counted > 0, -np.log(np.maximum(counted, 1)), np.log1p(-log_expit(x)))
    plants = (s._caught + z) * log_expit(x) + (s.no + s.maybe - z) * log_expit(-x)
    return sizes + plants + log_choose(s.maybe, z) + log_choose(counted, s.identified_targets or 0)


def _tilts(model: Model) -> tuple[np.ndarray, np.ndarray]:
    """A grid of log(1 - q) with its log weights, or a single point when q does not matter."""
    if not model.q_tilts:
        return np.zeros(1), np.zeros(1)
    a, b = model.identify_shapes(model.hidden[[-1, 0]])
    low, high = np.clip(logit(betaincinv(a, b, [1e-5, 1 - 1e-5])), -30, 30)
    x = np.linspace(low, high, min(40, 2 + int((high - low) / np.sqrt(1 / a + 1 / b[0]))))
    return log_expit(-x), a * log_expit(x) + b[1] * log_expit(-x)


def _normal_rows(gaps: np.ndarray, taus: np.ndarray) -> np.ndarray:
    """A row for each tau and mu: the chance of each logit on the grid."""
    heights = np.exp(-np.minimum((gaps / taus[:, None]) ** 2 / 2, 230))  # underflow is slow
    rows = sliding_window_view(heights, (len(gaps) + 1) // 2, axis=1)[:, ::-1]
    return (rows / rows.sum(axis=2, keepdims=True)).reshape(-1, rows.shape[2])


def _missed(counted: np.ndarray, p: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    anyone = rng.random(p.shape) > 1 / (1 - np.log(p))
    at_empty_sites = anyone * rng.logseries(1 - p)
    return np.where(counted > 0, rng.negative_binomial(np.maximum(counted, 1), p), at_empty_sites)


def pooled(model: Model, chains: int, draws: int, rng: np.random.Generator) -> Draws:
    step = np.clip(0.8 / np.sqrt(sum(s.plants for s in model.surveys)), 0.025, 0.1)
    x = step * np.arange(-round(9 / step), round(9 / step) + 1)  # the grid for each site and for mu
    root = (np.arange(TAUS) + 0.5) / TAUS  # tau's grid is even in its square root
    taus = 4 * model.prior.capture_sd * root**2
    kernel = _normal_rows(step * np.arange(1 - len(x), len(x)), taus)
    a, b = model.prior.capture
    prior = (np.log(root) - 8 * root**4)[:, None] + a * log_expit(x) + b * log_expit(-x)

    tilts, weights = _tilts(model)
    tables = [_log_site(s, x) for s in model.surveys]
    sites = np.array(
        [[log_sum(t + tilt * np.arange(t.shape[1])) for t in tables] for tilt in tilts]
    )
    weights = weights + sites.max(axis=2).sum(axis=1)
    sites = np.exp(np.maximum(sites - sites.max(axis=2, keepdims=True), -200))  # (q, site, x)
    joint = np.array([np.log(kernel @ at_q.T).sum(axis=1) for at_q in sites])
    joint += prior.ravel() + weights[:, None]

    shape = chains, draws
    q, cell = np.divmod(rng.choice(joint.size, shape, p=normalise(joint.ravel())), len(kernel))
    p, N = np.empty((2, *shape, len(tables)))
    total = np.zeros(shape, int)
    for k, s in enumerate(model.surveys):
        at = np.array([draw_columns(kernel[c] * sites[j, k], rng) for j, c in zip(q, cell)])
        tilted = tables[k][at] + tilts[q][..., None] * np.arange(s._most_hidden + 1)
        z = draw_columns(normalise(tilted), rng)
        p[..., k] = expit(x[at] + step * rng.uniform(-0.5, 0.5, shape))
        counted = s.census - s._caught - z
        N[..., k] = counted + _missed(counted, p[..., k], rng)
        total += z

    tau, mu = np.divmod(cell, len(x))
    hyper = {
        "capture": expit(x[mu] + step * rng.uniform(-0.5, 0.5, shape)),
        "capture_sd": 4 * model.prior.capture_sd * ((tau + rng.random(shape)) / TAUS) ** 2,
    }
    common = {"size": N.sum(axis=-1)} | hyper | shared_draws(model, total, rng)
    return common | by_class(model, "size", N) | by_class(model, "capture", p)
