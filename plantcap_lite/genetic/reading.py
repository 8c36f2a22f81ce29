"""From a user's table to checked samples. The package's docstring gives the rules."""

import numpy as np
import pandas as pd

from ..core.checks import shown
from ..core.errors import InputError
from .samples import MAX_CELLS, MAX_SAMPLE, Samples

TINY_WEEK = "If that is a week of very few fish, merge it with the next, or use variance='naive'"
RANGES = {  # each numeric column's largest value, and its range in words
    "proportion": (1, "a share from 0 to 1, not a percentage"),
    "se": (
        0.5,
        f"a number from 0 to 0.5, since no Dirichlet distribution has a larger SD. {TINY_WEEK}",
    ),
    "sample_size": (MAX_SAMPLE, f"a whole number from 0 to {MAX_SAMPLE:,}"),
    "weight": (1e300, "a finite number, 0 or more"),
}
ANY_SE = (1, "a number from 0 to 1, not a percentage")
ROUNDING = 0.01  # how far a printed proportion may be from the laboratory's own
FLOAT_ERROR = 1e-9


def read(table: pd.DataFrame, weighted: bool = True, dirichlet: bool = True) -> Samples:
    """Check a table. Unless it is ``weighted``, any weights are ignored.

    Unless a ``dirichlet`` is needed, the standard errors may be larger than one allows.
    """
    numeric = [name for name in RANGES if weighted or name != "weight"]
    _check_columns(table, ["week", "group", *numeric])
    layout = _Layout(table)
    ranges = RANGES if dirichlet else RANGES | {"se": ANY_SE}
    cells = {name: layout.arrange(_numbers(table, name, *ranges[name])) for name in numeric}
    weeks = layout.weeks

    n = np.nan_to_num(_one_per_week("sample_size", cells["sample_size"], weeks))
    has_proportions = ~np.isnan(cells["proportion"]).all(axis=1)
    sampled = (n > 0) & has_proportions

    if weighted:
        weight = _one_per_week("weight", cells["weight"], weeks)
        _check_weights(weight, sampled, weeks)
    else:
        weight = sampled.astype(float)
    if not weight.any():
        name = "weight" if weighted else "sample_size"
        raise InputError(f"{name} is 0 in every week; expected some above 0.")

    in_sample = sampled[:, None]
    share = np.nan_to_num(cells["proportion"])
    uncertain = (share > 0) & (share < 1)
    layout.refuse_blanks("proportion", cells["proportion"], needed=in_sample & layout.has_row)
    layout.refuse_blanks("se", cells["se"], needed=in_sample & uncertain)

    samples = Samples(
        weeks,
        layout.groups,
        share=_adding_to_one(share, sampled, weeks),
        se=np.nan_to_num(cells["se"]) * in_sample,
        n=(n * sampled).astype(np.int64),
        weight=weight / weight.sum(),
    )
    if dirichlet:
        _check_slopes(samples)
    return samples


class _Layout:
    """Where each row of the table belongs, in an array of weeks by groups."""

    def __init__(self, table: pd.DataFrame) -> None:
        self.week_of_row, self.weeks = _weeks_in_order(table["week"])
        self.group_of_row, self.groups = _labels(table["group"], sort=False)
        T, K = len(self.weeks), len(self.groups)
        if K < 2 or T * K > MAX_CELLS:
            raise InputError(
                f"The table has {T:,} weeks and {K:,} groups; expected two groups or more, and at "
                f"most {MAX_CELLS:,} pairs of week and group."
            )
        cell_of_row = self.week_of_row * K + self.group_of_row
        rows = np.bincount(cell_of_row, minlength=T * K).reshape(T, K)
        if (rows > 1).any():
            t, k = np.argwhere(rows > 1)[0]
            raise InputError(f"{self._cell_name(t, k)} has {rows[t, k]} rows; expected one.")
        self.has_row = rows > 0

    def arrange(self, column: np.ndarray) -> np.ndarray:
        """A column as an array of (week, group). A cell with no row is NaN."""
        cells = np.full(self.has_row.shape, np.nan)
        cells[self.week_of_row, self.group_of_row] = column
        return cells

    def refuse_blanks(self, name: str, cells: np.ndarray, needed: np.ndarray) -> None:
        missing = np.isnan(cells) & needed
        if missing.any():
            t, k = np.argwhere(missing)[0]
            raise InputError(f"{name} is blank in {self._cell_name(t, k)}; expected a number.")

    def _cell_name(self, t: int, k: int) -> str:
        return f"week {self.weeks[t]}, group {self.groups[k]}"


