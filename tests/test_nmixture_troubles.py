"""Doubtful repeated counts get a warning that names the cause, and bad ones an InputError."""

import math
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import plantcap_lite as pc
from plantcap_lite import nmixture
from plantcap_lite.core.progress import Progress
from plantcap_lite.nmixture import model, search

OPEN = {"abundance": 4, "survival": 0.7, "recruitment": 1, "detection": 0.5}


def table_of(rows, across="visit"):
    cells = [(k, j + 1, y) for k, row in enumerate(rows) for j, y in enumerate(row)]
    return pd.DataFrame(cells, columns=["site", across, "count"])


def warned(cause, *args, **options):
    with pytest.warns(pc.FitWarning) as issued:
        fit = nmixture.fit(*args, **options)
    assert fit.warnings == tuple(str(warning.message) for warning in issued)
    assert any(cause in message for message in fit.warnings), fit.warnings
    return fit


@pytest.mark.parametrize("dynamics", ["closed", "notrend"])
def test_a_small_bound_is_reported_and_the_chosen_one_is_idle(dynamics):
    more = {"survival": 0.9} if dynamics == "notrend" else {}
    table = nmixture.simulate(80, 3, 3, dynamics, abundance=35, detection=0.25, rng=1, **more)
    chosen, ample = nmixture.fit(table, dynamics), nmixture.fit(table, dynamics, max_size=200)
    assert chosen["size"].estimate == pytest.approx(ample["size"].estimate, rel=1e-3)
    held = warned("max_size=35 is too small", table, dynamics, max_size=35)
    assert held["size"].estimate < 0.9 * ample["size"].estimate


@pytest.mark.parametrize("max_size", [None, 50])
@pytest.mark.parametrize(
    "rows",
    [
        [(0, 4), (1, 3), (2, 2), (3, 1), (4, 0), (2, 2)],
        [(1, 0), (0, 1), (0, 0), (1, 0), (0, 0), (0, 1)],
        [(1, 0, 0), (0, 0, 1), *[(0, 0, 0)] * 4],
    ],
)
def test_an_estimate_that_grows_for_ever_is_infinite(rows, max_size):
    fit = warned("no finite estimate", table_of(rows), "closed", max_size=max_size)
    assert fit["size"].estimate == fit["size"].upper == math.inf
    assert fit["size"].lower == sum(map(max, rows))
    assert fit.predict("detection").estimate.item() == 0
    assert np.all(fit.site_sizes().estimate == math.inf)


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=3, max_size=8))
def test_two_visits_give_a_finite_estimate_when_they_covary(rows):
    """The slope of the profile likelihood at zero detection has the sign of this covariance."""
    y = np.array(rows)
    covariance = np.mean(y[:, 0] * y[:, 1]) - y.mean() ** 2
    with warnings.catch_warnings(action="ignore", category=pc.FitWarning):
        size = nmixture.fit(table_of(rows), "closed")["size"].estimate
    if covariance > 0.01 * y.mean():
        assert math.isfinite(size)
    elif covariance < 1e-9:
        assert not math.isfinite(size)


def test_an_estimate_far_above_the_counts_is_still_found():
    rows = [(3, 2), (0, 1), (1, 3), (4, 1), (2, 2), (2, 0), (1, 2), (3, 3), (2, 4), (0, 2), (3, 3)]
    n, y = np.arange(500), np.array(rows)[..., None]

    def profile(p):
        chances = stats.binom.pmf(y, n, p).prod(axis=1) @ stats.poisson.pmf(n, y.mean() / p)
        return -np.log(chances).sum()

    p = optimize.minimize_scalar(profile, bounds=(0.008, 0.9), options={"xatol": 1e-7}).x
    fit = warned("poorly determined", table_of(rows), "closed")
    assert fit["size"].estimate == pytest.approx(11 * y.mean() / p, rel=0.005)
    assert fit.max_size > 40


def test_a_search_that_ends_at_the_size_limit_gives_no_number():
    rows = [(40_000, 40_400), (40_300, 39_900), (40_100, 40_200)]
    assert math.isnan(warned("limit of 100,000", table_of(rows), "closed")["size"].estimate)


def test_boundaries_are_named():
    steady = table_of([[n] * 4 for n in (2, 4, 3, 1, 4)], "period")
    fit = warned("survival is on its boundary, at 1", steady)
    assert any("recruitment is on its boundary, at 0" in w for w in fit.warnings)
    assert fit["survival:Intercept"].estimate == math.inf
    assert math.isnan(fit["survival:Intercept"].sd)
    assert [fit.predict(p).estimate.item() for p in ("survival", "recruitment")] == [1, 0]
    assert (fit["size"].estimate, fit["size"].sd) == pytest.approx((14, 14**0.5), rel=1e-3)
    warned("dispersion is on its boundary, at infinity", steady, "closed", "nb")


