"""Open populations by maximum likelihood, and their checks of fit."""

import itertools
import json
import math
import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import optimize, stats
from scipy.special import expit, gammaln, logit, softmax

import plantcap_lite as pc
from plantcap_lite.core.errors import FileWarning
from plantcap_lite.core.likelihood.search import slopes_of
from plantcap_lite.jolly_seber import fit, goodness_of_fit, m_array, simulate, survival

REFERENCE = Path(__file__).parent / "reference"
CASES = json.loads((REFERENCE / "open.json").read_text())["cases"]
DIPPERS = pc.datasets.dippers()
FLOOD = {"flood": [0, 1, 1, 0, 0, 0]}
STUDY = simulate(600, 6, 0.7, 0.6, rng=1)

pytestmark = pytest.mark.filterwarnings("ignore::plantcap_lite.FitWarning")


def popan(histories, survival="~1", capture="~1", **options):
    return fit(histories, method="popan", survival=survival, capture=capture, **options)


def parameters(result):
    return round(result.aic / 2 + result.loglik)


def warns_of(result, words):
    return any(words in message for message in result.warnings)


@pytest.mark.parametrize(
    "case", CASES, ids=lambda case: " ".join([case["model"], *case["formulas"].values()])
)
def test_the_reference_fits(case, public_file):
    name = case["file"].removeprefix("data/")
    from_m_array = (
        name == "dipper.inp"
        and case["model"] == "cjs"
        and "~group" not in case["formulas"].values()
    )
    data = DIPPERS if from_m_array else pc.io.read_histories(public_file(name))
    method = survival if case["model"] == "cjs" else popan
    got = method(data, **case["formulas"], covariates=FLOOD if from_m_array else None)
    assert got.loglik == pytest.approx(case["log_likelihood"], abs=2e-5)
    assert parameters(got) == case["parameters"]

    table = got.table()
    both_by_time = set(case["formulas"].values()) == {"~time"}
    T = len(case.get("sizes", {}).get("sd", []))
    for key in {"survival", "capture", "size", "sizes"} & set(case):
        want = pd.DataFrame(case[key])
        pattern = {"size": "size", "sizes": r"size\[.*"}.get(key, rf"{key}(\[.*)?")
        rows = table[table.index.str.fullmatch(pattern)][["estimate", "sd"]]
        if "~flood" in case["formulas"].values():
            rows = rows.iloc[:2]
        if both_by_time:  # the reference pins down what we leave as NaN
            known = rows["estimate"].notna().tolist()
            rows = rows.dropna()
            if key == "survival":
                assert known[-1] is False
                rows.loc["last"] = table.loc["last_product"]
            elif key != "capture":
                assert known == ([False] if key == "size" else [False, *[True] * (T - 2), False])
                want = want[known]
        np.testing.assert_allclose(rows, want, rtol=3e-4, atol=2e-5)
    if "entry" in case and not both_by_time:
        shares = table.filter(like="recruits", axis=0)["estimate"] / got["size"].estimate
        np.testing.assert_allclose(shares, case["entry"]["estimate"], atol=1e-5)


def test_the_dippers_as_program_mark_prints_them():
    got = survival(DIPPERS)
    assert round(-2 * got.loglik, 4) == 666.8377
    assert [round(got[name].estimate, 4) for name in got] == [0.5602, 0.9026]
    assert got.warnings == ()


def test_the_dippers_m_array_comes_from_their_histories(public_file):
    histories = pc.io.read_histories(public_file("dipper.inp"))
    np.testing.assert_array_equal(m_array(histories), DIPPERS)
    printed = pd.read_csv(public_file("open/dipper_m_array.csv"))
    ranks = pc.compare([survival(histories, "~ group"), survival(printed), survival(DIPPERS)])
    assert ranks["loglik"].iloc[0] == ranks["loglik"].iloc[1]


def test_an_m_array_may_have_blanks_and_no_last_column():
    printed = DIPPERS.drop(columns="never").mask(np.tri(6, 7, dtype=bool) & (np.arange(7) > 0))
    assert survival(printed).loglik == survival(DIPPERS).loglik