def _check_columns(table: pd.DataFrame, needed: list[str]) -> None:
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"table is {shown(table)}; expected a pandas DataFrame.")
    for name in needed:
        found = table.columns.tolist().count(name)
        if found != 1:
            raise InputError(
                f"The table has {found or 'no'} columns named {name!r}; expected one each of "
                f"{', '.join(needed)}."
            )
    if table.empty:
        raise InputError("The table has no rows; expected one for each week and group.")


def _labels(column: pd.Series, sort: bool) -> tuple[np.ndarray, pd.Index]:
    """Each row's place among the column's labels, and those labels."""
    places, labels = pd.factorize(column, sort=sort)
    blank = places < 0
    if blank.any():
        raise InputError(f"{column.name} is blank in row {column.index[blank.argmax()]}.")
    return places, labels


def _weeks_in_order(column: pd.Series) -> tuple[np.ndarray, pd.Index]:
    """As ``_labels``, in order of time. Text keeps the table's order, unless it spells numbers."""
    is_text = pd.api.types.infer_dtype(column).startswith(("string", "mixed"))
    places, weeks = _labels(column, sort=not is_text)
    if is_text:
        numbers = pd.to_numeric(weeks, errors="coerce")
        if numbers.notna().all():
            order = numbers.argsort()
            rank = order.argsort()
            return rank[places], weeks[order]
    return places, weeks


def _numbers(table: pd.DataFrame, name: str, most: float, expected: str) -> np.ndarray:
    """A column as floats within their range. Blanks are NaN."""
    column = table[name]
    values = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
    good = (values >= 0) & (values <= most)
    if name == "sample_size":
        good &= values == np.round(values)
    if good.all():
        return values
    bad = ~good & column.notna().to_numpy()
    if bad.any():
        row = table.iloc[bad.argmax()]
        raise InputError(
            f"{name} is {shown(row[name])} in week {row['week']}, group {row['group']}; "
            f"expected {expected}."
        )
    return values


def _one_per_week(name: str, cells: np.ndarray, weeks: pd.Index) -> np.ndarray:
    """The one value that each week's rows give, or NaN if they are all blank."""
    low = np.fmin.reduce(cells, axis=1)  # fmin and fmax pass over blanks
    high = np.fmax.reduce(cells, axis=1)
    differ = low < high
    if differ.any():
        t = differ.argmax()
        raise InputError(
            f"{name} is both {low[t]:g} and {high[t]:g} in week {weeks[t]}; expected the week's "
            "one value in each of its rows."
        )
    return low


def _check_weights(weight: np.ndarray, sampled: np.ndarray, weeks: pd.Index) -> None:
    blank = np.isnan(weight)
    if blank.any():
        t = blank.argmax()
        raise InputError(f"weight is blank in week {weeks[t]}; expected a number, 0 or more.")
    missed = ~sampled & (weight > 0)
    if missed.any():
        t = missed.argmax()
        raise InputError(
            f"week {weeks[t]} has weight {weight[t]:g} but no sample; expected proportions and a "
            "sample_size of 1 or more. Add its weight to a neighbouring week's, and drop it."
        )


def _adding_to_one(share: np.ndarray, sampled: np.ndarray, weeks: pd.Index) -> np.ndarray:
    """Each sampled week's shares over their total, if only rounding keeps that from being 1."""
    K = share.shape[1]
    slack = ROUNDING * max(2, K**0.5)  # K rounding errors add in squares
    total = share.sum(axis=1)
    too_far = sampled & (abs(total - 1) > slack + FLOAT_ERROR)
    if too_far.any():
        t = too_far.argmax()
        raise InputError(
            f"The proportions of week {weeks[t]} add to {total[t]:.4g}; expected 1, give or take "
            f"{slack:.2g} for rounding. Is a group missing?"
        )
    factor = np.divide(1, total, out=np.zeros_like(total), where=sampled)
    return share * factor[:, None]


def _check_slopes(samples: Samples) -> None:
    too_steep = samples.beta >= 1  # the precision would be 0 or less
    if too_steep.any():
        t = too_steep.argmax()
        raise InputError(
            f"The standard errors of week {samples.weeks[t]} are too large for any Dirichlet "
            f"distribution: se² is {samples.beta[t]:.3g} times proportion × (1 - proportion); "
            f"expected less than 1. {TINY_WEEK}."
        )
