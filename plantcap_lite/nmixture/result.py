"""A fitted model, and what can be asked of it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..core import checks
from ..core.background import Background
from ..core.errors import warn
from ..core.evidence import Evidence, fingerprint
from ..core.links import wald, z_value
from ..core.plots import plot_intervals
from ..core.result import Estimate, Fit
from ..core.verdict import Verdict  # earlier pickles look for it here
from .background import background
from .bootstrap import pearson, simulated_pearsons
from .dynamics import link, natural
from .likelihood import Likelihood
from .totals import estimate_total, region, total_doubts, wald_total
from .uncertainty import Uncertainty

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_REPEATS = 100_000


def _plot_totals(ax: Axes, fit: Fit) -> None:
    assert isinstance(fit, CountFit)
    counts = fit._model.counts
    if len(counts.periods) == 1:
        return plot_intervals(ax, fit)
    totals = fit.table().loc[[f"size[{t}]" for t in counts.periods]]
    if np.isfinite(totals.estimate).any():
        (line,) = ax.plot(counts.periods, totals.estimate, "o-", label="expected total")
        ax.fill_between(
            counts.periods,
            totals.lower,
            totals.upper,
            color=line.get_color(),
            alpha=0.2,
            linewidth=0,
            label=f"{100 * fit.level:g}% interval",
        )
    surveyed = counts.made.any(axis=(1, 2))
    seen = np.where(surveyed, counts.y.max(axis=2).sum(axis=1), np.nan)
    ax.plot(counts.periods, seen, "s", color="0.3", label="counted")
    ax.set(xlabel="Period", ylabel="Animals at all sites", ylim=(0, None))
    ax.locator_params(axis="x", integer=True)
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.legend()


def _sizes(uncertainty: Uncertainty, level: float) -> dict[str, Estimate]:
    """Each period's total."""
    model = uncertainty.model
    seen = model.most_seen().sum(axis=1)
    estimates = {}
    for t, (total, sd) in enumerate(uncertainty.totals.T):
        size = wald_total(total, sd, seen[t], level)
        estimates[f"size[{model.counts.periods[t]}]"] = size
    return {"size": size} | estimates