def chance_of(history, lost, phi, p, enters):
    """By listing every life. ``enters`` is None for the chance given the first capture."""
    T, seen = len(history), np.flatnonzero(history)
    end = seen[-1] + 1 if lost else T  # nothing can befall an animal after it is removed
    total = 0
    for start, last in itertools.combinations_with_replacement(range(end), 2):
        if len(seen) and (start > seen[0] or last < seen[-1]):
            continue
        if enters is None and start != seen[0]:
            continue
        life = np.prod(phi[start:last]) * (1 - phi[last] if last < end - 1 else 1)
        at_risk = range(start + (enters is None), last + 1)
        catches = math.prod(p[t] if history[t] else 1 - p[t] for t in at_risk)
        total += life * catches * (1 if enters is None else enters[start])
    return total


@pytest.fixture(scope="module")
def awkward():
    """Histories with losses and a trait, and each different one with its number of animals."""
    rng = np.random.default_rng(2)
    y = simulate(260, 4, 0.7, 0.6, rng=rng)
    traits = pd.DataFrame(
        {"weight": rng.integers(3, size=len(y)), "not_released": rng.random(len(y)) < 0.2}
    )
    distinct = pd.DataFrame(y).join(traits).value_counts()
    return y, traits, [(row[:4], row[4], row[5], n) for row, n in distinct.items()]


GAPS, EFFORT = np.array([0.5, 2, 1]), np.array([1.0, 3, 2, 5])


def test_losses_intervals_and_covariates_agree_with_brute_force(awkward):
    y, traits, distinct = awkward

    def loglik(b):
        p = expit(b[2] + b[3] * EFFORT)
        return sum(
            n * np.log(chance_of(history, lost, expit(b[0] + b[1] * weight) ** GAPS, p, None))
            for history, weight, lost, n in distinct
        )

    got = survival(y, "~ weight", "~ effort", GAPS, {**traits, "effort": EFFORT})
    coefficients = got.table().filter(like=":", axis=0)
    best = coefficients["estimate"].to_numpy()
    assert got.loglik == pytest.approx(loglik(best), abs=1e-9)
    np.testing.assert_allclose(slopes_of(loglik, best), 0, atol=2e-3)
    information = -slopes_of(lambda b: slopes_of(loglik, b), best)
    np.testing.assert_allclose(
        coefficients["sd"], np.diag(np.linalg.inv(information)) ** 0.5, rtol=1e-3
    )
    assert "losses on capture" in got.data_summary

    heavy = got.predict("survival", pd.DataFrame({"weight": [2, 7]}))
    assert heavy["estimate"].tolist() == pytest.approx(expit(best[0] + best[1] * np.array([2, 7])))
    assert heavy["upper"][0] == pytest.approx(got["survival[weight=2]"].upper)


def test_popan_with_losses_agrees_with_brute_force(awkward):
    y, traits, distinct = awkward

    def loglik(b):
        chances = expit(b[0]) ** GAPS, expit(b[1] + b[2] * EFFORT), softmax(b[3:7])
        unseen = b[7]
        seen = sum(n * np.log(chance_of(h, lost, *chances)) for h, _, lost, n in distinct)
        never = unseen * np.log(chance_of([0] * 4, False, *chances))
        return gammaln(len(y) + unseen + 1) - gammaln(unseen + 1) + seen + never

    got = popan(y, capture="~ effort", intervals=GAPS, covariates={**traits, "effort": EFFORT})
    estimates = got.table()["estimate"]
    recruits = estimates.filter(like="recruits").to_numpy()
    best = np.array(
        [
            logit(estimates["survival"]),
            *estimates.filter(like=":"),
            *np.log(recruits),
            estimates["size"] - len(y),
        ]
    )
    assert got.loglik == pytest.approx(loglik(best), abs=1e-8)
    np.testing.assert_allclose(slopes_of(loglik, best), 0, atol=2e-3)
    lost_first = np.sum(traits["not_released"] & ~y[:, 1:].any(axis=1))
    survivors = (recruits[0] - lost_first) * estimates["survival"] ** GAPS[0]
    assert estimates["size[2]"] == pytest.approx(survivors + recruits[1])


