import json
import re

import numpy as np
import pytest

import plantcap_lite as pc
from plantcap_lite.explore import Axis, Band, Bars, Choice, Curve, Explorer, Points, Rule, Slider
from plantcap_lite.explore.explorer import STATIC


def view(height, name):
    x = np.array([1, 10, 100])
    marks = [Curve(x, [0, height, np.nan], label=name), Bars([10], height, 2), Band(x, 0, 1)]
    return [*marks, Points(x, 1), Rule(y=2)], {name: f"{height:.1f}"}


def explorer(view=view, **controls):
    controls = controls or {
        "height": Slider("Height", np.linspace(1, 4, 4), start=2),
        "name": Choice("Name", {"plain": "Top", "odd": "</script><b>$\\x$"}),
    }
    return Explorer(view, controls, x=Axis("x", 1, 100, True), y=Axis("y", 0, 4), description="Hm")


def test_the_static_form_holds_every_state(monkeypatch):
    monkeypatch.setenv(STATIC, "1")
    html = explorer()._repr_mimebundle_()["text/html"]
    assert html.count("</script>") == 1 and 'alt="Hm"' in html
    data = json.loads(re.search(r"json\">(.*)</script>", html)[1])
    assert [state[1][0][1] for state in data["states"][::2]] == ["1.0", "2.0", "3.0", "4.0"]
    *_, x, y = data["states"][4][0][0]
    assert (data["arrays"][x], data["arrays"][y]) == ([0, 1000, 2000], [0, 1500, None])


def test_widgets_redraw_their_own_explorer_only():
    from plantcap_lite.explore.canvas import Canvas

    one, other = (e._widget(Canvas(e._x, e._y).png) for e in (explorer(), explorer()))
    slider, choice, picture, readout = one.children
    before = bytes(picture.value)
    slider.index, choice.index = 3, 1
    assert bytes(picture.value) != before == bytes(other.children[2].value)
    assert "4.0" in readout.value and "</script>" not in readout.value


def test_a_kernel_is_told_to_show_the_live_widget():
    from ipywidgets import widget_serialization

    bundle = explorer()._repr_mimebundle_()
    model_id = bundle["application/vnd.jupyter.widget-view+json"]["model_id"]
    shown = widget_serialization["from_json"](f"IPY_MODEL_{model_id}", None)
    slider, *_, readout = shown.children
    slider.index = 3
    assert "4.0" in readout.value


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Slider("N", [1]), "two or more"),
        (lambda: Slider("N", [1, 2], start=3), "starts at 3"),
        (lambda: Axis("N", 0, 10, log=True), "low of 'N' is 0"),
        (lambda: Axis("N", 5, 1), "low end first"),
        (lambda: explorer(a=Slider("a", range(50)), b=Slider("b", range(50))), "2,500"),
        (lambda: repr(explorer(lambda **_: ([Curve([1, 2], [1, 2, 3])], {}))), r"Mark 1 \(Curve"),
    ],
)
def test_bad_definitions_are_named(make, message):
    with pytest.raises(pc.InputError, match=message):
        make()
