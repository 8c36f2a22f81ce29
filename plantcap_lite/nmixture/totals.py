"""The total to be expected over some of the surveyed sites, or over new ones."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core.checks import shown
from ..core.errors import InputError
from ..core.estimate import Estimate
from ..core.labels import counted, listed
from ..core.links import LOG, wald
from ..core.progress import Progress
from ..core.tables import check_table
from .counts import Counts
from .model import MAX_SIZE_OPEN, Model
from .profile import TotalProfile
from .uncertainty import Uncertainty

FAR_OUT = 1.5  # times as far from the centre of the covariates as any surveyed site


class Region(NamedTuple):
    """Some of a model's sites, by their places, in the period whose place is ``t``."""

    model: Model
    sites: np.ndarray
    t: int

    @property
    def seen(self) -> float:
        """The animals known to have been there."""
        return self.model.most_seen()[self.t, self.sites].sum()


def _places(counts: Counts, sites: Any) -> np.ndarray:
    if sites is None:
        return np.arange(len(counts.sites))
    is_list = isinstance(sites, Iterable) and not isinstance(sites, str | pd.DataFrame)
    names = list(sites) if is_list else []
    if not names or any(isinstance(name, bool | np.bool_) for name in names):
        raise InputError(
            f"sites is {shown(sites)}; expected a list of the sites' names. For a table of new "
            "sites, use data=."
        )
    places = counts.sites.get_indexer(pd.Index(names, dtype=object, tupleize_cols=False))
    if places.min() < 0:
        known = listed([shown(name) for name in counts.sites], 10)
        raise InputError(f"There is no site {shown(names[places.argmin()])}. There are: {known}.")
    return np.unique(places)


def _new_sites(model: Model, data: pd.DataFrame) -> Model:
    """The model at the sites of a table, which is laid out as if each had been counted empty."""
    check_table(data, "a row for each new site")
    if not len(data):
        raise InputError("data has no rows; expected one for each new site.")
    for name, design in model.designs.items():
        formula = design.flat.formula
        for column in formula.columns:
            if name != "detection" and column != "period":
                formula.require(column, data.columns)
    periods = model.counts.periods
    defaults = {"site": np.arange(len(data)) + 1, "period": periods[0]}
    table = data.assign(count=0, **{key: x for key, x in defaults.items() if key not in data})
    return model.at(Counts(table, periods))


def region(model: Model, sites: Any, data: pd.DataFrame | None, period: int | None) -> Region:
    """Check the arguments of ``CountFit.total``."""
    periods = model.counts.periods.tolist()
    if period is None:
        period = periods[-1]
    if np.ndim(period) or period not in periods:
        raise InputError(
            f"period is {shown(period)}; expected one from {periods[0]} to {periods[-1]}."
        )
    if data is not None:
        model = _new_sites(model, data)
    return Region(model, _places(model.counts, sites), periods.index(period))


def _bound(uncertainty: Uncertainty, region: Region) -> int:
    """With crowding, means are sums over sizes, and new sites may need more than the fit did."""
    peak = uncertainty.peak
    values = region.model.values(peak.point.theta)
    if "capacity" not in values or region.model is uncertainty.model:
        return peak.bound
    surveyed = uncertainty.model.values(peak.point.theta)["abundance"].max()
    bound = math.ceil(peak.bound * max(values["abundance"].max() / surveyed, 1))
    if bound > MAX_SIZE_OPEN:
        raise InputError(
            f"A new site has an abundance of {values['abundance'].max():,.0f}, so this model's "
            f"sums would pass their limit of {MAX_SIZE_OPEN:,} animals. Divide it up."
        )
    return bound


def estimate_total(
    uncertainty: Uncertainty, region: Region, level: float, profile: bool
) -> Estimate:
    """The estimate and its SD by the delta method, with profile limits or Wald's."""
    model, peak = uncertainty.model, uncertainty.peak
    bound = _bound(uncertainty, region)

    def total(theta: np.ndarray) -> float:
        return region.model.expected_sizes(theta, bound)[region.t, region.sites].sum()

    estimate, sd = uncertainty.of(total).tolist()
    has_height = model.counts.y.any() and (peak.runaway or not peak.held)
    if profile and has_height and estimate != 0:
        with Progress("Profiling the total") as progress:
            limits = TotalProfile(model, peak, total, sd / estimate, progress).limits(level)
        return Estimate(estimate, sd, *LOG.natural(limits))
    return wald_total(estimate, sd, region.seen, level)


def wald_total(estimate: float, sd: float, seen: float, level: float) -> Estimate:
    """A total with no estimate is at least the animals known to have been seen."""
    if math.isfinite(estimate):
        return wald(estimate, sd, level, LOG)
    return Estimate(estimate, sd, seen, math.inf)


def _far_out(model: Model, region: Region) -> np.ndarray:
    """Which of the sites are unlike any surveyed. The columns are orthogonal, and of unit size."""
    far = np.zeros(len(region.model.counts.sites), bool)
    for name, design in region.model.designs.items():
        furthest = np.linalg.norm(model.designs[name].matrix, axis=-1).max()
        far |= np.linalg.norm(design.matrix, axis=-1).max(axis=(0, 2)) > FAR_OUT * furthest
    return far[region.sites]


def total_doubts(model: Model, region: Region, total: Estimate) -> Iterator[str]:
    """What the fit's own warnings do not say."""
    if total.upper == math.inf:
        yield (
            "No upper limit was found: far more animals, each seldom detected, fit these counts "
            "about as well. Report the lower limit, or add visits."
        )
    if total.upper < region.seen:
        yield (
            f"At least {region.seen:,.0f} animals were seen at these sites, which is above the "
            "upper limit. The total is the number to be expected at sites with their covariates. "
            "For the number that were there, add up the estimates of site_sizes()."
        )
    if model is not region.model and (far := _far_out(model, region)).any():
        first = region.model.counts.sites[region.sites[far.argmax()]]
        yield (
            f"The covariates of {counted(int(far.sum()), 'new site')}, starting with site {first}, "
            "lie far outside those surveyed, so the total hangs on the formulas holding there. "
            "Check their units, or leave them out."
        )
