"""Totals over chosen sites and new ones, and their profile limits."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from scipy.special import expit

import plantcap_lite as pc
from tests.test_nmixture import quietly, simulate, with_covariates
from tests.test_nmixture_troubles import table_of

ALLOWED = stats.chi2.ppf(0.95, 1) / 2
OPEN = with_covariates(simulate(30, 4, 2, recruitment=1)).assign(area=lambda t: 1 + t.site % 2)
FORMULAS = {"abundance": "~x + offset(log(area))", "survival": "~rain", "recruitment": "~habitat"}


@pytest.fixture(scope="module")
def fit():
    return quietly(OPEN, detection="~wind", **FORMULAS)


def closed_height(y, total):
    """The highest log-likelihood with this total, by scipy's laws and a long sum."""
    n, y = np.arange(400), np.array(y)[..., None]
    first = stats.poisson.pmf(n, total / len(y))

    def cost(p):
        return -np.log(stats.binom.pmf(y, n, p).prod(axis=1) @ first).sum()

    guess = y.mean() * len(y) / total
    return -optimize.minimize_scalar(cost, bounds=(guess / 2, min(2 * guess, 0.999))).fun


def test_closed_limits_are_where_the_likelihood_has_fallen_enough():
    rows = [(0, 1), (2, 2), (1, 0), (3, 4), (2, 1), (0, 0), (1, 3), (2, 2), (4, 2), (1, 1), (3, 3)]
    rows += [(0, 0), (2, 1), (1, 2), (1, 0)]
    fit = quietly(table_of(rows), "closed")
    total = fit.total()
    assert (total.estimate, total.sd) == pytest.approx((fit["size"].estimate, fit["size"].sd))
    assert total.upper > fit["size"].upper
    for limit in (total.lower, total.upper):
        assert fit.loglik - closed_height(rows, limit) == pytest.approx(ALLOWED, abs=2e-3)
    held = quietly(table_of(rows), "closed", max_size=4)
    assert held.total().upper == pytest.approx(total.upper, rel=1e-3)


def test_a_runaway_has_a_lower_limit_and_no_upper_one():
    rows = [(0, 4), (1, 3), (2, 2), (3, 1), (4, 0), (2, 2)]
    fit = quietly(table_of(rows), "closed")
    assert "fit.total()" in fit.warnings[0]
    with pytest.warns(pc.FitWarning, match="No upper limit"):
        total = fit.total()
    assert total.estimate == total.upper == math.inf
    at_infinity = stats.poisson.logpmf(rows, 2).sum()
    assert at_infinity - closed_height(rows, total.lower) == pytest.approx(ALLOWED, abs=0.1)


@pytest.mark.parametrize(
    "rows", [[(0, 0)] * 5, [(3,), (1,), (2,)], [(2, 3), (1, 0), (3, 1), (4, 3)]]
)
def test_counts_that_set_no_upper_limit(rows):
    with pytest.warns(pc.FitWarning, match="No upper limit"):
        total = quietly(table_of(rows), "closed").total()
    assert 0 <= total.lower <= sum(map(max, rows))
    assert total.upper == math.inf


def open_height(y, total):
    """The same for single visits, with the last period's total held, from two starts."""
    n, (sites, periods) = np.arange(45), y.shape

    def cost(z):
        survival, p = expit(z[:2])
        arrivals = np.exp(z[2])  # for each animal at the start
        last = survival ** (periods - 1) + arrivals * np.sum(survival ** np.arange(periods - 1))
        first = total / sites / last
        step = stats.binom.pmf(n, n[:, None], survival)
        step = step @ stats.poisson.pmf(n - n[:, None], arrivals * first)
        seen = stats.binom.pmf(y[..., None], n, p)
        chances = stats.poisson.pmf(n, first) * seen[:, 0]
        for t in range(1, periods):
            chances = chances @ step * seen[:, t]
        return -np.log(chances.sum(axis=1)).sum()

    return -min(optimize.minimize(cost, z, tol=1e-3).fun for z in ([1, 0, -1], [-0.5, 3, -0.5]))


def test_the_profile_leaves_a_boundary_that_holds_the_default_interval():
    table = simulate(20, 5, 1, abundance=5, recruitment=1.5, detection=0.5, rng=8)
    fit = quietly(table)
    assert "detection is on its boundary, at 1" in fit.warnings[0]
    assert "fit.total()" in fit.warnings[0]
    total = fit.total()
    assert total.upper > fit["size"].upper
    y = table["count"].to_numpy().reshape(20, 5)
    for limit in (total.lower, total.upper):
        assert fit.loglik - open_height(y, limit) == pytest.approx(ALLOWED, abs=5e-3)


