"""From standard errors that describe a sample to ones that describe its population."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..core.errors import warn
from ..core.plots import axes, plain
from .samples import Samples, read

if TYPE_CHECKING:
    from matplotlib.axes import Axes

VARIANCES = ("scaled", "alt", "naive")
POOR_LINE = 0.9


def variance_of(samples: Samples, share: np.ndarray, se: np.ndarray, kind: str) -> np.ndarray:
    """The variances of shares, with a row for each week, from their sample-level errors."""
    beta, beta_tilde = samples.beta[:, None], samples.beta_tilde[:, None]
    scaled = beta_tilde * np.maximum(share * (1 - share), 0)
    if kind == "alt":  # with no assignment error there is nothing to inflate: take the limit
        return np.divide(beta_tilde * se**2, beta, out=scaled, where=beta > 0)
    return scaled if kind == "scaled" else se**2


def pooled(samples: Samples, counted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The counted groups' joint share of each sample and its standard error, as columns."""

    def pairs(x: np.ndarray) -> np.ndarray:
        return x.sum(axis=1) ** 2 - (x**2).sum(axis=1)

    share, se = samples.share[:, counted], samples.se[:, counted]
    overlap = np.minimum(samples.beta * pairs(share), pairs(se))  # no correlation is below -1
    variance = np.maximum((se**2).sum(axis=1) - overlap, 0)
    return share.sum(axis=1)[:, None], np.sqrt(variance)[:, None]


def r_squared(samples: Samples) -> np.ndarray:
    """The share of each week's sum of se⁴ that its line through the origin accounts for."""
    explained = ((samples.beta[:, None] * samples.spread) ** 2).sum(axis=1)
    total = (samples.se**4).sum(axis=1)
    testable = (total > 0) & samples.spread.any(axis=1)
    return np.divide(explained, total, out=np.ones(len(total)), where=testable)


def line_warnings(samples: Samples) -> list[str]:
    quality = r_squared(samples)
    poor = samples.weeks[(quality < POOR_LINE) & (samples.weight > 0)]
    if poor.empty:
        return []
    names = ", ".join(map(str, poor[:12])) + " and others" * (len(poor) > 12)
    return [
        f"In week{'s' * (len(poor) > 1)} {names}, se² is far from proportional to proportion × "
        f"(1 - proportion) (R² down to {quality[samples.weight > 0].min():.2f}, below "
        f"{POOR_LINE}), so the Dirichlet model fits badly. Look at genetic.plot_variances, and "
        "merge groups that are hard to tell apart."
    ]


def _read_and_warn(table: pd.DataFrame) -> Samples:
    samples = read(table, weighted=False)
    for message in line_warnings(samples):
        warn(message)
    return samples


def inflation(
    table: pd.DataFrame, counted_groups: Iterable[Hashable] | None = None
) -> pd.DataFrame:
    """Fit each week's line of se² against proportion × (1 - proportion). Warns if it fits badly.

    Parameters
    ----------
    table
        See :mod:`plantcap_lite.genetic`.
    counted_groups
        If given, the columns ``counted`` and ``counted_se`` hold these groups' joint share of
        the sample and its pooled, sample-level standard error.

    Returns
    -------
    DataFrame
        A row for each sampled week: the slope ``beta``; the Dirichlet precision ``lambda``; the
        population-level slope ``beta_tilde``; the ``inflation`` of the variance, which is their
        ratio; and the line's ``r_squared``, measured from zero. If the standard errors are all 0,
        ``lambda`` and ``inflation`` are infinite.

    Examples
    --------
    >>> from plantcap_lite.datasets import taku_like
    >>> inflation(taku_like()).head(2).round(2)
          beta  lambda  beta_tilde  inflation  r_squared
    week
    1     0.07   13.92        0.12       1.82        1.0
    2     0.09    9.98        0.16       1.77        1.0
    """
    samples = _read_and_warn(table)
    beta, beta_tilde = samples.beta, samples.beta_tilde
    with np.errstate(divide="ignore"):
        columns = {"beta": beta, "lambda": 1 / beta - 1, "beta_tilde": beta_tilde}
        columns |= {"inflation": beta_tilde / beta, "r_squared": r_squared(samples)}
    if counted_groups is not None:
        share, se = pooled(samples, samples.counted(counted_groups))
        columns |= {"counted": share[:, 0], "counted_se": se[:, 0]}
    return pd.DataFrame(columns, samples.weeks.rename("week"))[samples.n > 0]


def scale(table: pd.DataFrame) -> pd.DataFrame:
    """Turn standard errors for the sample's proportions into ones for the population's.

    Parameters
    ----------
    table
        See :mod:`plantcap_lite.genetic`.

    Returns
    -------
    DataFrame
        A row for each sampled week and group, with two new standard errors. ``se_scaled`` is
        read off the week's population-level line. ``se_alt`` inflates the row's own ``se``.

    Examples
    --------
    >>> from plantcap_lite.datasets import taku_like
    >>> scale(taku_like()).head(2).round(3)
       week   group  proportion     se  se_scaled  se_alt
    0     1  lake_a       0.031  0.044      0.060   0.060
    1     1  lake_b       0.849  0.094      0.125   0.126
    """
    samples = _read_and_warn(table)
    share, se = samples.share, samples.se
    new = {f"se_{v}": np.sqrt(variance_of(samples, share, se, v)) for v in ("scaled", "alt")}
    sampled = np.repeat(samples.n > 0, len(samples.groups))
    return samples.frame(proportion=share, se=se, **new)[sampled].reset_index(drop=True)


def plot_variances(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Plot se² against proportion × (1 - proportion), with each week's fitted line.

    The Dirichlet model suits a week whose points lie on its line. Lines that fit badly are dashed.

    Parameters
    ----------
    table
        See :mod:`plantcap_lite.genetic`.
    ax
        The axes to draw on and return. By default, those of a new figure.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from plantcap_lite.datasets import taku_like
    >>> plot_variances(taku_like(), Figure().subplots()).get_ylabel()
    'Squared standard error'
    """
    samples = read(table, weighted=False)
    ax = axes(ax)
    x, beta, quality = samples.spread, samples.beta, r_squared(samples)
    for place, t in enumerate(np.flatnonzero(samples.n)):
        colour, marker = f"C{place}", "osD^vP*"[place % 7]
        ax.scatter(
            x[t], samples.se[t] ** 2, 25, colour, marker=marker, label=plain(samples.weeks[t])
        )
        dashes = "--" if quality[t] < POOR_LINE else "-"
        ax.plot([0, 0.25], [0, 0.25 * beta[t]], dashes, color=colour, linewidth=1)
    ax.set(xlabel="Proportion × (1 − proportion)", ylabel="Squared standard error")
    if len(samples.weeks) <= 24:
        ax.legend(title="Week", ncols=1 + len(x) // 7, loc="upper left", columnspacing=0.5)
    return ax
