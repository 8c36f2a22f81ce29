"""What an explorer is made of: controls, axes and marks."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core import checks
from ..core.errors import InputError


class Control:
    """A labelled list of values, one of which is chosen."""

    def __init__(self, label: str, values: Sequence | Mapping | np.ndarray, start: Any = None):
        self.label = label
        given = values.values() if isinstance(values, Mapping) else values
        self.values = [v.item() if isinstance(v, np.generic) else v for v in given]
        names = values if isinstance(values, Mapping) else self.values
        self.names = [self._name(name) for name in names]
        if len(self.names) < 2 or len(set(self.names)) < len(self.names):
            raise InputError(
                f"{label!r} has the values {self.names}; expected two or more, all different."
            )
        starts = [self._name(value) for value in self.values]
        if start is not None and self._name(start) not in starts:
            raise InputError(f"{label!r} starts at {start!r}; expected one of {starts}.")
        self.start = 0 if start is None else starts.index(self._name(start))

    @staticmethod
    def _name(value: Any) -> str:
        return f"{value:,.10g}" if isinstance(value, int | float | np.number) else str(value)


class Slider(Control):
    """``Slider(label, values, start)`` steps through the values, beginning at ``start``."""


class Choice(Control):
    """``Choice(label, values, start)`` offers radio buttons. A dict maps their names to values."""


@dataclass(frozen=True)
class Axis:
    """An axis whose range stays fixed while the controls move."""

    label: str
    low: float
    high: float
    log: bool = False

    def __post_init__(self) -> None:
        check = checks.positive if self.log else checks.number
        if check(f"low of {self.label!r}", self.low) >= check(f"high of {self.label!r}", self.high):
            raise InputError(
                f"{self.label!r} runs from {self.low} to {self.high}; expected the low end first."
            )

    def _fraction(self, values: ArrayLike) -> np.ndarray:
        """How far along the axis the values lie, with those far outside it brought near."""
        x = np.append([self.low, self.high], np.asarray(values, dtype=float))
        x = np.log(np.maximum(x, 1e-300)) if self.log else x
        return np.clip((x[2:] - x[0]) / (x[1] - x[0]), -10, 11)

    def _ticks(self) -> dict[float, str]:
        from matplotlib.ticker import LogLocator, MaxNLocator

        few_decades = self.log and self.high / self.low <= 200
        log = LogLocator(subs=(1, 2, 5) if few_decades else (1,), numticks=9)
        locator = log if self.log else MaxNLocator(6, steps=[1, 2, 5, 10])
        ticks = np.asarray(locator.tick_values(self.low, self.high))
        inside = np.abs(self._fraction(ticks) - 0.5) < 0.5 + 1e-9
        return {tick: f"{round(tick, 12):z,.10g}" for tick in ticks[inside]}


@dataclass(frozen=True, eq=False)
class Mark:
    """Something drawn. A label puts it in the legend; ``colour`` is a place in the palette."""

    _: KW_ONLY
    label: str = ""
    colour: int | None = None


@dataclass(frozen=True, eq=False)
class Curve(Mark):
    """A line through the points (x, y). NaN leaves a gap."""

    x: ArrayLike
    y: ArrayLike
    dashed: bool = False


@dataclass(frozen=True, eq=False)
class Points(Mark):
    """A dot at each (x, y)."""

    x: ArrayLike
    y: ArrayLike


@dataclass(frozen=True, eq=False)
class Bars(Mark):
    """Bars of height y, centred on x. By default they nearly fill the smallest gap in x."""

    x: ArrayLike
    y: ArrayLike
    width: float | None = None


@dataclass(frozen=True, eq=False)
class Band(Mark):
    """The shaded region between two curves, or between a curve and a constant."""

    x: ArrayLike
    lower: ArrayLike
    upper: ArrayLike


@dataclass(frozen=True, eq=False)
class Rule(Mark):
    """A dashed line across the plot: upright at x, or level at y. Grey unless given a colour."""

    x: float | None = None
    y: float | None = None
