"""The N-mixture likelihood and its fits, against answers found in other ways."""

import itertools
import json
import pickle
import tracemalloc
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats
from scipy.special import expit

import plantcap_lite as pc
from plantcap_lite import nmixture
from plantcap_lite.nmixture.dynamics import DYNAMICS, MIXTURES, parameters
from plantcap_lite.nmixture.likelihood import Likelihood
from plantcap_lite.nmixture.model import Model

FOLDER = Path(__file__).parent / "reference" / "nmixture"
CASES = json.loads((FOLDER / "cases.json").read_text())
TRUTH = {"abundance": 3, "detection": 0.6, "survival": 0.7, "recruitment": 0.4, "growth": 0.8}
TRUTH |= {"capacity": 5, "dispersion": 2, "zero_inflation": 0.3}
every_model = pytest.mark.parametrize(
    ("dynamics", "mixture"), [*itertools.product(DYNAMICS, MIXTURES)]
)


def quietly(*args, **options):
    with warnings.catch_warnings(action="ignore", category=pc.FitWarning):
        return nmixture.fit(*args, **options)


def simulate(sites, periods, visits, dynamics="constant", mixture="poisson", rng=1, **values):
    values = {name: TRUTH[name] for name in parameters(dynamics, mixture)} | values
    return nmixture.simulate(sites, periods, visits, dynamics, mixture, rng=rng, **values)


def check_case(case, folder):
    fit = quietly(pd.read_csv(folder / case["data"]), **case["arguments"])
    assert fit.loglik == pytest.approx(case["loglik"], abs=1e-4)
    for name, (estimate, sd) in case.get("coefficients", {}).items():
        assert fit[name].estimate == pytest.approx(estimate, abs=0.01)
        assert fit[name].sd == pytest.approx(sd, rel=0.02)
    if "total_given_counts" in case:
        totals = fit.site_sizes().groupby("period").estimate.sum()
        surveyed = sorted(set(pd.read_csv(folder / case["data"]).period))
        totals = totals if len(totals) == len(case["total_given_counts"]) else totals[surveyed]
        assert totals.to_numpy() == pytest.approx(case["total_given_counts"], rel=1e-3)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_fits(case):
    check_case(case, FOLDER)


def test_mallards(public_file):
    cases = json.loads(public_file("mallard_fits.json").read_text())
    assert len(cases) == 6
    for case in cases:
        check_case(case, public_file("mallard.csv").parent)


def first_law(mixture, n):
    mean, a, empty = TRUTH["abundance"], TRUTH["dispersion"], TRUTH["zero_inflation"]
    return {
        "poisson": stats.poisson.pmf(n, mean),
        "nb": stats.nbinom.pmf(n, a, a / (a + mean)),
        "zip": (1 - empty) * stats.poisson.pmf(n, mean) + empty * (n == 0),
    }[mixture]


def step_law(dynamics, sizes):
    start, _, omega, gamma, r, capacity, *_ = TRUTH.values()
    rows = []
    for n in sizes:
        survival, arrivals = {
            "closed": (1, 0),
            "constant": (omega, gamma),
            "autoreg": (omega, gamma * n),
            "notrend": (omega, (1 - omega) * start),
            "reshuffle": (0, start),
            "trend": (0, r * n),
            "ricker": (0, n * np.exp(r * (1 - n / capacity))),
            "gompertz": (0, n * np.exp(r * (1 - np.log(n + 1) / np.log(capacity + 1)))),
        }[dynamics]
        laws = stats.binom.pmf(sizes, n, survival), stats.poisson.pmf(sizes, arrivals)
        rows.append(np.convolve(*laws)[: len(sizes)])
    return np.array(rows)


def true_theta(model):
    odds = {"detection", "survival", "zero_inflation"}
    return np.log([TRUTH[k] / (1 - TRUTH[k] if k in odds else 1) for k in model.parts])


@every_model
def test_recursion_equals_the_sum_over_every_path(dynamics, mixture):
    """With a late first count, a period without a survey, and uneven visits."""
    rows = [(1, 1, 1, 2), (1, 1, 2, 3), (1, 2, 1, 1), (1, 4, 1, 4), (2, 1, 1, None), (2, 4, 1, 0)]
    table = pd.DataFrame(rows, columns=["site", "period", "visit", "count"])
    n = np.arange(8)
    paths = np.array(list(itertools.product(n, repeat=4)))
    P = step_law(dynamics, n)
    prior = first_law(mixture, paths[:, 0]) * P[paths[:, :-1], paths[:, 1:]].prod(axis=1)
    joint = np.array([prior, prior])
    for site, period, _, y in (row for row in rows if row[-1] is not None):
        joint[site - 1] *= stats.binom.pmf(y, paths[:, period - 1], TRUTH["detection"])

    model = Model(table, dynamics, mixture, {})
    likelihood = Likelihood(model, 7)
    assert likelihood(true_theta(model)).loglik == pytest.approx(np.log(joint.sum(1)).sum())
    (law,) = likelihood.laws(true_theta(model))
    means = joint @ paths / joint.sum(axis=1, keepdims=True)
    assert pytest.approx(means) == np.broadcast_to(law @ n, (4, 2)).T


