"""Each reason to doubt a fit of repeated counts, with its remedy."""

from collections.abc import Iterator

import numpy as np

from ..core.likelihood.search import climb
from ..core.links import z_value
from .likelihood import Likelihood
from .model import Model
from .search import CLOSE, Peak, ample_bound
from .starts import starts
from .transitions import TINY
from .uncertainty import Uncertainty

FEW_REPEATS = 30  # counts after the first at each site
WIDE = 0.5  # an SD above this share of the size is poor
WIDE_WITH_FEW = 0.2  # and so is one above this share, if it rests on few repeats
NOTICEABLE_SHARE = 0.002  # of a size that a bound has changed
NOTICEABLE_LOGLIK = 0.01
WELL_OUTSIDE = 0.1  # how far a second peak must lie beyond the interval, on the log scale
INFLATED = 1.25  # times the size under a better model
IMPOSSIBLE = TINY**0.8  # a chance that is little more than the floor under all chances
PROFILE = "For a better interval, call fit.total(), which profiles the likelihood."
SIMPLER = {
    "dispersion at infinity": "The sites vary no more than Poisson counts: use mixture='poisson'.",
    "zero_inflation at 0": "There are no extra empty sites: use mixture='poisson'.",
    "detection at 1": "The counts are being taken as complete, which is seldom true: add visits.",
}


def _of_the_bound(model: Model, peak: Peak, unbounded: Peak) -> Iterator[str]:
    if unbounded.runaway:
        yield (
            "There is no finite estimate: the size keeps growing with the bound max_size (tried "
            f"up to {unbounded.bound:,}) as detection falls towards 0. Repeated counts of a site "
            "agree too little to measure detection. Add visits or sites, or report the counts as "
            "an index. The lower limit given is the number of animals known to have been seen. "
            f"{PROFILE}"
        )
    elif unbounded.held:
        yield (
            "There is no estimate: the size was still growing with the bound max_size at its limit "
            f"of {model.limit:,} for this model, and may have no finite value. Add visits, divide "
            "the sites into smaller ones, or report the counts as an index."
        )
    elif unbounded is not peak:
        held = model.expected_totals(peak.point.theta, peak.bound)
        free = model.expected_totals(unbounded.point.theta, unbounded.bound)
        t = abs(free - held).argmax()
        changes_the_size = abs(free[t] - held[t]) > NOTICEABLE_SHARE * free[t]
        changes_the_fit = unbounded.point.loglik > peak.point.loglik + NOTICEABLE_LOGLIK
        if changes_the_size or changes_the_fit:
            yield (
                f"The bound max_size={peak.bound} is too small, and changes the fit: the size in "
                f"period {model.counts.periods[t]} is {held[t]:,.1f} with it and {free[t]:,.1f} "
                "without. Raise max_size, or leave it out to have it chosen."
            )


def _of_level_ground(uncertainty: Uncertainty) -> Iterator[str]:
    """Parameters on a boundary, and then those on a flat ridge."""
    if not uncertainty.curvature.level_directions.size:
        return
    tangled = []
    for name, design in uncertainty.model.designs.items():
        where = " for some covariate values" if design.flat.formula.columns else ""
        for end in uncertainty.boundary(name):
            usual_remedy = "Compare a simpler model, or add sites or visits."
            remedy = SIMPLER.get(f"{name} at {end}", usual_remedy)
            yield (
                f"The estimate of {name} is on its boundary, at {end}{where}, where it has no SD. "
                f"The other intervals take that value as known, and may be too narrow. {remedy} "
                f"{PROFILE}"
            )
        estimates, _ = uncertainty.linear(name, design.flat.to_coefficients)
        tangled += [
            f"{name}:{term}" for term, x in zip(design.flat.terms, estimates) if np.isnan(x)
        ]
    if tangled:
        yield (
            f"The data cannot separate or identify {', '.join(tangled)}: other values fit equally "
            "well, so these and any size that depends on them have no estimate. Add visits within "
            "a period, or fit fewer parameters."
        )


