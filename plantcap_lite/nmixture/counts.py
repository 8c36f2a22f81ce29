"""A table of counts, checked and laid out by period, site and visit."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ..core.checks import shown
from ..core.errors import InputError

MAX_PERIODS = 1000
MAX_CELLS = 50_000_000  # the numbers in any one array: 400 MB
KEYS = ["site", "period", "visit"]


class Counts:
    """``y[t, k, j]`` is the count on visit j to site k in period t, and 0 where not ``made``.

    Every whole number from the first period to the last has its place, surveyed or not.
    """

    def __init__(self, table: pd.DataFrame) -> None:
        if not isinstance(table, pd.DataFrame):
            raise InputError(
                f"table is a {type(table).__name__}; expected a pandas DataFrame with the columns "
                "site, period, visit and count."
            )
        if not table.columns.is_unique:
            twice = table.columns[table.columns.duplicated()][0]
            raise InputError(f"The table has two columns named {twice!r}; expected one.")
        for name in ("site", "count"):
            if name not in table:
                raise InputError(f"The table has no column {name!r}. It has: {list(table)}.")
        self.table = table = table.copy()
        for name in ("period", "visit"):
            if name not in table:
                table[name] = 1

        self.site, self.sites = self._labels("site")
        visit, visits = self._labels("visit")
        period = self._numbers("period", np.isfinite, "a whole number, such as 3 or 2003")
        count = self._numbers("count", lambda x: ~(x < 0), "a whole number, 0 or more, or nothing")
        self.counted = ~np.isnan(count)
        if not self.counted.any():
            raise InputError("The column 'count' holds no counts; expected at least one.")
        if np.ptp(period) >= MAX_PERIODS:
            raise InputError(
                f"period runs from {period.min():.0f} to {period.max():.0f}, above the limit of "
                f"{MAX_PERIODS:,} periods. Number them so that one step of the model is 1."
            )
        self.periods = np.arange(int(period.min()), int(period.max()) + 1)
        self.period = (period - period.min()).astype(int)

        cell = self.period * len(self.sites) + self.site
        order = np.lexsort((visit, cell))
        repeated = np.diff((cell * len(visits) + visit)[order]) == 0
        if repeated.any():
            first, second = order[repeated.argmax() :][:2]
            raise InputError(
                f"{self.name(second)} is a duplicate of row {shown(table.index[first])}; "
                "expected one row for each site, period and visit."
            )
        self.rows = order[self.counted[order]]  # the rows with a count, in the order of y[made]
        cell = cell[self.rows]
        slot = np.arange(len(cell)) - np.searchsorted(cell, cell)
        shape = (len(self.periods), len(self.sites), int(slot.max()) + 1)
        if np.prod(shape) > MAX_CELLS // 10:
            raise InputError(
                "{:,} periods by {:,} sites by {:,} visits is above the limit of {:,} in all. "
                "Fit the sites in groups.".format(*shape, MAX_CELLS // 10)
            )
        self.made, self.y = np.zeros(shape, bool), np.zeros(shape)
        self.made[self.period[self.rows], self.site[self.rows], slot] = True
        self.y[self.made] = count[self.rows]

    def name(self, row: int) -> str:
        """A row as its author would look for it."""
        keys = ", ".join(f"{key} {self.table[key].iloc[row]}" for key in KEYS)
        return f"row {shown(self.table.index[row])} ({keys})"

    def require(self, good: np.ndarray, column: str, expected: str) -> None:
        """Refuse the first row that is not good."""
        if not good.all():
            row = int(good.argmin())
            value = self.table[column].iloc[row]
            text = "missing" if pd.isna(value) is True else shown(value)
            raise InputError(f"{column} is {text} in {self.name(row)}; expected {expected}.")

    def _labels(self, column: str) -> tuple[np.ndarray, pd.Index]:
        codes, labels = pd.factorize(self.table[column], sort=True)
        self.require(codes >= 0, column, "a name or number")
        return codes, labels

    def _numbers(self, column: str, allowed: Callable, expected: str) -> np.ndarray:
        values = self.table[column]
        if values.dtype.kind not in "iuf":
            numbers = pd.to_numeric(values.astype(str), errors="coerce")
            self.require((numbers.notna() | values.isna()).to_numpy(), column, expected)
            values = self.table[column] = numbers
        x = values.to_numpy(float, na_value=np.nan)
        whole = np.isnan(x) | (np.isfinite(x) & (x == np.round(x)))
        self.require(whole & allowed(x), column, expected)
        return x