@pytest.mark.parametrize(("dynamics", "periods"), [("closed", 1), ("reshuffle", 4)])
def test_single_counts_cannot_separate_abundance_from_detection(dynamics, periods):
    table = nmixture.simulate(40, periods, 1, dynamics, abundance=4, detection=0.5, rng=1)
    fit = warned("cannot separate or identify abundance:Intercept, detection", table, dynamics)
    assert math.isnan(fit["size"].estimate)
    y = table["count"]
    assert fit.loglik == pytest.approx(stats.poisson.logpmf(y, y.mean()).sum())


def test_copies_of_a_covariate_spoil_only_their_own_coefficients():
    table = nmixture.simulate(40, 1, 4, "closed", abundance=4, detection=0.5, rng=1)
    table = table.assign(a=table.visit, b=2 * table.visit)
    fit = warned("identify detection:a, detection:b:", table, "closed", detection="~a + b")
    plain = nmixture.fit(table, "closed", detection="~a")
    assert fit["size"].upper == pytest.approx(plain["size"].upper, rel=1e-3)


def test_a_second_peak_is_reported(public_file):
    public_file("birds.csv")
    fit = warned("second peak", pc.datasets.robins(), detection="~period")
    assert fit.loglik > nmixture.fit(pc.datasets.robins()).loglik + 1


def test_other_doubts():
    assert math.isnan(
        warned("Every count is zero", table_of([(0, 0)] * 5), "closed")["size"].estimate
    )
    table = nmixture.simulate(30, 4, 2, rng=1, **OPEN)
    warned(
        "site 3 change in a way",
        table.assign(count=table["count"].mask(table.index == 21, 150)),
        max_size=160,
    )
    unknown = table.site == 7
    table = table.assign(count=table["count"].mask(unknown), x=table.site.mask(unknown))
    assert 7 not in set(warned("site 7", table, abundance="~x").site_sizes().site)


def test_a_late_site_starts_in_the_first_period():
    table = nmixture.simulate(40, 4, 2, rng=1, **OPEN)
    late = pd.DataFrame(
        {"site": 0, "period": [1, 2, 3, 4], "visit": 1, "count": [None, None, 4, 5]}
    )
    blank, absent = (nmixture.fit(pd.concat([table, rows])) for rows in (late, late[2:]))
    assert blank.loglik == absent.loglik
    sizes = blank.site_sizes().query("site == 0")
    assert list(sizes.period) == [1, 2, 3, 4]
    assert np.all(np.diff(sizes.estimate)[:2] > 0)  # from the typical size towards its own counts


GOOD = nmixture.simulate(4, 3, 2, rng=1, **OPEN).assign(x=lambda t: t.site * 1.5)


