"""Simulated genetic samples."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core import checks
from ..core.errors import InputError
from .samples import MAX_CELLS, MAX_SAMPLE, Samples


def _weekly(name: str, values: ArrayLike, weeks: pd.Index) -> list[tuple[str, object]]:
    """One value for each week, each with the name that an error would call it by."""
    given = np.asarray(values, dtype=object)
    if given.shape not in ((), weeks.shape):
        raise InputError(
            f"{name} has {given.size} values; expected one, or one for each of {len(weeks)} weeks."
        )
    return [(f"{name} in week {t}", x) for t, x in zip(weeks, np.broadcast_to(given, len(weeks)))]


def simulate(
    proportions: pd.DataFrame | ArrayLike,
    sample_sizes: ArrayLike,
    weights: ArrayLike = 1,
    *,
    inflation: ArrayLike = 2,
    rng: checks.Seed = None,
) -> pd.DataFrame:
    """Simulate a season of samples from the reverse Dirichlet-multinomial model.

    The result is the table that :func:`fit` takes. A group that a sample misses gets a proportion
    of exactly 0, and each standard error lies on its week's line. The count that goes with a run
    of N fish is N times the counted groups' true share, averaged with the weights.

    Parameters
    ----------
    proportions
        The true shares, with a row for each week and a column for each group. A DataFrame
        supplies their labels; otherwise both are numbered from 1.
    sample_sizes, weights
        The fish sampled and the relative size of the run: one value, or one for each week.
    inflation
        1 + lambda/n, likewise. It is above 1, and the larger it is the better the laboratory
        assigns fish to groups. With ``inf`` it makes no mistakes.
    rng
        A seed or Generator.

    Examples
    --------
    >>> truth = pd.DataFrame({"lake": [0.7], "river": [0.3]}, index=[27])
    >>> simulate(truth, sample_sizes=50, rng=1).round(2)
       week  group  proportion    se  sample_size  weight
    0    27   lake         0.8  0.06           50     1.0
    1    27  river         0.2  0.06           50     1.0
    """
    try:
        truth = np.atleast_2d(np.asarray(proportions, dtype=float))
    except (TypeError, ValueError):
        truth = np.empty((0, 0))
    if truth.ndim != 2 or truth.shape[1] < 2 or not 0 < truth.size <= MAX_CELLS:
        raise InputError(
            f"proportions is {checks.shown(proportions)}; expected up to {MAX_CELLS:,} numbers, "
            "with a row for each week and a column for each of two or more groups."
        )
    weeks, groups = (pd.RangeIndex(1, length + 1) for length in truth.shape)
    if isinstance(proportions, pd.DataFrame):
        weeks, groups = proportions.index, proportions.columns
    for t in np.flatnonzero(~((truth >= 0).all(axis=1) & (abs(truth.sum(axis=1) - 1) < 0.02))):
        raise InputError(
            f"proportions in week {weeks[t]} are {checks.shown(truth[t].tolist())}; expected "
            "shares that add to 1."
        )
    sizes = _weekly("sample_sizes", sample_sizes, weeks)
    n = np.array([checks.count(name, x, 1, MAX_SAMPLE) for name, x in sizes])
    w = np.array([checks.number(*pair) for pair in _weekly("weights", weights, weeks)])
    factors = _weekly("inflation", inflation, weeks)
    factor = np.array([x if x == np.inf else checks.number(name, x) for name, x in factors])
    for t in np.flatnonzero(w < 0):
        raise InputError(f"weights in week {weeks[t]} is {w[t]:g}; expected 0 or more.")
    for t in np.flatnonzero(factor <= 1):
        raise InputError(f"inflation in week {weeks[t]} is {factor[t]:g}; expected more than 1.")

    rng, precision = checks.generator(rng), n * (factor - 1)
    share = rng.multinomial(n, truth / truth.sum(axis=1, keepdims=True)) / n[:, None]
    for row, lam in zip(share, precision):
        if lam < np.inf:
            row[row > 0] = rng.dirichlet(lam * row[row > 0])
    se = np.sqrt(share * np.maximum(1 - share, 0) / (precision[:, None] + 1))
    return Samples(weeks, groups, share, se, n, w).frame(
        proportion=np.minimum(share, 1), se=se, sample_size=n[:, None], weight=w[:, None]
    )
