"""The pictures behind ``Fit.plot``."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np

from ..core.plots import plain, plot_intervals
from ..core.result import Fit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DODGE = 0.3  # the share of a step over which several series are spread
LEGEND_COLUMNS = 3


def _series(fit: Fit, parameter: str) -> dict[str, dict[int, str]]:
    """For each class of animal, the names of a parameter's estimates by occasion."""
    series: dict[str, dict[int, str]] = {}
    for name in fit:
        if found := re.fullmatch(rf"{parameter}\[(\d+)(?:, (.*))?\]", name, re.DOTALL):
            series.setdefault(found[2] or "estimate", {})[int(found[1])] = name
    return series


def _plot_series(ax: Axes, fit: Fit, series: dict[str, dict[int, str]]) -> None:
    """Each estimate as a dot on its interval."""
    for number, (label, names) in enumerate(series.items()):
        x = np.array(list(names)) + DODGE * (number - (len(series) - 1) / 2) / len(series)
        values = np.array([[fit[n].lower, fit[n].estimate, fit[n].upper] for n in names.values()])
        lower, estimate, upper = np.where(np.isfinite(values), values, np.nan).T
        (dots,) = ax.plot(x, estimate, "o-", markersize=4, linewidth=1, label=plain(label))
        bars = ax.vlines(x, lower, upper, color=dots.get_color(), alpha=0.35, linewidth=5)
    bars.set_label(f"{100 * fit.level:g}% interval")
    ax.locator_params(axis="x", integer=True)
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=LEGEND_COLUMNS)


def plot_sizes(ax: Axes, fit: Fit) -> None:
    """The size on each occasion."""
    _plot_series(ax, fit, _series(fit, "size"))
    ax.set(xlabel="Occasion", ylabel="Animals present", ylim=(0, None))


def plot_survival(ax: Axes, fit: Fit) -> None:
    """Survival in each gap. If it does not vary with time, all the chances side by side."""
    if series := _series(fit, "survival"):
        _plot_series(ax, fit, series)
        ax.set(xlabel="Occasion at the start of the gap", ylabel="Survival", ylim=(0, 1.02))
        return
    chances = {name: fit[name] for name in fit if not re.match(r"\w+:", name)}
    plot_intervals(ax, Fit(fit.title, chances, level=fit.level))
    ax.set_xlim(0, 1.02)
