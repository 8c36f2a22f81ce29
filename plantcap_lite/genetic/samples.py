"""From a user's table to checked arrays, with a row for each week and a column for each group."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..core.checks import shown
from ..core.errors import InputError

MAX_CELLS = 100_000
MAX_SAMPLE = 10**9
RANGES = {
    "proportion": (1, "a share from 0 to 1, not a percentage"),
    "se": (0.5, "a number from 0 to 0.5, since no Dirichlet distribution has a larger SD"),
    "sample_size": (MAX_SAMPLE, f"a whole number from 0 to {MAX_SAMPLE:,}"),
    "weight": (1e300, "a finite number, 0 or more"),
}


@dataclass(frozen=True, eq=False)
class Samples:
    """Checked data. A week with no sample has n = 0 and a row of zeros."""

    weeks: pd.Index
    groups: pd.Index
    share: np.ndarray
    se: np.ndarray
    n: np.ndarray
    weight: np.ndarray

    @property
    def spread(self) -> np.ndarray:
        """What a Dirichlet distribution's variances are proportional to."""
        return self.share * (1 - self.share)

    @property
    def beta(self) -> np.ndarray:
        """Each week's least-squares slope of se² on the spread; 0 if one group fills the sample."""
        x = self.spread
        return (x * self.se**2).sum(axis=1) / np.maximum((x * x).sum(axis=1), 1e-18)

    @property
    def beta_tilde(self) -> np.ndarray:
        """The slope once the luck of the sample is added."""
        return self.beta + (1 - self.beta) / np.maximum(self.n, 1)

    def counted(self, names: Any) -> np.ndarray:
        """Which groups are among the names."""
        names = (
            list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
        )
        known = self.groups.tolist()
        for name in names:
            if name not in known:
                raise InputError(
                    f"counted_groups names {shown(name)}, which is not in the table; expected "
                    f"some of {', '.join(map(shown, known))}."
                )
        chosen = np.array([group in names for group in known])
        if chosen.all() or not chosen.any():
            raise InputError(
                f"counted_groups is {shown(names)}; expected at least one group, but not all."
            )
        return chosen

    def frame(self, **columns: np.ndarray) -> pd.DataFrame:
        """Arrays of (week, group) as a table again."""
        labels = {
            "week": self.weeks.repeat(len(self.groups)),
            "group": np.tile(self.groups, len(self.weeks)),
        }
        shape = self.share.shape
        return pd.DataFrame(
            labels | {k: np.broadcast_to(v, shape).ravel() for k, v in columns.items()}
        )


def _labels(column: pd.Series, sort: bool) -> tuple[np.ndarray, pd.Index]:
    """Each row's place among the labels. Text keeps its order, unless it spells numbers."""
    kind = pd.api.types.infer_dtype(column)
    codes, labels = pd.factorize(column, sort=sort and not kind.startswith(("string", "mixed")))
    if codes.min() < 0:
        raise InputError(f"{column.name} is blank in row {column.index[codes.argmin()]}.")
    if sort and kind.startswith(("string", "mixed")):
        numbers = pd.to_numeric(labels, errors="coerce")
        if numbers.notna().all():
            return numbers.argsort().argsort()[codes], labels[numbers.argsort()]
    return codes, labels


def _numbers(table: pd.DataFrame, name: str) -> np.ndarray:
    """A column as floats within their range. Blanks are NaN."""
    most, expected = RANGES[name]
    column = table[name]
    x = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
    good = (x >= 0) & (x <= most) & ((x == np.round(x)) | (name != "sample_size"))
    if not good.all() and (bad := ~good & column.notna().to_numpy()).any():
        row = table.iloc[bad.argmax()]
        raise InputError(
            f"{name} is {shown(row[name])} in week {row['week']}, group {row['group']}; "
            f"expected {expected}."
        )
    return x


