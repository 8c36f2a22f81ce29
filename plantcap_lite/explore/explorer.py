"""The Explorer, and its two forms: widgets for a kernel, and a table of states for a web page."""

import math
import os
from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
from html import escape
from itertools import product
from typing import Any

from ..core.errors import InputError
from . import page
from .parts import Axis, Control, Mark, Slider
from .shapes import Shape, State, to_shapes

STATIC = "PLANTCAP_STATIC"  # the book's build sets this environment variable
MAX_STATES = 2000
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
WIDGET_WIDTH = "640px"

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
        if not controls or not all(isinstance(control, Control) for control in controls.values()):
            raise InputError("controls must map each argument of view to a Slider or a Choice.")
        combinations = math.prod(len(control.values) for control in controls.values())
        if combinations > MAX_STATES:
            raise InputError(
                f"controls have {combinations:,} combinations, above the limit of {MAX_STATES:,}. "
                "Give the sliders fewer values."
            )
        self._view = view
        self._controls = dict(controls)
        self._x, self._y = x, y
        self._description = description
        self._start = [control.start for control in controls.values()]

    def _state(self, places: Sequence[int]) -> State:
        """What is shown when each control is at the given place in its list of values."""
        arguments = {
            name: control.values[place]
            for (name, control), place in zip(self._controls.items(), places)
        }
        marks, numbers = self._view(**arguments)
        shapes = to_shapes(marks, self._x, self._y)
        return State(shapes, {name: str(number) for name, number in numbers.items()})

    def __repr__(self) -> str:
        settings = "; ".join(
            f"{control.label} = {control.names[control.start]}"
            for control in self._controls.values()
        )
        numbers = self._state(self._start).numbers
        lines = [f"{name}: {text}" for name, text in numbers.items()]
        return "\n".join([f"Explorer at {settings}", *lines])

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        """The forms in which Jupyter may show this. It picks the richest that it can."""
        from .canvas import Canvas

        canvas = Canvas(self._x, self._y)
        picture = canvas.png(self._state(self._start).shapes)
        still = b64encode(picture).decode()
        interactive: dict[str, Any]
        if os.environ.get(STATIC):
            interactive = {"text/html": self._page(still)}
        else:
            interactive = _widget_view(self._widget(canvas.png))
        return interactive | {"text/plain": repr(self), "image/png": still}

    def _widget(self, draw: Callable[[list[Shape]], bytes]) -> Any:
        """The controls, above a picture and numbers that the kernel redraws at every move."""
        import ipywidgets as widgets

        picture = widgets.Image(layout={"max_width": WIDGET_WIDTH})
        readout = widgets.HTML()
        inputs = [_input_widget(control) for control in self._controls.values()]

        def redraw(_change: object = None) -> None:
            state = self._state([widget.index for widget in inputs])
            picture.value = draw(state.shapes)
            readout.value = _readout(state.numbers)

        for widget in inputs:
            widget.observe(redraw, "index")
        redraw()
        return widgets.VBox([*inputs, picture, readout])

    def _page(self, still: str) -> str:
        """HTML that holds every state, and a still picture for a browser without scripts."""
        controls = list(self._controls.values())
        places = [range(len(control.values)) for control in controls]
        states = (self._state(combination) for combination in product(*places))
        data = page.to_json(self._description, controls, self._x, self._y, states)
        return (
            f'<div class="explorer"><script type="application/json">{data}</script>'
            f'<img src="data:image/png;base64,{still}" alt="{escape(self._description)}"></div>'
        )


def _widget_view(widget: Any) -> dict[str, Any]:
    """What tells Jupyter to show a widget. Colab's ipywidgets 7 has no method that returns it."""
    return {WIDGET_VIEW: {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}}


def _input_widget(control: Control) -> Any:
    import ipywidgets as widgets

    kind = widgets.SelectionSlider if isinstance(control, Slider) else widgets.RadioButtons
    return kind(
        options=control.names,
        index=control.start,
        description=control.label,
        style={"description_width": "15em"},
        layout={"width": "auto", "max_width": WIDGET_WIDTH},
    )


def _readout(numbers: dict[str, str]) -> str:
    """The numbers under the picture, as a line of HTML."""
    return " &emsp; ".join(
        f'<span class="explorer-number">{escape(name)}: <b>{escape(text)}</b></span>'
        for name, text in numbers.items()
    )
