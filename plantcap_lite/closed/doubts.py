"""The reasons to doubt a fit to capture histories, each with its remedy."""

import math

import numpy as np
from scipy.special import chdtrc

from ..core.catchability import SIGNIFICANT, unequal_catchability
from ..core.estimate import Estimate
from ..core.inversion import FEW_RECAPTURES
from ..core.labels import counted, listed
from ..core.verdict import p_text
from . import equal
from .captures import Captures
from .profile import SizeProfile

FEW_TWICE = 5
MANY = 10  # unseen individuals, for one who was seen to stand for

TOO_LOW = (
    "This model takes them all as alike, so the estimate is probably too low and the interval "
    "too narrow. Use method='chao' and report its lower limit, or method='huggins' with "
    "covariates that explain the differences."
)
NO_CEILING = (
    "Any number may be so hard to catch that they left no trace, so the upper limit is not safe. "
)
IF_UNEQUAL = {
    "m0": TOO_LOW,
    "mt": TOO_LOW,
    "mb": TOO_LOW,
    "huggins": TOO_LOW,
    "chao": f"{NO_CEILING}Report the lower limit, as 'at least'.",
    "jackknife": f"{NO_CEILING}Report the lower limit of method='chao' beside this estimate.",
    "mixture": f"{NO_CEILING}Report the lower limit of method='chao' beside this estimate.",
}
UNEXPLAINED = (
    "The covariates do not explain all of this, so the estimate is probably too low. Add "
    "covariates, or use method='chao' and report its lower limit."
)


def study_doubts(data: Captures, method: str) -> list[str]:
    """Those of the input, and of the test of equal catchability."""
    if method == "mb":
        return [*data.doubts, *unequal_catchability(data.recapture_p_value, IF_UNEQUAL[method])]
    verdict = data.verdict
    p_value = math.nan if verdict is None else verdict.p_value
    return [*data.doubts, *unequal_catchability(p_value, IF_UNEQUAL[method]), *trap_shyness(data)]


def trap_shyness(data: Captures) -> list[str]:
    """Too few recaptures is the one fault that lifts even a lower bound above the truth.

    Catches that fall off for another reason are told from it by Mt, which then fits better.
    """
    if data.first_catches is None or data.occasions < 3 or not data.first_catches[:-1].any():
        return []
    response = SizeProfile(equal.by_experience(data))
    first, again = response.model.best_rates(response.unseen)
    if again >= first:
        return []
    p_value = chdtrc(1, max(2 * (response.loglik - SizeProfile(equal.constant(data)).loglik), 0))
    if p_value >= SIGNIFICANT:  # which is one time in forty, on this side
        return []
    spare = data.occasions - 2  # the parameters that Mt has beyond Mb's
    if SizeProfile(equal.by_occasion(data)).loglik - spare > response.loglik:
        return []
    return [
        f"Individuals seem harder to catch once they have been caught ({p_text(p_value)}). If so, "
        "the estimate and even its lower limit are too high. Compare method='mb'."
    ]


def few_carry_the_total(ever: np.ndarray, rows: np.ndarray) -> list[str]:
    """``ever`` is each individual's chance of being seen, and ``rows`` its place in the data."""
    with np.errstate(divide="ignore"):
        unseen = 1 / ever - 1
    k = unseen.argmax()
    if not (MANY < unseen[k] < math.inf and unseen[k] > unseen.sum() / 4):
        return []
    return [
        f"The individual in row {rows[k] + 1} stands for {unseen[k]:,.3g} unseen ones, which is "
        f"{unseen[k] / unseen.sum():.0%} of them all. Check its covariates. If they are right, "
        "the estimate hangs on the formula holding that far out, so compare a simpler one."
    ]


def few_recaptures(data: Captures) -> list[str]:
    if data.recaptures == 0:
        return [
            "Nobody was caught twice, so the data set no upper limit on the size. Report only "
            "the lower limit, or add occasions."
        ]
    if data.recaptures < FEW_RECAPTURES:
        return [
            f"With only {counted(data.recaptures, 'recapture')}, the estimate may be "
            "biased and its SD is unreliable. Report the interval, or add occasions."
        ]
    return []


def needless_jackknife(data: Captures) -> list[str]:
    verdict = data.verdict
    if verdict is None or not verdict.p_value >= SIGNIFICANT:
        return []
    return [
        "These data show no clear differences between individuals. The jackknife assumes some, "
        "and without them even its lower limit is usually too high. Use method='chao'."
    ]


def few_twice(once: float, twice: float) -> list[str]:
    """Chao's bound divides by the number caught twice."""
    if once < 2 or twice >= FEW_TWICE:
        return []
    return [
        f"The bound rests on the number caught exactly twice, which is only {twice:.0f}, so it "
        "is unsteady. Report the lower limit, or add occasions."
    ]


def nobody_unseen(size: Estimate, seen: float) -> list[str]:
    if size.estimate > seen:
        return []
    advice = "Report the interval, since the estimate has no usual SD."
    if size.upper == seen:
        advice = "The interval then has no width, and means nothing. Report 'at least' this many."
    return [
        f"The estimate is the number caught, {seen:,.0f}, which is the least that it could be. "
        f"{advice}"
    ]


def no_ceiling(size: Estimate, cause: str, remedy: str) -> list[str]:
    if size.upper < math.inf:
        return []
    lost = "no estimate and no upper limit" if size.estimate == math.inf else "no upper limit"
    return [f"{cause}, so the size has {lost}. Report only the lower limit, or {remedy}."]


def unclear_classes(rates: dict[str, Estimate]) -> list[str]:
    if math.isnan(rates["share[low]"].estimate):
        return ["Two classes fit no better than one, so their shares are unknown. Use method='m0'."]
    names = [name for name, rate in rates.items() if math.isnan(rate.sd)]
    if not names:
        return []
    return [
        f"There is no interval for {listed(names)}: a class is fitted as caught always or never, "
        "or the data barely fix it. Do not take the classes for real groups."
    ]


def unfixed_coefficients(coefficients: dict[str, Estimate]) -> list[str]:
    names = [name for name, value in coefficients.items() if not math.isfinite(value.estimate)]
    if not names:
        return []
    return [
        f"The data do not fix {listed(names, 5)}. A term may repeat others, or a group may have "
        "been caught always, never, or never twice. Drop terms, or merge categories."
    ]