def test_popan_with_traits_has_the_right_gradient_and_totals():
    parts = [simulate(N, 6, 0.7, p, rng=N) for N, p in [(3000, 0.25), (1000, 0.7)]]
    groups = np.repeat(["shy", "bold"], [len(part) for part in parts])
    y = np.vstack(parts)
    got = popan(y, capture="~ group", covariates={"group": groups})
    for name, truth in {"size": 4000, "size[group=shy]": 3000, "size[group=bold]": 1000}.items():
        assert got[name].estimate == pytest.approx(truth, abs=3 * got[name].sd)
    assert pc.compare({"pooled": popan(y), "apart": got}).index[0] == "apart"

    model, theta = got._found.model, got._found.maximum.theta + 0.1
    by_differences = slopes_of(lambda near: model(near).loglik, theta)
    np.testing.assert_allclose(model(theta).scores[0], by_differences, atol=1e-4)


def test_a_trait_that_changes_nothing_leaves_popans_likelihood_as_it_was():
    twice, halves = np.vstack([STUDY, STUDY]), {"group": np.repeat([1, 2], len(STUDY))}
    apart, pooled = popan(twice, "~ group", covariates=halves), popan(twice)
    assert apart.loglik == pytest.approx(pooled.loglik, abs=1e-6)
    assert apart["size"].sd == pytest.approx(pooled["size"].sd, rel=1e-4)


def test_the_capsids_fit_with_their_losses(public_file):
    capsids = pc.io.read_histories(public_file("open/capsid.inp"))
    got = survival(capsids)
    lost = capsids.index.get_level_values("not_released")
    chances = np.full(12, got["survival"].estimate), np.full(13, got["capture"].estimate)
    each = pd.DataFrame(capsids.to_numpy()).assign(lost=lost).value_counts()
    want = sum(n * np.log(chance_of(row[:-1], row[-1], *chances, None)) for row, n in each.items())
    assert got.loglik == pytest.approx(want)
    assert got.data_summary.endswith("with 7 losses on capture")
    assert popan(capsids)["size"].lower > len(capsids)


@pytest.mark.parametrize("method", [fit, pc.closed.fit, pc.schnabel.Census.from_histories])
def test_other_models_refuse_losses(method):
    sheet = pd.DataFrame({"history": ["011", "101", "110"], "frequency": [2, 1, -3]})
    histories = pc.io.read_histories(sheet)
    assert histories.index.tolist() == [0, 0, 0, 1, 1, 1]
    with pytest.raises(pc.InputError, match="not released.*popan"):
        method(histories)


def test_numbered_groups_are_categories():
    groups = {"group": np.arange(len(STUDY)) % 3}
    got = survival(STUDY, "~ group * time", "~ group * time", covariates=groups)
    apart = [survival(STUDY[g::3], "~ time", "~ time") for g in range(3)]
    assert got.loglik == pytest.approx(sum(each.loglik for each in apart), abs=1e-5)
    assert parameters(got) == 3 * 9
    want = apart[1]["last_product"].estimate
    assert got["last_product[group=1]"].estimate == pytest.approx(want, abs=1e-4)
    predicted = got.predict("survival", pd.DataFrame({"group": [2, 2], "time": [3, 5]}))
    assert predicted["estimate"][0] == pytest.approx(apart[2]["survival[3]"].estimate, abs=1e-4)
    assert np.isnan(predicted["estimate"][1])


def test_many_values_of_a_trait_are_averaged():
    weight = np.random.default_rng(1).normal(size=len(STUDY))
    got = survival(STUDY, "~ weight", covariates=pd.DataFrame({"weight": weight}))
    each = expit(got["survival:Intercept"].estimate + got["survival:weight"].estimate * weight)
    assert got["survival[mean]"].estimate == pytest.approx(each.mean())


