"""A closed model's full likelihood, with its rates fitted again at each size (Chapter 23)."""

import math
from typing import Protocol

import numpy as np

from ..core.likelihood.size import SizeCurve

BEYOND_DOUBT = 1e4  # one recapture suggests seen^2 / 2. This many times seen^2 is as infinity
STIRLING_FROM = 100


class Model(Protocol):
    """A model of the ``seen``, with a size and some rates, such as chances of capture."""

    @property
    def seen(self) -> float: ...

    def best_rates(self, unseen: float) -> np.ndarray:
        """The rates that fit best if this many were never seen."""

    def log_chance(self, unseen: float, rates: np.ndarray) -> float:
        """The log of the chance of everyone's history, the empty ones included."""


def log_orderings(seen: float, unseen: float) -> float:
    """The log of N! / (N - n)!, the ways to say which of the N are the n who were seen."""
    size = seen + unseen
    if unseen < STIRLING_FROM:
        return math.lgamma(size + 1) - math.lgamma(unseen + 1)
    # Stirling's series for each, arranged so that two huge numbers are never subtracted.
    leading = (unseen + 0.5) * math.log1p(seen / unseen) + seen * (math.log(size) - 1)
    return leading + (1 / size - 1 / unseen) / 12 - (size**-3 - unseen**-3) / 360


def loglik(model: Model, unseen: float, rates: np.ndarray) -> float:
    """The full log-likelihood."""
    return log_orderings(model.seen, unseen) + model.log_chance(unseen, rates)


class SizeProfile(SizeCurve):
    """The curve of one model."""

    def __init__(self, model: Model) -> None:
        self.model = model
        super().__init__(most_unseen=BEYOND_DOUBT * (model.seen + 10) ** 2)

    @property
    def seen(self) -> float:
        return self.model.seen

    def best_loglik(self, unseen: float) -> float:
        return loglik(self.model, unseen, self.model.best_rates(unseen))
