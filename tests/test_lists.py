"""Overlapping lists and one list, against stored answers, brute force and closed forms."""

import itertools
import json
import math
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import optimize, stats

import plantcap_lite as pc
from plantcap_lite.lists import fit, one_list, search, simulate, weighing

pytestmark = pytest.mark.filterwarnings("ignore::plantcap_lite.FitWarning")

REFERENCE = json.loads((Path(__file__).parent / "reference" / "lists.json").read_text())
CASES = {case["name"]: case for case in REFERENCE["lists"]}
ONE_LIST = {case["name"]: case["answers"] for case in REFERENCE["one_list"]}
TABLES = pc.datasets.overlapping_lists()
BUDAPEST, UK = TABLES["Budapest"], TABLES["modern slavery"]
INCLUDED = {
    "budapest_1996": BUDAPEST,
    "hepatitis_taiwan": TABLES["hepatitis"],
    "uk_modern_slavery_5": UK,
}
FIELDS = ["estimate", "sd", "lower", "upper"]


def overlaps(**counts):
    """Such as overlaps(a=5, b=3, ab=1)."""
    names = sorted(set("".join(counts)))
    rows = [[*(int(name in on) for name in names), count] for on, count in counts.items()]
    return pd.DataFrame(rows, columns=[*names, "count"])


def says(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.fixture(params=CASES)
def case(request, public_file):
    name = request.param
    table = INCLUDED.get(name)
    return CASES[name], pc.io.read_lists(
        public_file(f"lists/{name}.csv")
    ) if table is None else table


def test_named_models_agree_with_the_reference(case):
    expected, table = case
    for model in expected["models"]:
        result = fit(table, model["interactions"])
        for field in FIELDS:
            assert getattr(result["size"], field) == pytest.approx(model[field], rel=1e-6)
        assert result["unseen"].upper == pytest.approx(result["size"].upper - expected["seen"])
        assert result.aic == pytest.approx(model["aic"], abs=1e-5)
        poor = model["df"] > 0 and stats.chi2.sf(model["deviance"], model["df"]) < 0.05
        assert says(result, f"deviance is {model['deviance']:.1f} on {model['df']} ") == poor
        assert says(result, "cannot be tested") == (model["df"] == 0)


def test_all_the_models_agree_with_the_reference(case):
    expected, models = case[0]["all_two_way"], fit(case[1]).models
    assert list(models) == ["interactions", "estimate", "sd", "aic", "delta", "weight"]
    assert len(models) == expected["models"] and models.weight.sum() == pytest.approx(1)
    rows = {
        "best_aic": 0,
        "smallest": models.estimate.idxmin(),
        "largest": models.estimate.idxmax(),
    }
    for which, row in rows.items():
        assert models.interactions[row] == (" + ".join(expected[which]["interactions"]) or "none")
        assert models.estimate[row] == pytest.approx(expected[which]["estimate"], rel=1e-6)
        assert models.aic[row] == pytest.approx(expected[which]["aic"], abs=1e-5)
    assert (models.delta < 2).sum() == expected["within_2_aic"]["models"]


def test_weighing_is_what_compare_does():
    weighed = fit(BUDAPEST)
    ranks = pc.compare({name: fit(BUDAPEST, name) for name in weighed.models.interactions})
    assert ranks.weight.tolist() == pytest.approx(weighed.models.weight.tolist())
    assert weighed["size"].estimate == pytest.approx(ranks.average["size"].estimate)
    assert weighed["size"].sd == pytest.approx(ranks.average["size"].sd)
    # One starts from each model's log-normal limits, and the other from its profile limits.
    assert weighed["size"].lower == pytest.approx(ranks.average["size"].lower, rel=0.02)
    assert weighed["size"].upper == pytest.approx(ranks.average["size"].upper, rel=0.02)


def test_only_fits_of_the_same_overlaps_are_compared():
    assert pc.compare([fit(BUDAPEST, []), fit(BUDAPEST.iloc[::-1, ::-1], [])]).delta.max() < 1e-6
    with pytest.raises(pc.InputError, match="different data"):
        pc.compare([fit(BUDAPEST, []), fit(TABLES["hepatitis"], [])])


def test_models_that_disagree_warn_and_models_that_agree_do_not():
    assert says(fit(UK), "disagree") and says(fit(BUDAPEST), "from 4,07")
    exact = overlaps(a=4000, b=4000, c=4000, ab=4000, ac=4000, bc=4000, abc=4000)
    assert not fit(exact).warnings and fit(exact)["size"].estimate == pytest.approx(32_000)


def test_two_lists_give_petersens_estimate_and_a_warning():
    table = overlaps(a=297, b=135, ab=49)
    with pytest.warns(pc.FitWarning, match="independence cannot be tested"):
        result = fit(table)
    assert result["size"] == fit(table, [])["size"]
    assert result["size"].estimate == pytest.approx(346 * 184 / 49)
    assert result["size"].sd == pytest.approx(math.sqrt(346 * 184 * 297 * 135 / 49**3))
    assert result.models.interactions.tolist() == ["none"]


def test_an_odds_ratio_has_its_closed_form():
    odds = fit(BUDAPEST, ["list1:list2", "list1:list3", "list2:list3"])["odds[list1:list2]"]
    ratio, spread = 9 * 108 / (25 * 32), math.sqrt(1 / 9 + 1 / 108 + 1 / 25 + 1 / 32)
    assert odds.estimate == pytest.approx(ratio)
    assert odds.upper == pytest.approx(ratio * math.exp(stats.norm.ppf(0.975) * spread))


def matrix(table, interactions):
    """A row for each cell, the unseen one first, and a column for each term."""
    names = list(table.columns[:-1])
    cells = pd.DataFrame(itertools.product([0, 1], repeat=len(names)), columns=names)
    terms = [cells[term.split(":")].prod(axis=1) for term in [*names, *interactions]]
    counts = cells.merge(table, how="left")["count"].fillna(0).to_numpy()
    return np.column_stack([np.ones(len(cells)), *terms]), counts


def climbed(design, counts, offset=0.0):
    def cost(beta):
        means = np.exp(design @ beta + offset)
        return -stats.poisson.logpmf(counts, means).sum(), design.T @ (means - counts)

    return optimize.minimize(cost, np.zeros(design.shape[1]), jac=True, method="BFGS", tol=1e-9)


def test_a_higher_interaction_brings_its_margins_and_agrees_with_an_optimiser():
    table = simulate(900, dict.fromkeys("abcd", 0.4), rng=1)
    result, terms = fit(table, ["c : b:a", "a:d"]), ["a:b", "a:c", "a:d", "b:c", "a:b:c"]
    assert list(result) == ["size", "unseen", *(f"odds[{term}]" for term in terms)]
    design, counts = matrix(table, terms)
    best = climbed(design[1:], counts[1:])
    assert result.loglik == pytest.approx(-best.fun)
    assert result["unseen"].estimate == pytest.approx(math.exp(best.x[0]), rel=1e-5)
    assert result["odds[a:b:c]"].estimate == pytest.approx(math.exp(best.x[-1]), rel=1e-5)


def test_lists_that_share_nobody_have_odds_of_0_with_a_profile_limit():
    result = fit(UK, ["LA:NG", "LA:GP"])
    odds = result["odds[LA:GP]"]
    assert (odds.estimate, odds.lower) == (0, 0) and says(result, "'LA:GP' share nobody")
    design, counts = matrix(UK, ["LA:NG", "LA:GP"])
    held = climbed(design[1:, :-1], counts[1:], math.log(odds.upper) * design[1:, -1])
    assert result.loglik + held.fun == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, abs=1e-4)