def _of_the_intervals(uncertainty: Uncertainty) -> Iterator[str]:
    model, peak = uncertainty.model, uncertainty.peak
    totals, sds = uncertainty.totals
    if not np.all(totals > 0):
        return
    spread = sds / totals
    counts_at_site = model.counts.made.sum(axis=(0, 2))
    repeats = np.maximum(counts_at_site - 1, 0).sum()
    if spread.min() > (WIDE if repeats >= FEW_REPEATS else WIDE_WITH_FEW):
        yield (
            f"The size is poorly determined: its SD is {spread.min():.0%} of the estimate or more, "
            f"with {repeats:,} repeat counts to measure detection. Intervals then cover less often "
            "than they claim, and the upper limit may be far too low. Add visits or sites. "
            f"{PROFILE}"
        )
    for rival in peak.rivals:
        if rival.loglik <= peak.point.loglik - CLOSE:
            continue
        ratios = model.expected_totals(rival.theta, peak.bound) / totals
        beyond = abs(np.log(ratios + TINY)) - z_value(0.95) * spread
        t = beyond.argmax()
        if beyond[t] > WELL_OUTSIDE:
            yield (
                "The likelihood has a second peak, nearly as high, whose size in period "
                f"{model.counts.periods[t]} lies outside the 95% interval. The data allow either, "
                "so the intervals are too narrow. Add visits, or fit fewer parameters. "
                f"{PROFILE}"
            )
            return


def _of_survival(uncertainty: Uncertainty) -> Iterator[str]:
    """Some dynamics draw each period's animals afresh, which makes a site's size restless.

    With single visits, they can explain steady counts only by many animals that are seldom seen.
    """
    model, peak = uncertainty.model, uncertainty.peak
    if "growth" not in model.designs or model.counts.made.shape[2] > 1:
        return
    formulas = {name: model.designs[name].flat.formula.text for name in ("abundance", "detection")}
    formulas["recruitment"] = model.designs["growth"].flat.formula.text
    rival = Model(model.counts.table, "autoreg", model.mixture, formulas)
    likelihood = Likelihood(rival, min(ample_bound(model), peak.bound))
    point = climb(likelihood, likelihood(starts(rival, likelihood.bound)[0]))
    total = uncertainty.totals[0, -1]
    rival_total = rival.expected_totals(point.theta, likelihood.bound)[-1]
    fits_better = point.loglik > peak.point.loglik + CLOSE
    if fits_better and total > INFLATED * rival_total:
        yield (
            f"The size may be far too high. With one visit a period, dynamics={model.dynamics!r} "
            "can explain steady counts only by many animals that are seldom detected. A model in "
            f"which animals survive fits better, and gives about {rival_total:,.0f} in period "
            f"{model.counts.periods[-1]}, against {total:,.0f}. Compare dynamics='autoreg' and "
            "dynamics='constant'."
        )


def doubts(uncertainty: Uncertainty) -> Iterator[str]:
    """The warnings of a fit, from its input to its intervals."""
    model, peak, unbounded = uncertainty.model, uncertainty.peak, uncertainty.unbounded
    for design in model.designs.values():
        yield from design.flat.doubts
    if model.left_out:
        yield (
            f"The totals leave out {len(model.left_out)} site(s) with neither counts nor "
            f"covariates, starting with site {model.left_out[0]}. Give their covariates to "
            "include them, or remove their rows."
        )
    if not model.counts.y.any():
        yield (
            "Every count is zero, so there is no estimate: empty sites cannot be told from animals "
            "that are never detected. Add visits, or find a better way to detect them."
        )
        return
    yield from _of_the_bound(model, peak, unbounded)
    if peak.point.surprise.min() < IMPOSSIBLE:
        yield (
            f"The counts at site {model.counts.sites[peak.point.surprise.argmin()]} change in a "
            "way that is all but impossible under this model, so the fit cannot be trusted. Check "
            "them for a slip, or choose other dynamics."
        )
    if unbounded.held:
        return
    if not peak.converged:
        yield (
            "The search did not converge to a maximum, so the estimates cannot be trusted. "
            "Try a model with fewer parameters."
        )
    yield from _of_level_ground(uncertainty)
    yield from _of_the_intervals(uncertainty)
    yield from _of_survival(uncertainty)