def changed(column, value, row=8):
    values = list(GOOD[column])
    values[row] = value
    return GOOD.assign(**{column: values})


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (changed("count", -1), {}, r"count is -1 in row 8 \(site 2, period 2, visit 1\)"),
        (changed("count", 2.5), {}, "count is 2.5 in row 8"),
        (changed("count", math.inf), {}, "count is inf in row 8"),
        (changed("count", "many"), {}, "count is 'many' in row 8"),
        (changed("count", 10**6), {}, "row 8 .* limit of 1,000"),
        (changed("count", 1e30), {"dynamics": "closed"}, "row 8 .* limit of 50,000"),
        (changed("visit", 2), {}, "row 9 .* duplicate of row 8"),
        (changed("period", 1.5), {}, "period is 1.5 in row 8"),
        (changed("period", None), {}, "period is missing in row 8"),
        (changed("period", 20240501), {}, "limit of 1,000 periods"),
        (changed("site", None), {}, "site is missing in row 8"),
        (changed("x", None), {"detection": "~x"}, "x is missing in row 8"),
        (changed("x", None), {"abundance": "~x"}, "x is missing in row 8"),
        (changed("x", math.inf), {"survival": "~x"}, "x is inf in row 8"),
        (changed("x", 9.0), {"abundance": "~x"}, "x is 9.0 in row 8 .* whole site"),
        (changed("x", 9.0, 9), {"recruitment": "~x"}, "x is 9.0 in row 9 .* site in a period"),
        (GOOD, {"detection": "~wind"}, "'wind', which is not a column"),
        (GOOD, {"detection": "~scale(wind)"}, "'wind', which is not a column"),
        (GOOD, {"detection": "~log(x - 3)"}, "not a finite number at {'x': 1.5}"),
        (GOOD, {"detection": "count ~ x"}, "expected a formula"),
        (GOOD, {"detection": "~ x +"}, "expected a formula"),
        (GOOD, {"detection": "~0"}, "expected a formula"),
        (GOOD, {"detection": 0.5}, "detection is 0.5"),
        (GOOD, {"dynamics": "trend", "survival": "~x"}, "has no survival"),
        (GOOD, {"dynamics": "open"}, "dynamics is 'open'"),
        (GOOD, {"mixture": "NB"}, "mixture is 'NB'"),
        (GOOD, {"max_size": 1}, "below the largest count"),
        (GOOD, {"max_size": 10**6}, "limit of 2,000"),
        (GOOD, {"level": 95}, "level is 95"),
        (GOOD.drop(columns="count"), {}, "no column 'count'"),
        (GOOD.assign(count=np.nan), {}, "no counts"),
        (GOOD[:0], {}, "no counts"),
        (GOOD[GOOD.period == 1], {}, "dynamics='closed'"),
        (GOOD.to_numpy(), {}, "expected a pandas DataFrame"),
    ],
)
def test_bad_input_is_named(table, options, message):
    with pytest.raises(pc.InputError, match=message):
        nmixture.fit(table, **options)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"detection": 1.5}, "detection is 1.5"),
        ({"abundance": -1}, "abundance is -1"),
        ({"abundance": [1, 2]}, r"shape \(2,\)"),
        ({"abundance": 1e15}, "limit"),
        ({"growth": 1}, "growth is not a parameter"),
        ({"mixture": "nb"}, "dispersion is missing"),
    ],
)
def test_bad_simulations_are_named(change, message):
    with pytest.raises(pc.InputError, match=message):
        nmixture.simulate(4, 3, **OPEN | change)


def test_simulate_takes_values_by_site_period_and_visit():
    table = nmixture.simulate(
        2, 3, 2, abundance=[0, 50], survival=[[1, 0]], recruitment=0, detection=[[[0, 1]]], rng=1
    )
    n = table.true_size.max()
    assert n > 0
    assert list(table["count"]) == [0] * 6 + [0, n, 0, n, 0, 0]


def test_large_counts_that_do_not_agree_end_the_search_early(monkeypatch):
    """Crawling along the bound would take hundreds of slow steps. A lower limit saves time."""
    monkeypatch.setattr(model, "MAX_SIZE_OPEN", 600)
    table = nmixture.simulate(20, 4, 2, rng=1, **OPEN)
    table["count"] = np.random.default_rng(1).poisson(200, len(table))
    steps = []
    monkeypatch.setattr(Progress, "advance", lambda self: steps.append(1))
    fit = warned("still growing with the bound", table)
    assert math.isnan(fit["size"].estimate)
    assert 0 < len(steps) < 150


def test_the_hasty_search_finds_the_peak_of_the_thorough_one(monkeypatch):
    truth = {"abundance": 60, "survival": 0.7, "recruitment": 18, "detection": 0.3}
    table = nmixture.simulate(60, 4, 3, rng=1, **truth)
    thorough = nmixture.fit(table)
    monkeypatch.setattr(search, "DEAR", 10)
    pd.testing.assert_frame_equal(nmixture.fit(table).table(), thorough.table(), rtol=1e-3)


def test_slow_fits_and_checks_show_progress(impatient, capsys):
    nmixture.fit(nmixture.simulate(30, 4, 2, rng=1, **OPEN)).goodness_of_fit(2, rng=1)
    shown = capsys.readouterr().err
    assert "Fitting the counts" in shown
    assert "Simulating and refitting" in shown


def test_dynamics_without_survival_are_doubted_when_counts_are_steady():
    steady = nmixture.simulate(100, 6, 1, rng=1, **OPEN | {"survival": 0.9, "recruitment": 0.4})
    fit = warned("may be far too high", steady, "trend")
    assert fit["size"].estimate > 2 * steady.query("period == 6").true_size.sum()
    restless = nmixture.simulate(100, 6, 1, "trend", abundance=4, growth=1, detection=0.5, rng=1)
    assert not nmixture.fit(restless, "trend").warnings


@pytest.mark.parametrize("dynamics", ["trend", "ricker", "gompertz"])
def test_the_robins_are_too_steady_for_dynamics_without_survival(dynamics, public_file):
    public_file("birds.csv")
    warned("about 142 in period 2008", pc.datasets.robins(), dynamics)
