"""Shapes drawn by matplotlib, as a PNG."""

from io import BytesIO

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from ..core.plots import COLOURS, plain
from .parts import Axis
from .shapes import GREY, Shape


class Canvas:
    """One figure, laid out once and reused, which keeps a redraw quick."""

    def __init__(self, across: Axis, up: Axis) -> None:
        self.figure = Figure(figsize=(6.4, 3.7), dpi=100, facecolor="white")
        self.figure.set_layout_engine("none")
        self.ax = self.figure.add_axes((0.135, 0.14, 0.83, 0.71), xlim=(0, 1), ylim=(0, 1))
        for axis, drawn in ((across, self.ax.xaxis), (up, self.ax.yaxis)):
            ticks = axis._ticks()
            drawn.set_ticks(axis._fraction(list(ticks)), list(ticks.values()))
            drawn.set_label_text(plain(axis.label))
        self.artists: list[Artist] = []

    def _add(self, shape: Shape) -> Artist:
        colour = "0.35" if shape.colour == GREY else COLOURS[shape.colour]
        if shape.kind == "area":
            corners = [np.column_stack([shape.x, shape.y])]
        elif shape.kind == "bars":
            x, y = shape.x.reshape(-1, 2), shape.y.reshape(-1, 2)
            corners = list(np.stack([x[:, [0, 1, 1, 0]], y[:, [0, 0, 1, 1]]], axis=-1))
        else:
            style = {"line": "-", "dash": "--", "dots": "o"}[shape.kind]
            return self.ax.plot(shape.x, shape.y, style, color=colour, lw=2, markersize=5)[0]
        alpha = 0.25 if shape.kind == "area" else 0.7
        return self.ax.add_collection(PolyCollection(corners, facecolor=colour, alpha=alpha))

    def png(self, shapes: list[Shape]) -> bytes:
        for artist in self.artists:
            artist.remove()
        self.artists = [self._add(shape) for shape in shapes]
        named = {plain(s.label): artist for s, artist in zip(shapes, self.artists) if s.label}
        if named:
            columns = 3 if max(map(len, named)) < 22 else 2
            legend = self.figure.legend(
                named.values(), named, loc="upper center", ncols=columns, frameon=False, fontsize=10
            )
            self.artists.append(legend)
        picture = BytesIO()
        self.figure.savefig(picture, format="png", dpi=100)
        return picture.getvalue()
