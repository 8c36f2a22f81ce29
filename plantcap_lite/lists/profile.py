"""One model's limits for the size, and its odds ratios (Chapter 25)."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import gammaln, xlogy

from ..core.estimate import Estimate
from ..core.likelihood.profile import profile_limit
from ..core.likelihood.size import SizeCurve
from ..core.links import LOG, wald
from .loglinear import Fitted, design, fit_models
from .sizes import AS_GOOD, has_peak, occupied, without_peak

MOST_UNSEEN = 1e4  # for each person seen. A limit beyond this and the estimate is infinite
MOST_LOG_ODDS = 25.0


def multinomial_loglik(counts: np.ndarray, terms: np.ndarray, unseen: float) -> float:
    """The log-likelihood of a size: the model is fitted again with the unseen in their cell."""
    (means,) = fit_models(counts, terms[None], unseen).means
    complete = np.append(unseen, counts[1:])
    size = complete.sum()
    return gammaln(size + 1) - gammaln(unseen + 1) + xlogy(complete, means / means.sum()).sum()


class _Multinomial(SizeCurve):
    def __init__(self, counts: np.ndarray, terms: np.ndarray, most_unseen: float) -> None:
        self.counts = counts
        self.terms = terms
        super().__init__(most_unseen)

    @property
    def seen(self) -> float:
        return self.counts.sum()

    def best_loglik(self, unseen: float) -> float:
        return multinomial_loglik(self.counts, self.terms, unseen)


def size_limits(
    counts: np.ndarray, terms: np.ndarray, unseen: float, level: float
) -> tuple[float, float]:
    """The multinomial profile limits, for a model that estimates this many ``unseen``."""
    seen = counts.sum()
    if math.isnan(unseen):
        return seen, math.inf
    is_finite = unseen < math.inf
    most_unseen = MOST_UNSEEN * (seen + unseen if is_finite else seen)
    lower, upper = _Multinomial(counts, terms, most_unseen).limits(level)
    return lower, upper if is_finite else math.inf


def _odds_profile(counts: np.ndarray, terms: np.ndarray, position: int) -> Callable[[float], float]:
    """What it costs in log-likelihood to hold one coefficient, and fit the others again."""
    (top,) = fit_models(counts, terms[None]).loglik
    within = design(len(counts))[:, terms[position]]
    others = np.delete(terms, position)

    def fall(log_odds: float) -> float:
        return top - fit_models(counts, others[None], offset=log_odds * within).loglik[0]

    return fall


def _odds_without_peak(
    counts: np.ndarray, terms: np.ndarray, position: int, level: float
) -> Estimate:
    low, high = -MOST_LOG_ODDS, MOST_LOG_ODDS
    plain_fall = _odds_profile(occupied(counts), terms, position)
    falls = np.array([plain_fall(low), plain_fall(high)])
    can_be_low, can_be_high = falls < falls.min() + AS_GOOD
    odds = float(without_peak(can_be_low, can_be_high))

    fall = _odds_profile(counts, terms, position)
    lower, upper = 0.0, math.inf
    if odds == 0 and (limit := profile_limit(fall, low, high, level)) < high:
        upper = math.exp(limit)
    if odds == math.inf and (limit := profile_limit(fall, high, low, level)) > low:
        lower = math.exp(limit)
    return Estimate(odds, math.nan, lower, upper)


def odds_ratio(
    counts: np.ndarray, terms: np.ndarray, fitted: Fitted, position: int, level: float
) -> Estimate:
    """The exponential of a coefficient, with Wald's limits, or profile limits if it has no peak."""
    variance = fitted.variance(position)
    if not has_peak(counts, terms[None], position, variance)[0]:
        return _odds_without_peak(counts, terms, position, level)
    odds = math.exp(fitted.coefficients[0, position])
    return wald(odds, odds * math.sqrt(variance[0]), level, LOG)