def test_the_limits_take_in_a_second_peak(public_file):
    public_file("birds.csv")
    fit = quietly(pc.datasets.robins(), detection="~period")
    assert "fit.total()" in fit.warnings[-1]
    assert fit.total().upper > 2 * fit["size"].upper


def test_totals_follow_from_the_predictions_site_by_site(fit):
    chosen = OPEN.query("site % 4 == 1 and visit == 1")
    by_period = [rows for _, rows in chosen.groupby("period")]
    means = fit.predict("abundance", by_period[0]).estimate.to_numpy()
    for period, rows in enumerate(by_period, 1):
        total = fit.total(rows.site, period=period, profile=False)
        assert total.estimate == pytest.approx(means.sum())
        new = chosen[["site", "period", "x", "area", "rain", "habitat"]].iloc[::-1]
        as_new = fit.total(data=new, period=period, profile=False)
        assert (as_new.estimate, as_new.upper) == pytest.approx((total.estimate, total.upper))
        means = means * fit.predict("survival", rows).estimate.to_numpy()
        means += fit.predict("recruitment", rows).estimate.to_numpy()
    assert pickle.loads(pickle.dumps(fit)).total(profile=False) == fit["size"]


@pytest.mark.parametrize("dynamics", ["closed", "notrend", "autoreg", "ricker"])
def test_new_sites_need_only_their_covariates(dynamics):
    table = with_covariates(simulate(25, 3, 2, dynamics, "zip"))
    more = {"recruitment": "~period"} if dynamics == "autoreg" else {}
    fit = quietly(table, dynamics, "zip", abundance="~x", detection="~wind", **more)
    twice = pd.DataFrame({"x": table.x.unique().repeat(2)})
    total = fit.total(data=twice, profile=False)
    assert (total.estimate, total.sd) == pytest.approx(
        (2 * fit["size"].estimate, 2 * fit["size"].sd)
    )


def test_one_new_site_has_the_limits_of_its_share():
    fit = quietly(simulate(40, 1, 4, "closed"), "closed")
    one, everywhere = fit.total(data=pd.DataFrame(index=["moor"])), fit.total()
    assert [40 * one.lower, 40 * one.upper] == pytest.approx(
        [everywhere.lower, everywhere.upper], rel=1e-4
    )


def test_doubtful_totals_are_named(fit):
    with pytest.warns(pc.FitWarning, match="1 new site, starting with site 2, lie far outside"):
        fit.total(data=OPEN.assign(x=OPEN.x.mask(OPEN.site == 2, 9)), profile=False)
    fullest = OPEN.query("period == 4").sort_values("count").site.iloc[-1]
    with pytest.warns(pc.FitWarning, match="above the upper limit"):
        fit.total([fullest], profile=False)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sites": [1, 99]}, "no site 99"),
        ({"sites": ["1"]}, "no site '1'"),
        ({"sites": []}, "expected a list"),
        ({"sites": 3}, "sites is 3"),
        ({"sites": OPEN.x > 0}, "expected a list"),
        ({"sites": OPEN}, "use data="),
        ({"period": 2003}, "period is 2003; expected one from 1 to 4"),
        ({"data": {"x": [1]}}, "expected a pandas DataFrame"),
        ({"data": OPEN[:0]}, "no rows"),
        ({"data": OPEN.drop(columns="rain")}, "'rain', which is not a column"),
        ({"data": OPEN.assign(x=np.nan)}, "x is missing in row 0"),
        ({"data": OPEN.assign(habitat="town")}, "town"),
        ({"data": OPEN.assign(period=OPEN.period + 1)}, "period is 5 in row 6"),
        ({"data": OPEN.query("period != 2")}, "rain is missing for site 1 in period 2"),
    ],
)
def test_bad_totals_are_named(fit, options, message):
    with pytest.raises(pc.InputError, match=message):
        fit.total(**options)


def test_sites_where_none_was_seen_still_have_an_upper_limit():
    table = simulate(30, 1, 3, "closed").assign(bare=lambda t: t.site <= 8)
    table.loc[table.bare, "count"] = 0
    fit = quietly(table, "closed", abundance="~bare")
    total = fit.total(range(1, 9))
    ever_seen = 1 - (1 - fit.predict("detection").estimate.item()) ** 3
    assert total.lower == 0
    assert total.upper == pytest.approx(ALLOWED / ever_seen, rel=0.01)
    table = simulate(20, 3, 2)
    table.loc[table.period == 1, "count"] = 0
    assert ALLOWED < quietly(table).total(period=1).upper < 2 * ALLOWED
