"""From a formula such as ``"~ elev + habitat"`` to the matrix behind one parameter."""

import ast
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from ..core.checks import shown
from ..core.errors import InputError
from .counts import Counts


def variables(name: str, formula: str, table: pd.DataFrame) -> list[str]:
    """The columns that a formula uses."""
    if isinstance(formula, str) and formula.replace(" ", "") == "~1":
        return []
    from formulaic import Formula, SimpleFormula
    from formulaic.errors import FormulaicError
    from formulaic.transforms import TRANSFORMS

    try:
        terms = Formula(formula) if isinstance(formula, str) else None
    except (FormulaicError, SyntaxError):
        terms = None
    if not isinstance(terms, SimpleFormula) or not len(terms):
        raise InputError(f"{name} is {shown(formula)}; expected a formula such as '~ x + habitat'.")
    used = set()
    for factor in (factor for term in terms for factor in term.factors):
        if factor.eval_method.value == "lookup":
            used.add(factor.expr)
        elif factor.eval_method.value == "python":
            pieces = factor.expr.split("`")  # back-ticks quote awkward names
            code = ast.walk(ast.parse("np".join(pieces[::2])))
            words = {node.id for node in code if isinstance(node, ast.Name)}
            used |= {w for w in words if w in table or w not in TRANSFORMS} | set(pieces[1::2])
    if unknown := sorted(used - set(table)):
        raise InputError(
            f"{name}={formula!r} uses {unknown[0]!r}, which is not a column of the table. "
            f"The columns are: {list(table)}."
        )
    return sorted(used)


def _as_typed(term: str, formula: str) -> str:
    """Formulaic respaces ``I(x**2)``. Give a term back the spelling that it has in the formula."""

    def spelling(call: re.Match) -> str:
        typed = re.search(r"\s*".join(map(re.escape, call[0].replace(" ", ""))), formula)
        return (typed or call)[0]

    return re.sub(r"\w[\w.]*\([^:]*\)", spelling, term)


def _one_row_each(counts: Counts, column: str, group: np.ndarray, groups: int) -> tuple:
    """A row that gives the column's value in each group (or -1), and which rows agree with it."""
    codes = pd.factorize(counts.table[column])[0]
    source = np.full(groups, -1)
    known = np.flatnonzero(codes >= 0)[::-1]
    source[group[known]] = known
    return source, (codes < 0) | (codes == codes[source[group]])


def _by_site(counts: Counts, column: str, name: str) -> pd.Series:
    source, agree = _one_row_each(counts, column, counts.site, len(counts.sites))
    counts.require(agree, column, f"one value for the whole site, since {name} depends on it")
    return counts.table[column].iloc[source]


def _by_step(counts: Counts, column: str, name: str) -> pd.Series:
    """The value at every site in every period but the last, surveyed or not."""
    T, sites = counts.y.shape[:2]
    if column == "period":
        return pd.Series(np.repeat(counts.periods[:-1], sites))
    source, agree = _one_row_each(counts, column, counts.period * sites + counts.site, T * sites)
    agree |= counts.period == T - 1
    counts.require(agree, column, f"one value for a site in a period, since {name} depends on it")
    source = source.reshape(T, sites)
    for group, shape in ((counts.site, (1, sites)), (counts.period, (T, 1))):
        shared, agree = _one_row_each(counts, column, group, max(shape))
        if agree.all():
            source = np.where(source < 0, shared.reshape(shape), source)
    for t, k in np.argwhere(source[:-1] < 0)[:1]:
        raise InputError(
            f"{column} is missing for site {counts.sites[k]} in period {counts.periods[t]}, where "
            f"{name} needs it. Give it in a row for that site and period; the count may be empty."
        )
    return counts.table[column].iloc[source[:-1].ravel()]


