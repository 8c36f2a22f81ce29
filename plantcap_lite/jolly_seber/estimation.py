"""Maximise either likelihood, and turn its summit into estimates."""

import math
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np
import pandas as pd

from ..core.estimate import UNKNOWN, Estimate
from ..core.likelihood.curvature import DRIFT
from ..core.likelihood.search import slopes_of
from ..core.links import IDENTITY, wald
from ..core.unseen import lognormal_size
from . import quantities
from .identifiability import Identifiability
from .likelihoods import Popan, Recaptures
from .limits import Limits
from .quantities import Quantities
from .search import search

NEAR_AN_END = 1.5  # with a larger SD on the link's scale, Wald's limits are far too wide


class Estimation:
    """The estimates by name, and the names of those that are not ordinary ones.

    Attributes
    ----------
    estimates
        One at or near a boundary needs a profile, and so is a function that makes it when asked.
    confounded
        What the model cannot identify from any data.
    unsettled
        What these data happen not to fix.
    at_an_end
        What lies at an end of its range, with that value.
    """

    def __init__(self, model: Recaptures, kinds: pd.DataFrame, level: float) -> None:
        self.level = level
        self.known = Identifiability(model)
        self.model, self.maximum = search(self.known)
        self.loglik = self.maximum.loglik * model.c_hat
        self.estimates: dict[str, Estimate | Callable[[], Estimate]] = {}
        self.confounded: list[str] = []
        self.unsettled: list[str] = []
        self.at_an_end: dict[str, float] = {}
        self._slopes_at_ends: list[np.ndarray] = []

        survival = quantities.chances(model, model.survival, kinds)
        if isinstance(model, Popan):
            self._add(quantities.totals(model, kinds))
        self._add(survival)
        self._add(quantities.chances(model, model.capture, kinds))
        if survival.names[-1] in self.confounded and self.known.rank:
            self._add(quantities.last_product(model, kinds))
        for each in quantities.coefficients(model):
            self._add(each)
        if isinstance(model, Popan):
            for each in quantities.numbers_by_occasion(model):
                self._add(each)

    @property
    def parameters(self) -> int:
        """For the AIC. A flat ridge does not count, but an estimate on a boundary does."""
        if not self.unsettled:
            return self.known.rank
        level_ground = self.maximum.curvature.level_directions
        ridges = level_ground.shape[1]
        if self._slopes_at_ends:
            ridges -= np.linalg.matrix_rank(np.array(self._slopes_at_ends) @ level_ground, DRIFT)
        return min(self.known.rank, len(self.maximum.theta) - int(ridges))

    @cached_property
    def _limits(self) -> Limits:
        return Limits(self.model, self.maximum, self.level)

    def _add(self, some: Quantities) -> None:
        theta, curvature = self.maximum.theta, self.maximum.curvature
        linked = partial(some.linked, self.model)
        hidden = self.known.hides(partial(some.linked, self.known.model))
        slopes = slopes_of(linked, theta)
        settled = curvature.settle(linked(theta), slopes, usual=linked(self.model.start()))
        values = some.link.natural(settled)
        linked_sds = curvature.sd(slopes)
        scatter = some.scatter(self.model, theta) if some.scatter else np.zeros(len(values))

        for i, name in enumerate(some.names):
            if hidden[i] or np.isnan(settled[i]):
                (self.confounded if hidden[i] else self.unsettled).append(name)
                self.estimates[name] = UNKNOWN
            elif not slopes[i].any():  # it was held fixed
                self.estimates[name] = wald(round(values[i], 12), 0, self.level)
            elif np.isinf(settled[i]):
                self.at_an_end[name] = float(values[i])
                self._slopes_at_ends.append(slopes[i] / np.linalg.norm(slopes[i]))
                self.estimates[name] = partial(self._profiled, some, i, values[i], math.nan)
            else:
                from_theta = linked_sds[i] * some.link.stretch(values[i])
                sd = math.sqrt(from_theta**2 + self.model.c_hat * max(scatter[i], 0))
                if some.seen is not None:
                    estimate = lognormal_size(some.seen[i], values[i], sd**2, self.level)
                    self.estimates[name] = estimate
                elif linked_sds[i] > NEAR_AN_END and some.link is not IDENTITY:
                    self.estimates[name] = partial(self._profiled, some, i, values[i], sd)
                else:
                    self.estimates[name] = wald(values[i], sd, self.level, some.link)

    def _profiled(self, some: Quantities, i: int, value: float, sd: float) -> Estimate:
        """An estimate at or near an end of its range. An infinite coefficient has no limits."""
        if some.link is IDENTITY:
            return Estimate(value, sd, math.nan, math.nan)

        def quantity(theta: np.ndarray) -> float:
            return some.linked(self.model, theta)[i]

        lower, upper = (
            value
            if value == some.link.natural(side * math.inf)
            else some.link.natural(self._limits.limit(quantity, side))
            for side in (-1, 1)
        )
        seen = 0 if some.seen is None else some.seen[i]
        return Estimate(seen + value, sd, seen + lower, seen + upper)
