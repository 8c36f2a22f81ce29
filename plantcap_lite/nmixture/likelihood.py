"""The likelihood and its exact gradient, by one pass forward in time and one pass back.

Arrays have the axes period, site and size, so one matrix product advances every site.
"""

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from .dynamics import DYNAMICS, MIXTURES, Values, natural
from .model import Model

TINY = 1e-100  # no chance is smaller, so that a product of three cannot underflow
LOG_TINY = np.log(TINY)


class Point(NamedTuple):
    """The likelihood at one theta."""

    theta: np.ndarray
    loglik: float
    scores: np.ndarray  # each site's part of the gradient
    edge: float  # the expected number of sites and periods whose size is the bound itself
    surprise: np.ndarray  # for each site, the smallest chance met in the recursion


def _exp(log: np.ndarray) -> np.ndarray:
    """The exponential, in place, and no less than TINY."""
    return np.exp(np.maximum(log, LOG_TINY, out=log), out=log)


def _shifts(row: np.ndarray) -> np.ndarray:
    """The matrix that adds a number with the distribution ``row``: [s, m] is row[m - s]."""
    size = row.shape[-1]
    padded = np.concatenate([np.zeros_like(row), row], axis=-1)
    step = padded.strides[-1]
    strides = (*padded.strides[:-1], -step, step)
    return np.ndarray((*row.shape, size), float, padded, size * step, strides).copy()


def _times(x: np.ndarray, P: np.ndarray, out: np.ndarray) -> np.ndarray:
    """Each site's row of x times its matrix in P, which all sites may share."""
    if P.shape[-3] == 1:
        return np.matmul(x, P[..., 0, :, :], out=out)
    return np.matmul(x[..., None, :], P, out=out[..., None, :])[..., 0, :]


def _of_sites(values: Values, sites: slice) -> Values:
    return {name: x[:, sites] if x.shape[1] > 1 else x for name, x in values.items()}


