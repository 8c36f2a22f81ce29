import pickle
from dataclasses import astuple, replace

import numpy as np
import pytest
from scipy import integrate, signal, stats
from scipy.special import betaln, gammaln

import plantcap_lite as pc
from plantcap_lite.plant import Prior, Survey

from .oracle import gauss, outcomes, probability, quiet_fit, size_prior, summary


def test_reference_cases(cases):
    for survey, case in cases:
        fit = quiet_fit(survey)
        for name, fields in case["exact"].items():
            for field, want in fields.items():
                slack = 0.001 if name == "capture" else 0.01 * want if field == "sd" else 1
                assert getattr(fit[name], field) == pytest.approx(want, abs=slack), case["name"]


PRIOR = Prior(size=(12, 0.5), capture=(3, 2), maybe=(2, 3), identify=(2, 2))
PAIRS = {
    "basic": [Survey(14, 3, 4, 2), Survey(3, 1, 5, 3)],
    "unrecorded": [Survey(14, 1, 4, 2, 3), Survey(4, 0, 5, 3, 1)],
    "recorded": [Survey(14, 1, 4, 2, 3, 7), Survey(5, 0, 5, 3, 1, 2)],
}


@pytest.mark.parametrize("kind", PAIRS)
@pytest.mark.parametrize("odds", [1.0, 0.25, 3.0])
def test_every_parameter_of_two_classes_against_quadrature(kind, odds):
    N = np.arange(120)
    (p, wp), (r, wr) = gauss(40, PRIOR.capture), gauss(16, PRIOR.maybe)
    q, wq = (np.zeros(1), np.ones(1)) if kind == "basic" else gauss(16, PRIOR.identify)
    N_, p_, r_, q_ = np.ix_(N, p, r, q)
    weight = size_prior(N_, *PRIOR.size) * wp[:, None, None]
    one, two = (weight * probability(s, N_, p_, r_, q_, odds) for s in PAIRS[kind])
    shared = np.outer(wr, wq)
    joint = one * two.sum(axis=(0, 1)) * shared
    total = (signal.fftconvolve(one.sum(axis=1), two.sum(axis=1), axes=0) * shared).sum(axis=(1, 2))

    fit = quiet_fit(PAIRS[kind], prior=PRIOR, maybe_odds=odds)
    assert astuple(fit["size"]) == pytest.approx(summary(np.arange(239), total), rel=1e-3)
    assert astuple(fit["size[1]"]) == pytest.approx(summary(N, joint.sum(axis=(1, 2, 3))), rel=1e-3)
    for name, axis, x in [("capture[1]", 1, p), ("maybe", 2, r), ("identify", 3, q)]:
        if name in fit:
            mass = joint.sum(axis=tuple({0, 1, 2, 3} - {axis})) / joint.sum()
            density = np.polynomial.Legendre.fit(x, mass / gauss(len(x))[1], len(x) - 1, [0, 1])
            got = fit[name]
            below = density.integ(lbnd=0)(np.array([got.lower, got.estimate, got.upper]))
            assert below == pytest.approx([0.025, 0.5, 0.975], abs=0.002)
            assert got.sd == pytest.approx(np.sqrt(mass @ (x - mass @ x) ** 2), rel=1e-3)


def test_a_prior_on_the_odds_is_a_mixture_over_them():
    s, N = Survey(30, 3, 6, 2), np.arange(200)
    (p, wp), (r, wr) = gauss(40, PRIOR.capture), gauss(16, PRIOR.maybe)
    e = np.linspace(-5, 5, 41)
    each = [probability(s, *np.ix_(N, p, r), 0.0, 2 * np.exp(x)) @ wr @ wp for x in e]
    mass = size_prior(N, *PRIOR.size) * (stats.norm.pdf(e) @ each)
    fit = quiet_fit(s, prior=replace(PRIOR, odds_sd=1), maybe_odds=2)
    assert astuple(fit["size"]) == pytest.approx(summary(N, mass), rel=1e-3)


def test_the_limits_of_the_odds_are_the_extreme_readings():
    for s in pc.datasets.s_night().values():
        seen = replace(s, yes=s.yes + s.maybe, maybe=0)
        missed = replace(s, no=s.no + s.maybe, maybe=0)
        for odds, reading in [(1e9, seen), (1e-9, missed), (1 + 1e-9, s)]:
            got, want = quiet_fit(s, maybe_odds=odds)["size"], quiet_fit(reading)["size"]
            assert astuple(got) == pytest.approx(astuple(want), rel=1e-3)


def test_sensitivity_falls_with_the_odds_and_doubt_widens_the_interval(new_york):
    assert pc.plant.sensitivity(new_york).table()["estimate"].is_monotonic_decreasing
    sure, unsure = (pc.plant.fit(new_york, prior=Prior(odds_sd=sd))["size"] for sd in (0, 2))
    assert unsure.lower < sure.lower and sure.upper < unsure.upper