def _covariates(counts: Counts, name: str, columns: list[str]) -> tuple[pd.DataFrame, np.ndarray]:
    """A row for each visit, site or step, and where those rows belong by period, site and visit."""
    T, sites = counts.y.shape[:2]
    stepwise = name not in ("abundance", "detection")
    unused = ~counts.counted | (stepwise & (counts.period == T - 1))
    for column in columns:
        values = counts.table[column]
        known = (values.notna() & ~values.isin([np.inf, -np.inf])).to_numpy()
        counts.require(known | unused, column, f"a value wherever there is a count, for {name}")
    if name == "detection":
        return counts.table[columns].iloc[counts.rows], counts.made
    pick = _by_step if stepwise else _by_site
    frame = pd.DataFrame({c: pick(counts, c, name).reset_index(drop=True) for c in columns})
    return frame, np.ones((T - 1 if stepwise else 1, sites, 1), bool)


class Design:
    """One parameter's linear predictor, which is ``matrix @ theta``.

    ``matrix`` has the axes period, site, visit and coefficient, each of length 1 if nothing varies
    along it. Its columns are made orthogonal and of unit size, so that the search is the same in
    any units. ``to_coefficients @ theta`` gives the coefficients that the formula names.
    """

    def __init__(self, counts: Counts, name: str, formula: str) -> None:
        self.name, self.formula = name, formula
        self.columns = variables(name, formula, counts.table)
        self.terms, self.to_coefficients = ["Intercept"], np.ones((1, 1))
        self.matrix, self.constant = np.ones((1, 1, 1, 1)), np.ones(1)
        if not self.columns:
            return
        frame, place = _covariates(counts, name, self.columns)
        for column in frame.select_dtypes("category"):
            frame = frame.assign(**{column: frame[column].cat.remove_unused_categories()})
        self.distinct = frame.drop_duplicates().sort_values(self.columns, ignore_index=True)
        X, self._spec = self._evaluate(formula, frame)
        self.terms = [_as_typed(term, formula) for term in self._spec.column_names]

        scale = np.sqrt(np.mean(X**2, axis=0))
        scale[scale == 0] = 1
        _, spread, axes = np.linalg.svd(np.linalg.qr(X / scale / np.sqrt(len(X)), mode="r"))
        spread = np.append(spread, np.zeros(len(axes) - len(spread)))
        self.to_coefficients = axes.T / np.where(spread > 1e-10, spread, 1) / scale[:, None]
        rows = X @ self.to_coefficients
        self.constant = rows.mean(axis=0)  # the theta that comes nearest to a predictor of 1
        self.matrix = np.zeros((*place.shape, len(self.terms)))
        self.matrix[place] = rows
        for axis in (0, 1):
            first = self.matrix.take([0], axis)
            if np.allclose(self.matrix, first, rtol=0, atol=1e-9):
                self.matrix = first

    def _evaluate(self, spec: Any, frame: pd.DataFrame) -> tuple[np.ndarray, Any]:
        from formulaic import model_matrix
        from formulaic.errors import DataMismatchWarning, FormulaicError

        what = f"{self.name}={self.formula!r}"
        try:
            with warnings.catch_warnings(), np.errstate(all="ignore"):
                warnings.simplefilter("error", DataMismatchWarning)
                matrix = model_matrix(
                    spec, frame.reset_index(drop=True), context={}, na_action="ignore"
                )
            X = np.asarray(matrix, dtype=float)
        except (FormulaicError, DataMismatchWarning, TypeError, ValueError) as error:
            raise InputError(f"{what} cannot be worked out: {error}") from None
        for row in np.flatnonzero(~np.isfinite(X).all(axis=1) | frame.isna().any(axis=1))[:1]:
            raise InputError(f"{what} is not a finite number at {frame.iloc[row].to_dict()}.")
        return X, matrix.model_spec

    def rows(self, data: pd.DataFrame | None) -> tuple[pd.DataFrame, np.ndarray]:
        """Covariates (by default each set that was fitted), and the matrix that they give."""
        if data is None:
            data = self.distinct if self.columns else pd.DataFrame(index=[self.name])
        if not isinstance(data, pd.DataFrame):
            raise InputError(f"data is a {type(data).__name__}; expected a pandas DataFrame.")
        if not self.columns:
            return data[[]], np.ones((len(data), 1))
        data = data[variables(self.name, self.formula, data)]
        return data, self._evaluate(self._spec, data)[0] @ self.to_coefficients
