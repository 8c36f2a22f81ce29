"""Marks reduced to a few shapes in the unit square, so that both renderers draw the same thing."""

from typing import NamedTuple

import numpy as np

from ..core.errors import InputError
from ..core.plots import COLOURS
from .parts import Axis, Band, Bars, Curve, Mark, Points, Rule

GREY = -1


class Shape(NamedTuple):
    """``kind`` is line, dash, dots, area or bars. For bars, x holds both edges of each bar and
    y its foot and its top."""

    kind: str
    colour: int
    label: str
    x: np.ndarray
    y: np.ndarray


def _outline(mark: Mark, across: Axis, up: Axis) -> tuple[str, np.ndarray, np.ndarray]:
    match mark:
        case Curve():
            x, y = np.broadcast_arrays(mark.x, mark.y)
            return "dash" if mark.dashed else "line", x, y
        case Points():
            x, y = np.broadcast_arrays(mark.x, mark.y)
            return "dots", x, y
        case Bars():
            x, y = np.broadcast_arrays(np.atleast_1d(mark.x), mark.y)
            gaps = np.diff(np.unique(x))
            half = (mark.width or 0.85 * (gaps.min() if len(gaps) else 1)) / 2
            return "bars", np.column_stack([x - half, x + half]), np.column_stack([0 * x, y])
        case Band():
            x, lower, upper = np.broadcast_arrays(mark.x, mark.lower, mark.upper)
            keep = ~(np.isnan(lower) | np.isnan(upper))
            x, lower, upper = x[keep], lower[keep], upper[keep]
            return "area", np.append(x, x[::-1]), np.append(lower, upper[::-1])
        case Rule(x=None, y=at) if at is not None:
            return "dash", np.array([across.low, across.high]), np.array([at, at])
        case Rule(x=at, y=None) if at is not None:
            return "dash", np.array([at, at]), np.array([up.low, up.high])
    raise ValueError("expected a Curve, Points, Bars, a Band, or a Rule with one of x and y")


def to_shapes(marks: list[Mark], across: Axis, up: Axis) -> list[Shape]:
    """Marks without a colour take the palette's colours in turn."""
    shapes, turn = [], 0
    for number, mark in enumerate(marks, 1):
        try:
            kind, x, y = _outline(mark, across, up)
        except ValueError as error:
            raise InputError(
                f"Mark {number} ({type(mark).__name__}) cannot be drawn: {error}."
            ) from None
        if mark.colour is not None:
            colour = mark.colour % len(COLOURS)
        elif isinstance(mark, Rule):
            colour = GREY
        else:
            colour, turn = turn % len(COLOURS), turn + 1
        shapes.append(Shape(kind, colour, mark.label, across._fraction(x), up._fraction(y)))
    return shapes
