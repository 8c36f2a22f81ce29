import math

import numpy as np
import pytest
from matplotlib.figure import Figure

import plantcap_lite as pc
from plantcap_lite.core import sampling


@pytest.mark.parametrize(
    ("fields", "text"),
    [
        ((1282.9, 142.08, 1049, 1669), "1,283 (SD 142; interval 1,049 to 1,669)"),
        ((0.68905, 0.05151, 0.58312, 0.78437), "0.689 (SD 0.052; interval 0.583 to 0.784)"),
        ((math.inf, math.nan, 231, math.inf), "inf (SD nan; interval 231 to inf)"),
        ((0, 0, 0, 0), "0 (SD 0; interval 0 to 0)"),
    ],
)
def test_estimates_print_meaningful_digits(fields, text):
    assert repr(pc.Estimate(*fields)) == text


def test_a_parameter_is_computed_once_and_only_when_asked_for():
    calls = []
    fit = pc.Fit("", {"size": lambda: calls.append(1) or pc.Estimate(5, 1, 3, 7)}, level=0.9)
    assert list(fit) == ["size"] and not calls
    assert fit["size"].upper == fit.table().loc["size", "upper"] == 7 and len(calls) == 1
    with pytest.raises(KeyError, match="It has: size"):
        fit["capture"]


def test_names_stay_plain_text_in_tables_and_plots():
    name = r"size[<b>$\oops$</b>]"
    fit = pc.Fit("<i>", {name: pc.Estimate(5, 1, 3, math.inf)}, level=0.9)
    assert "<b>" not in fit._repr_html_() and "<i>" not in fit._repr_html_()
    assert name in repr(fit) and "90% intervals" in repr(fit)
    fit.plot(Figure().subplots()).figure.draw_without_rendering()  # fails if read as mathematics


def test_chains_that_disagree_warn_and_good_ones_do_not():
    good = np.random.default_rng(0).normal(size=(4, 1000))
    table = sampling.convergence({"a": good, "constant": 0 * good})
    assert not sampling.convergence_warnings(table)
    table = sampling.convergence({"a": good, "b": good + np.arange(4)[:, None]})
    assert "disagree about b" in sampling.convergence_warnings(table)[0]
