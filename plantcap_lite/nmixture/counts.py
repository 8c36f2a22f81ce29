"""A table of counts, checked and laid out by period, site and visit."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ..core.checks import shown
from ..core.errors import InputError
from ..core.labels import counted
from ..core.tables import check_table

MAX_PERIODS = 1000
MAX_CELLS = 50_000_000  # the numbers in any one array: 400 MB
MAX_COUNTS = MAX_CELLS // 10
KEYS = ["site", "period", "visit"]


def _checked(table: pd.DataFrame) -> pd.DataFrame:
    """A copy of the table that has each of the four columns once."""
    check_table(table, "the columns site, period, visit and count", ["site", "count"])
    table = table.copy()
    for name in ("period", "visit"):
        if name not in table:
            table[name] = 1
    return table


class Counts:
    """``y[t, k, j]`` is the count on visit j to site k in period t, and 0 where not ``made``.

    Every whole number from the first period to the last has its place, surveyed or not. For the
    new sites of a fitted model, those ``periods`` are given.

    Attributes
    ----------
    sites, periods
        Their labels.
    site, period, counted
        For each row of the table: its k, its t, and whether it has a count.
    rows
        The rows that have a count, in the order of ``y[made]``.
    """

    def __init__(self, table: pd.DataFrame, periods: np.ndarray | None = None) -> None:
        self.table = _checked(table)
        self.site, self.sites = self._labels("site")
        visit, _ = self._labels("visit")
        period = self._numbers("period", np.isfinite, "a whole number, such as 3 or 2003")
        count = self._numbers("count", lambda x: ~(x < 0), "a whole number, 0 or more, or nothing")
        self.counted = ~np.isnan(count)
        if not self.counted.any():
            raise InputError("The column 'count' holds no counts; expected at least one.")

        first, last = (period.min(), period.max()) if periods is None else periods[[0, -1]]
        self.require((first <= period) & (period <= last), "period", f"{first} to {last}")
        if last - first >= MAX_PERIODS:
            raise InputError(
                f"period runs from {first:.0f} to {last:.0f}, above the limit of "
                f"{MAX_PERIODS:,} periods. Number them so that one step of the model is 1."
            )
        self.periods = np.arange(int(first), int(last) + 1)
        self.period = (period - first).astype(int)

        cell = self.period * len(self.sites) + self.site
        order = self._order(cell, visit)
        self.rows = order[self.counted[order]]
        self.made = self._places(cell[self.rows])
        self.y: np.ndarray = np.zeros(self.made.shape)
        self.y[self.made] = count[self.rows]

    def _order(self, cell: np.ndarray, visit: np.ndarray) -> np.ndarray:
        """The rows by period, site and visit. No two may share all three."""
        order = np.lexsort((visit, cell))
        repeated = (np.diff(cell[order]) == 0) & (np.diff(visit[order]) == 0)
        if repeated.any():
            place = repeated.argmax()
            first, second = order[place], order[place + 1]
            raise InputError(
                f"{self.name(second)} is a duplicate of row {shown(self.table.index[first])}; "
                "expected one row for each site, period and visit."
            )
        return order

    def _places(self, cell: np.ndarray) -> np.ndarray:
        """Where the counts go. Those of a site in a period fill its first places, without gaps."""
        first_of_cell = np.searchsorted(cell, cell)
        slot = np.arange(len(cell)) - first_of_cell
        periods, sites, visits = len(self.periods), len(self.sites), int(slot.max()) + 1
        if periods * sites * visits > MAX_COUNTS:
            raise InputError(
                f"{periods:,} periods by {sites:,} sites by {visits:,} visits is above the limit "
                f"of {MAX_COUNTS:,} in all. Fit the sites in groups."
            )
        made = np.zeros((periods, sites, visits), bool)
        made[self.period[self.rows], self.site[self.rows], slot] = True
        return made

    def summary(self) -> str:
        """The counts in one line."""
        surveyed = self.made.any(axis=(1, 2)).sum()
        visits = self.made.sum(axis=2)
        up_to = "up to " if visits[visits > 0].min() < visits.max() else ""
        return (
            f"{counted(len(self.rows), 'count')} that add to {self.y.sum():,.0f}, from "
            f"{counted(len(self.sites), 'site')}, {counted(surveyed, 'period')} and "
            f"{up_to}{counted(visits.max(), 'visit')}"
        )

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
