import itertools
import json
import pickle
import warnings
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import special

import plantcap_lite as pc
from plantcap_lite.core.batches import mean_error
from plantcap_lite.jolly_seber import fit, simulate

TINY = np.array([[1, 0, 1], [1, 1, 0], [0, 1, 0]])
STUDY = simulate(600, 6, 0.7, 0.6, rng=1)


def quietly(histories, *arguments, **options):
    with warnings.catch_warnings(action="ignore", category=pc.FitWarning):
        return fit(histories, *arguments, **options)


def enumerated(y, augment, prior):
    """Posterior means on three occasions, by listing every life that every row could have had."""
    nodes, weights = np.polynomial.legendre.leggauss(40)
    typical, sigma = (nodes[:, None] + 1) / 2, 2.5 * (nodes + 1)
    effect = np.linspace(-6, 6, 121)
    normal = special.softmax(-(effect**2) / 2)
    phi = special.expit(special.logit(typical)[..., None] + sigma[:, None] * effect)

    lives = [z for z in itertools.product([0, 1], repeat=3) if z != (1, 0, 1)]
    rows = [*y, *np.zeros((augment, 3))]
    tally = Counter()
    for z in itertools.product(*([z for z in lives if np.all(z >= row)] for row in rows)):
        z = np.array(z)
        entered = np.diff(z.cumsum(axis=1).astype(bool).sum(axis=0), prepend=0)
        tally[tuple(entered), tuple(z.sum(axis=0)), tuple((z[:, 1:] * z[:, :-1]).sum(axis=0))] += 1

    chances, means = [], []
    for (B, sizes, lived), ways in tally.items():
        B, N, caught, exposed = np.array(B), sum(B), y.sum(), sum(sizes)
        if prior == "uniform":
            entry = special.beta(1 + B, 1 + len(rows) - B.cumsum()).prod()
        else:
            entry = special.beta(N, 1 + len(rows) - N) * special.factorial(B).prod()
            entry /= special.factorial(N + 2)
        first, second = (phi**s * (1 - phi) ** (n - s) for s, n in zip(lived, sizes))
        grid = np.outer(weights, weights) * (first @ normal) * (second @ normal)
        chances.append(ways * entry * special.beta(1 + caught, 1 + exposed - caught) * grid.sum())
        grid /= grid.sum()
        means.append(
            {
                "size": N,
                "size[2]": sizes[1],
                "recruits[3]": B[2],
                "capture": (1 + caught) / (2 + exposed),
                "survival": np.sum(grid * typical),
                "survival_sd": np.sum(grid * sigma),
                "survival[1]": np.sum(grid * (phi * first @ normal) / (first @ normal)),
            }
            | {k: float(k == N) for k in range(len(y), len(rows) + 1)}
        )
    return np.array(chances) / sum(chances) @ pd.DataFrame(means)


@pytest.mark.parametrize("prior", ["uniform", "neutral"])
def test_a_tiny_case_agrees_with_enumeration(prior):
    draws = quietly(TINY, 3, entry_prior=prior, chains=100, draws=1500, rng=1).draws
    for name, want in enumerated(TINY, 3, prior).items():
        x = draws[name] if name in draws else draws["size"] == name
        assert x.mean() == pytest.approx(want, abs=4 * mean_error(x)), name
        assert mean_error(x) < 0.02 * x.std()


def test_the_bats(public_file):
    public_file("leisleri.txt")
    want = json.loads(public_file("leisler_bats_posterior.json").read_text())
    bats = pc.datasets.leisler_bats()
    assert bats.shape == (181, 19)
    with pytest.warns(pc.FitWarning, match="uniform prior on entry|z = 2.30") as caught:
        got = fit(bats, augment=want["augment"], chains=24, rng=1)
    assert len(caught) == 2
    assert "trap dependence" in got.warnings[1]
    for name, row in want["posterior"].items():
        assert got.draws[name].mean() == pytest.approx(
            row["mean"], abs=4 * mean_error(got.draws[name])
        )
        assert got[name].sd == pytest.approx(row["sd"], rel=0.04)
        for end, probability in [("lower", 0.025), ("estimate", 0.5), ("upper", 0.975)]:
            error = pc.quantiles.estimate(got.draws[name], probability).sd
            assert getattr(got[name], end) == pytest.approx(row[end], abs=4 * error), name


def test_intervals_cover():
    truth = {"size": 400, "capture": 0.6} | {f"survival[{t}]": 0.7 for t in range(1, 5)}
    study = pc.studies.run(
        lambda rng: simulate(400, 5, 0.7, 0.6, rng=rng),
        lambda data, rng: fit(data, chains=4, draws=200, rng=rng),
        truth,
        repeats=40,
        rng=1,
        progress=False,
    ).table()
    assert (study["coverage"] >= 34 / 40).all()  # a true 95% falls short 3 times in 1,000
    assert study["coverage"].mean() > 0.92
    assert study["bias"].abs().max() < 0.05


