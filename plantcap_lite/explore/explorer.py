"""The Explorer, and its two forms: widgets for a kernel, and a table of states for a web page."""

import json
import math
import os
from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
from html import escape
from itertools import product
from typing import Any

import numpy as np

from ..core.errors import InputError
from .parts import Axis, Control, Mark, Slider
from .shapes import Shape, to_shapes

STATIC = "PLANTCAP_STATIC"  # the book's build sets this environment variable
MAX_STATES = 2000
GRID = 2000  # a web page holds each coordinate as a whole number of this many parts

View = Callable[..., tuple[list[Mark], Mapping[str, str]]]


class Explorer:
    """A picture and a few numbers that follow some controls. End a notebook cell with one.

    Parameters
    ----------
    view
        A pure function with one keyword argument for each control. It returns a list of marks and
        a dict of formatted numbers.
    controls
        A Slider or Choice for each argument of ``view``. The static site stores every combination
        of their values, so there may be at most 2,000.
    x, y
        The axes.
    description
        What the picture shows, for readers who cannot see it.

    Examples
    --------
    >>> from plantcap_lite.explore import Curve
    >>> def line(slope):
    ...     return [Curve([0, 1], [0, slope])], {"Height at 1": f"{slope:.1f}"}
    >>> Explorer(line, {"slope": Slider("Slope", [1, 2, 3], start=2)},
    ...          x=Axis("x", 0, 1), y=Axis("y", 0, 3), description="A straight line.")
    Explorer at Slope = 2
    Height at 1: 2.0
    """

    def __init__(
        self, view: View, controls: Mapping[str, Control], *, x: Axis, y: Axis, description: str
    ) -> None:
        if not controls or not all(isinstance(c, Control) for c in controls.values()):
            raise InputError("controls must map each argument of view to a Slider or a Choice.")
        if (states := math.prod(len(c.values) for c in controls.values())) > MAX_STATES:
            raise InputError(
                f"controls have {states:,} combinations, above the limit of {MAX_STATES:,}. "
                "Give the sliders fewer values."
            )
        self._view, self._controls = view, dict(controls)
        self._x, self._y, self._description = x, y, description
        self._start = [control.start for control in controls.values()]

    def _state(self, places: Sequence[int]) -> tuple[list[Shape], dict[str, str]]:
        values = {key: c.values[i] for (key, c), i in zip(self._controls.items(), places)}
        marks, numbers = self._view(**values)
        return to_shapes(marks, self._x, self._y), {k: str(v) for k, v in numbers.items()}

    def __repr__(self) -> str:
        settings = "; ".join(f"{c.label} = {c.names[c.start]}" for c in self._controls.values())
        numbers = (f"{name}: {text}" for name, text in self._state(self._start)[1].items())
        return "\n".join([f"Explorer at {settings}", *numbers])

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        from .canvas import Canvas

        canvas = Canvas(self._x, self._y)
        still = b64encode(canvas.png(self._state(self._start)[0])).decode()
        if os.environ.get(STATIC):
            form = {"text/html": self._page(still)}
        else:
            form = self._widget(canvas.png)._repr_mimebundle_()
        return form | {"text/plain": repr(self), "image/png": still}

    def _widget(self, draw: Callable[[list[Shape]], bytes]) -> Any:
        import ipywidgets as widgets

        picture = widgets.Image(layout={"max_width": "640px"})
        readout = widgets.HTML()
        inputs = [
            (widgets.SelectionSlider if isinstance(c, Slider) else widgets.RadioButtons)(
                options=c.names,
                index=c.start,
                description=c.label,
                style={"description_width": "15em"},
                layout={"width": "auto", "max_width": "640px"},
            )
            for c in self._controls.values()
        ]

        def redraw(_: object = None) -> None:
            shapes, numbers = self._state([widget.index for widget in inputs])
            picture.value = draw(shapes)
            items = (f"{escape(name)}: <b>{escape(text)}</b>" for name, text in numbers.items())
            readout.value = " &emsp; ".join(
                f'<span class="explorer-number">{i}</span>' for i in items
            )

        for widget in inputs:
            widget.observe(redraw, "index")
        redraw()
        return widgets.VBox([*inputs, picture, readout])

    def _page(self, still: str) -> str:
        """Every state as JSON, for the book's script to draw. Equal arrays are stored once."""
        arrays: dict[tuple, int] = {}

        def store(fractions: np.ndarray) -> int:
            values = tuple(None if v != v else int(v) for v in np.round(GRID * fractions).tolist())
            return arrays.setdefault(values, len(arrays))

        def axis(a: Axis) -> dict[str, Any]:
            ticks = a._ticks()
            places = np.round(GRID * a._fraction(list(ticks))).tolist()
            return {"label": a.label, "ticks": list(zip(places, ticks.values()))}

        controls = self._controls.values()
        states = [
            [[[*s[:3], store(s.x), store(s.y)] for s in shapes], list(numbers.items())]
            for shapes, numbers in map(
                self._state, product(*(range(len(c.names)) for c in controls))
            )
        ]
        data = {
            "description": self._description,
            "controls": [[c.label, isinstance(c, Slider), c.names, c.start] for c in controls],
            "x": axis(self._x),
            "y": axis(self._y),
            "grid": GRID,
            "arrays": list(arrays),
            "states": states,
        }
        text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
        return (
            f'<div class="explorer"><script type="application/json">{text}</script>'
            f'<img src="data:image/png;base64,{still}" alt="{escape(self._description)}"></div>'
        )