def free_to_move(design, counts, direction):
    """By linear programming: whether the intercept can go this way with no loss of likelihood."""
    seen, empty = design[1:][counts[1:] > 0], design[1:][counts[1:] == 0]
    best = optimize.linprog(
        -direction * design[0], empty, np.zeros(len(empty)), seen, np.zeros(len(seen)), (-1, 1)
    )
    return best.fun < -1e-6


def kind_of(model, seen):
    """A peak has an SD, even where the number unseen is too small to show in the size."""
    return "peak" if math.isfinite(model.sd) else f"{model.estimate - seen:g}"


@pytest.mark.parametrize("scale", [1, 100_000])
def test_sparse_tables_have_an_estimate_just_when_a_linear_programme_says_so(scale, tries=25):
    kinds = {(False, False): "peak", (True, False): "inf", (False, True): "0", (True, True): "nan"}
    met = set()
    for seed in range(tries):
        rng = np.random.default_rng(seed)
        table = simulate(0, dict.fromkeys("abcd"[: rng.integers(3, 5)], 0.5))
        counts = rng.integers(1, 6, len(table)) * rng.choice([1, scale], len(table))
        table["count"] = counts * (rng.random(len(table)) < 0.6)
        if not table[table["count"] > 0].any().all():
            continue
        models = fit(table).models
        for model in models.sample(8, random_state=rng).itertuples():
            name = model.interactions
            design, counts = matrix(table, [] if name == "none" else name.split(" + "))
            expected = kinds[free_to_move(design, counts, 1), free_to_move(design, counts, -1)]
            assert kind_of(model, counts.sum()) == expected, (seed, name)
            met.add(expected)
    assert met == set(kinds.values())


