"""The two methods that draw the latent counts: MCMC, and uncertainty propagation."""

import numpy as np
from scipy.special import betaln, expit

from ..core.grids import draw_columns
from ..core.logs import log_beta, log_choose, normalise
from .model import Model, look_ahead

Draws = dict[str, np.ndarray]
WARM_UP = 400


def by_class(model: Model, name: str, values: np.ndarray) -> Draws:
    """Split draws shaped (chain, draw, class). Sizes get their total as well."""
    total = {name: values.sum(axis=-1)} if name.startswith("size") else {}
    return total | {name + suffix: values[..., k] for k, suffix in enumerate(model.classes)}


def shared_draws(model: Model, z: np.ndarray, rng: np.random.Generator) -> Draws:
    """r and q, given draws of the total z."""
    if model.r_tilts:
        x, table = model.maybe_grid
        weights = normalise(table)
        below = weights.cumsum(axis=1) - weights / 2
        logits = rng.random(z.shape)
        for value in np.unique(z):
            logits[z == value] = np.interp(logits[z == value], below[value], x)
        draws = {"maybe": expit(logits)}
    else:
        draws = {"maybe": rng.beta(*model.maybe_shapes(), z.shape)}
    if model.identifies:
        draws["identify"] = rng.beta(*model.identify_shapes(z))
    return draws


def mcmc(model: Model, chains: int, draws: int, rng: np.random.Generator) -> Draws:
    """Metropolis steps on z and on the targets who were missed, with p, q and r integrated out.

    Left in the chain, p would pin the size to within a percent or two of Y/p - M, and the pair
    would crawl. The missed count is the whole part of a real number that steps on the log scale,
    so one step size serves the bulk and the tail. All chains and classes move as one array.
    """
    Y, M, caught, maybe, no, named, most = np.array(
        [
            (
                s.census,
                s.plants,
                s._caught,
                s.maybe,
                s.no,
                s.identified_targets or 0,
                s._most_hidden,
            )
            for s in model.surveys
        ]
    ).T
    a, b = model.prior.capture
    shape = chains, len(Y)

    def log_target(u: np.ndarray, z: np.ndarray) -> np.ndarray:
        counted = Y - caught - z
        N = counted + np.floor(np.expm1(u))
        size = model.prior._log_size(N) + log_beta(Y + a, N + M - Y + b) + log_choose(N, counted)
        return size + log_choose(maybe, z) + u + (log_choose(counted, named) if named.any() else 0)

    z = rng.integers(0, most + 1, shape)
    p = rng.beta(caught + 1, no + 1, shape)
    u = np.log1p((Y - caught - z + 1) * (1 - p) / p)
    u_step = 2.4 * np.sqrt(1 / (caught + a) + 1 / (no + b) + 1 / np.exp(u.mean(axis=0)))
    z_step = 1 + np.sqrt(maybe)
    current = log_target(u, z)
    kept_u, kept_z = np.empty((chains, draws, len(Y))), np.empty((chains, draws, len(Y)), int)
    for i in range(-WARM_UP, draws):
        noise, thresholds = rng.normal(size=(2, *shape)), -rng.exponential(size=(2, *shape))
        new_u = np.abs(u + u_step * noise[0])  # reflected at zero, which keeps it symmetric
        proposed = log_target(np.minimum(new_u, 300), z)
        accept = (proposed - current > thresholds[0]) & (new_u < 300)
        u, current = np.where(accept, new_u, u), np.where(accept, proposed, current)

        move = np.round(z_step * noise[1]).astype(int)
        if model.tilted:  # the link ties the classes together, so they take turns
            move *= np.arange(len(Y)) == i % len(Y)
        move *= (z + move >= 0) & (z + move <= most)
        proposed = log_target(u, z + move)
        link = model.log_link[(z + move).sum(axis=1)] - model.log_link[z.sum(axis=1)]
        accept = proposed - current + link[:, None] > thresholds[1]
        z, current = z + move * accept, np.where(accept, proposed, current)
        if i >= 0:
            kept_u[:, i], kept_z[:, i] = u, z

    N = Y - caught - kept_z + np.floor(np.expm1(kept_u))
    capture = by_class(model, "capture", rng.beta(Y + a, N + M - Y + b))
    return by_class(model, "size", N) | capture | shared_draws(model, kept_z.sum(axis=-1), rng)


def propagate(model: Model, chains: int, draws: int, rng: np.random.Generator) -> Draws:
    """Learn p and the counted targets without the size, then scale up with a normal error.

    The first stage needs no chain: z has a finite posterior, and p given z is Beta.
    """
    a, b = model.prior.capture
    stages = []
    for s in model.surveys:
        z = np.arange(s._most_hidden + 1)
        counted, hits, misses = s.census - s._caught - z, s._caught + z + a, s.no + s.maybe - z + b
        weight = log_choose(s.maybe, z) + betaln(hits, misses)
        stages.append(
            (weight + log_choose(counted, s.identified_targets or 0), counted, hits, misses)
        )

    total = np.zeros((chains, draws), int)
    p, ratio = np.empty((2, chains, draws, len(stages)))
    for k, later in enumerate(look_ahead([stage[0] for stage in stages], model.log_link)):
        weight, counted, hits, misses = stages[k]
        chances = normalise(later + weight)
        z = np.array([draw_columns(chances[row], rng) for row in total])
        p[..., k] = np.maximum(rng.beta(hits[z], misses[z]), 1e-50)
        ratio[..., k] = counted[z] / p[..., k]
        total += z
    N = rng.normal(ratio, np.sqrt(ratio * (1 - p) / p))
    sizes = by_class(model, "size", N) | by_class(model, "size0", ratio)
    return sizes | by_class(model, "capture", p) | shared_draws(model, total, rng)
