"""A fitted model, and what can be asked of it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..core import checks
from ..core.errors import InputError
from ..core.plots import plot_intervals
from ..core.result import Estimate, Fit
from .dynamics import PROBABILITIES, natural
from .likelihood import Likelihood
from .search import climb
from .simulation import draw
from .uncertainty import Uncertainty

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Verdict:
    """The outcome of a test.

    Attributes
    ----------
    title : str
        What was tested.
    statistic, p_value : float
        The statistic, and the chance of one as large if the model under test is true.
    simulated : array
        For a bootstrap, the statistic of each simulated data set. Otherwise empty.

    Examples
    --------
    >>> Verdict("Test of closure", 10.56, 0.0027)
    Test of closure: statistic 10.6, p-value 0.003
    """

    title: str
    statistic: float
    p_value: float
    simulated: np.ndarray = field(default_factory=lambda: np.empty(0))

    def __repr__(self) -> str:
        p = f"{self.p_value:.3f}" if self.p_value >= 0.001 else "below 0.001"
        return f"{self.title}: statistic {self.statistic:,.1f}, p-value {p}"


def _plot_totals(ax: Axes, fit: Fit) -> None:
    assert isinstance(fit, CountFit)
    counts = fit._model.counts
    if len(counts.periods) == 1:
        return plot_intervals(ax, fit)
    totals = fit.table().loc[[f"size[{t}]" for t in counts.periods]]
    if np.isfinite(totals.estimate).any():
        (line,) = ax.plot(counts.periods, totals.estimate, "o-", label="expected total")
        band = {"color": line.get_color(), "alpha": 0.2, "label": f"{100 * fit.level:g}% interval"}
        ax.fill_between(counts.periods, totals.lower, totals.upper, lw=0, **band)  # type: ignore[arg-type]
    seen = np.where(counts.made.any(axis=(1, 2)), counts.y.max(axis=2).sum(axis=1), np.nan)
    ax.plot(counts.periods, seen, "s", color="0.3", label="counted")
    ax.set(xlabel="Period", ylabel="Animals at all sites", ylim=(0, None))
    ax.locator_params(axis="x", integer=True)
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.legend()


class CountFit(Fit):
    """A :class:`~plantcap_lite.Fit` of repeated counts.

    Attributes
    ----------
    max_size : int
        The bound on a site's size at which the sums stopped.

    Examples
    --------
    >>> from plantcap_lite import nmixture
    >>> table = nmixture.simulate(60, 1, 4, "closed", abundance=5, detection=0.5, rng=1)
    >>> list(nmixture.fit(table, "closed"))
    ['size', 'size[1]', 'abundance:Intercept', 'detection:Intercept']
    """

    def __init__(self, doubt: Uncertainty, level: float, warnings: Iterable[str]) -> None:
        self._doubt, self._model, self._theta = doubt, doubt.model, doubt.peak.point.theta
        self.max_size = doubt.peak.bound
        self._z = z = ndtri((1 + level) / 2)
        model, estimates = self._model, {}
        seen = model.counts.y.max(axis=2)
        floors = (np.broadcast_to(seen.max(axis=0), seen.shape) if model.closed else seen).sum(1)
        for period, total, sd, floor in zip(model.counts.periods, *doubt.totals, floors):
            reach = np.exp(min(z * sd / total, 700)) if 0 < total < np.inf else 1
            ends = (total / reach, total * reach) if np.isfinite(total) else (floor, np.inf)
            estimates[f"size[{period}]"] = last = Estimate(total, sd, *ends)
        for name, design in model.designs.items():
            for term, x, sd in zip(design.terms, *doubt.linear(name, design.to_coefficients)):
                ends = (x - z * sd, x + z * sd) if np.isfinite(sd) else (np.nan, np.nan)
                estimates[f"{name}:{term}"] = Estimate(x, sd, *ends)
        super().__init__(
            f"Repeated counts, {model.dynamics} dynamics, {model.mixture} mixture",
            {"size": last} | estimates,
            level=level,
            warnings=warnings,
            loglik=doubt.peak.point.loglik,
            parameters=len(self._theta),
            picture=_plot_totals,
        )

    def predict(self, parameter: str, data: pd.DataFrame | None = None) -> pd.DataFrame:
        """A parameter on its natural scale: its covariates, then estimate, sd, lower and upper.

        Parameters
        ----------
        parameter
            A name such as ``"abundance"``, ``"detection"`` or ``"survival"``.
        data
            The covariates at which to predict. By default, each set of them that was fitted.

        Examples
        --------
        >>> from plantcap_lite import nmixture
        >>> table = nmixture.simulate(60, 1, 4, "closed", abundance=5, detection=0.5, rng=1)
        >>> nmixture.fit(table, "closed").predict("detection").round(2)
                   estimate    sd  lower  upper
        detection      0.56  0.04   0.48   0.64
        """
        design = self._model.designs[checks.choice("parameter", parameter, self._model.designs)]
        covariates, rows = design.rows(data)
        x, sd = self._doubt.linear(parameter, rows)
        value = np.where(x == np.inf, 1 if parameter in PROBABILITIES else x, natural(parameter, x))
        return covariates.assign(
            estimate=value,
            sd=sd * value * (1 - value if parameter in PROBABILITIES else 1),
            lower=natural(parameter, x - self._z * sd),
            upper=natural(parameter, x + self._z * sd),
        )

    def site_sizes(self) -> pd.DataFrame:
        """The size of each site in each period, given all the counts.

        The columns are site, period, estimate (the mean), lower and upper. The limits take the
        fitted parameters as known, so they are too narrow where detection is uncertain.

        Examples
        --------
        >>> from plantcap_lite import nmixture
        >>> table = nmixture.simulate(60, 1, 4, "closed", abundance=5, detection=0.5, rng=1)
        >>> nmixture.fit(table, "closed").site_sizes().head(2).round(1)
           site  period  estimate  lower  upper
        0     1       1       5.3    4.0    7.0
        1     2       1       2.7    2.0    4.0
        """
        counts, likelihood = self._model.counts, Likelihood(self._model, self.max_size)
        blocks, tails = [], ((1 - self.level) / 2, (1 + self.level) / 2)
        with np.errstate(all="ignore"):
            for law in likelihood.laws(self._theta):
                below = law.cumsum(axis=-1)
                blocks.append([law @ likelihood.n, *((below < q).sum(axis=-1) for q in tails)])
        T, sites = counts.y.shape[:2]
        values = np.broadcast_to(np.concatenate(blocks, axis=2), (3, T, sites)).copy()
        totals = self._doubt.totals[0]
        for t in np.flatnonzero(~np.isfinite(totals)):
            values[0, t], values[1, t], values[2, t] = totals[t], counts.y[t].max(axis=1), np.inf
        keys = {"site": counts.sites.repeat(T), "period": np.tile(counts.periods, sites)}
        columns = zip(("estimate", "lower", "upper"), values.mT.reshape(3, -1))
        return pd.DataFrame(keys | dict(columns))

    def goodness_of_fit(self, repeats: int = 200, *, rng: checks.Seed = None) -> Verdict:
        """A parametric bootstrap of Pearson's statistic. A small p-value means too much scatter.

        Each repeat simulates the same visits from the fitted model, and fits the model again.

        Examples
        --------
        >>> from plantcap_lite import nmixture
        >>> table = nmixture.simulate(60, 1, 4, "closed", abundance=5, detection=0.5, rng=1)
        >>> nmixture.fit(table, "closed").goodness_of_fit(49, rng=1).p_value > 0.05
        True
        """
        repeats, rng = checks.count("repeats", repeats, 1, 100_000), checks.generator(rng)
        model, made = self._model, self._model.counts.made

        def pearson(y: np.ndarray, theta: np.ndarray) -> float:
            sizes = model.expected_sizes(theta, self.max_size)
            expected = (sizes[..., None] * model.values(theta)["detection"] * made)[made]
            return float(np.sum((y[made] - expected) ** 2 / np.maximum(expected, 1e-12)))

        simulated = np.empty(repeats)
        for repeat in range(repeats):
            N, y = draw(model.dynamics, model.values(self._theta), made.shape, rng)
            if N.max() > model.limit:
                raise InputError(
                    f"The fitted model gave a simulated site {N.max():,} animals, above the limit "
                    f"of {model.limit:,}, so its fit cannot be checked by simulation."
                )
            bound = min(max(self.max_size, 2 * int(N.max())), model.limit)
            likelihood = Likelihood(model, bound, y * made)
            simulated[repeat] = pearson(y, climb(likelihood, likelihood(self._theta)).theta)
        observed = pearson(model.counts.y, self._theta)
        p_value = (1 + int(np.sum(simulated >= observed))) / (1 + repeats)
        return Verdict("Bootstrap check of fit", observed, p_value, simulated)