def test_an_estimate_that_does_not_exist_says_why():
    apart = overlaps(a=40, b=30, c=20)
    for result in fit(apart, []), fit(apart), fit(overlaps(a=40, b=30)):
        assert not math.isfinite(result["size"].estimate) and says(result, "no finite estimate")
        assert 70 <= result["size"].lower < math.inf == result["size"].upper
    assert fit(apart, [])["size"].lower > 500

    flat = fit(apart, ["a:b", "a:c", "b:c"])
    assert math.isnan(flat["size"].estimate) and says(flat, "does not identify")
    assert (flat["size"].lower, flat["size"].upper) == (90, math.inf)

    nested = fit(overlaps(a=40, ab=10), [])
    assert nested["size"].estimate == nested["size"].lower == 50 < nested["size"].upper < 80
    assert says(nested, "nobody was missed")


def test_a_search_finds_the_best_models_and_says_that_it_is_one(monkeypatch):
    whole = fit(UK)
    monkeypatch.setattr(weighing, "MAX_LISTS_FOR_ALL", 4)
    monkeypatch.setattr(search, "LEADERS", 30)
    searched = fit(UK)
    assert len(searched.models) < 1024 and searched.models.interactions.is_unique
    pd.testing.assert_series_equal(searched.models.aic[:20], whole.models.aic[:20])
    monkeypatch.undo()

    eight = fit(simulate(3000, dict.fromkeys("abcdefgh", 0.15), rng=1))
    assert "of 268,435,456, from a stepwise search" in eight.title and says(eight, "search")
    assert abs(eight["size"].estimate - 3000) < 4 * eight["size"].sd


def test_a_row_may_be_a_person():
    people = BUDAPEST.loc[BUDAPEST.index.repeat(BUDAPEST["count"])].drop(columns="count")
    result = fit(people.astype(bool), [])
    assert result["size"] == fit(BUDAPEST, [])["size"]
    assert result.data_summary == (
        "2,606 people on 3 lists (list1, list2, list3), with 304 on more than one"
    )


def test_the_plot_has_every_model_after_a_pickle():
    result = pickle.loads(pickle.dumps(fit(UK)))
    dots = result.plot(Figure().subplots()).collections[0].get_offsets()
    assert np.array_equal(dots, result.models[["delta", "estimate"]])
    fit(overlaps(a=40, b=30, c=20)).plot(Figure().subplots()).figure.draw_without_rendering()


@pytest.mark.parametrize("name", ["utrecht_shelter", "dutch_immigrants"])
@pytest.mark.parametrize("method", ["chao", "zelterman", "poisson"])
def test_one_list_agrees_with_the_reference(name, method, public_file):
    frequencies = pc.datasets.utrecht_shelter()
    if name != "utrecht_shelter":
        frequencies = pd.read_csv(public_file(f"lists/{name}.csv"), index_col="times")["count"]
    result, expected = one_list(frequencies, method), ONE_LIST[name][method]
    for field in FIELDS:
        assert getattr(result["size"], field) == pytest.approx(expected[field], rel=1e-5)
    assert result.aic == pytest.approx(expected.get("aic"))
    assert says(result, "do not fit a Poisson")


def test_the_poisson_warning_is_rare_when_people_are_alike():
    draws = np.random.default_rng(1).poisson(1.5, (600, 500)).astype(int)
    warned = [bool(one_list(np.bincount(row)[1:], "poisson").warnings) for row in draws]
    assert 0.02 < np.mean(warned) < 0.08


def test_frequencies_with_labels_are_read_by_them():
    expected = one_list([9, 20, 0, 6], "poisson")["size"]
    tally = pd.Series([1] * 9 + [2] * 20 + [4] * 6).value_counts()
    for frequencies in tally, dict(tally), pd.Series([9, 20, 0, 6]), (9, 20, 0, 6, 0):
        assert one_list(frequencies, "poisson")["size"] == expected


def test_one_list_at_its_edges():
    for frequencies, method in [([30], "poisson"), ([30], "zelterman"), ([30, 0, 2], "zelterman")]:
        result = one_list(frequencies, method)
        assert result["size"].estimate == math.inf and says(result, "no finite estimate")
    assert one_list([30])["size"].estimate == 30 + 30 * 29 / 2 and says(one_list([30]), "too few")
    assert math.isnan(one_list([0, 9], "zelterman")["size"].estimate)
    assert says(one_list([0, 9]), "exactly once")
    assert one_list({9000: 5}, "poisson")["size"].estimate == 5
    assert one_list([1, 5000], "zelterman")["size"].estimate == 5001