@pytest.mark.parametrize(
    ("headers", "gaps"),
    [
        (["y2001", "y2002", "y2004", "y2005", "y2006", "y2009"], [1, 2, 1, 1, 3]),
        ([f"2020-05-{day:02}" for day in (1, 3, 5, 6, 8, 14)], [1, 1, 0.5, 1, 3]),
    ],
)
def test_the_intervals_come_from_the_file(headers, gaps):
    with warnings.catch_warnings(action="ignore", category=FileWarning):
        histories = pc.io.read_histories(pd.DataFrame(STUDY, columns=headers))
    want = survival(STUDY, intervals=gaps)["survival"]
    assert survival(histories)["survival"] == survival(m_array(histories))["survival"] == want


def test_an_occasion_with_no_survey_is_as_if_left_out():
    want = popan(STUDY, "~ time", "~ time")
    got = popan(np.insert(STUDY, 3, 0, axis=1), "~ time", "~ time")
    assert got["capture[4]"].estimate == 0
    assert np.isnan(
        [got[name].estimate for name in ("survival[3]", "survival[4]", "size[4]")]
    ).all()
    assert got["size[5]"].estimate == pytest.approx(want["size[4]"].estimate, rel=1e-3)
    assert parameters(got) == parameters(want)


def test_a_group_that_never_came_back_fixes_nothing_of_its_own():
    y = np.vstack([STUDY, np.eye(6, dtype=int)])
    got = survival(y, "~ group", "~ group", covariates={"group": [1] * len(STUDY) + [2] * 6})
    want = survival(STUDY)["survival"].estimate
    assert got["survival[group=1]"].estimate == pytest.approx(want, abs=1e-4)
    assert not got["capture[group=2]"].upper < 1
    assert got.warnings


@pytest.mark.parametrize("method", [survival, popan])
def test_no_recaptures_give_no_estimates(method):
    got = method(np.eye(4))
    assert got.table()["estimate"].isna().all()
    assert warns_of(got, "No animal was caught twice")


def test_a_boundary_counts_in_the_aic_and_has_profile_limits():
    """Nobody is known to have been missed. Of 30 released, 20 return, and then 12 of those."""
    y = np.repeat([[1, 1, 1], [1, 1, 0], [1, 0, 0]], [12, 8, 10], axis=0)
    got = survival(y)

    def fall(p):
        def loglik(phi):
            chances = [chance_of(row, False, [phi] * 2, [p] * 3, None) for row in y[[0, 12, 20]]]
            return np.log(chances) @ [12, 8, 10]

        return got.loglik + optimize.minimize_scalar(lambda x: -loglik(x), bounds=(0, 1)).fun

    assert got["survival"].estimate == pytest.approx(32 / 50, abs=1e-4)
    assert (got["capture"].estimate, got["capture"].upper, parameters(got)) == (1, 1, 2)
    assert fall(got["capture"].lower) == pytest.approx(1.9207, abs=1e-3)
    assert warns_of(got, "an end of the range of capture")
    assert popan(y)["size"].estimate == 30


def test_the_limit_for_recruits_at_zero_is_a_profile_limit():
    y = simulate(150, 4, 0.8, 0.6, entry=[0.6, 0, 0.2, 0.2], rng=1)
    y = y[~((y[:, 0] == 0) & (y[:, 1] == 1) & (np.arange(len(y)) % 2 == 0))]
    got = popan(y)
    limit, model = got["recruits[2]"].upper, got._found.model

    def held(x):
        """The second entry share follows from the limit, and from the rest of theta."""
        share = limit / (len(y) + np.exp(x[-1]))
        second = logit(share) + np.log1p(np.exp(x[2:4]).sum())
        return -model(np.insert(x, 2, second)).loglik

    assert got["recruits[2]"].estimate == 0
    best = optimize.minimize(held, np.delete(got._found.maximum.theta, 2))
    assert got.loglik + best.fun == pytest.approx(1.9207, abs=1e-3)


