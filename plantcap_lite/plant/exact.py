"""The exact posterior. Every probability is integrated out, and the sizes are summed over."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from scipy.fft import irfft, rfft

from ..core import grids
from ..core.grids import Cells
from ..core.logs import log_beta, log_convolve, log_sum, normalise
from ..core.plots import plot_curve
from ..core.result import Estimate, Fit
from .model import Model, look_ahead
from .survey import Survey

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LATTICE = 4096  # the points on which the classes' sizes are added up


class Posterior:
    """``sizes[k]`` is the posterior of class k's size. The rest follows from it on demand."""

    def __init__(self, model: Model, level: float) -> None:
        self.model, self.level = model, level
        self.link = model.log_link if model.tilted else np.zeros(1)
        typical = [model.tilted * s._most_hidden // 2 for s in model.surveys]
        edges, self.joint = [], []
        for s, own in zip(model.surveys, typical):
            rough = partial(self._log_marginal, s, self.link[sum(typical) - own :])
            edges.append(e := grids.cell_edges(rough, s._least_size))
            self.joint.append(self._log_joint(s, grids.middles(e)) + np.log(np.diff(e))[:, None])

        self.weights = [log_sum(joint, axis=0) for joint in self.joint]
        self.sizes, self.hidden = [], []
        so_far = np.zeros(1)
        for k, later in enumerate(look_ahead(self.weights, self.link)):
            others = log_sum(so_far[:, None] + later, axis=0)
            self.sizes.append(Cells(edges[k], normalise(log_sum(self.joint[k] + others))))
            self.hidden.append(normalise(self.weights[k] + others))
            so_far = log_convolve(so_far, self.weights[k]) if model.tilted else so_far
        self.total_hidden = normalise(so_far + self.link)

    def _capture_shapes(self, s: Survey, N: np.ndarray) -> tuple[float, np.ndarray]:
        a, b = self.model.prior.capture
        return s.census + a, N + s.plants - s.census + b

    def _log_joint(self, s: Survey, N: np.ndarray) -> np.ndarray:
        own = self.model.prior._log_size(N) + log_beta(*self._capture_shapes(s, N))
        return own[:, None] + self.model.log_ways(s, N)

    def _log_marginal(self, s: Survey, link: np.ndarray, N: np.ndarray) -> np.ndarray:
        joint = self._log_joint(s, N)
        return log_sum(joint + link[: joint.shape[1]])

    def capture(self, k: int) -> Estimate:
        cells = self.sizes[k]
        a, b = self._capture_shapes(self.model.surveys[k], grids.middles(cells.edges))
        # A wide cell stands for many sizes, so its Beta must be at least as wide as the cell.
        width = (np.diff(cells.edges) - 1) / b
        flatten = 1 / np.maximum(1, width**2 / (1 / a + 1 / b))
        return grids.summarise_betas(cells.mass, a * flatten, b * flatten, self.level)

    def identify(self) -> Estimate:
        if not self.model.q_tilts:
            a, b = self.model.identify_shapes(0)
            return grids.summarise_beta(a, float(b), self.level)
        shapes = np.broadcast_arrays(*self.model.identify_shapes(self.model.hidden))
        return grids.summarise_betas(self.total_hidden, shapes[0], shapes[1], self.level)

    def maybe(self) -> Estimate:
        if not self.model.r_tilts:
            return grids.summarise_beta(*self.model.maybe_shapes(), self.level)
        x, table = self.model.maybe_grid
        return grids.summarise_logit(x, self.total_hidden @ normalise(table), self.level)

    def _add_classes(self, series: Callable[[int, Cells], np.ndarray], n: int) -> np.ndarray:
        """Multiply the classes' power series, to n terms, and average over their z.

        ``series(k, cells)`` describes class k given its z. The product is kept for each total z
        so far, because the link at the end depends on that total.
        """
        spectra, so_far, offset = np.ones((1, n + 1), complex), np.zeros(1), 0
        for k, cells in enumerate(self.sizes):
            first, last = np.flatnonzero(self.hidden[k] > 1e-13)[[0, -1]]
            own = self.weights[k][first : last + 1]
            together = log_convolve(so_far, own)
            product = np.zeros((len(together), n + 1), complex)
            for j, mass in enumerate(normalise(self.joint[k][:, first : last + 1].T)):
                rows = slice(j, j + len(so_far))
                share = np.exp(so_far + own[j] - together[rows])[:, None]
                product[rows] += share * spectra * rfft(series(k, Cells(cells.edges, mass)), 2 * n)
            terms = irfft(product)[:, :n]
            spectra, so_far, offset = rfft(terms, 2 * n), together, offset + first
        return normalise(so_far + self.link[offset : offset + len(so_far)]) @ terms

    def total(self, chance: float) -> Cells:
        """The total's distribution up to its quantile at ``chance``, which is all that counts."""
        starts = [cells.quantile(1e-12) for cells in self.sizes]
        stop = sum(cells.quantile(1 - (1 - chance) / len(starts)) for cells in self.sizes)
        step = np.ceil((stop - sum(starts) + 1) / (LATTICE - len(starts)))
        n = min(LATTICE, 2 ** int(np.ceil(np.log2(stop - sum(starts) + 2))))
        edges = step * (np.arange(n + 1) - 0.5) + 0.5  # each size goes to its nearest point
        mass = self._add_classes(lambda k, cells: np.diff(cells.below(starts[k] + edges)), n)
        return Cells(sum(starts) + edges, np.maximum(mass, 0))

    def size(self) -> Estimate:
        if len(self.sizes) == 1:
            return self.sizes[0].summary(self.level)
        chances = grids.tails(self.level)
        widest = self.total(chances[-1])
        coarse = widest.edges[1] - widest.edges[0] > 1
        totals = [self.total(c) if coarse else widest for c in chances[:2]] + [widest]
        lower, median, upper = (float(total.quantile(c)) for total, c in zip(totals, chances))

        parts = [cells.summary(self.level) for cells in self.sizes]
        scale = np.hypot.reduce([part.sd for part in parts]) or 1.0

        def moment_series(k: int, cells: Cells) -> np.ndarray:
            x = (grids.middles(cells.edges) - parts[k].estimate) / scale
            return np.array([1, cells.mass @ x, cells.mass @ x**2 / 2])

        _, mean, half_square = self._add_classes(moment_series, 3)
        return Estimate(median, scale * np.sqrt(max(2 * half_square - mean**2, 0)), lower, upper)

    def plot(self, ax: Axes, fit: Fit) -> None:
        cells = self.sizes[0] if len(self.sizes) == 1 else self.total(0.999)
        size = fit["size"]
        low = cells.quantile(1e-4)
        high = max(size.upper + 0.4 * (size.upper - size.lower), low + 5)
        N = np.unique(np.linspace(low, high, 500).round())
        plot_curve(ax, fit, N, cells.below(N + 1) - cells.below(N), "Posterior probability")


def fit_exact(model: Model, level: float, warnings: list[str]) -> Fit:
    posterior = Posterior(model, level)
    estimates: dict[str, Callable[[], Estimate]] = {"size": posterior.size}
    for k, name in enumerate(model.classes):
        estimates[f"size{name}"] = partial(posterior.sizes[k].summary, level)
    for k, name in enumerate(model.classes):
        estimates[f"capture{name}"] = partial(posterior.capture, k)
    estimates["maybe"] = posterior.maybe
    if model.identifies:
        estimates["identify"] = posterior.identify
    title = f"{model.title}, exact posterior"
    return Fit(title, estimates, level=level, warnings=warnings, picture=posterior.plot)