class Likelihood:
    """Call it with theta. Its sums run over the sizes from 0 to ``bound``."""

    def __init__(self, model: Model, bound: int, y: np.ndarray | None = None) -> None:
        self.model, self.bound = model, bound
        self.y, self.made = model.counts.y if y is None else y, model.counts.made
        self.n = np.arange(bound + 1.0)
        self.log_factorial, self.ones = gammaln(self.n + 1), np.ones((bound + 1, 1))
        visits = self.y.astype(int).transpose(2, 0, 1)
        if model.closed:  # every count is then a visit in one long period
            visits = visits.reshape(-1, 1, visits.shape[-1])
        T, sites = visits.shape[1:]
        # Sites go through in blocks that stay in the processor's cache.
        cells = T * len(self.n) + (model.matrices[1] > 1) * model.matrices[0] * bound**2 // 8
        width = max(2**16 // cells, 1 if model.closed or model.matrices[1] > 1 else 32)
        self.blocks = [slice(k, k + width) for k in range(0, sites, width)]
        # If detection is the same everywhere, later periods with the same counts share one row.
        self.alike = not model.closed and model.designs["detection"].matrix[..., 0].size == 1
        self.ways = [self._ways(visits, block) for block in self.blocks]
        self.work = np.empty((4, T, min(width, sites), bound + 1))  # fresh memory is slow
        if "survival" in model.parts:
            self.ways_to_survive = self._log_choose(np.arange(bound + 1)).T.copy()

    def _log_choose(self, k: np.ndarray) -> np.ndarray:
        """log C(n, k), with n along a new last axis."""
        rest = np.arange(self.bound + 1) - k[..., None]
        log = self.log_factorial
        return np.where(rest >= 0, log - log[rest] - log[k][..., None], -np.inf)

    def _ways(self, visits: np.ndarray, block: slice) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The ways to choose the counted animals, in a row for each kind of period and site.

        Also gives one period and site of each kind, and the kind of every period and site. The
        first period's rows come first, and are never shared.
        """
        y, made = visits[..., block].reshape(len(visits), -1), self.made[:, block].sum(2).ravel()
        example = kind = np.arange(y.shape[1])
        if self.alike:
            own = np.minimum(kind, visits[0, 0, block].size)
            keys = np.vstack([own, made, np.sort(y, axis=0)])
            _, example, kind = np.unique(keys, axis=1, return_index=True, return_inverse=True)
        ways = reduce(np.add, map(self._log_choose, y[:, example]))
        return ways, example, kind.reshape(visits.shape[1], -1)

    def transition(self, predictors: Values, v: Values) -> tuple[np.ndarray, np.ndarray, Values]:
        """P[t, k, n, m], the chance of going from n to m; the mean arrivals; and their slopes."""
        n = self.n
        mean, slopes = DYNAMICS[self.model.dynamics][1](v, n)

        def poisson(mean: np.ndarray) -> np.ndarray:
            return _exp(n * np.log(mean + TINY) - mean - self.log_factorial)

        if "survival" not in v:
            P = poisson(mean[..., None])
            return np.broadcast_to(P, (*P.shape[:2], len(n), len(n))), mean, slopes
        if self.model.dynamics != "autoreg":
            logit = predictors["survival"][..., None]
            log = self.ways_to_survive + n * logit
            log -= n[:, None] * np.logaddexp(0, logit)
            return _exp(log) @ _shifts(poisson(mean)), mean, slopes
        # Each animal leaves itself and its young, so row a + b is rows a and b convolved.
        young = _shifts(poisson(v["recruitment"]))
        one = (1 - v["survival"]) * young[..., 0, :] + v["survival"] * young[..., 1, :]
        P = np.full((*one.shape, len(n)), TINY)
        P[..., 0, 0], P[..., 1, :], done = 1, one, 1
        while more := min(done, self.bound - done):
            rows = P[..., 1 : more + 1, :] @ _shifts(P[..., done, :])
            P[..., done + 1 : done + more + 1, :] = np.maximum(rows, TINY)
            done += more
        return P, mean, slopes

    def _passes(self, theta: np.ndarray, floor: float = -np.inf) -> Iterator[tuple]:
        """For each block: log-likelihood, gradients, the law of N given the counts, and scales.

        No block can add to the log-likelihood, so this stops once the total is below ``floor``.
        """
        model, n = self.model, self.n
        every_predictor = model.predictors(theta)
        for block, (ways, example, kind) in zip(self.blocks, self.ways):
            predictors = _of_sites(every_predictor, block)
            v = {name: natural(name, x) for name, x in predictors.items()}
            y, made, logit = self.y[:, block], self.made[:, block], predictors["detection"]

            # A binomial count has the log chance log C(N, y) + y logit(p) + N log(1 - p).
            missed = (made * np.logaddexp(0, logit)).sum((0, 2) if model.closed else 2)
            g, forward, back, spare = self.work[:, :, : kind.shape[1]]
            log = ways - missed.ravel()[example, None] * n
            first, first_slopes = MIXTURES[model.mixture][1](v, n)
            log[: kind.shape[1]] += first[0]
            peak = log.max(axis=-1, keepdims=True)
            log -= peak
            _exp(log).take(kind, axis=0, out=g, mode="clip")

            if not model.closed and (block.start == 0 or model.matrices[1] > 1):
                P, arrivals, arrival_slopes = self.transition(predictors, v)
                backwards = P.mT.copy() if P.shape[1] == 1 else P.mT
            forward[0], back[-1], scale = 1, 1, np.empty((*kind.shape, 1))
            for t, now in enumerate(forward):
                if t:
                    _times(forward[t - 1], P[(t - 1) % len(P)], out=now)
                now *= g[t]
                now /= np.dot(now, self.ones, out=scale[t])
            loglik = (y * logit).sum() + (peak[kind] + np.log(scale)).sum()
            if (floor := floor - loglik) > 0:
                return
            g /= scale
            for t in range(len(g) - 1, 0, -1):
                g[t] *= back[t]
                _times(g[t], backwards[(t - 1) % len(P)], out=back[t - 1])
            law = np.multiply(forward, back, out=back)

            # Each gradient is what it would be if the sizes were known, averaged over their law.
            size = (law @ n)[..., None]
            slopes = {name: np.vecdot(law[:1], x)[..., None] for name, x in first_slopes.items()}
            parts = [*slopes.items(), ("detection", y - made * v["detection"] * size)]
            if not model.closed:
                one_more = _times(g[1:, :, 1:], backwards[..., :-1, :], out=spare[1:])
                one_more *= forward[:-1]  # the law of N, had there been one more arrival
                if "survival" in v:
                    survivors = size[1:] - _total(one_more, arrivals)
                    parts.append(("survival", survivors - v["survival"] * size[:-1]))
                one_more -= law[:-1]  # the slope in the mean arrivals, at each size
                parts += [(name, _total(one_more, x)) for name, x in arrival_slopes.items()]
            yield block, loglik, parts, law, scale

    def __call__(self, theta: np.ndarray, floor: float = -np.inf) -> Point:
        """A log-likelihood below ``floor`` is given as -inf, which saves finding its gradient."""
        model, sites = self.model, self.y.shape[1]
        loglik, edge, done = 0.0, 0.0, 0
        scores, surprise = np.zeros((sites, len(theta))), np.empty(sites)
        with np.errstate(all="ignore"):  # a wild trial step gives NaN, which the search rejects
            for block, log, parts, law, scale in self._passes(theta, floor):
                loglik, done = loglik + log, block.stop
                edge += law[..., -1].sum()
                surprise[block] = scale.min(axis=(0, 2))
                for name, slope in parts:
                    X = model.designs[name].matrix
                    X = X[:, block] if X.shape[1] > 1 else X
                    scores[block, model.parts[name]] += np.einsum("tkj,tkjc->kc", slope, X)
        return Point(theta, loglik if done >= sites else -np.inf, scores, edge, surprise)

    def laws(self, theta: np.ndarray) -> Iterator[np.ndarray]:
        """The chance of each size given all the counts, for one block of sites after another."""
        return (law.copy() for *_, law, _ in self._passes(theta))


def _total(weights: np.ndarray, x: np.ndarray) -> np.ndarray:
    """The weighted sum of x over sizes."""
    if x.shape[-1] == 1:
        return weights @ np.ones((weights.shape[-1], 1)) * x
    return np.vecdot(weights, x)[..., None]