def test_overdispersion_widens_intervals_and_gives_the_qaic():
    plain = {"constant": survival(DIPPERS), "time": survival(DIPPERS, "~ time")}
    wide = {"constant": survival(DIPPERS, c_hat=4), "time": survival(DIPPERS, "~ time", c_hat=4)}
    assert wide["constant"]["survival"].sd == pytest.approx(2 * 0.02513, rel=1e-3)
    for ranks in pc.compare(wide), pc.compare(plain, c_hat=4):
        assert ranks["qaic"].tolist() == pytest.approx([666.8377 / 4 + 4, 659.7301 / 4 + 14])
    with pytest.raises(pc.InputError, match="c_hat=1 and c_hat=4"):
        pc.compare([plain["time"], wide["constant"]])
    with pytest.raises(pc.InputError, match="cannot be compared"):
        pc.compare([survival(STUDY), popan(STUDY)])


def test_the_tests_agree_with_tables_made_by_hand():
    y = simulate(3000, 5, 0.8, 0.5, transients=0.1, rng=1).astype(bool)
    got = goodness_of_fit(y)
    parts = got.table().set_index(["test", "occasion"])
    for t in (1, 2, 3):
        before, now, after = y[:, :t].any(axis=1), y[:, t], y[:, t + 1 :].any(axis=1)
        following = y[:, t + 1 :].argmax(axis=1)
        known = after & (before | now)
        tables = {
            "3.SR": (now, before, after),
            "3.Sm": (now & after, before, following),
            "2.CT": (known, now, following == 0),
            "2.CL": (known & (following > 0), now, following),
        }
        for test, (chosen, past, future) in tables.items():
            table = pd.crosstab(past[chosen], future[chosen])
            if min(table.shape) > 1:
                want = stats.chi2_contingency(table, correction=False)
                part = parts.loc[test, t + 1]
                assert (part.chi_squared, part.df) == pytest.approx((want.statistic, want.dof))
    assert len(parts) == 3 + 2 + 2 + 1
    assert got.c_hat == pytest.approx(parts["chi_squared"].sum() / parts["df"].sum())


def test_sparse_tables_get_exact_tests():
    got = goodness_of_fit(DIPPERS)
    tables = [[[24, 1], [2, 0]], [[34, 2], [1, 0]], [[45, 3], [2, 0]], [[51, 0], [1, 2]]]
    want = [stats.chi2.isf(stats.fisher_exact(table).pvalue, 1) for table in tables]
    assert got.table()["chi_squared"].tolist() == pytest.approx(want, abs=1e-6)

    cells = [stats.hypergeom(a + b + c + d, a + b, a + c) for (a, b), (c, d) in tables]
    possible = [
        {x: cell.pmf(x) for x in range(int(cell.support()[0]), int(cell.support()[1]) + 1)}
        for cell in cells
    ]
    tail = sum(
        math.prod(each[x] for each, x in zip(possible, counts))
        for counts in itertools.product(*possible)
        if sum(counts) >= 24 + 34 + 45 + 51
    )
    assert got.trap_dependence.p_value == pytest.approx(2 * tail)
    assert math.isnan(got.transients.statistic)


def test_the_bats_show_trap_dependence(public_file):
    public_file("leisleri.txt")
    traps = goodness_of_fit(pc.datasets.leisler_bats()).trap_dependence
    assert round(traps.statistic, 2) == 2.30
    assert traps.p_value < 0.05


def sampled(histories):
    return fit(histories, chains=2, draws=100, augment=10_000, entry_prior="neutral", rng=1)


@pytest.mark.parametrize("method", [survival, popan, sampled])
def test_the_trout_are_warned_of_time_effects(method, public_file):
    assert warns_of(method(pc.io.read_histories(public_file("open/cutthroat.csv"))), "time effects")


@pytest.mark.parametrize(
    ("method", "options", "words"),
    [
        (survival, {"transients": 0.4}, "transients"),
        (popan, {"trap_response": 1.5}, "trap-happy"),
        (sampled, {"trap_response": -1.5}, "trap-shy"),
        (sampled, {"capture": [0.5, 0.2, 0.7, 0.3, 0.7, 0.5]}, "time effects in capture"),
        (sampled, {"survival": [0.9, 0.4, 0.9, 0.5, 0.8]}, "a varying survival can explain"),
    ],
)
def test_each_misfit_is_named(method, options, words):
    y = simulate(2000, 6, **{"survival": 0.8, "capture": 0.5} | options, rng=1)
    assert warns_of(method(y), words)


