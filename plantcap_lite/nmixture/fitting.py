"""Fit a model, and name each reason to doubt the result."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..core import checks
from ..core.errors import InputError
from .likelihood import TINY
from .model import Model
from .result import CountFit
from .search import CLOSE, Peak, maximise
from .uncertainty import Uncertainty

FEW_REPEATS = 30  # counts after the first at each site
SIMPLER = {
    (
        "dispersion",
        "infinity",
    ): "The sites vary no more than Poisson counts: use mixture='poisson'.",
    ("zero_inflation", "0"): "There are no extra empty sites: use mixture='poisson'.",
    ("detection", "1"): "The counts are being taken as complete, which is seldom true: add visits.",
}


def _bound_troubles(model: Model, peak: Peak, unbounded: Peak) -> Iterator[str]:
    if unbounded.runaway:
        yield (
            "There is no finite estimate: the size keeps growing with the bound max_size (tried "
            f"up to {unbounded.bound:,}) as detection falls towards 0. Repeated counts of a site "
            "agree too little to measure detection. Add visits or sites, or report the counts as "
            "an index. The lower limit given is the number of animals known to have been seen."
        )
    elif unbounded.held:
        yield (
            "There is no estimate: the size was still growing with the bound max_size at its limit "
            f"of {model.limit:,} for this model, and may have no finite value. Add visits, divide "
            "the sites into smaller ones, or report the counts as an index."
        )
    elif unbounded is not peak:
        held, free = (
            model.expected_sizes(p.point.theta, p.bound).sum(1) for p in (peak, unbounded)
        )
        t = abs(free - held).argmax()
        if (
            abs(free - held)[t] > 0.002 * free[t]
            or unbounded.point.loglik > peak.point.loglik + 0.01
        ):
            yield (
                f"The bound max_size={peak.bound} is too small, and changes the fit: the size in "
                f"period {model.counts.periods[t]} is {held[t]:,.1f} with it and {free[t]:,.1f} "
                "without. Raise max_size, or leave it out to have it chosen."
            )


def _interval_troubles(doubt: Uncertainty) -> Iterator[str]:
    model, peak, (totals, sds) = doubt.model, doubt.peak, doubt.totals
    if not np.all(totals > 0):
        return
    spread = sds / totals
    repeats = np.maximum(model.counts.made.sum(axis=(0, 2)) - 1, 0).sum()
    if spread.min() > (0.5 if repeats >= FEW_REPEATS else 0.2):
        yield (
            f"The size is poorly determined: its SD is {spread.min():.0%} of the estimate or more, "
            f"with {repeats:,} repeat counts to measure detection. Intervals then cover less often "
            "than they claim, and the upper limit may be far too low. Add visits or sites."
        )
    for rival in peak.rivals:
        other = model.expected_sizes(rival.theta, peak.bound).sum(axis=1)
        beyond = abs(np.log(other / totals + TINY)) - 1.96 * spread
        if rival.loglik > peak.point.loglik - CLOSE and beyond[t := beyond.argmax()] > 0.1:
            yield (
                "The likelihood has a second peak, nearly as high, whose size in period "
                f"{model.counts.periods[t]} lies outside the 95% interval. The data allow either, "
                "so the intervals are too narrow. Add visits, or fit fewer parameters."
            )
            return


def _troubles(doubt: Uncertainty) -> Iterator[str]:
    model, peak, unbounded = doubt.model, doubt.peak, doubt.unbounded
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
    yield from _bound_troubles(model, peak, unbounded)
    if peak.point.surprise.min() < TINY**0.8:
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
    tangled = []
    for name, design in model.designs.items() if doubt.level.size else ():
        for end in doubt.boundary(name):
            yield (
                f"The estimate of {name} is on its boundary, at {end}"
                f"{' for some covariate values' * bool(design.columns)}, where it has no SD. The "
                "other intervals take that value as known, and may be too narrow. "
            ) + SIMPLER.get((name, end), "Compare a simpler model, or add sites or visits.")
        estimates = doubt.linear(name, design.to_coefficients)[0]
        tangled += [f"{name}:{term}" for term, x in zip(design.terms, estimates) if np.isnan(x)]
    if tangled:
        yield (
            f"The data cannot separate or identify {', '.join(tangled)}: other values fit equally "
            "well, so these and any size that depends on them have no estimate. Add visits within "
            "a period, or fit fewer parameters."
        )
    yield from _interval_troubles(doubt)


def fit(
    table: pd.DataFrame,
    dynamics: str = "constant",
    mixture: str = "poisson",
    *,
    abundance: str = "~1",
    detection: str = "~1",
    survival: str = "~1",
    recruitment: str = "~1",
    max_size: int | None = None,
    level: float = 0.95,
) -> CountFit:
    """Estimate abundance from repeated counts of unmarked animals, by maximum likelihood.

    ``fit["size[3]"]`` is the expected total over all the sites in period 3, and ``fit["size"]``
    that of the last period. Their intervals come from the delta method on the log scale.
    Coefficients such as ``fit["detection:Intercept"]`` are on the scale of their link: the logit
    for detection, survival and zero inflation, and the log for the rest.

    Parameters
    ----------
    table
        A row for each visit, in any order, with the columns site, period, visit and count, and any
        covariates. Periods are whole numbers, such as years, and may have gaps. A count may be
        empty. Period or visit may be left out if there is only one.
    dynamics
        How a site's size N changes from one period to the next.

        - ``"closed"``: it does not.
        - ``"constant"``: Binomial(N, survival) + Poisson(recruitment).
        - ``"autoreg"``: Binomial(N, survival) + Poisson(recruitment N).
        - ``"notrend"``: constant, with recruitment = (1 - survival) abundance.
        - ``"reshuffle"``: Poisson(abundance), afresh.
        - ``"trend"``: Poisson(growth N).
        - ``"ricker"``: Poisson(N exp(growth (1 - N / capacity))).
        - ``"gompertz"``: Poisson(N exp(growth (1 - log(N + 1) / log(capacity + 1)))).
    mixture
        The law of the first size: ``"poisson"``, ``"nb"`` (negative binomial, with the variance
        abundance + abundance ** 2 / dispersion) or ``"zip"`` (zero-inflated Poisson).
    abundance, detection, survival, recruitment
        Formulas, such as ``"~ elev + habitat"`` or ``"~ C(period)"``. A covariate of abundance has
        one value a site. One of survival or recruitment has one value a site and period, and
        governs the step to the next period. The formula for recruitment also serves for growth.
    max_size
        Where the sums over a site's size stop. By default it is raised until it has no effect; one
        that you give is checked. It is at most 100,000 for a closed model and 2,000 for an open
        one, less for very large tables, and a count may be at most half of that limit.
    level
        The level of the intervals.

    Examples
    --------
    >>> from plantcap_lite.nmixture import simulate
    >>> table = simulate(60, 5, 2, abundance=5, survival=0.8, recruitment=1, detection=0.5, rng=1)
    >>> fit(table)["size[5]"]
    290 (SD 31; interval 235 to 359)
    """
    level = checks.level(level)
    formulas = {"abundance": abundance, "detection": detection}
    formulas |= {"survival": survival, "recruitment": recruitment}
    model = Model(table, dynamics, mixture, formulas)
    if max_size is not None:
        max_size = checks.count("max_size", max_size, 1, model.limit)
        if max_size < (largest := int(model.counts.y.max())):
            raise InputError(
                f"max_size is {max_size}, below the largest count ({largest}); expected a bound "
                "well above it, or None to have one chosen."
            )
    peak, unbounded = maximise(model, max_size)
    doubt = Uncertainty(model, peak, unbounded)
    return CountFit(doubt, level, _troubles(doubt))