@pytest.mark.parametrize("yes", [0, 1, 2])
def test_heavy_tails_against_an_integral(yes):
    """With no "maybe" the likelihood is a ratio of short products, which holds at any size."""
    Y, no = 40, 6

    def weight(N):
        missed = np.prod(N - (Y - yes) + np.arange(1, no + 1)[:, None], axis=0)
        return np.exp(np.log(missed) - np.log(N + np.arange(1, no + yes + 2)[:, None]).sum(axis=0))

    def in_logs(u):
        N = np.exp(u)
        top = np.log(N - (Y - yes) + np.arange(1, no + 1)).sum()
        return top - np.log(N + np.arange(1, no + yes + 2)).sum() + stats.norm.logpdf(u, 0, 10)

    head = np.arange(Y - yes, 200_000.0)
    mass = weight(head) * size_prior(head)
    start = np.log(head[-1] + 0.5)
    sums = [
        mass @ head**k + integrate.quad(lambda u, k=k: np.exp(in_logs(u) + k * u), start, 220)[0]
        for k in range(3)
    ]
    with pytest.warns(pc.FitWarning, match="known to have been counted"):
        got = pc.plant.fit(Survey(Y, yes, 0, no))["size"]
    want = head[np.searchsorted(mass.cumsum() / sums[0], [0.025, 0.5, 0.975])]
    assert [got.lower, got.estimate, got.upper] == pytest.approx(want, abs=1)
    assert got.sd == pytest.approx(np.sqrt(sums[2] / sums[0] - (sums[1] / sums[0]) ** 2), rel=0.01)


@pytest.mark.parametrize("plants", [(1100, 400, 500), (9, 3, 4)])
def test_a_census_of_a_million_against_every_size(plants):
    s = Survey(10**6, *plants)
    N = np.arange(s.census - s.yes - s.maybe, 2 * 10**6 if s.yes > 100 else 3 * 10**7, 16.0)
    log = gammaln(N + s.maybe + 1) - gammaln(N + s.maybe - s.census + s.yes + 1)
    log += betaln(s.census + 1, N + s.plants - s.census + 1) + stats.lognorm.logpdf(N, 10)
    fit = quiet_fit(s)
    assert astuple(fit["size"]) == pytest.approx(summary(N, np.exp(log - log.max())), rel=1e-4)
    # So many targets fix p at Y / (N + M), to within a binomial error that is tiny.
    assert fit["capture"].lower == pytest.approx(
        s.census / (fit["size"].upper + s.plants), abs=2e-4
    )


def test_the_total_of_many_large_classes_against_draws():
    classes = [Survey(20_000 + 900 * k, 30 + k, 8, 12) for k in range(30)]
    draws = pc.plant.fit(classes, "up", draws=5000, rng=0)
    got, want = pc.plant.fit(classes)["size"], draws["size"]
    assert astuple(got) == pytest.approx(astuple(want), abs=0.06 * want.sd)


def test_coverage_in_a_small_city_summed_over_outcomes():
    covered = 0
    for s in outcomes(150, 15, "basic"):
        if 85 < s.census < 145 and s.maybe < 10 and s.yes > 1:
            chance = stats.binom.pmf(s.census - s.yes, 150 + s.maybe, 0.7) if s.no < 11 else 0
            chance *= stats.multinomial.pmf([s.yes, s.maybe, s.no], 15, [0.56, 0.2, 0.24])
            if chance > 1e-6:
                size = quiet_fit(s)["size"]
                covered += chance * (size.lower <= 150 <= size.upper)
    assert covered == pytest.approx(0.958, abs=0.001)


def test_no_plant_sure_warns():
    with pytest.warns(pc.FitWarning, match="No plant in 'hard' is sure either way"):
        pc.plant.fit({"easy": Survey(116, 8, 3, 4), "hard": Survey(50, 0, 6, 0)})


@pytest.mark.parametrize("method", ["exact", "mle", "bna", "up"])
def test_a_fit_survives_pickling_and_plots(new_york, method):
    from matplotlib.figure import Figure

    fit = pc.plant.fit({"a": new_york, "b": new_york}, method, rng=0)
    copy = pickle.loads(pickle.dumps(fit))
    assert copy.table().equals(fit.table())
    x, y = copy.plot(Figure().subplots()).lines[0].get_data()
    assert x[np.argmax(y)] == pytest.approx(fit["size"].estimate, rel=0.03)


@pytest.mark.parametrize(
    ("classes", "identify"),
    [
        *(([(N, M, 0.7)], q) for q in (None, 0.8) for N, M in [(150, 15), (1500, 100)]),
        ([(180, 18, 0.9), (120, 12, 0.4)], 0.8),
        ([(900, 60, 0.9), (600, 40, 0.4)], 0.8),
    ],
    ids=str,
)
def test_default_interval_covers_in_the_six_published_settings(classes, identify):
    def simulate(rng):
        return [pc.plant.simulate(*design, 0.2, identify, rng=rng) for design in classes]

    truth = {"size": sum(N for N, _, _ in classes)}
    study = pc.studies.run(simulate, lambda s, rng: pc.plant.fit(s), truth, rng=0, progress=False)
    assert 0.93 <= study.table()["coverage"].item() <= 0.98


def test_a_nearly_perfect_count_warns_unless_the_prior_allows_for_it():
    s = Survey(1500, 14, 0, 1)
    with pytest.warns(pc.FitWarning, match="Nearly every sure plant was counted"):
        uniform = pc.plant.fit(s)["size"]
    assert pc.plant.fit(s, prior=Prior(capture=(0.5, 0.5)))["size"].lower < uniform.lower