def with_covariates(table):
    rng = np.random.default_rng(2)
    x, rain = rng.normal(size=table.site.max() + 1), rng.normal(size=table.period.max() + 1)
    return table.assign(
        x=x[table.site],
        rain=rain[table.period],
        habitat=np.array(["wood", "farm", "moor"])[table.site % 3],
        wind=rng.normal(size=len(table)),
    )


@every_model
@pytest.mark.parametrize("covariates", [False, True])
def test_gradient_equals_finite_differences(dynamics, mixture, covariates):
    table = with_covariates(simulate(6, 4, 2, dynamics, mixture)).drop([0, 1, 11])
    formulas = {"abundance": "~x", "detection": "~wind", "survival": "~rain"}
    formulas |= dict.fromkeys(["recruitment", "growth"], "~habitat + rain")
    names = parameters(dynamics, mixture)
    formulas = {name: f for name, f in formulas.items() if covariates and name in names}
    model = Model(table, dynamics, mixture, formulas)
    likelihood = Likelihood(model, int(table["count"].max()) + 3)  # exact even where it binds
    theta = np.random.default_rng(3).normal(0, 0.3, model.parts[names[-1]].stop)
    slopes = [
        (likelihood(theta + h).loglik - likelihood(theta - h).loglik) / 2e-5
        for h in 1e-5 * np.eye(len(theta))
    ]
    assert likelihood(theta).scores.sum(axis=0) == pytest.approx(slopes, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("dynamics", ["closed", "notrend", "ricker"])
def test_blocks_of_sites_add_up(dynamics):
    table = with_covariates(simulate(10, 3, 1, dynamics))
    copies = pd.concat([table.assign(site=table.site + 10 * i) for i in range(70)])
    fits = [Model(t, dynamics, "poisson", {"abundance": "~x"}) for t in (table, copies)]
    one, many = (Likelihood(model, 100) for model in fits)
    assert len(many.blocks) > 1
    coefficients = np.linspace(1, 0, fits[0].parts["detection"].stop)
    thetas = [coefficients.copy(), coefficients.copy()]
    for theta, model in zip(thetas, fits):
        theta[:2] = np.linalg.solve(model.designs["abundance"].flat.to_coefficients, [1, 0.2])
    assert many(thetas[1]).loglik == pytest.approx(70 * one(thetas[0]).loglik)

    whole = many(thetas[1])
    assert np.array_equal(many(thetas[1], floor=whole.loglik - 1e-6).scores, whole.scores)
    for floor in (whole.loglik + 1e-6, whole.loglik / 2):
        assert many(thetas[1], floor).loglik == -np.inf


def test_periods_that_share_a_row_have_the_likelihood_of_separate_ones():
    table = with_covariates(simulate(40, 5, 3, "constant")).sample(frac=0.7, random_state=1)
    shared, apart = (
        Likelihood(Model(table, "constant", "poisson", {"abundance": "~x", "detection": f}), 40)
        for f in ("~1", "~wind")
    )
    assert len(shared.blocks[0].log_ways) < len(apart.blocks[0].log_ways)
    theta = np.array([1.2, 0.3, 0.1, 0.6, -0.2])
    detection = apart.model.designs["detection"].flat.constant * theta[-1]
    one, other = shared(theta), apart(np.append(theta[:-1], detection))
    assert one.loglik == pytest.approx(other.loglik, rel=1e-12)
    assert one.scores[:, :-1] == pytest.approx(other.scores[:, :-2])


@every_model
def test_simulated_and_expected_sizes_follow_the_laws(dynamics, mixture):
    n = np.arange(70)
    P, first = step_law(dynamics, n), first_law(mixture, n)
    laws = np.array([first, first @ P, first @ P @ P])
    table = simulate(4000, 3, 1, dynamics, mixture)
    sizes = table.pivot(index="site", columns="period", values="true_size").to_numpy()
    error = np.sqrt((laws @ n**2 - (laws @ n) ** 2) / 4000)
    assert np.all(abs(sizes.mean(axis=0) - laws @ n) < 4 * error)
    assert np.mean(sizes == 0, axis=0) == pytest.approx(laws[:, 0], abs=4 * 0.5 / np.sqrt(4000))
    assert table["count"].sum() / sizes.sum() == pytest.approx(
        0.6, abs=4 * 0.5 / sizes.sum() ** 0.5
    )
    model = Model(table[table.site == 1], dynamics, mixture, {})
    assert model.expected_sizes(true_theta(model), 35)[:, 0] == pytest.approx(laws @ n, rel=1e-5)


def test_total_of_a_closed_model_is_sites_times_abundance():
    fit = nmixture.fit(simulate(50, 1, 4, "closed"), "closed", level=0.9)
    log, each = fit["abundance:Intercept"], fit.predict("abundance").iloc[0]
    want = (
        50
        * np.exp(log.estimate)
        * np.array([1, log.sd, *np.exp(stats.norm.interval(0.9, 0, log.sd))])
    )
    assert fit.table().loc["size"].to_numpy() == pytest.approx(want, rel=1e-5)
    assert 50 * each.to_numpy() == pytest.approx(want)


def test_intervals_cover():
    study = pc.studies.run(
        lambda rng: simulate(30, 3, 2, recruitment=1.5, rng=rng),
        lambda table, rng: nmixture.fit(table),
        {"size": 30 * ((3 * 0.7 + 1.5) * 0.7 + 1.5)},
        repeats=100,
        rng=1,
        progress=False,
    )
    assert study.table().coverage.item() >= stats.binom.ppf(0.01, 100, 0.95) / 100
    assert study.fits.sd.median() == pytest.approx(study.fits.estimate.std(), rel=0.3)


def test_order_labels_and_units_make_no_difference():
    table = with_covariates(simulate(30, 4, 2, recruitment=1))
    formulas = {"abundance": "~habitat", "detection": "~wind + period", "survival": "~rain"}
    other = table.sample(frac=1, random_state=1).astype({"count": "Int64", "habitat": "category"})
    other = other.assign(
        site=other.site.map("stop {}".format), period=other.period + 2002, wind=other.wind * 1e6
    )
    one, two = quietly(table, **formulas), quietly(other, **formulas)
    assert two.loglik == pytest.approx(one.loglik)
    assert two["size[2006]"] == two["size"]
    assert two["size"].upper == pytest.approx(one["size[4]"].upper, rel=1e-3)
    assert two["detection:wind"].sd * 1e6 == pytest.approx(one["detection:wind"].sd, rel=1e-3)
    assert two.site_sizes().site[0] == "stop 1"


def test_a_gap_is_a_period_of_empty_counts():
    table = with_covariates(simulate(40, 6, 2, recruitment=1))
    gap = table.period.isin([2, 3])
    blank = quietly(table.assign(count=table["count"].mask(gap)), survival="~period")
    absent = quietly(table[~gap], survival="~period")
    pd.testing.assert_frame_equal(blank.table(), absent.table())
    with pytest.raises(pc.InputError, match="rain is missing for site 1 in period 2"):
        nmixture.fit(table[~gap], survival="~rain")
    filled = quietly(table[~gap | (table.site == 1)], survival="~rain", recruitment="~x")
    given = table.assign(count=table["count"].mask(gap & (table.site > 1)))
    assert filled.loglik == pytest.approx(quietly(given, survival="~rain", recruitment="~x").loglik)


def test_predictions():
    table = with_covariates(simulate(60, 1, 4, "closed"))
    fit = nmixture.fit(table, "closed", abundance="~habitat", detection="~scale(wind)")
    b = fit.table().estimate
    want = np.exp(b["abundance:Intercept"] + np.array([0, *b.filter(like="habitat")]))
    assert fit.predict("abundance").estimate.to_numpy() == pytest.approx(want)
    wood = fit.predict("abundance", pd.DataFrame({"habitat": ["wood"]})).estimate[0]
    assert wood == pytest.approx(want[2], rel=1e-14)  # two routes may round differently
    at_mean = fit.predict("detection", pd.DataFrame({"wind": [table.wind.mean()]})).iloc[0]
    assert at_mean.lower == pytest.approx(expit(fit["detection:Intercept"].lower))
    for data, message in [({"habitat": ["sea"]}, "sea"), ({"x": [1]}, "'habitat'")]:
        with pytest.raises(pc.InputError, match=message):
            fit.predict("abundance", pd.DataFrame(data))
    with pytest.raises(pc.InputError, match="parameter is 'survival'"):
        fit.predict("survival")


def test_site_intervals_hold_the_true_sizes():
    table = simulate(200, 4, 2, recruitment=1)
    sizes = nmixture.fit(table).site_sizes().merge(table)
    assert np.all(sizes.lower >= sizes["count"])
    assert np.mean(sizes.true_size.between(sizes.lower, sizes.upper)) > 0.95


@pytest.mark.parametrize("periods", [1, 3])
def test_a_fit_pickles_and_plots(periods):
    table = with_covariates(simulate(40, periods, 3, "closed"))
    fit = nmixture.fit(table, "closed", detection="~wind")
    copy = pickle.loads(pickle.dumps(fit))
    pd.testing.assert_frame_equal(copy.predict("detection"), fit.predict("detection"))
    drawn = np.concatenate([line.get_xydata() for line in copy.plot(Figure().subplots()).lines])
    assert fit["size"].estimate in drawn


def test_aic_table():
    table = simulate(50, 4, 2, recruitment=1)
    fits = {name: nmixture.fit(table, name) for name in ("closed", "constant")}
    ranks = nmixture.aic_table(fits)
    gap = 2 * (fits["constant"].loglik - fits["closed"].loglik) - 4
    assert ranks.delta_aic.to_dict() == pytest.approx({"constant": 0, "closed": gap})
    assert ranks.weight["constant"] == pytest.approx(expit(gap / 2))
    with pytest.raises(pc.InputError, match="different counts"):
        nmixture.aic_table([fits["closed"], nmixture.fit(table[1:], "closed")])
    with pytest.raises(pc.InputError, match="one or more"):
        nmixture.aic_table([])


def test_closure_test_keeps_its_level_and_has_power():
    tests = [nmixture.closure_test(simulate(25, 3, 2, "closed", rng=seed)) for seed in range(120)]
    for level in (0.05, 0.25):
        assert sum(t.p_value < level for t in tests) <= stats.binom.ppf(0.99, 120, level)
    for test in (t for t in tests if t.statistic > 0):
        one, two = stats.chi2.sf(test.statistic, [1, 2])
        assert one / 2 <= test.p_value <= (one + two) / 2
    assert nmixture.closure_test(simulate(50, 5, 2, recruitment=1)).p_value < 0.001
    with pytest.raises(pc.InputError, match="one period"):
        nmixture.closure_test(simulate(25, 1, 2, "closed"))


def test_bootstrap_finds_extra_scatter_and_passes_the_right_model():
    table = simulate(80, 1, 3, "closed", "nb", dispersion=0.8)
    assert nmixture.fit(table, "closed").goodness_of_fit(99, rng=1).p_value == 0.01
    fit = nmixture.fit(table, "closed", "nb")
    check = fit.goodness_of_fit(99, rng=1)
    assert check.p_value > 0.05
    assert np.array_equal(check.simulated[:5], fit.goodness_of_fit(5, rng=1).simulated)
    ax = check.plot(Figure().subplots())
    assert sum(bar.get_height() for bar in ax.patches) == 99
    assert ax.lines[0].get_xdata()[0] == check.statistic
    with pytest.raises(pc.InputError, match="simulated nothing"):
        nmixture.Verdict("Test of closure", 10.6, 0.003).plot()


def test_memory_grows_no_faster_than_the_sites():
    peaks = []
    for sites in (60, 600):
        table = simulate(sites, 14, 3, recruitment=1)
        tracemalloc.start()
        fit = nmixture.fit(table, max_size=40)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 10 * peaks[0]
    assert (
        abs(fit["survival:Intercept"].estimate - np.log(7 / 3)) < 3 * fit["survival:Intercept"].sd
    )


def test_robins_give_web_table_4(public_file):
    public_file("birds.csv")
    robins = pc.datasets.robins()
    assert robins.shape == (300, 4)
    printed = pd.read_csv(Path(__file__).parent.parent / "chapters/printed/dail2011_table4.csv")
    formulas = {"constant": "~1", "linear": "~period", "yearly": "~C(period)"}
    for row in printed.itertuples():
        fit = quietly(robins, row.dynamics, row.mixture, detection=formulas[row.detection])
        totals = fit.table().estimate.filter(like="size[").to_numpy()
        halved = fit.aic + fit.loglik  # the printed criterion is -log L + 2k
        if row.Index == 0:
            best = halved
            assert totals.round(1) == pytest.approx(row[-6:])
        name = row.dynamics, row.mixture, row.detection
        if name in [("constant", "nb", "yearly"), ("reshuffle", "nb", "linear")]:
            assert halved - best < row.delta_aic - 0.1  # a higher likelihood than the printed one
            continue
        assert halved - best == pytest.approx(row.delta_aic, abs=0.011)
        if row.dynamics == "reshuffle":
            assert not np.isfinite(totals).any()
        else:
            assert totals == pytest.approx(row[-6:], abs=0.1 * fit["size"].sd)


def test_the_mallard_tally_is_that_of_the_file(public_file):
    counts = pd.read_csv(public_file("mallard.csv"))
    by_site = counts.pivot(index="site", columns="visit", values="count").dropna(how="all")
    tally = pc.datasets.mallards().fillna(-1).set_index(["first", "second", "third"])["sites"]
    assert tally.to_dict() == by_site.fillna(-1).value_counts().to_dict()
