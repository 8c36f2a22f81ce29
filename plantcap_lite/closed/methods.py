"""Each method of ``fit``, from the checked data to its estimates and its own doubts."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from ..core import unseen
from ..core.catchability import unequal_catchability
from ..core.errors import InputError
from ..core.estimate import Estimate
from ..core.evidence import Evidence, fingerprint
from ..core.histories import as_histories
from ..core.likelihood.search import SAME_HEIGHT
from ..core.links import LOGIT
from ..core.result import Fit
from ..core.traits import traits_of
from . import doubts, equal, jackknife, mixture
from .captures import Captures
from .covariates import OCCASION, design_of
from .huggins import Conditional, Huggins
from .pictures import plot_frequencies, plot_profile
from .profile import SizeProfile
from .rates import rate_estimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ALIKE = {
    "m0": ("M0, one chance of capture", equal.constant),
    "mt": ("Mt, a chance of capture for each occasion", equal.by_occasion),
    "mb": ("Mb, a response to capture", equal.by_experience),
}


class Findings(NamedTuple):
    """What one method adds to the parts of a fit that all share."""

    title: str
    size: Estimate
    doubts: list[str]
    picture: Callable[[Axes, Fit], None]
    others: dict[str, Any] = {}  # estimates, or functions that give them
    loglik: float | None = None
    parameters: int = 0
    evidence: Evidence | None = None


def _evidence(kind: str, data: Captures) -> Evidence:
    """A summary gives the same likelihood as its histories, so only the totals must be known."""
    parts = {"frequencies": data.frequencies, "catches": data.catches, "first": data.first_catches}
    known = tuple((name, fingerprint(part)) for name, part in parts.items() if part is not None)
    return Evidence(kind, fingerprint(data.seen, data.total, data.occasions), data.seen, known)


def by_chao(data: Captures, level: float) -> Findings:
    assert data.frequencies is not None
    once, twice = data.frequencies[:2]
    size = unseen.chao(data.seen, once, twice, level, data.occasions)
    if data.recaptures == 0:
        size = replace(size, upper=math.inf)
    found = doubts.study_doubts(data, "chao")
    found += doubts.few_recaptures(data) or doubts.few_twice(once, twice)
    return Findings("Chao's lower bound", size, found, partial(plot_frequencies, data.frequencies))


def by_jackknife(data: Captures, level: float) -> Findings:
    assert data.frequencies is not None
    order = jackknife.chosen_order(data.frequencies)
    size = jackknife.jackknife(data.frequencies, order, level)
    if data.recaptures == 0:
        size = replace(size, upper=math.inf)
    found = doubts.study_doubts(data, "jackknife") + doubts.few_recaptures(data)
    found += doubts.needless_jackknife(data)
    picture = partial(plot_frequencies, data.frequencies)
    return Findings(f"jackknife of order {order}", size, found, picture)


def _from_profile(
    title: str, data: Captures, profile: SizeProfile, size: Estimate, rates: dict, found: list[str]
) -> Findings:
    evidence = _evidence("the histories of a whole closed population", data)
    picture = partial(plot_profile, profile)
    return Findings(title, size, found, picture, rates, profile.loglik, 1 + len(rates), evidence)


def by_equal_model(data: Captures, method: str, level: float) -> Findings:
    """M0, Mt or Mb."""
    if method == "mb" and data.first_catches is not None and not data.first_catches[:-1].any():
        raise InputError(
            "Nobody was caught before the last occasion, so method='mb' has no recaptures to "
            "model; expected captures on earlier occasions."
        )
    title, build = ALIKE[method]
    model = build(data)
    profile = SizeProfile(model)
    size = profile.size(level)
    rates = {
        name: partial(rate_estimate, profile, which, LOGIT, level)
        for which, name in enumerate(model.names)
    }
    found = doubts.study_doubts(data, method)
    if method == "mb":  # its size comes from the first captures alone
        cause = "The numbers caught for the first time do not clearly fall"
        found += doubts.no_ceiling(size, cause, "add occasions")
    else:
        found += doubts.few_recaptures(data)
    return _from_profile(title, data, profile, size, rates, found)


def by_mixture(data: Captures, level: float) -> Findings:
    assert data.frequencies is not None
    if data.occasions < mixture.LEAST_OCCASIONS:
        raise InputError(
            f"There are {data.occasions} occasions, too few to tell two classes apart; expected "
            f"{mixture.LEAST_OCCASIONS} or more. Use method='chao'."
        )
    profile = SizeProfile(mixture.Mixture(data.frequencies))
    size = profile.size(level)
    alike = SizeProfile(equal.constant(data))
    if profile.loglik < alike.loglik + SAME_HEIGHT:
        rates = mixture.one_class(alike.model.best_rates(alike.unseen)[0])
    else:
        rates = mixture.class_estimates(profile, level)
    found = doubts.study_doubts(data, "mixture") + doubts.few_recaptures(data)
    cause = "A huge class that is almost never caught fits these data about as well"
    found += doubts.no_ceiling(size, cause, "add occasions")
    found += doubts.unclear_classes(rates)
    return _from_profile("mixture of two classes", data, profile, size, rates, found)


def _conditional(
    data: Captures, histories: Any, capture: str, covariates: pd.DataFrame | None
) -> Conditional:
    assert data.frequencies is not None
    if data.first_catches is None:  # a summary, which serves for a formula with no terms
        times = np.repeat(np.arange(1, data.occasions + 1), data.frequencies.astype(int))
        design = design_of(capture, pd.DataFrame(), data.occasions)
        return Conditional(times[:, None], data.occasions, design)
    caught = as_histories(histories)
    seen = caught.any(axis=1)
    design = design_of(capture, traits_of(histories, covariates)[seen], data.occasions)
    if OCCASION in design.formula.columns:
        return Conditional(caught[seen], data.occasions, design)
    return Conditional(caught[seen].sum(axis=1, keepdims=True), data.occasions, design)


def by_huggins(
    data: Captures, histories: Any, capture: str, covariates: pd.DataFrame | None, level: float
) -> Findings:
    assert data.frequencies is not None
    surface = _conditional(data, histories, capture, covariates)
    model = Huggins(surface)
    size, coefficients = model.size(level), model.coefficients(level)
    if set(surface.design.formula.columns) <= {OCCASION}:
        found = doubts.study_doubts(data, "huggins")
    else:
        found = [*data.doubts, *unequal_catchability(model.leftover_p_value(), doubts.UNEXPLAINED)]
        rows = np.flatnonzero(as_histories(histories).any(axis=1))
        found += doubts.trap_shyness(data) + doubts.few_carry_the_total(model.ever, rows)
    cause = "The model lets some individuals have next to no chance of being seen"
    found += doubts.few_recaptures(data) + doubts.no_ceiling(size, cause, "drop terms")
    found += surface.design.doubts + doubts.unfixed_coefficients(coefficients)
    if not model.maximum.converged:
        found.append("The search did not end at a clear peak. Try a formula with fewer terms.")
    return Findings(
        f"Huggins's model, capture {capture}",
        size,
        found,
        partial(plot_frequencies, data.frequencies),
        coefficients,
        model.maximum.loglik,
        len(coefficients),
        _evidence("the histories of those seen, given that they were seen", data),
    )
