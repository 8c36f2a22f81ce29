"""Estimates at a peak: maximum likelihood, and the normal approximation to the posterior."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, logit, ndtri

from ..core.plots import plot_curve
from ..core.result import Estimate, Fit
from .doubts import where
from .model import Model
from .surface import Surface

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Peak:
    """A Wald interval needs a rounded summit. Where there is none, the profile takes over."""

    def __init__(self, model: Model, bayesian: bool, profile: bool, level: float) -> None:
        self.surface = surface = Surface(model, bayesian)
        self.top = top = surface.best({})
        self.profile, self.z = profile, ndtri((1 + level) / 2)
        self.sizes = [math.inf if far == N else N for N, far in zip(top.sizes, surface.far)]
        for k, s in enumerate(model.surveys):
            if not bayesian and (s.maybe == s.plants or s.census == 0):
                self.sizes[k] = math.nan
        self.inside = [k for k, N in enumerate(self.sizes) if surface.least[k] < N < math.inf]
        self.covariance, self.variances = surface.covariance(top, self.inside)
        self.total = ("total" if len(self.sizes) > 1 else "size", 0)

    def _limit(self, key: tuple[str, int], value: Callable, peak: float, end: float) -> float:
        """Going from the peak to the end, where the profile has fallen by z^2 / 2, if it does."""

        def excess(x: float) -> float:
            fall = self.top.height - self.surface.best({key: float(value(x))}).height
            return math.sqrt(2 * min(max(fall, 0), 1e12)) - self.z

        if peak == end or excess(end) <= 0:
            return math.copysign(math.inf, end) if end else end
        return brentq(lambda x: excess(x) if x != peak else -self.z, peak, end, xtol=1e-6)

    def size(self, k: int | None = None) -> Estimate:
        """Class k's size, or the total."""
        classes = range(len(self.sizes)) if k is None else [k]
        N = sum(self.sizes[j] for j in classes)
        rows = [self.inside.index(j) for j in classes if j in self.inside]
        sd = math.sqrt(self.covariance[np.ix_(rows, rows)].sum()) if rows else math.nan
        if not math.isfinite(N):
            sd = N
        least = sum(self.surface.least[j] for j in classes)
        if math.isnan(N):
            return Estimate(N, sd, least, math.inf)
        if math.isfinite(sd) and not self.profile:
            factor = math.exp(min(self.z * sd / N, 700))
            return Estimate(N, sd, N / factor, N * factor)
        key = self.total if k is None else ("size", k)
        far = math.log1p(sum(self.surface.far[j] for j in classes) - least)
        peak = min(math.log1p(N - least), far)
        ends = [self._limit(key, lambda u: least + math.expm1(u), peak, end) for end in (0, far)]
        return Estimate(N, sd, *(least + np.expm1(ends)))

    def _probability(self, key: tuple[str, int], value: float, variance: float) -> Estimate:
        x, spread = logit(value), math.sqrt(variance)
        if math.isfinite(spread) and not self.profile:
            ends = [x - self.z * spread, x + self.z * spread]
        else:
            ends = [self._limit(key, expit, np.clip(x, -18, 18), end) for end in (-18, 18)]
        return Estimate(value, value * (1 - value) * spread, *expit(ends))

    def capture(self, k: int) -> Estimate:
        s, N = self.surface.model.surveys[k], self.sizes[k]
        if math.isnan(N) and s.maybe == s.plants:
            return Estimate(math.nan, math.nan, 0, 1)
        hits, misses = self.surface.capture_trials(k, N)
        variance = math.nan
        if k in self.inside:  # its variance given the size, plus what the size passes on
            row = self.inside.index(k)
            variance = 1 / hits + 1 / misses + self.covariance[row, row] / misses**2
        return self._probability(("capture", k), hits and hits / (hits + misses), variance)

    def shared(self, name: str) -> Estimate:
        if self.surface.trials[name].sum() == 0:
            return Estimate(math.nan, math.nan, 0, 1)
        variance = self.variances.get(name, math.nan)
        return self._probability((name, 0), self.top.shared[name], variance)

    def warnings(self) -> list[str]:
        model, messages = self.surface.model, []
        names = list(model.classes)
        pinned = [names[k] for k, N in enumerate(self.sizes) if self.surface.least[k] == N]
        if pinned:
            total = ", and adds none to the total's" if len(names) > 1 else ""
            messages.append(
                f"The estimate{where(pinned)} is the smallest size that the counts allow. On that "
                f"boundary it has no SD{total}. Its profile interval is too short. "
                "Use method='exact'."
            )
        for name, key in [("maybe", "r"), ("identify", "q")][: 1 + model.identifies]:
            if (value := self.top.shared[key]) in (0, 1):
                messages.append(
                    f"The estimate of {name} is {value:.0f}, on the boundary, so it has no SD and "
                    "gets a profile interval. The other SDs take it as known. Use method='exact'."
                )
        if np.isnan(self.covariance).any():
            messages.append(
                "The peak is too flat to give SDs, so the intervals are profile ones. "
                "Use method='exact'."
            )
        return messages

    def plot(self, ax: Axes, fit: Fit) -> None:
        size, least = fit["size"], sum(self.surface.least)
        upper = min(size.upper, 20 * (size.lower + 1))
        margin = 0.4 * (upper - size.lower) + 1
        N = np.linspace(max(least, size.lower - margin), upper + margin, 80)
        heights = np.array([self.surface.best({self.total: n}).height for n in N])
        label = "Profile posterior" if self.surface.bayesian else "Profile likelihood"
        plot_curve(ax, fit, N, np.exp(heights - self.top.height), label)


def fit_peak(model: Model, bayesian: bool, interval: str, level: float, warnings: list[str]) -> Fit:
    peak = Peak(model, bayesian, interval == "profile", level)
    estimates: dict[str, Callable[[], Estimate]] = {"size": peak.size}
    for label, estimate in [("size", peak.size), ("capture", peak.capture)]:
        estimates |= {label + name: partial(estimate, k) for k, name in enumerate(model.classes)}
    estimates["maybe"] = partial(peak.shared, "r")
    if model.identifies:
        estimates["identify"] = partial(peak.shared, "q")
    method = "normal approximation" if bayesian else f"maximum likelihood ({interval.title()})"
    return Fit(
        f"{model.title}, {method}",
        estimates,
        level=level,
        warnings=warnings + peak.warnings(),
        loglik=None if bayesian else peak.top.height,
        parameters=2 * len(model.surveys) + 1 + model.identifies,
        picture=peak.plot,
    )
