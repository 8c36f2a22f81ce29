"""The log-likelihood, or the log posterior, as a surface to climb and to slice.

Sizes are continuous here. Given a class's size, its capture probability has a closed form, so
each class needs a search in one dimension only. q and r need one only where they tilt the sum.
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logit, softmax, xlog1py, xlogy

from .model import Model

FAR = 1e9  # a size this many times the census stands for infinity
STEP = 0.01  # for second differences, on the log and logit scales
Held = dict[tuple[str, int], float]  # ("size", k), ("capture", k), ("total", 0), ("q", 0), ("r", 0)


@dataclass
class Point:
    height: float
    sizes: list[float]
    shared: dict[str, float]  # q and r


class Surface:
    """With ``bayesian``, the posterior density of the log sizes and the logit probabilities."""

    def __init__(self, model: Model, bayesian: bool) -> None:
        self.model, self.bayesian = model, bayesian
        prior, none = model.prior, (0.0, 0.0)
        self.extra_p = prior.capture if bayesian else none
        self.extra = {"q": prior.identify, "r": prior.maybe} if bayesian else {"q": none, "r": none}
        self.trials = {
            "q": np.add((model.named, model.unnamed), self.extra["q"]),
            "r": np.add((model.maybe, model.yes + model.no), self.extra["r"]),
        }
        self.searched = [name for name, on in (("q", model.q_tilts), ("r", model.r_tilts)) if on]
        self.least = [s._least_size for s in model.surveys]
        self.far = [FAR * (s.census + 1) for s in model.surveys]
        self.noise = 1e-8 + 1e-13 * sum(s.census for s in model.surveys)
        self._climbed: dict[tuple, tuple[float, float]] = {}

    def capture_trials(self, k: int, N: np.ndarray | float) -> tuple[float, np.ndarray | float]:
        s = self.model.surveys[k]
        return s.census + self.extra_p[0], N + s.plants - s.census + self.extra_p[1]

    def curve(self, k: int, N: np.ndarray, tilt: float, p: float | None = None) -> np.ndarray:
        """Class k's part of the height, at the best capture probability unless one is given."""
        hits, misses = self.capture_trials(k, N)
        chance = hits / (hits + misses) if p is None else p
        height = self.model.log_census(self.model.surveys[k], N, tilt)
        height = height + xlogy(hits, chance) + xlog1py(misses, -chance)
        if self.bayesian:
            median, sd = self.model.prior.size
            height -= np.log(np.maximum(N, 1e-300) / median) ** 2 / (2 * sd**2)
        return height

    def _shared_height(self, shared: dict[str, float]) -> float:
        height = self.model.log_constant + self.model.log_answers(**shared)
        for name in "qr" if self.model.identifies else "r":
            a, b = self.extra[name]
            height += xlogy(a, shared[name]) + xlog1py(b, -shared[name])
        return height

    def _climb(self, k: int, tilt: float, p: float | None) -> tuple[float, float]:
        """The top of one curve, by three ever finer grids and a parabola. Its ends can win."""
        low, high = 0.0, math.log1p(self.far[k] - self.least[k])
        for zoom in range(3):
            u = low + (high - low) * np.arange(81) / 80
            height = self.curve(k, self.least[k] + np.expm1(u), tilt, p)
            i = int(height.argmax())
            if zoom == 0 and height[-1] >= height[i] - self.noise:
                return height[-1], self.far[k]
            low, high = u[max(i - 1, 0)], u[min(i + 1, 80)]
        top, at = height[i], u[i]
        if 0 < i < 80 and np.isfinite(height[i - 1]):
            slope = (height[i + 1] - height[i - 1]) / 2
            bend = 2 * top - height[i - 1] - height[i + 1]
            top, at = top + slope**2 / (2 * bend), at + slope / bend * (u[1] - u[0])
        return top, self.least[k] + math.expm1(at)

    def _best_sizes(self, shared: dict[str, float], held: Held) -> Point:
        point, tilt = Point(self._shared_height(shared), [], shared), self.model.tilt(**shared)
        for k in range(len(self.least)):
            if (N := held.get(("size", k))) is not None:
                height = self.curve(k, np.array([N]), tilt)[0]
            else:
                key = k, tilt, held.get(("capture", k))
                if key not in self._climbed:
                    self._climbed[key] = self._climb(*key)
                height, N = self._climbed[key]
            point.height += height
            point.sizes.append(N)
        return point

    def best(self, held: Held) -> Point:
        """The highest point at which the held quantities have the given values."""
        shared = {n: held.get((n, 0), a / (a + b) if a else 0) for n, (a, b) in self.trials.items()}
        free = [name for name in self.searched if (name, 0) not in held]
        start = [math.log((self.trials[n][0] + 0.5) / (self.trials[n][1] + 0.5)) for n in free]
        if (total := held.get(("total", 0))) is not None:
            spare = total - sum(self.least)
            start += list(np.log1p(np.clip(np.subtract(self.best({}).sizes, self.least), 0, spare)))

        def at(x: np.ndarray) -> Point:
            sizes = [] if total is None else self.least + spare * softmax(x[len(free) :])
            shares = {("size", k): N for k, N in enumerate(sizes)}
            return self._best_sizes(shared | dict(zip(free, expit(x))), held | shares)

        if not start:
            return self._best_sizes(shared, held)
        x = minimize(
            lambda x: -max(at(x).height, -1e12),
            start,
            method="L-BFGS-B",
            bounds=[(-30, 30)] * len(start),
            options={"eps": 1e-6, "ftol": 1e-13, "gtol": 1e-5 + 1e3 * self.noise},
        ).x
        point = at(x)
        for i in range(len(free)):  # a logit never arrives at 0 or 1, so try those as well
            edge = np.where(np.arange(len(x)) == i, math.copysign(math.inf, x[i]), x)
            if (other := at(edge)).height >= point.height - self.noise:
                point, x = other, edge
        return point

    def covariance(self, peak: Point, classes: list[int]) -> tuple[np.ndarray, dict[str, float]]:
        """From the curvature at the peak: the covariance of these classes' sizes, and the
        variances of logit q and logit r. Anything on a boundary is held there."""
        inside = [name for name, value in peak.shared.items() if 0 < value < 1]
        free = [name for name in self.searched if name in inside]
        moved = [
            peak.shared | {n: expit(logit(peak.shared[n]) + d) for n, d in zip(free, steps)}
            for steps in product([-STEP, 0, STEP], repeat=len(free))
        ]
        n, cube = len(classes), (3,) * len(free)
        tail = list(range(n, n + len(free)))
        information = np.zeros((n + len(free), n + len(free)))
        rest = np.array([self._shared_height(shared) for shared in moved])
        steps = []
        for k, N in enumerate(peak.sizes):
            step = STEP * (N - self.least[k]) if k in classes else 0
            sizes = N + step * np.array([-1, 0, 1])
            heights = np.array([self.curve(k, sizes, self.model.tilt(**s)) for s in moved]).T
            if k in classes:
                rows = [classes.index(k), *tail]
                information[np.ix_(rows, rows)] -= _bends(heights.reshape(3, *cube))
                steps.append(step)
            else:
                rest += heights[1]
        information[n:, n:] -= _bends(rest.reshape(cube))
        if np.any(np.linalg.eigvalsh(information) <= 0):
            information += np.nan
        inverse = np.linalg.inv(information)
        variances = {name: float(np.sum(1 / self.trials[name])) for name in set(inside) - set(free)}
        variances |= dict(zip(free, STEP**2 * inverse.diagonal()[n:]))
        return inverse[:n, :n] * np.outer(steps, steps), variances


def _bends(cube: np.ndarray) -> np.ndarray:
    """Second differences at the centre of a 3 x 3 x ... array of heights."""
    unit = np.eye(cube.ndim, dtype=int)
    bends = np.zeros(unit.shape)
    for i, j in np.ndindex(bends.shape):
        if i == j:
            terms = [(1.0, unit[i]), (-2.0, 0 * unit[i]), (1.0, -unit[i])]
        else:
            terms = [(a * b / 4, a * unit[i] + b * unit[j]) for a in (-1, 1) for b in (-1, 1)]
        bends[i, j] = sum(weight * cube[tuple(1 + offset)] for weight, offset in terms)
    return bends
