"""Estimates that need only a pencil."""

import math
from fractions import Fraction

from .. import petersen
from ..core import checks
from ..core.errors import InputError, warn
from ..core.inversion import unmarked_interval
from ..core.result import Estimate, Fit
from .survey import Survey, one_survey


def closed_form(survey: Survey) -> dict[str, float]:
    """The size floor(Y/p - M), with p from the plants alone. Also that p, and the "maybe" rate.

    Each value is the best given the others, but the likelihood's joint peak lies a little lower.

    >>> closed_form(Survey(census=116, yes=8, maybe=3, no=4))["size"]
    159.0
    """
    s = one_survey(survey)
    unidentified = s.yes + s.maybe + s.no
    maybe = s.maybe / unidentified if unidentified else math.nan
    if s.maybe and not s.yes + s.no:
        warn("No plant answered yes or no, so the closed form has no value. Use plant.fit.")
        return {"size": math.nan, "capture": math.nan, "maybe": maybe}
    p = (s._caught + s.maybe * Fraction(s.yes, s.yes + s.no or 1)) / s.plants
    if p == 0:
        size = math.inf if s.census else math.nan
        warn("No plant is known to have been counted, so no size is best. Use more plants.")
    elif (size := math.floor(s.census / p - s.plants)) < s._least_size:
        size = s._least_size
        warn(f"The formula falls below {size}, the least that the counts allow. Use plant.fit.")
    return {"size": float(size), "capture": float(p), "maybe": maybe}


def extreme_readings(survey: Survey, *, level: float = 0.95) -> Fit:
    """The Chapman-Bailey estimate if every "maybe" plant was counted, and if none was.

    Each is Chapman's two-sample estimate less the plants, with its exact interval.

    >>> extreme_readings(Survey(1240, 19, 13, 22, identified=40))["size[maybe seen]"].estimate
    1520.0
    """
    s, level = one_survey(survey), checks.level(level)
    if s.census == 0:
        raise InputError("census is 0; the Chapman-Bailey estimate needs someone to be counted.")
    M, Y = s.plants, s.census
    estimates, warnings = {}, []
    for reading, R in [("seen", s._caught + s._most_hidden), ("not seen", s._caught)]:
        size, variance = petersen.ESTIMATORS["chapman"](M, Y, R)
        lower, upper = unmarked_interval(M, Y, R, level)
        estimates[f"size[maybe {reading}]"] = Estimate(size - M, variance**0.5, lower, upper)
        if R == 0:
            warnings.append(
                f'With "maybe" as {reading}, no plant was counted and the size has no upper '
                "limit. Report only the lower limit, or use more plants."
            )
    if s._most_hidden < s.maybe:
        warnings.append(
            f'The census has room for only {s._most_hidden} of the {s.maybe} "maybe" plants, so '
            "only that many are taken as seen. Check that the census includes the plants."
        )
    return Fit("Plant-capture, Chapman-Bailey", estimates, level=level, warnings=warnings)
