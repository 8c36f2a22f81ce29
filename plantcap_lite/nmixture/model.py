"""A model: counts, laws and formulas, with all their coefficients in one vector, theta."""

import math
from copy import copy
from itertools import pairwise

import numpy as np
import pandas as pd

from ..core import checks
from ..core.errors import InputError
from ..core.formulas import Formula, parse
from .counts import MAX_CELLS, Counts
from .dynamics import DYNAMICS, MIXTURES, Values, log_poisson, natural, parameters, step
from .formulas import Design

MAX_SIZE_CLOSED = 100_000
MAX_SIZE_OPEN = 2000
MAX_WORK = 5e10  # multiplications to build one set of transition matrices: a few seconds


class Model:
    """Everything that the likelihood needs, apart from theta and the bound on its sums.

    Attributes
    ----------
    designs, parts
        For each parameter, its covariates and its slice of theta.
    matrices
        How many periods, and how many sites, need a transition matrix of their own.
    limit
        The largest bound that memory and time allow.
    left_out
        The sites with neither counts nor covariates.
    """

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
                "If the columns of a wide file cover several periods, say how many when you read "
                "it, as in io.read_counts(path, periods=4). If the visits all fell within one "
                "season, use dynamics='closed'."
            )
        parsed = self._parse(formulas)
        self.left_out = self._drop_unknown_sites(parsed)
        self.designs = {name: Design(self.counts, formula) for name, formula in parsed.items()}
        ends = np.cumsum([0] + [len(design.flat.terms) for design in self.designs.values()])
        self.parts = {name: slice(*part) for name, part in zip(parsed, pairwise(ends.tolist()))}
        self.matrices = self._count_matrices()
        self.limit = self._limit()

    def _parse(self, formulas: dict[str, str]) -> dict[str, Formula]:
        """A formula for each of the model's parameters. That of recruitment serves for growth."""
        names = parameters(self.dynamics, self.mixture)
        parsed = {name: Formula(name, "~1") for name in names}
        for name, text in formulas.items():
            if name == "recruitment" and "growth" in names:
                name = "growth"
            formula = parse(name, text, self.counts.table.columns)
            if name in names:
                parsed[name] = formula
            elif formula.columns:
                raise InputError(
                    f"{name} is {text!r}, but dynamics={self.dynamics!r} has no {name} "
                    "to estimate; expected '~1'."
                )
        return parsed

    def _drop_unknown_sites(self, formulas: dict[str, Formula]) -> list:
        """A site that was never counted still has an expected size, if its covariates are known."""
        counts = self.counts
        of_size = [formula for name, formula in formulas.items() if name != "detection"]
        columns = sorted({column for formula in of_size for column in formula.columns})
        uncounted = ~counts.made.any(axis=(0, 2))
        if not (columns and uncounted.any()):
            return []
        never_given = counts.table[columns].isna().groupby(counts.site).all()
        unknown = uncounted & never_given.any(axis=1).to_numpy()
        self.counts = Counts(counts.table[~unknown[counts.site]])
        return list(counts.sites[unknown])

    def _count_matrices(self) -> tuple[int, ...]:
        in_the_step = list(DYNAMICS[self.dynamics].parameters)
        if self.dynamics in ("notrend", "reshuffle"):
            in_the_step.append("abundance")
        shapes = [self.designs[name].matrix.shape[:2] for name in in_the_step]
        return np.broadcast_shapes((1, 1), *shapes)

    def _limit(self) -> int:
        """The largest bound that memory and time allow. Refuses counts that come near it."""
        counts = self.counts
        periods, sites = counts.y.shape[:2]
        if self.closed:
            limit = min(MAX_SIZE_CLOSED, MAX_CELLS // sites)
        else:
            room_for_laws = MAX_CELLS / (periods * sites)
            room_for_matrices = math.sqrt(MAX_CELLS / 4 / self.matrices[0])
            time_for_matrices = math.cbrt(MAX_WORK / math.prod(self.matrices))
            limit = int(min(MAX_SIZE_OPEN, room_for_laws, room_for_matrices, time_for_matrices))
        largest = counts.y.max()
        if largest > limit // 2:
            row = counts.rows[counts.y[counts.made].argmax()]
            raise InputError(
                f"count is {largest:,.0f} in {counts.name(row)}, above the limit of {limit // 2:,} "
                f"for this model with {sites:,} sites and {periods:,} periods. Its sums over every "
                "possible size would need too much memory or time."
            )
        return limit

    def at(self, counts: Counts) -> "Model":
        """The same laws at other sites. It has no detection, so it serves for sizes alone."""
        moved = copy(self)
        moved.counts = counts
        moved.designs = {
            name: design.at(counts) for name, design in self.designs.items() if name != "detection"
        }
        return moved

    def most_seen(self) -> np.ndarray:
        """The least that each size can be, by period and site."""
        seen = self.counts.y.max(axis=2)
        if self.closed:
            seen[:] = seen.max(axis=0)
        return seen

    def predictors(self, theta: np.ndarray) -> Values:
        """Each parameter on the scale of its link."""
        return {
            name: design.matrix @ theta[self.parts[name]] + design.offset
            for name, design in self.designs.items()
        }

    def values(self, theta: np.ndarray) -> Values:
        """Each parameter on its natural scale."""
        return {name: natural(name, x) for name, x in self.predictors(theta).items()}

    def expected_sizes(self, theta: np.ndarray, bound: int) -> np.ndarray:
        """The mean size by period and site, before any count is seen (Chapter 17, "The model")."""
        values = self.values(theta)
        periods, sites = self.counts.y.shape[:2]
        means = np.empty((periods, sites, 1))
        means[0] = values["abundance"] * (1 - values.get("zero_inflation", 0))
        if "capacity" in values:
            self._carry_distribution(values, bound, means)
        else:
            for t in range(periods - 1):  # the step is linear in N, so means follow from means
                survival, arrivals = step(self.dynamics, values, t, means[t])
                means[t + 1] = survival * means[t] + arrivals
        return means[..., 0]

    def expected_totals(self, theta: np.ndarray, bound: int) -> np.ndarray:
        """The mean size of all the sites together, in each period."""
        return self.expected_sizes(theta, bound).sum(axis=1)

    def _carry_distribution(self, values: Values, bound: int, means: np.ndarray) -> None:
        """With crowding, the next mean depends on the whole distribution of the present size."""
        n = np.arange(min(2 * bound, MAX_SIZE_OPEN) + 1.0)
        log_first, _ = MIXTURES[self.mixture].formula(values, n)
        chances = np.exp(log_first[0])  # a row for each site, or one for all
        for t in range(len(means) - 1):
            _, arrivals = step(self.dynamics, values, t, n)
            arrivals = arrivals[0]
            means[t + 1] = np.sum(chances * arrivals, axis=-1, keepdims=True)
            matrices = (np.exp(log_poisson(n, mean[:, None])) for mean in arrivals)
            if len(arrivals) == 1:
                chances = chances @ next(matrices)
            else:
                rows = np.broadcast_to(chances, arrivals.shape)
                chances = np.array([row @ matrix for row, matrix in zip(rows, matrices)])