def test_a_large_study_finds_each_year():
    survival, entry = [0.9, 0.5, 0.7, 0.8], np.array([0.4, 0.1, 0.3, 0.05, 0.15])
    got = quietly(simulate(200_000, 5, survival, 0.6, entry=entry, rng=1), draws=300, rng=1)
    assert got["size"].estimate == pytest.approx(200_000, abs=4 * got["size"].sd)
    assert got["size"].sd < 500
    assert [got[f"survival[{t}]"].estimate for t in range(1, 5)] == pytest.approx(
        survival, abs=0.015
    )
    shares = [got[f"recruits[{t}]"].estimate / 200_000 for t in range(1, 6)]
    assert shares == pytest.approx(entry, abs=0.007)


@settings(max_examples=8)
@given(
    st.integers(1, 40), st.integers(3, 9), st.sampled_from(["uniform", "neutral"]), st.integers(0)
)
def test_every_draw_is_a_possible_population(animals, T, prior, seed):
    rng = np.random.default_rng(seed)
    y = rng.random((animals, T)) < rng.random()
    y[np.arange(animals), rng.integers(T, size=animals)] = True
    draws = quietly(y, 20, entry_prior=prior, chains=2, draws=100, rng=rng).draws
    sizes, recruits = (
        np.stack([draws[f"{name}[{t + 1}]"] for t in range(T)], -1) for name in ("size", "recruits")
    )
    known_alive = (y.cumsum(axis=1) > 0) & (y[:, ::-1].cumsum(axis=1)[:, ::-1] > 0)
    assert np.all(sizes >= known_alive.sum(axis=0))
    assert np.all(np.diff(sizes, prepend=0) <= recruits)
    assert np.all((animals <= draws["size"]) & (draws["size"] <= animals + 20))


def test_the_default_fit_converges_pickles_and_plots():
    got = pickle.loads(pickle.dumps(fit(STUDY, rng=1)))
    assert got.warnings == ()
    assert list(got)[:4] == ["size", "survival", "capture", "survival_sd"]
    assert list(got.convergence.index) == list(got)[:4]
    assert len(got.table()) == 4 + 6 + 6 + 5
    line = got.plot(Figure().subplots()).lines[0]
    assert line.get_ydata()[2] == got["size[3]"].estimate


def test_any_table_gives_the_same_draws():
    tables = [TINY.tolist(), TINY == 1, pd.DataFrame(TINY, dtype="Int64"), pd.DataFrame(TINY * 1.0)]
    fits = [quietly(table, 5, chains=1, draws=100, rng=1) for table in tables]
    assert all(np.array_equal(f.draws["capture"], fits[0].draws["capture"]) for f in fits)


def test_rows_are_added_when_most_animals_were_missed():
    y = simulate(30_000, 4, 0.9, 0.05, rng=1)
    got = quietly(y, draws=300, rng=1)
    assert got["size"].upper > 4 * len(y) + 50
    assert not any("ceiling" in message for message in got.warnings)


def test_the_warning_measures_the_pull_of_the_prior():
    y = simulate(100, 10, 0.7, 0.6, rng=1)
    uniform, neutral = (
        quietly(y, 300, entry_prior=prior, chains=16, draws=600, rng=1)
        for prior in ("uniform", "neutral")
    )
    pull = (uniform.draws["size"].mean() - neutral.draws["size"].mean()) / uniform["size"].sd
    assert float(uniform.warnings[0].split("about ")[1].split()[0]) == pytest.approx(pull, abs=0.2)
    quoted = float(uniform.warnings[0].split("gives about ")[1].split(",")[0])
    assert quoted == pytest.approx(neutral["size"].estimate, abs=0.25 * neutral["size"].sd)
    assert not any("prior" in message for message in neutral.warnings)


@pytest.mark.parametrize(
    ("histories", "options", "message"),
    [
        (STUDY, {"augment": 60}, "presses on its ceiling"),
        (STUDY, {"augment": 0}, "presses on its ceiling"),
        (STUDY, {}, "Raise draws"),
        (np.eye(4), {}, "No animal was caught twice"),
        (np.insert(STUDY, 2, 0, axis=1), {}, "No animal was caught on occasion 3"),
        (np.eye(4), {"method": "classical"}, r"divide by zero for size, size\[2\]"),
        (
            [[1, 0, 1], [1, 1, 1], [0, 1, 0], [0, 1, 0]],
            {"method": "classical"},
            r"survival above 1 for survival\[1\]",
        ),
    ],
)
def test_doubtful_fits_warn(histories, options, message):
    with pytest.warns(pc.FitWarning) as caught:
        fit(histories, chains=2, draws=100, rng=1, **options)
    assert pd.Series([str(w.message) for w in caught]).str.contains(message).any()


