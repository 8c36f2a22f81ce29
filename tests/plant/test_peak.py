"""Maximum likelihood, the normal approximation and the closed forms."""

import math
from dataclasses import astuple

import numpy as np
import pytest
from scipy import optimize, stats
from scipy.special import expit, logit

import plantcap_lite as pc
from plantcap_lite.plant import Survey, log_likelihood

from .oracle import quiet_fit

CLASSES = [Survey(178, 3, 2, 3, 13), Survey(53, 1, 2, 5, 4)]


def natural(x):
    """Two log sizes and four logits, as the arguments of the two likelihoods."""
    p1, p2, r, q = expit(x[2:])
    return [(np.exp(x[0]), p1, r, q), (np.exp(x[1]), p2, r, q)]


def height(x, odds=1.0):
    return sum(log_likelihood(s, *v, maybe_odds=odds) for s, v in zip(CLASSES, natural(x)))


def climb(f, start):
    return optimize.minimize(lambda x: -max(f(x), -1e4), start, method="BFGS", jac="3-point")


def curvature(f, x, h=1e-3):
    def bend(a, b):
        return f(x + a + b) - f(x + a - b) - f(x - a + b) + f(x - a - b)

    return -np.array([[bend(a, b) for a in h * np.eye(len(x))] for b in h * np.eye(len(x))]) / (
        4 * h * h
    )


START = np.append(np.log([190, 100]), logit([0.84, 0.46, 0.25, 0.75]))
NAMES = ["size[1]", "size[2]", "capture[1]", "capture[2]", "maybe", "identify"]


def test_reference_cases(cases):
    for survey, case in cases:
        fit = quiet_fit(survey, "mle")
        for name, fields in case.get("mle", {}).items():
            for field, want in fields.items():
                assert getattr(fit[name], field) == pytest.approx(want, rel=0.001), case["name"]


@pytest.mark.parametrize(("method", "odds"), [("mle", 1), ("mle", 3), ("bna", 1), ("bna", 0.5)])
def test_against_a_general_optimiser_on_all_six_parameters(method, odds):
    def f(x):
        prior = stats.norm.logpdf(x[:2], 0, 10).sum() + stats.logistic.logpdf(x[2:]).sum()
        return height(x, odds) + (prior if method == "bna" else 0)

    best = climb(f, START)
    covariance = np.linalg.inv(curvature(f, best.x))
    fit = quiet_fit(CLASSES, method, maybe_odds=odds)
    for name, x, variance in zip(NAMES, best.x, covariance.diagonal()):
        ends = x + np.array([0, -1.96, 1.96]) * np.sqrt(variance)
        want = np.exp(ends) if name.startswith("size") else expit(ends)
        assert [fit[name].estimate, fit[name].lower, fit[name].upper] == pytest.approx(want, 0.001)
    sizes = np.exp(best.x[:2])
    assert fit["size"].sd == pytest.approx(np.sqrt(sizes @ covariance[:2, :2] @ sizes), 0.001)
    if method == "mle":
        assert (fit.loglik, fit.aic) == pytest.approx((-best.fun, 2 * best.fun + 12))


def test_the_likelihood_falls_by_the_right_amount_at_profile_limits():
    fit = pc.plant.fit(CLASSES, "mle", interval="profile")
    fall = stats.chi2.ppf(0.95, 1) / 2
    for i in (1, 3, 5):
        x = (np.log if i < 2 else logit)(fit[NAMES[i]].upper)
        best = climb(lambda rest, i=i, x=x: height(np.insert(rest, i, x)), np.delete(START, i))
        assert fit.loglik + best.fun == pytest.approx(fall, abs=1e-3)
    total = fit["size"].upper
    best = climb(
        lambda x: height(np.insert(x, 1, np.log(total - np.exp(x[0])))), np.delete(START, 1)
    )
    assert fit.loglik + best.fun == pytest.approx(fall, abs=1e-3)


def test_chicago_is_on_a_boundary():
    with pytest.warns(pc.FitWarning) as caught:
        fit = pc.plant.fit(pc.datasets.s_night()["Chicago"], "mle")
    assert any("identify is 1, on the boundary" in str(w.message) for w in caught)
    identify = fit["identify"]
    assert identify.estimate == identify.upper == 1 and math.isnan(identify.sd)
    assert 0.1 < identify.lower < 0.5


def test_no_plant_missed_puts_the_size_on_a_boundary():
    fit = quiet_fit(Survey(120, 12, 3, 0), "mle")
    assert (fit["size"].estimate, fit["size"].lower, fit["capture"].estimate) == (105, 105, 1)
    assert 105 < fit["size"].upper < 150
    assert any("smallest size" in message for message in fit.warnings)


@pytest.mark.parametrize("census", [5, 500, 5_000_000])
@pytest.mark.parametrize("identified", [None, 0])
def test_no_plant_caught_has_no_finite_estimate(census, identified):
    fit = quiet_fit(Survey(census, 0, 2, 9, identified), "mle")
    assert fit["size"].estimate == fit["size"].upper == math.inf
    assert census < fit["size"].lower < 20 * census
    assert "no upper limit" in fit.warnings[0]


def test_no_plant_sure_has_no_estimate():
    fit = quiet_fit(Survey(50, 0, 6, 0), "mle")
    np.testing.assert_equal(astuple(fit["size"]), (math.nan, math.nan, 44, math.inf))
    assert "sure either way" in fit.warnings[0]


def test_closed_form_is_best_in_each_parameter_but_not_jointly():
    s = Survey(116, 8, 3, 4)
    got = pc.plant.closed_form(s)
    assert got == pytest.approx({"size": 159, "capture": 2 / 3, "maybe": 0.2})
    along = log_likelihood(s, np.arange(400), got["capture"], got["maybe"])
    assert along[159] == pytest.approx(along.max())
    assert along.max() < quiet_fit(s, "mle").loglik


@pytest.mark.parametrize(
    ("survey", "size"),
    [(Survey(9, 0, 2, 5), math.inf), (Survey(9, 0, 2, 0), math.nan), (Survey(9, 6, 8, 0), 0)],
)
def test_closed_form_warns_at_its_edges(survey, size):
    with pytest.warns(pc.FitWarning):
        np.testing.assert_equal(pc.plant.closed_form(survey)["size"], size)


def test_extreme_readings_match_table_c4():
    printed = [(7, 42), (63, 76), (96, 102), (1520, 1870), (257, 289)]  # 1,870 is misprinted 1,670
    for survey, want in zip(pc.datasets.s_night().values(), printed):
        got = pc.plant.extreme_readings(survey).table()["estimate"]
        assert list(got) == pytest.approx(want, abs=0.5)
