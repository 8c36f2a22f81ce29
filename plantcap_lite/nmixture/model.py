"""A model: counts, laws and formulas, with all their coefficients in one vector, theta."""

import math

import numpy as np
import pandas as pd

from ..core import checks
from ..core.errors import InputError
from .counts import MAX_CELLS, Counts
from .dynamics import DYNAMICS, MIXTURES, Values, natural, parameters, step
from .formulas import Design, variables

MAX_SIZE_CLOSED, MAX_SIZE_OPEN = 100_000, 2000
MAX_WORK = 5e10  # multiplications to build one set of transition matrices: a few seconds


class Model:
    """Everything that the likelihood needs, apart from theta and the bound on its sums."""

    def __init__(
        self, table: pd.DataFrame, dynamics: str, mixture: str, formulas: dict[str, str]
    ) -> None:
        self.dynamics = checks.choice("dynamics", dynamics, DYNAMICS)
        self.mixture = checks.choice("mixture", mixture, MIXTURES)
        self.closed = dynamics == "closed"
        self.counts = Counts(table)
        if len(self.counts.periods) == 1 and not self.closed:
            raise InputError(
                f"The table has one period, and dynamics={dynamics!r} needs two or more. "
                "Use dynamics='closed'."
            )
        names = parameters(dynamics, mixture)
        formulas = {
            "growth" if name == "recruitment" and "growth" in names else name: formula
            for name, formula in formulas.items()
        }
        used = {name: variables(name, f, self.counts.table) for name, f in formulas.items()}
        for name in formulas:
            if used[name] and name not in names:
                raise InputError(
                    f"{name} is {formulas[name]!r}, but dynamics={dynamics!r} has no {name} "
                    "to estimate; expected '~1'."
                )
        self.left_out = self._drop_unknown_sites(
            {column for name in used if name != "detection" for column in used[name]}
        )
        self.designs = {name: Design(self.counts, name, formulas.get(name, "~1")) for name in names}
        ends = np.cumsum([0, *(len(design.terms) for design in self.designs.values())])
        self.parts = {name: slice(a, b) for name, a, b in zip(names, ends, ends[1:])}

        # The periods and sites that need a transition matrix of their own.
        moving = [*DYNAMICS[dynamics][0], *["abundance"] * (dynamics in ("notrend", "reshuffle"))]
        self.matrices = np.broadcast_shapes(
            (1, 1), *(self.designs[name].matrix.shape[:2] for name in moving)
        )
        self.limit = self._limit()

    def _drop_unknown_sites(self, columns: set[str]) -> list:
        """A site that was never counted still has an expected size, if its covariates are known."""
        counts = self.counts
        uncounted = ~counts.made.any(axis=(0, 2))
        if not (columns and uncounted.any()):
            return []
        blank = counts.table[sorted(columns)].isna().groupby(counts.site).all().any(axis=1)
        drop = uncounted & blank.to_numpy()
        self.counts = Counts(counts.table[~drop[counts.site]])
        return list(counts.sites[drop])

    def _limit(self) -> int:
        """The largest bound that memory and time allow. Refuses counts that come near it."""
        counts = self.counts
        T, sites = counts.y.shape[:2]
        limit = min(MAX_SIZE_CLOSED, MAX_CELLS // sites)
        if not self.closed:
            memory = min(MAX_CELLS / (T * sites), math.sqrt(MAX_CELLS / 4 / self.matrices[0]))
            limit = int(min(MAX_SIZE_OPEN, memory, math.cbrt(MAX_WORK / math.prod(self.matrices))))
        if (largest := counts.y.max()) > limit // 2:
            row = counts.rows[counts.y[counts.made].argmax()]
            raise InputError(
                f"count is {largest:,.0f} in {counts.name(row)}, above the limit of {limit // 2:,} "
                f"for this model with {sites:,} sites and {T:,} periods. Its sums over every "
                "possible size would need too much memory or time."
            )
        return limit

    def predictors(self, theta: np.ndarray) -> Values:
        """Each parameter on the scale of its link."""
        return {name: d.matrix @ theta[self.parts[name]] for name, d in self.designs.items()}

    def values(self, theta: np.ndarray) -> Values:
        """Each parameter on its natural scale."""
        return {name: natural(name, x) for name, x in self.predictors(theta).items()}

    def expected_sizes(self, theta: np.ndarray, bound: int) -> np.ndarray:
        """The mean size by period and site, before any count is seen."""
        v = self.values(theta)
        means = np.empty((*self.counts.y.shape[:2], 1))
        means[0] = v["abundance"] * (1 - v.get("zero_inflation", 0))
        if "capacity" in v:
            self._carry_distribution(v, bound, means)
            return means[..., 0]
        for t in range(len(means) - 1):  # the step is linear in N, so means follow from means
            survival, arrivals = step(self.dynamics, v, t, means[t])
            means[t + 1] = survival * means[t] + arrivals
        return means[..., 0]

    def _carry_distribution(self, v: Values, bound: int, means: np.ndarray) -> None:
        """With crowding, the next mean depends on the whole distribution of the present size."""
        n = np.arange(min(2 * bound, MAX_SIZE_OPEN) + 1.0)
        chance = np.exp(MIXTURES[self.mixture][1](v, n)[0])[0]
        for t in range(len(means) - 1):
            arrivals = step(self.dynamics, v, t, n)[1][0]
            means[t + 1] = np.sum(chance * arrivals, axis=-1, keepdims=True)
            laws = (MIXTURES["poisson"][1]({"abundance": a[:, None]}, n)[0] for a in arrivals)
            if len(arrivals) == 1:
                chance = chance @ np.exp(next(laws))
            else:
                chance = np.broadcast_to(chance, arrivals.shape)
                chance = np.array([row @ np.exp(law) for row, law in zip(chance, laws)])
