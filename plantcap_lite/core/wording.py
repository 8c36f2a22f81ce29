"""An estimate in words, for readers who are not statisticians."""

import math

from .estimate import HUGE, Estimate


def rounded(value: float, estimate: Estimate) -> str:
    """A number of individuals, to two digits of the interval's nearer side. More would be noise."""
    if abs(value) >= HUGE:
        return f"{value:.0e}"
    sides = [estimate.estimate - estimate.lower, estimate.upper - estimate.estimate]
    nearer = min((side for side in sides if 0 < side < math.inf), default=1)
    unit = 10 ** max(math.floor(math.log10(nearer)) - 1, 0)
    return f"{unit * math.floor(value / unit + 0.5):,}"


def _limits(size: Estimate, level: float) -> str:
    interval = f"a {100 * level:g}% interval"
    if math.isfinite(size.lower) and math.isfinite(size.upper):
        lower, upper = rounded(max(size.lower, 0), size), rounded(size.upper, size)
        return f"Allowing for chance, it is probably between {lower} and {upper} ({interval})."
    if math.isfinite(size.lower) and size.lower > 0:
        lower = rounded(size.lower, size)
        return f"It is probably at least {lower} ({interval}), and the data set no upper limit."
    return "The data set no useful limits on it."


def size_in_words(subject: str, size: Estimate, level: float) -> str:
    """Two sentences: the estimate, and its interval."""
    if math.isfinite(size.estimate):
        estimate = f"The estimate of {subject} is about {rounded(size.estimate, size)}."
    else:
        estimate = f"These data give no estimate of {subject}."
    return f"{estimate} {_limits(size, level)}"


def bound_in_words(size: Estimate, level: float) -> str:
    """For an estimate of a lower bound, whose upper limit says nothing of the size."""
    return (
        f"The population is probably at least {rounded(size.lower, size)} (the lower end of a "
        f"{100 * level:g}% interval). The estimate, about {rounded(size.estimate, size)}, is of a "
        "lower bound: if some individuals are much harder to find, there may be many more."
    )


def range_in_words(
    subject: str, sizes: list[Estimate], varying: str = "according to what is assumed"
) -> str:
    """For several estimates of a size, such as one under each assumption."""
    finite = [size for size in sizes if math.isfinite(size.estimate)]
    if not finite:
        return f"These data give no estimate of {subject}."
    ordered = sorted(finite, key=lambda size: size.estimate)
    least, most = ordered[0], ordered[-1]
    return (
        f"The estimate of {subject} runs from about {rounded(least.estimate, least)} to about "
        f"{rounded(most.estimate, most)}, {varying}. Each estimate has its own "
        "interval, in the table below."
    )
