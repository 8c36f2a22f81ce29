"""The change between two independent estimates (Chapter 22, "Did it go down?").

The limits come from the method of variance estimates recovery (Zou and Donner, 2008). The
change is smallest when the later size is low and the earlier one high, so its lower limit
combines those two sides of the two intervals. That keeps their skew, and needs nothing of a fit
but its limits.
"""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from .background import Background, shared_assumptions
from .checks import shown
from .errors import InputError
from .estimate import UNKNOWN, Estimate
from .plots import plot_intervals
from .result import Fit
from .wording import rounded

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SAME_UNIT = 0.02  # units of time may differ by this share, as yearly visits do


def _is_usable(size: Estimate) -> bool:
    return math.isfinite(size.estimate) and not math.isnan(size.upper - size.lower)


def _room_below(size: Estimate) -> float:
    return max(size.estimate - max(size.lower, 0), 0)


def _room_above(size: Estimate) -> float:
    return max(size.upper - size.estimate, 0)


def _difference(before: Estimate, after: Estimate) -> Estimate:
    estimate = after.estimate - before.estimate
    down = math.hypot(_room_below(after), _room_above(before))
    up = math.hypot(_room_above(after), _room_below(before))
    return Estimate(estimate, math.hypot(before.sd, after.sd), estimate - down, estimate + up)


def _least_ratio(top: Estimate, bottom: Estimate) -> float:
    """The ratio R at which the lower limit of top - R x bottom is 0.

    That is the smaller root of (a - R b)² = below² + R² above², written so that nothing cancels.
    The ratio's interval therefore holds 1 exactly when the difference's holds 0.
    """
    a, b = top.estimate, bottom.estimate
    below, above = _room_below(top), _room_above(bottom)
    slack = a**2 - below**2
    if slack == 0 or above == math.inf:
        return 0.0
    divisor = a * b + math.sqrt((b * below) ** 2 + slack * above**2)
    return slack / divisor if divisor else math.inf


def _ratio(before: Estimate, after: Estimate) -> Estimate:
    lower, inverse = _least_ratio(after, before), _least_ratio(before, after)
    upper = 1 / inverse if inverse else math.inf
    if before.estimate == 0:
        return Estimate(math.inf if after.estimate else math.nan, math.nan, lower, upper)
    estimate = after.estimate / before.estimate
    sd = math.hypot(after.sd, estimate * before.sd) / before.estimate  # the delta method
    return Estimate(estimate, sd, lower, upper)


def _check(fits: dict[str, Fit], parameter: str) -> None:
    for when, fit in fits.items():
        if not isinstance(fit, Fit):
            raise InputError(f"{when} is {shown(fit)}; expected a Fit.")
        try:
            size = fit[parameter]
        except KeyError as error:
            raise InputError(
                f"{when} cannot be used. {error.args[0]} Name one of those with parameter=."
            ) from None
        if size.estimate < 0:
            raise InputError(f"{when} has {parameter} of {size}; expected a size, or a chance.")
    before, after = fits.values()
    if before.level != after.level:
        raise InputError(
            f"before has level={before.level:g} and after has level={after.level:g}; expected the "
            "same. Fit one of them again."
        )


def _unit_doubts(fits: dict[str, Fit]) -> list[str]:
    before, after = (fit._background().survival_days for fit in fits.values())
    if before is None or after is None or math.isclose(before, after, rel_tol=SAME_UNIT):
        return []
    return [
        f"The two survivals are for different lengths of time ({before:.4g} against {after:.4g} "
        "days), so they would differ even if nothing had changed. Do not report this change. Fit "
        "both with jolly_seber.survival, and give each its intervals= in one unit, such as weeks."
    ]


def _doubts(fits: dict[str, Fit], parameter: str) -> list[str]:
    doubts = _unit_doubts(fits) if parameter.startswith("survival") else []
    for when, fit in fits.items():
        size = fit[parameter]
        if not _is_usable(size):
            doubts.append(
                f"The fit {when!r} has no finite estimate with an interval, so the change has "
                "none. Report each fit's own limits."
            )
        elif when == "before" and size.estimate == 0:
            doubts.append("The earlier estimate is 0, so there is no ratio. Report the difference.")
        doubts += [f"{when.capitalize()}: {warning}" for warning in fit.warnings]
    before, after = fits.values()
    if any(fit._background().is_bound for fit in fits.values()):
        doubts.append(
            "A lower bound can move while the size does not, if individuals come to differ more "
            "or less in how easily they are found. Report this as a change in the bound."
        )
    if before is after or (before.data_summary and before.data_summary == after.data_summary):
        doubts.append(
            "The two fits seem to have seen the same data. If so they are not independent, and "
            "these intervals mean nothing. Give fits of two separate surveys."
        )
    return doubts


