"""From a formula to the logit of survival or capture, at each time and for each kind of animal."""

from copy import copy

import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..core.formulas import DesignMatrix, parse
from ..core.formulas.language import Formula
from .study import Study

TIME, TREND = "time", "Time"  # a category for each occasion, and the time since the first
CERTAIN = 30.0  # a logit whose chance is 1 in all but rounding


def _is_by_time(text: object) -> bool:
    return isinstance(text, str) and text.strip().replace("~ ", "~") == f"~{TIME}"


class ByTime(DesignMatrix):
    """The commonest formula, "~ time", written out. formulaic would take as long as the fit."""

    def __init__(self, formula: Formula, occasions: range) -> None:
        self.formula, self.doubts = formula, []
        self._times = pd.Categorical(np.add(occasions, 1))
        self.terms = [f"{TIME}[{t}]" for t in self._times]
        self.matrix = self.to_coefficients = np.sqrt(len(occasions)) * np.eye(len(occasions))
        self.offset, self.constant = np.zeros(len(occasions)), self.matrix.mean(axis=0)

    def at(self, data: pd.DataFrame | None) -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
        if data is None:
            data = pd.DataFrame({TIME: self._times})
        self.formula.require(TIME, data.columns)
        rows = self._times.categories.get_indexer(data[TIME])
        return data[[TIME]], self.matrix[rows], self.offset[rows]


def read_formula(name: str, text: str, study: Study) -> Formula:
    given = [*study.traits.columns, *study.conditions]
    if _is_by_time(text):
        formula = Formula(name, text, aliases={TIME: TIME})
    else:
        formula = parse(name, text, [TIME, TREND, *given])
    for column in {TIME, TREND}.intersection(given, formula.columns):
        raise InputError(
            f"{formula} uses {column!r}, which is both a covariate and a name for the occasions. "
            "Rename the covariate."
        )
    return formula


def traits_in(formula: Formula, study: Study) -> list[str]:
    """The columns of a formula that describe the animals."""
    return [
        name for name in formula.columns if name in study.traits and name not in study.conditions
    ]


def _by_occasion(
    formula: Formula, study: Study, gaps: np.ndarray, occasions: range
) -> pd.DataFrame:
    """A row for each of these occasions. A covariate of the gaps gives one value to each."""
    rows = {
        TIME: pd.Categorical(np.add(occasions, 1)),
        TREND: np.append(0, gaps.cumsum())[occasions],
    }
    for name in set(study.conditions).intersection(formula.columns):
        values = study.conditions[name]
        if len(values) < len(occasions):
            raise InputError(
                f"{formula} needs {name!r} on all {study.T} occasions, and it has {len(values)} "
                "values. Give one for the first occasion too."
            )
        rows[name] = (values.iloc[occasions] if len(values) == study.T else values).array
    return pd.DataFrame(rows)


class Predictor:
    """One formula, worked out on some occasions. A gap goes by the occasion at its start.

    ``matrix`` has an axis for time, one for kinds and one for theta. Either of the first two has a
    length of 1 if the formula does not use it.
    """

    def __init__(
        self,
        formula: Formula,
        study: Study,
        kinds: pd.DataFrame,
        gaps: np.ndarray,
        occasions: range,
    ) -> None:
        self.name = formula.name
        self.occasions = occasions
        self.traits = traits_in(formula, study)
        self.uses_time = len(self.traits) < len(formula.columns)
        times = len(occasions) if self.uses_time else 1
        animals = len(kinds) if self.traits else 1

        if _is_by_time(formula.text):
            self.design: DesignMatrix = ByTime(formula, occasions)
        elif formula.columns:
            when, who = np.divmod(np.arange(times * animals), animals)
            of_times = _by_occasion(formula, study, gaps, occasions).iloc[when]
            of_animals = kinds[self.traits].iloc[who]
            parts = [part.reset_index(drop=True) for part in (of_times, of_animals)]
            self.design = DesignMatrix(formula, pd.concat(parts, axis=1))
        else:
            self.design = DesignMatrix(formula, None)
        self.size = len(self.design.terms)
        self.matrix = self.design.matrix.reshape(times, animals, self.size)
        self.offset = self.design.offset.reshape(times, animals)

    def logits(self, theta: np.ndarray) -> np.ndarray:
        """A row for each time and a column for each kind, or just one where they are alike."""
        return (self.matrix.reshape(-1, self.size) @ theta).reshape(self.offset.shape) + self.offset

    def by_theta(self, by_logit: np.ndarray) -> np.ndarray:
        """Turn the slopes in every cell's logit into slopes in theta."""
        if not self.uses_time:
            by_logit = by_logit.sum(axis=0)
        if not self.traits:
            by_logit = by_logit.sum(axis=-1)
        return by_logit.ravel() @ self.matrix.reshape(-1, self.size)

    def start(self, logit: float) -> np.ndarray:
        """The theta that comes nearest to giving every cell this logit."""
        return (logit - self.design.offset.mean()) * self.design.constant

    def first_like_second(self) -> "Predictor":
        """The same, with the first occasion's value tied to the second's."""
        tied = copy(self)
        rows = [1, *range(1, len(self.matrix))]
        tied.matrix, tied.offset = self.matrix[rows], self.offset[rows]
        return tied

    def held_at(self, logit: float, row: int) -> "Predictor":
        """The same, with one occasion's logit held fixed."""
        held = copy(self)
        held.matrix, held.offset = self.matrix.copy(), self.offset.copy()
        held.matrix[row], held.offset[row] = 0, logit
        return held

    def singles_out(self, row: int) -> bool:
        """Whether the formula can move one occasion and no other. Its columns are orthogonal."""
        share_explained = np.sum(self.matrix[row].mean(axis=0) ** 2) / len(self.matrix)
        return bool(np.isclose(share_explained, 1))