def _weekly(name: str, cells: np.ndarray, weeks: pd.Index) -> np.ndarray:
    """The one value that each week's rows give, or NaN if they are all blank."""
    low, high = np.fmin.reduce(cells, axis=1), np.fmax.reduce(cells, axis=1)
    for t in np.flatnonzero(low < high):
        raise InputError(
            f"{name} is both {low[t]:g} and {high[t]:g} in week {weeks[t]}; expected the week's "
            "one value in each of its rows."
        )
    return low


def read(table: pd.DataFrame, weighted: bool = True) -> Samples:
    """Check a table. Unless it is ``weighted``, any weights are ignored."""
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"table is {shown(table)}; expected a pandas DataFrame.")
    numeric = [name for name in RANGES if weighted or name != "weight"]
    for name in (needed := ["week", "group", *numeric]):
        if (found := table.columns.tolist().count(name)) != 1:
            raise InputError(
                f"The table has {found or 'no'} columns named {name!r}; expected one each of "
                f"{', '.join(needed)}."
            )
    if table.empty:
        raise InputError("The table has no rows; expected one for each week and group.")
    (t, weeks), (k, groups) = _labels(table["week"], True), _labels(table["group"], False)
    T, K = len(weeks), len(groups)
    if K < 2 or T * K > MAX_CELLS:
        raise InputError(
            f"The table has {T:,} weeks and {K:,} groups; expected two groups or more, and at "
            f"most {MAX_CELLS:,} pairs of week and group."
        )
    rows = np.bincount(t * K + k, minlength=T * K).reshape(T, K)
    for i, j in np.argwhere(rows > 1):
        raise InputError(f"week {weeks[i]}, group {groups[j]} has {rows[i, j]} rows; expected one.")

    cells = {name: np.full((T, K), np.nan) for name in numeric}
    for name in numeric:
        cells[name][t, k] = _numbers(table, name)
    n = np.nan_to_num(_weekly("sample_size", cells["sample_size"], weeks))
    share, se = np.nan_to_num(cells["proportion"]), np.nan_to_num(cells["se"])
    total = share.sum(axis=1)
    sampled = (n > 0) & ~np.isnan(cells["proportion"]).all(axis=1)

    weight = _weekly("weight", cells["weight"], weeks) if weighted else sampled.astype(float)
    for i in np.flatnonzero(np.isnan(weight)):
        raise InputError(f"weight is blank in week {weeks[i]}; expected a number, 0 or more.")
    for i in np.flatnonzero(~sampled & (weight > 0)):
        raise InputError(
            f"week {weeks[i]} has weight {weight[i]:g} but no sample; expected proportions and a "
            "sample_size of 1 or more. Add its weight to a neighbouring week's, and drop it."
        )
    if not weight.any():
        name = "weight" if weighted else "sample_size"
        raise InputError(f"{name} is 0 in every week; expected some above 0.")
    for name, wanted in ("proportion", rows > 0), ("se", (share > 0) & (share < 1)):
        for i, j in np.argwhere(np.isnan(cells[name]) & wanted & sampled[:, None]):
            raise InputError(
                f"{name} is blank in week {weeks[i]}, group {groups[j]}; expected a number."
            )
    slack = 0.01 * max(2, K**0.5)
    for i in np.flatnonzero(sampled & (abs(total - 1) > slack + 1e-9)):
        raise InputError(
            f"The proportions of week {weeks[i]} add to {total[i]:.4g}; expected 1, give or take "
            f"{slack:.2g} for rounding. Is a group missing?"
        )

    share = share * (sampled / np.where(sampled, total, 1))[:, None]
    se, n = se * sampled[:, None], (n * sampled).astype(int)
    samples = Samples(weeks, groups, share, se, n, weight / weight.sum())
    for i in np.flatnonzero(samples.beta >= 1):
        raise InputError(
            f"The standard errors of week {weeks[i]} are too large for any Dirichlet "
            f"distribution: se² is {samples.beta[i]:.3g} times proportion × (1 - proportion); "
            "expected less than 1."
        )
    return samples