def test_simulated_cells_have_their_expected_counts():
    size = 100_000
    ease = np.repeat([0.1, 0.7], size // 2)
    table = simulate(size, {"a": ease, "b": ease, "c": 0.3}, rng=1)
    for a, b, c, count in table.to_numpy():
        chance = np.mean(stats.bernoulli.pmf([[a], [b]], ease).prod(axis=0)) * (0.3 if c else 0.7)
        assert abs(count - size * chance) < 4 * math.sqrt(size * chance)
    assert table.equals(simulate(size, {"a": ease, "b": ease, "c": 0.3}, rng=1))


GOOD = overlaps(a=9, b=8, c=7, ab=3, bc=2)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: fit([[1, 0]]), "expected a pandas DataFrame"),
        (lambda: fit(GOOD[["a", "count"]]), "expected 2 to 8"),
        (lambda: fit(pd.DataFrame(np.eye(9))), "There are 9 lists"),
        (lambda: fit(GOOD.iloc[:0]), "number of people is 0"),
        (lambda: fit(GOOD[["a", "a", "b"]]), "two columns named 'a'"),
        (lambda: fit(GOOD.rename(columns={"count": "n"})), "'n' is 9; expected 0 or 1"),
        (lambda: fit(GOOD.assign(a=[1, 0, None, 1, 0])), "row 3 of the table, 'a' is nan"),
        (lambda: fit(GOOD.assign(count=-1)), "'count' is -1"),
        (lambda: fit(GOOD.assign(count=1.5)), "'count' is 1.5"),
        (lambda: fit(GOOD.assign(count=9_000_000)), "above the limit"),
        (lambda: fit(GOOD.drop(columns="c")), "7 people on no list"),
        (lambda: fit(GOOD.assign(d=0)), "Nobody is on the list 'd'"),
        (lambda: fit(GOOD, ["a:z"]), "no one list is named 'z'"),
        (lambda: fit(GOOD, ["a:a"]), "different lists"),
        (lambda: fit(GOOD, [("a", "b")]), "joined by colons"),
        (lambda: fit(GOOD, ["a:b:c"]), "joins all 3 lists"),
        (lambda: fit(GOOD, 2), "interactions is 2"),
        (lambda: fit(GOOD, level=95), "level is 95"),
        (lambda: one_list([5, -1]), "seen 2 times is -1"),
        (lambda: one_list([0, 0]), "number of people is 0"),
        (lambda: one_list({0: 9, 1: 5}), "times in frequencies is 0"),
        (lambda: one_list("441"), "expected a list"),
        (lambda: one_list(np.ones(10_001)), "above the limit"),
        (lambda: one_list([5, 1], "mle"), "method is 'mle'"),
        (lambda: simulate(9, [0.1, 0.2]), "expected a dict"),
        (lambda: simulate(9, {"a": 0.1, "count": 0.2}), "named 'count'"),
        (lambda: simulate(9, {"a": 0.1, "b": 2}), "expected a probability"),
        (lambda: simulate(2, {"a": 0.1, "b": [0.1, math.nan]}), "is nan"),
        (lambda: simulate(9, {"a": 0.1, "b": [0.1, 0.2]}), "each of the 9 people"),
        (lambda: simulate(10**9, {"a": 0.1, "b": 0.1}), "above the limit"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, words):
    with pytest.raises(pc.InputError, match=words):
        call()


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ([[1, 0, 0, 50], [0, 1, 0, 40], [1, 0, 1, 45], [1, 1, 1, 9], [1, 1, 0, 8]], "on 'c' alone"),
        ([[1, 0, 0, 50], [0, 1, 0, 40], [1, 1, 0, 10], [0, 0, 1, 30]], "on 'c' is on any other"),
    ],
)
def test_a_column_that_may_be_no_list_is_named(rows, warning):
    with pytest.warns(pc.FitWarning) as issued:
        pc.lists.fit(pd.DataFrame(rows, columns=["a", "b", "c", "count"]))
    assert any(warning in str(each.message) for each in issued)


def test_one_list_takes_a_table_and_reports_a_bound(tmp_path):
    fit = pc.lists.one_list(pd.DataFrame({"times": [2, 1, 3], "count": [166, 441, 40]}))
    assert fit["size"] == pc.lists.one_list([441, 166, 40])["size"]
    assert "probably at least" in fit.report(tmp_path / "list.html").read_text(encoding="utf-8")
