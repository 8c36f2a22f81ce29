"""Reasons to doubt a fit that can be read from the counts alone."""

from collections import defaultdict

from .model import Model
from .survey import Survey

FEW = 5
NEARLY_ALL = 0.15  # the share missed below which the default interval can cover too rarely


def where(names: list[str]) -> str:
    """A phrase that names some classes, or nothing for a lone survey."""
    names = [repr(name[1:-1]) for name in names if name]
    more = f" and {len(names) - 3} more" if len(names) > 3 else ""
    return f" in {', '.join(names[:3])}{more}" if names else ""


def _doubt(s: Survey, bayesian: bool, wald: bool, uniform: bool) -> str:
    if s.maybe == s.plants:
        result = "The prior decides the answer" if bayesian else "The size has no estimate"
        return (
            "No plant{} is sure either way, so the data say almost nothing about the chance of "
            f"being counted. {result}. Interview people, or give a prior for capture."
        )
    if s._caught == 0:
        result = "The prior decides the answer" if bayesian else "The likelihood has no clear peak"
        return (
            "No plant{} is known to have been counted, so the data set no upper limit on the "
            f"size. {result}. Report only the lower limit, or use more plants."
        )
    if s._caught < FEW:
        return (
            f"Fewer than {FEW} plants{{}} are known to have been counted, so much larger sizes "
            "stay plausible and the SD is a poor summary. Report the exact posterior's interval, "
            "and use more plants if you can."
        )
    if wald and s.no < FEW:
        return (
            f"Fewer than {FEW} plants{{}} are known to have been missed, and a normal "
            "approximation then covers the truth less often than it claims. Use method='exact'."
        )
    if bayesian and uniform and s.no < min(FEW, NEARLY_ALL * (s._caught + s.no)):
        return (
            "Nearly every sure plant{} was counted. The uniform prior doubts so good a count, so "
            "the lower limit may be a little too high. Compare prior=Prior(capture=(0.5, 0.5)), "
            "or use more plants."
        )
    return ""


def doubts(model: Model, bayesian: bool, wald: bool) -> list[str]:
    """One sentence for each kind of trouble, however many classes have it."""
    found = defaultdict(list)
    for name, survey in model.classes.items():
        found[_doubt(survey, bayesian, wald, model.prior.capture == (1, 1))].append(name)
    return [text.format(where(names)) for text, names in found.items() if text]