def _coefficients(uncertainty: Uncertainty, level: float) -> dict[str, Estimate]:
    estimates = {}
    for name, design in uncertainty.model.designs.items():
        values, sds = uncertainty.linear(name, design.flat.to_coefficients)
        for term, value, sd in zip(design.flat.terms, values, sds):
            estimates[f"{name}:{term}"] = wald(value, sd, level)
    return estimates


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
        self._doubt = doubt
        self._model = doubt.model
        self._theta = doubt.peak.point.theta
        self.max_size = doubt.peak.bound
        super().__init__(
            f"Repeated counts, {self._model.dynamics} dynamics, {self._model.mixture} mixture",
            _sizes(doubt, level) | _coefficients(doubt, level),
            level=level,
            warnings=warnings,
            loglik=doubt.peak.point.loglik,
            parameters=len(self._theta),
            picture=_plot_totals,
            data_summary=self._model.counts.summary(),
        )

    @property
    def _label(self) -> str:
        model = self._model
        formulas = [design.flat.formula for design in model.designs.values()]
        given = [f"{formula.name} {formula.text}" for formula in formulas if formula.columns]
        return ", ".join([model.dynamics, model.mixture, *given])

    def _evidence(self) -> Evidence:
        """Each site's counts in order of time, whatever the sites and the periods are called."""
        counts = self._model.counts
        by_site = zip(counts.y.swapaxes(0, 1), counts.made.swapaxes(0, 1))
        series = sorted(y[made].tolist() for y, made in by_site if made.any())
        return Evidence("repeated counts", fingerprint(*series), observations=len(series))

    def _background(self) -> Background:
        return background(self._model)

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
        checks.choice("parameter", parameter, self._model.designs)
        covariates, rows, offset = self._model.designs[parameter].flat.at(data)
        linked, linked_sd = self._doubt.linear(parameter, rows, offset)
        value = link(parameter).natural(linked)
        reach = z_value(self.level) * linked_sd
        return covariates.assign(
            estimate=value,
            sd=linked_sd * link(parameter).stretch(value),
            lower=natural(parameter, linked - reach),
            upper=natural(parameter, linked + reach),
        )

    def total(
        self,
        sites: Iterable | None = None,
        *,
        data: pd.DataFrame | None = None,
        period: int | None = None,
        profile: bool = True,
    ) -> Estimate:
        """The expected total over all the sites, some of them or new ones, with profile limits.

        Like ``fit["size"]``, it is the number to be expected at sites with these covariates. For
        what a site's own counts say of it, see :meth:`site_sizes`. Any ``max_size`` is set aside.

        The limits cover better than those of ``fit["size"]`` when detection is poorly measured.
        The upper one is infinite if it needs a bound on a site's size that is above both twice
        the fit's and about 25 times the largest count (200 times, in a closed model).

        Parameters
        ----------
        sites
            The names of the sites to add up. By default, all.
        data
            New sites in place of those surveyed: a row for each, with the covariates of all but
            detection. For a covariate that changes with time, give the columns site and period,
            and a row for each pair. The limit is 5,000,000 sites times periods.
        period
            By default, the last.
        profile
            The limits take as long as 10 to 50 fits. False gives those of the delta method on the
            log scale, at once.

        Examples
        --------
        >>> from plantcap_lite import nmixture
        >>> table = nmixture.simulate(60, 1, 4, "closed", abundance=5, detection=0.5, rng=1)
        >>> table["wood"] = table["site"] <= 20
        >>> fit = nmixture.fit(table, "closed", abundance="~ wood")
        >>> fit.total(sites=range(1, 21))
        98 (SD 12; interval 76 to 126)
        >>> fit.total(data=pd.DataFrame({"wood": [True] * 100 + [False] * 50}))
        684 (SD 71; interval 562 to 850)
        """
        chosen = region(self._model, sites, data, period)
        unbounded = self._doubt.unbounded
        uncertainty = Uncertainty(self._model, unbounded, unbounded)
        total = estimate_total(uncertainty, chosen, self.level, profile)
        for doubt in total_doubts(self._model, chosen, total):
            warn(doubt)
        return total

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
        counts = self._model.counts
        periods, sites = counts.y.shape[:2]
        likelihood = Likelihood(self._model, self.max_size)
        estimate, lower, upper = np.empty((3, periods, sites))
        with np.errstate(all="ignore"):
            for block, law in zip(likelihood.blocks, likelihood.laws(self._theta)):
                at_most = law.cumsum(axis=-1)
                estimate[:, block.sites] = law @ likelihood.sizes.n
                lower[:, block.sites] = np.sum(at_most < (1 - self.level) / 2, axis=-1)
                upper[:, block.sites] = np.sum(at_most < (1 + self.level) / 2, axis=-1)
        totals, _ = self._doubt.totals
        for t in np.flatnonzero(~np.isfinite(totals)):
            estimate[t] = totals[t]
            lower[t] = counts.y[t].max(axis=1)
            upper[t] = np.inf
        return pd.DataFrame(
            {
                "site": counts.sites.repeat(periods),
                "period": np.tile(counts.periods, sites),
                "estimate": estimate.T.ravel(),
                "lower": lower.T.ravel(),
                "upper": upper.T.ravel(),
            }
        )

    def goodness_of_fit(self, repeats: int = 200, *, rng: checks.Seed = None) -> Verdict:
        """A parametric bootstrap of Pearson's statistic. A small p-value means too much scatter.

        Each repeat simulates the same visits from the fitted model, and fits the model again.
        The result's ``plot()`` shows the statistic among those simulated.

        Examples
        --------
        >>> from plantcap_lite import nmixture
        >>> table = nmixture.simulate(60, 1, 4, "closed", abundance=5, detection=0.5, rng=1)
        >>> nmixture.fit(table, "closed").goodness_of_fit(49, rng=1).p_value > 0.05
        True
        """
        repeats = checks.count("repeats", repeats, 1, MAX_REPEATS)
        model, theta, bound = self._model, self._theta, self.max_size
        simulated = simulated_pearsons(model, theta, bound, repeats, checks.generator(rng))
        observed = pearson(model, model.counts.y, theta, bound)
        as_large = int(np.sum(simulated >= observed))
        p_value = (1 + as_large) / (1 + repeats)  # the real counts are one more draw
        return Verdict("Bootstrap check of fit", observed, p_value, simulated)