def _verdict(difference: Estimate, ratio: Estimate, level: float) -> str:
    """Whether the change stands clear of chance, and what range of changes the data allow."""
    if difference.upper < 0:
        verdict = "The fall is larger than chance would readily explain."
    elif difference.lower > 0:
        verdict = "The rise is larger than chance would readily explain."
    else:
        verdict = "These data cannot tell whether it rose or fell."
    if not math.isfinite(ratio.upper):
        return verdict
    lower, upper = (
        f"a {'fall' if limit < 1 else 'rise'} of {abs(limit - 1):.0%}"
        for limit in (ratio.lower, ratio.upper)
    )
    interval = f"a {100 * level:g}% interval"
    return f"{verdict} The change is probably between {lower} and {upper} ({interval})."


def _answer(
    fits: dict[str, Fit], subjects: list[str], parameter: str, changes: dict[str, Estimate]
) -> str:
    subject = ", and later of ".join(subjects) + ("," if len(subjects) > 1 else "")
    if parameter != "size":
        is_part = parameter.startswith("size[")
        subject = f"the number in {parameter[5:-1]!r}" if is_part else repr(parameter)
    if math.isnan(changes["difference"].estimate):
        return f"The change in the estimate of {subject} cannot be found from these data."
    earlier, later = (
        rounded(one.estimate, one) if parameter.startswith("size") else f"{one.estimate:.2g}"
        for one in (fit[parameter] for fit in fits.values())
    )
    verdict = _verdict(changes["difference"], changes["ratio"], fits["after"].level)
    return f"The estimate of {subject} went from about {earlier} to about {later}. {verdict}"


def _background(fits: dict[str, Fit], parameter: str, changes: dict[str, Estimate]) -> Background:
    backgrounds = {when: fit._background() for when, fit in fits.items()}
    shared, apart = shared_assumptions(backgrounds)
    assumptions = [
        "The two surveys were independent. If they shared a sample of areas, or any other data, "
        "then the intervals do not allow for that.",
        "Both surveys were of the same population, with the same boundaries.",
        *shared,
        *(f"{when.capitalize()}: {text}" for when, own in apart.items() for text in own),
    ]
    tables = {when: own.data for when, own in backgrounds.items() if own.data is not None}
    data = None
    if tables:
        data = pd.concat(tables, names=["survey"]).reset_index(0, allow_duplicates=True)
    subjects = list(dict.fromkeys(own.subject for own in backgrounds.values()))
    answer = _answer(fits, subjects, parameter, changes)
    return Background("the change", assumptions, data, answer, "Change between two surveys")


def _plot(sizes: dict[str, Estimate], ax: Axes, fit: Fit) -> None:
    plot_intervals(ax, Fit(fit.title, sizes, level=fit.level))


def change(before: Fit, after: Fit, *, parameter: str = "size") -> Fit:
    """The change between two independent fits of any families. The intervals keep their skew.

    Parameters
    ----------
    before, after
        Fits to separate data, made at the same ``level``. Their warnings are passed on.
    parameter
        What to compare, if not the total: a stratum's ``"size[quiet]"``, say.

    Returns
    -------
    Fit
        With ``"difference"``, which is after minus before, and ``"ratio"``, after over before.

    Examples
    --------
    >>> import plantcap_lite as pc
    >>> spring = pc.petersen.fit(marked=346, caught=184, recaptured=49)
    >>> autumn = pc.petersen.fit(marked=300, caught=200, recaptured=70)
    >>> change(spring, autumn)["ratio"]
    0.663 (SD 0.092; interval 0.489 to 0.877)
    """
    fits = {"before": before, "after": after}
    _check(fits, parameter)
    sizes = {when: fit[parameter] for when, fit in fits.items()}
    changes = {"difference": UNKNOWN, "ratio": UNKNOWN}
    if all(map(_is_usable, sizes.values())):
        changes = {"difference": _difference(**sizes), "ratio": _ratio(**sizes)}
    summary = f"{before.data_summary}; and later {after.data_summary}"
    return Fit(
        f"Change in {parameter} between two independent fits",
        changes,
        level=before.level,
        warnings=_doubts(fits, parameter),
        picture=partial(_plot, sizes),
        data_summary=summary if before.data_summary and after.data_summary else "",
        background=partial(_background, fits, parameter, changes),
    )
