"""From posterior draws to estimates, and the check that the chains can be trusted."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from .result import Estimate

MAX_RHAT = 1.01
MIN_EFFECTIVE = 400


def summarise(draws: np.ndarray, level: float, *, mean: bool = False) -> Estimate:
    """The median (or mean) of the draws, their SD and their equal-tailed interval."""
    lower, median, upper = np.quantile(draws, [(1 - level) / 2, 0.5, (1 + level) / 2])
    return Estimate(draws.mean() if mean else median, draws.std(ddof=1), lower, upper)


def convergence(draws: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """Rank-normalised R-hat and bulk effective size for each array of (chain, draw).

    A quantity that never varies has neither, and one chain has no R-hat: these are NaN.
    """
    from arviz_stats.base import array_stats

    rows = {}
    for name, x in draws.items():
        varies = np.ptp(x) > 0
        with np.errstate(divide="ignore", invalid="ignore"):
            rhat = float(array_stats.rhat(x)) if varies and len(x) > 1 else np.nan
            rows[name] = (rhat, float(array_stats.ess(x)) if varies else np.nan)
    return pd.DataFrame.from_dict(rows, orient="index", columns=["rhat", "effective_size"])


def convergence_warnings(table: pd.DataFrame) -> list[str]:
    """Sentences about the worst rows of a table from ``convergence``; none if all is well."""
    messages = []
    if (rhat := table["rhat"].max()) > MAX_RHAT:
        messages.append(
            f"The chains disagree about {table['rhat'].idxmax()} (R-hat {rhat:.2f}, above "
            f"{MAX_RHAT}), so they may not have converged. Raise draws."
        )
    if (effective := table["effective_size"].min()) < MIN_EFFECTIVE:
        messages.append(
            f"The draws of {table['effective_size'].idxmin()} are worth only {effective:.0f} "
            f"independent ones, and an interval needs at least {MIN_EFFECTIVE}. Raise draws."
        )
    return messages
