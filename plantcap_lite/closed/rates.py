"""Profile limits for a rate, in a model whose rates can be fitted one by one given the size."""

import math

import numpy as np

from ..core.estimate import Estimate
from ..core.likelihood.profile import profile_limit
from ..core.likelihood.size import TIE, highest
from ..core.links import Link
from .profile import SizeProfile, loglik

LEAST_LINKED, MOST_LINKED = -100.0, 30.0  # beyond these, a rate is at the end of its range
NUDGE = 1e-3  # the step on the link's scale by which the curvature is measured


def _fall(profile: SizeProfile, which: int, rate: float) -> float:
    """What it costs to hold one rate at this value."""

    def height(place: float) -> float:
        unseen = math.expm1(place)
        rates = profile.model.best_rates(unseen)
        rates[which] = rate
        return loglik(profile.model, unseen, rates)

    return profile.loglik - max(height(0), height(highest(height, 0, profile.furthest)))


def rate_estimate(profile: SizeProfile, which: int, link: Link, level: float) -> Estimate:
    """One of the model's rates. At an end of its range it has no SD."""

    def fall(linked: float) -> float:
        return _fall(profile, which, float(link.natural(linked)))

    def limit(end: float) -> float:
        linked = profile_limit(fall, peak, end, level)
        return float(link.natural(math.copysign(math.inf, end) if linked == end else linked))

    rate = float(profile.model.best_rates(profile.unseen)[which])
    with np.errstate(divide="ignore"):
        linked = float(link.linked(rate))
    peak = min(max(linked, LEAST_LINKED), MOST_LINKED)
    if profile.endlessly and profile.model.best_rates(2 * profile.unseen)[which] < rate:
        return Estimate(0, math.nan, 0, limit(MOST_LINKED))  # it dwindles as the size grows
    if fall(MOST_LINKED) < TIE:  # as when the first pass catches everyone
        most = float(link.natural(math.inf))
        return Estimate(most, math.nan, limit(LEAST_LINKED), most)
    sd = math.nan
    if peak == linked:
        curvature = (fall(peak - NUDGE) + fall(peak + NUDGE)) / NUDGE**2
        if curvature > 0:
            sd = float(link.stretch(rate)) / math.sqrt(curvature)
    return Estimate(rate, sd, limit(LEAST_LINKED), limit(MOST_LINKED))
