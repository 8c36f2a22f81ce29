import json
import math
import warnings
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import plantcap_lite as pc


def size(*counts, **options):
    with warnings.catch_warnings(action="ignore", category=pc.FitWarning):
        return pc.petersen.fit(*counts, **options)["size"]


@st.composite
def samples(draw):
    marked, caught = draw(st.integers(1, 25)), draw(st.integers(1, 25))
    return marked, caught, draw(st.integers(0, min(marked, caught)))


def test_reference_cases(reference):
    for case in json.loads((reference / "two_samples.json").read_text()):
        want = {key: math.inf if value is None else value for key, value in case.items()}
        counts = case["marked"], case["caught"], case["recaptured"]
        for method in ("petersen", "chapman", "bailey"):
            got = size(*counts, method=method)
            assert got.estimate == pytest.approx(want[method], abs=1e-4)
            assert (got.lower, got.upper) == (want["lower"], want["upper"])
        assert size(*counts).sd == pytest.approx(want["chapman_sd"], abs=1e-4)


@given(samples())
def test_interval_ends_agree_with_exact_fractions(counts):
    M, Y, R = counts

    def kept(N):
        ways = [math.comb(M, r) * math.comb(N - M, Y - r) for r in range(Y + 1)]
        return Fraction(min(sum(ways[: R + 1]), sum(ways[R:])), sum(ways)) > Fraction(1, 40)

    got = size(*counts)
    assert kept(int(got.lower))
    assert got.lower == M + Y - R or not kept(int(got.lower) - 1)
    assert got.upper == math.inf if R == 0 else kept(int(got.upper)) > kept(int(got.upper) + 1)


@given(samples())
def test_intervals_are_ordered_and_nested(counts):
    narrow, wide = size(*counts, level=0.8), size(*counts, level=0.99)
    assert wide.lower <= narrow.lower <= narrow.upper <= wide.upper


def test_chapman_and_its_variance_are_unbiased_when_the_samples_overlap():
    N, M, Y = 30, 18, 15
    r = np.arange(3, 16)
    chance, fits = stats.hypergeom.pmf(r, N, M, Y), [size(M, Y, R) for R in r]
    estimates = np.array([fit.estimate for fit in fits])
    assert chance @ estimates == pytest.approx(N)
    assert chance @ [fit.sd**2 for fit in fits] == pytest.approx(chance @ (estimates - N) ** 2)


@pytest.mark.parametrize("method", ["petersen", "bailey"])
def test_sd_matches_the_spread_of_a_large_study(method):
    N, M, Y = 10**6, 30_000, 30_000
    r = np.arange(700, 1100)
    law = stats.binom(Y, M / N) if method == "bailey" else stats.hypergeom(N, M, Y)
    spread = math.sqrt(law.pmf(r) @ (M * Y / r - N) ** 2)
    assert size(M, Y, 900, method=method).sd == pytest.approx(spread, rel=0.01)


def test_the_largest_study_has_the_normal_interval():
    got = size(10**7, 10**7, 10**6)
    assert got.upper - got.lower == pytest.approx(2 * 1.96 * got.sd, rel=0.01)


def test_simulation_has_the_hypergeometric_mean():
    rng = np.random.default_rng(0)
    r = [pc.petersen.simulate(200, 50, 40, rng=rng)["recaptured"] for _ in range(2000)]
    assert np.mean(r) == pytest.approx(10, abs=4 * stats.hypergeom(200, 50, 40).std() / 2000**0.5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((30, 25, 0), "no upper limit"),
        ((30, 25, 2), "only 2 recaptured"),
        ((10, 50, 10, "bailey"), "below the 50 different"),
    ],
)
def test_doubtful_estimates_warn(arguments, message):
    with pytest.warns(pc.FitWarning, match=message) as caught:
        fit = pc.petersen.fit(*arguments)
    assert fit.warnings == tuple(str(warning.message) for warning in caught)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"marked": -1}, "marked is -1"),
        ({"marked": 0}, "marked is 0"),
        ({"caught": 18.5}, "caught is 18.5"),
        ({"caught": None}, "caught is None"),
        ({"caught": np.float64("nan")}, "caught is nan"),
        ({"recaptured": "49"}, "recaptured is '49'"),
        ({"recaptured": True}, "recaptured is True"),
        ({"recaptured": 200}, r"more than caught \(184\)"),
        ({"marked": 10**400}, "limit of 10,000,000"),
        ({"method": "lincoln"}, "method is 'lincoln'; expected one of 'chapman'"),
        ({"level": 95}, "level is 95"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(pc.InputError, match=message):
        pc.petersen.fit(**{"marked": 346, "caught": 184, "recaptured": 49} | change)


def test_whole_numbers_of_any_type_pass():
    assert size(346.0, np.uint8(184), np.float32(49)) == size(346, 184, 49)