def test_classical_estimates_and_sds_agree_with_the_textbook_formulas():
    """Each history is exactly as common as expected: 4,096 enter each time, and p = phi = 1/2."""
    rows = []
    for entry, last in itertools.combinations_with_replacement(range(5), 2):
        for caught in itertools.product([0, 1], repeat=(stay := last - entry + 1)):
            animals = 4096 * (2 if last == 4 else 1) // 4**stay
            rows += [[0] * entry + list(caught) + [0] * (4 - last)] * animals * any(caught)
    y = np.array(rows)
    got = fit(y, method="classical")
    assert got["size"].estimate == pytest.approx(2048 + 3 * 4096)
    assert got["capture[3]"].estimate == got["survival[1]"].estimate == 0.5

    def counts(t):
        now, before, after = y[:, t] == 1, y[:, :t].any(1), y[:, t + 1 :].any(1)
        Y, R, r, z = sum(now), sum(now & before), sum(now & after), sum(~now & before & after)
        return Y, R, r, R + z * Y / r

    for t in range(1, 3):
        (Y, R, r, M), (Y2, R2, r2, M2) = counts(t), counts(t + 1)
        N, phi, out = M * Y / R, M2 / (M - R + Y), M - R + Y
        size_variance = N * (N - Y) * (out / M * (1 / r - 1 / Y) + (1 - R / Y) / R)
        relative = (M2 - R2) * (M2 - R2 + Y2) / M2**2 * (1 / r2 - 1 / Y2)
        relative += (M - R) / out * (1 / r - 1 / Y) + (1 - phi) / M2
        size, survival = got[f"size[{t + 1}]"], got[f"survival[{t + 1}]"]
        assert (size.estimate, size.sd**2) == pytest.approx((N, size_variance), rel=1e-4)
        assert (survival.estimate, survival.sd**2) == pytest.approx(
            (phi, phi**2 * relative), rel=1e-4
        )
        assert got[f"recruits[{t + 2}]"].estimate == pytest.approx(4096)


def test_classical_estimates_are_a_census_when_every_animal_is_caught():
    y = simulate(300, 5, 0.7, 1, rng=1)
    with pytest.warns(pc.FitWarning, match="1 with no SD"):
        got = fit(y, method="classical")
    assert got["size"].estimate == pytest.approx(y[:, 1:-1].any(axis=1).sum())
    assert got["size[3]"].estimate == pytest.approx(y[:, 2].sum())
    assert got["size"].sd < 0.01


@pytest.mark.parametrize(
    ("histories", "options", "message"),
    [
        ([[1, 0, 1], [1, 1]], {}, "row 2 has 2 occasions and row 1 has 3"),
        ([[1, 0, 1], [0, 2, 0]], {}, "row 2, occasion 2 is 2"),
        ([[1, 0, np.nan]], {}, "row 1, occasion 3 is nan"),
        ([[1, 0, "x"]], {}, "row 1, occasion 3 is 'x'"),
        (pd.DataFrame([[1, None, 1]], dtype="Int64"), {}, "row 1, occasion 2 is"),
        (np.ma.masked_equal(TINY, 0), {}, "row 1, occasion 2 is nan"),
        ([[1, 0, 1], [0, 0, 0]], {}, "row 2 is all 0"),
        ([[1, 1]], {}, "2 occasions"),
        (np.ones((3, 61)), {}, "at most 60"),
        ([], {}, r"shape \(0,\)"),
        (["101", "011"], {}, "a column an occasion"),
        ("bats.txt", {}, "histories is 'bats.txt'"),
        (TINY, {"augment": -1}, "augment is -1"),
        (TINY, {"method": "mle"}, "method is 'mle'"),
        (TINY, {"entry_prior": "flat"}, "entry_prior is 'flat'"),
        (TINY, {"draws": 10**8}, "above the limit"),
    ],
)
def test_bad_input(histories, options, message):
    with pytest.raises(pc.InputError, match=message):
        fit(histories, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"survival": [0.5] * 4}, "one number or 3"),
        ({"capture": 1.5}, "capture is 1.5"),
        ({"survival_sd": -1}, "survival_sd is -1"),
        ({"entry": [0.5] * 4}, "entry adds up to 2"),
    ],
)
def test_bad_simulations(options, message):
    with pytest.raises(pc.InputError, match=message):
        simulate(**{"size": 50, "occasions": 4, "survival": 0.5, "capture": 0.5} | options)


@pytest.mark.filterwarnings("ignore::plantcap_lite.FitWarning")
@pytest.mark.parametrize(
    ("method", "tasks"), [("mcmc", ["Warming up", "Sampling"]), ("classical", ["Counting animals"])]
)
def test_a_long_fit_shows_progress(method, tasks, impatient, capsys):
    fit(STUDY, method=method, draws=100, rng=1)
    shown = capsys.readouterr().err
    assert all(task in shown for task in tasks)