def test_animals_that_move_in_flocks_are_overdispersed():
    flocks = np.repeat(STUDY, 4, axis=0)
    c_hat = goodness_of_fit(flocks).c_hat
    assert c_hat > 2
    assert survival(flocks).warnings
    assert not warns_of(survival(flocks, c_hat=c_hat), "c_hat")


@pytest.mark.parametrize(
    ("make", "answer"),
    [
        (lambda: survival(DIPPERS), "about 0.56. Allowing for chance, it is probably between 0.51"),
        (lambda: survival(DIPPERS, "~ time", "~ time"), "from about 0.43 to about 0.72"),
        (lambda: popan(STUDY), "The estimate of the number present at some time"),
        (lambda: popan(STUDY, capture="~ time"), "according to the occasion"),
        (
            lambda: survival(
                STUDY,
                "~ time + group",
                covariates={"group": np.resize(["<b>", "$x^$"], len(STUDY))},
            ),
            "survival[1, group=&lt;b&gt;]",
        ),
    ],
)
def test_a_fit_pickles_plots_and_reports(make, answer, tmp_path):
    got = pickle.loads(pickle.dumps(make()))
    assert got.plot(Figure().subplots()).has_data()
    page = got.report(tmp_path / "page.html").read_text("utf-8")
    assert answer in page
    assert "<b>" not in page
    assert "loglik" in repr(pc.compare({"only": got}))


def test_a_change_in_survival():
    before, after = survival(DIPPERS), survival(STUDY)
    with pytest.raises(pc.InputError, match="survival, capture. Name one of those with parameter="):
        pc.change(before, after)
    rise = pc.change(before, after, parameter="survival")["difference"].estimate
    assert rise == after["survival"].estimate - before["survival"].estimate


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: survival(DIPPERS, "~ flood"), "uses 'flood', which is not a column"),
        (
            lambda: survival(DIPPERS, covariates={"x": [1, 2]}),
            r"2 values.*occasion \(7\).*gap \(6\)",
        ),
        (lambda: survival(DIPPERS, covariates=[1, 2]), "expected a pandas DataFrame, or a dict"),
        (lambda: survival(DIPPERS, "~ time", covariates={"time": range(7)}), "Rename"),
        (lambda: survival(DIPPERS, intervals=[1, 2]), "a list of 6 lengths"),
        (lambda: survival(DIPPERS, intervals=[1, 1, 0, 1, 1, 1]), "Gap 3 of intervals is 0"),
        (lambda: survival(DIPPERS, c_hat=0.8), "For an estimate below 1, use 1"),
        (lambda: survival(DIPPERS.assign(never=9)), "Row 2 .* 60 released, but accounts for 34"),
        (lambda: survival(DIPPERS.iloc[:-1]), "5 rows and 6 columns"),
        (lambda: survival(DIPPERS.replace({0: 1})), "Row 2 .* not after that row's release"),
        (lambda: survival(DIPPERS * 0), "all 0"),
        (lambda: survival(STUDY, "~ x", covariates={"x": [np.nan] * len(STUDY)}), "row 1, 'x' is"),
        (lambda: survival(STUDY, covariates={"not_released": [2] * len(STUDY)}), "row 1, not_rel"),
        (
            lambda: survival(STUDY, "~ factor(x)", covariates={"x": range(len(STUDY))}),
            "limit of 400",
        ),
        (
            lambda: survival(DIPPERS, "~ time").predict("survival", pd.DataFrame({"time": [9]})),
            "time is 9",
        ),
        (lambda: popan(DIPPERS), "gives no size"),
        (lambda: popan(STUDY, capture="~ x", covariates={"x": range(5)}), "the first occasion too"),
        (lambda: fit(STUDY, capture="~ time"), "only method='popan' takes capture"),
        (lambda: simulate(9, 4, 0.5, 0.5, transients=2), "transients is 2"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(pc.InputError, match=message):
        call()
