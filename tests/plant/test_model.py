"""The likelihood, the simulator and the checks on input."""

import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import plantcap_lite as pc
from plantcap_lite.plant import Prior, Survey, log_likelihood

from .oracle import KINDS, outcomes, probability, quiet_fit, surveys

chance = st.floats(0.05, 0.95)
odds = st.sampled_from([1.0, 0.2, 7.0])


@settings(max_examples=15)
@given(st.integers(0, 3), st.integers(1, 3), st.sampled_from(KINDS), chance, chance, chance, odds)
def test_likelihood_sums_to_one(N, M, kind, p, r, q, odds):
    logs = [log_likelihood(s, N, p, r, q, maybe_odds=odds) for s in outcomes(N, M, kind)]
    assert np.exp(logs).sum() == pytest.approx(1)


@given(surveys(), chance, chance, chance, odds)
def test_likelihood_is_the_latent_sum(s, p, r, q, odds):
    N = np.array([0, 3, 10, 45, 1200, 2500])
    want = probability(s, N, p, r, 0.0 if s.identified is None else q, odds)
    got = np.exp(log_likelihood(s, N, p, r, q, maybe_odds=odds))
    assert got == pytest.approx(want, rel=1e-8, abs=1e-250)


@pytest.mark.parametrize("kind", KINDS)
def test_simulated_surveys_follow_the_model(kind):
    rng, q, n = np.random.default_rng(0), (None if kind == "basic" else 0.4), 4000
    options = {"record_targets": kind == "recorded", "maybe_odds": 3, "rng": rng}
    seen = Counter(pc.plant.simulate(2, 2, 0.6, 0.5, q, **options) for _ in range(n))
    expected = {s: n * probability(s, 2, 0.6, 0.5, q or 0, 3) for s in outcomes(2, 2, kind)}
    possible = [s for s in expected if expected[s] > 0]
    assert stats.chisquare([seen[s] for s in possible], [expected[s] for s in possible])[1] > 0.001


def test_s_night_matches_the_reference(cases):
    assert pc.datasets.s_night() == {case["name"]: survey for survey, case in cases[:5]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"yes": -1}, "yes is -1"),
        ({"maybe": 2.5}, "maybe is 2.5"),
        ({"no": None}, "no is None"),
        ({"census": math.nan}, "census is nan"),
        ({"census": "116"}, "census is '116'"),
        ({"identified": [3]}, r"identified is \[3\]"),
        ({"census": 9, "identified": 2}, r"census is 9, below the 10 .*identified 2 \+ yes 8"),
        ({"identified": 0, "identified_targets": 109}, "below the 117"),
        ({"identified_targets": 5}, "identified is None"),
        ({"yes": 0, "maybe": 0, "no": 0}, "no plants"),
        ({"census": 10**8}, "limit of 10,000,000"),
        ({"no": 9_995}, "plants is 10006, above the limit of 10,000"),
    ],
)
def test_bad_counts_are_named(change, message):
    with pytest.raises(pc.InputError, match=message):
        Survey(**{"census": 116, "yes": 8, "maybe": 3, "no": 4} | change)


def test_whole_numbers_of_any_type_pass():
    assert Survey(116.0, np.int8(8), np.float32(3), np.array(4)) == Survey(116, 8, 3, 4)


ONE = Survey(116, 8, 3, 4)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (ONE, {"method": "jags"}, "method is 'jags'"),
        (ONE, {"level": 1}, "level is 1"),
        (ONE, {"interval": "profile"}, "needs method='mle'"),
        (ONE, {"method": "mle", "prior": Prior()}, "takes no prior"),
        (ONE, {"prior": (1, 1)}, "expected a plant.Prior"),
        (ONE, {"maybe_odds": 0}, "maybe_odds is 0"),
        (ONE, {"maybe_odds": -2}, "maybe_odds is -2"),
        (ONE, {"maybe_odds": math.inf}, "maybe_odds is inf"),
        (ONE, {"method": "mcmc", "draws": 10**9}, "above the limit"),
        (ONE, {"method": "up", "rng": "seed"}, "rng is 'seed'"),
        (ONE, {"pool": True}, "only one site"),
        ({"a": ONE}, {"pool": True}, "only one site"),
        ([ONE, ONE], {"pool": True, "maybe_odds": 2}, "needs maybe_odds=1"),
        ({}, {}, "expected a Survey"),
        ({"census": 116}, {}, "Class 'census' is 116"),
        ({"a": ONE, "b": Survey(9, 1, 1, 1, 1)}, {}, "'a' and 'b' do not record the same"),
        ([ONE] * 501, {}, "limit of 500"),
    ],
)
def test_bad_options_are_named(data, options, message):
    with pytest.raises(pc.InputError, match=message):
        pc.plant.fit(data, **options)


@pytest.mark.parametrize(
    "options", [{"size": 100}, {"capture": (0, 1)}, {"size": (100, 50)}, {"odds_sd": -1}]
)
def test_bad_priors_are_named(options):
    with pytest.raises(pc.InputError, match=next(iter(options))):
        Prior(**options)


METHODS = [{}, {"method": "mle"}, {"method": "mle", "interval": "profile"}, {"method": "bna"}]


@pytest.mark.parametrize("options", METHODS, ids=str)
@settings(max_examples=25)
@given(s=surveys())
def test_intervals_are_ordered_and_nested(options, s):
    narrow, wide = (quiet_fit(s, level=level, **options).table() for level in (0.8, 0.95))
    middle = narrow["estimate"].fillna(narrow["lower"])
    chain = [wide["lower"], narrow["lower"], middle, narrow["upper"], wide["upper"]]
    for low, high in zip(chain, chain[1:]):
        assert (low <= high + 1e-7).all()


@pytest.mark.parametrize("method", ["exact", "mle", "bna", "up"])
@settings(max_examples=10)
@given(s=surveys())
def test_one_class_equals_no_classes(method, s):
    alone, classed = quiet_fit(s, method, rng=0), quiet_fit({"all": s}, method, rng=0)
    for name, other in [("size", "size"), ("size", "size[all]"), ("capture", "capture[all]")]:
        np.testing.assert_equal(vars(alone[name]), vars(classed[other]))
