"""Each parameter's covariates, picked from the table and laid out by period, site and visit."""

from copy import copy
from typing import Any

import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..core.formulas import DesignMatrix, Formula
from .counts import Counts

MISSING = -1  # in place of a row's number


def _one_row_each(
    counts: Counts, column: str, group: np.ndarray, groups: int
) -> tuple[np.ndarray, np.ndarray]:
    """The first row that gives the column's value in each group, and which rows agree with it."""
    codes, _ = pd.factorize(counts.table[column])
    blank = codes < 0
    last_first = np.flatnonzero(~blank)[::-1]
    source = np.full(groups, MISSING)
    source[group[last_first]] = last_first
    return source, blank | (codes == codes[source[group]])


def _by_site(counts: Counts, column: str, name: str) -> pd.Series:
    source, agree = _one_row_each(counts, column, counts.site, len(counts.sites))
    counts.require(agree, column, f"one value for the whole site, since {name} depends on it")
    return counts.table[column].iloc[source]


def _by_step(counts: Counts, column: str, name: str) -> pd.Series:
    """The value at every site in every period but the last, surveyed or not."""
    periods, sites = counts.y.shape[:2]
    if column == "period":
        return pd.Series(np.repeat(counts.periods[:-1], sites))
    cell = counts.period * sites + counts.site
    source, agree = _one_row_each(counts, column, cell, periods * sites)
    agree |= counts.period == periods - 1
    counts.require(agree, column, f"one value for a site in a period, since {name} depends on it")

    # A column that belongs to the site alone, or to the period alone, can fill its own gaps.
    source = source.reshape(periods, sites)
    for group, shape in [(counts.site, (1, sites)), (counts.period, (periods, 1))]:
        shared, agree = _one_row_each(counts, column, group, max(shape))
        if agree.all():
            source = np.where(source == MISSING, shared.reshape(shape), source)
    gaps = np.argwhere(source[:-1] == MISSING)
    if len(gaps):
        t, k = gaps[0]
        raise InputError(
            f"{column} is missing for site {counts.sites[k]} in period {counts.periods[t]}, where "
            f"{name} needs it. Give it in a row for that site and period; the count may be empty."
        )
    return counts.table[column].iloc[source[:-1].ravel()]


def _covariates(counts: Counts, name: str, columns: list[str]) -> tuple[pd.DataFrame, np.ndarray]:
    """A row for each visit, site or step, and where those rows belong by period, site and visit."""
    periods, sites = counts.y.shape[:2]
    stepwise = name not in ("abundance", "detection")
    unused = ~counts.counted
    if stepwise:
        unused |= counts.period == periods - 1  # no step follows the last period
    for column in columns:
        values = counts.table[column]
        known = (values.notna() & ~values.isin([np.inf, -np.inf])).to_numpy()
        counts.require(known | unused, column, f"a value wherever there is a count, for {name}")
    if name == "detection":
        return counts.table[columns].iloc[counts.rows], counts.made
    pick = _by_step if stepwise else _by_site
    picked = {column: pick(counts, column, name).reset_index(drop=True) for column in columns}
    return pd.DataFrame(picked), np.ones((periods - 1 if stepwise else 1, sites, 1), bool)


def _laid_out(rows: np.ndarray, places: np.ndarray) -> np.ndarray:
    """The rows in their places. A period or site axis along which nothing varies has length 1."""
    laid_out = np.zeros((*places.shape, rows.shape[1]))
    laid_out[places] = rows
    for axis in (0, 1):
        first = laid_out.take([0], axis)
        if np.allclose(laid_out, first, rtol=0, atol=1e-9):
            laid_out = first
    return laid_out


class Design:
    """One parameter on the scale of its link, which is ``matrix @ theta + offset``.

    ``matrix`` has the axes period, site, visit and coefficient. ``flat`` holds the same numbers
    with a row for each set of covariates, and knows the formula.
    """

    def __init__(self, counts: Counts, formula: Formula) -> None:
        if formula.columns:
            frame, places = _covariates(counts, formula.name, formula.columns)
            self.flat = DesignMatrix(formula, frame)
            self._lay_out(self.flat.matrix, self.flat.offset, places)
        else:
            self.flat = DesignMatrix(formula, None)
            self.matrix = np.ones((1, 1, 1, 1))
            self.offset = np.zeros((1, 1, 1))

    def _lay_out(self, matrix: np.ndarray, offset: np.ndarray, places: np.ndarray) -> None:
        both = _laid_out(np.column_stack([matrix, offset]), places)
        self.matrix = np.ascontiguousarray(both[..., :-1])
        self.offset = both[..., -1].copy()

    def at(self, counts: Counts) -> "Design":
        """The same coefficients, with the covariates of other sites."""
        formula, moved = self.flat.formula, copy(self)
        if formula.columns:
            frame, places = _covariates(counts, formula.name, formula.columns)
            _, matrix, offset = self.flat.at(frame)
            moved._lay_out(matrix, offset, places)
        return moved

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Fits pickled with version 0.1 had no offsets, and kept everything in this object."""
        if "flat" not in state:
            aliases = {column: column for column in state["columns"]}
            formula = Formula(state["name"], state["formula"], aliases=aliases)
            flat = DesignMatrix(formula, None)
            flat.terms, flat.constant = state["terms"], state["constant"]
            flat.to_coefficients = state["to_coefficients"]
            if aliases:
                flat.adopt(state["_spec"], state["distinct"])
            offset = np.zeros(state["matrix"].shape[:-1])
            state = {"flat": flat, "matrix": state["matrix"], "offset": offset}
        vars(self).update(state)
