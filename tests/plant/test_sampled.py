"""MCMC, uncertainty propagation and pooling."""

from dataclasses import astuple

import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy import stats
from scipy.special import expit, logit

import plantcap_lite as pc
from plantcap_lite.plant import Prior, Survey

from .oracle import gauss, probability, quiet_fit, summary

CHANCES = {"lower": 0.025, "estimate": 0.5, "upper": 0.975}


def assert_quantile(draws, value, chance, whole):
    """The share of draws below the true quantile is right, within four Monte Carlo errors."""
    effective = array_stats.ess(draws, method="quantile", prob=chance)
    error = np.sqrt(chance * (1 - chance) / effective)
    assert np.mean(draws < value) - 4 * error < chance < np.mean(draws < value + whole) + 4 * error


def test_mcmc_agrees_with_the_reference(cases):
    for survey, case in cases:
        fit = quiet_fit(survey, "mcmc", rng=0)
        assert fit.convergence["rhat"].max() < 1.01 and fit.draws["size"].shape == (16, 2000)
        for name, want in case["exact"].items():
            for field, chance in CHANCES.items():
                assert_quantile(fit.draws[name], want[field], chance, name == "size")


def test_mcmc_agrees_with_the_exact_posterior_under_a_prior_on_the_odds():
    classes = [Survey(60, 3, 6, 3, 7), Survey(3, 1, 5, 5, 1)]
    options = {"prior": Prior(odds_sd=1, capture=(2, 2)), "maybe_odds": 2}
    exact, sampled = quiet_fit(classes, **options), quiet_fit(classes, "mcmc", rng=0, **options)
    for name in exact:
        for field, chance in CHANCES.items():
            assert_quantile(
                sampled.draws[name], getattr(exact[name], field), chance, "size" in name
            )


def test_short_chains_warn(new_york):
    with pytest.warns(pc.FitWarning, match="Raise draws"):
        pc.plant.fit(new_york, "mcmc", chains=2, draws=30, rng=0)


@pytest.mark.parametrize("method", ["mcmc", "up"])
def test_a_seed_fixes_the_draws(new_york, method):
    first, second = (quiet_fit(new_york, method, draws=20, rng=5).draws["size"] for _ in range(2))
    np.testing.assert_array_equal(first, second)


def test_propagation_against_rejection_sampling():
    s, rng, n = Survey(40, 1, 3, 1, 2), np.random.default_rng(0), 1_500_000
    p, q, r = rng.random((3, n))
    counted = rng.binomial(s.plants, p)
    identified = rng.binomial(counted, q)
    z, missed = rng.binomial(counted - identified, r), rng.binomial(s.plants - counted, r)
    keep = (identified == 2) & (counted - identified - z == 1) & (z + missed == 3)
    ratio = (s.census - counted[keep]) / p[keep]
    size = rng.normal(ratio, np.sqrt(ratio * (1 - p[keep]) / p[keep]))
    fit = quiet_fit(s, "up", rng=1)
    for name, want in [("size", size), ("size0", ratio), ("identify", q[keep])]:
        assert stats.ks_2samp(fit.draws[name].ravel(), want).pvalue > 0.001


def test_propagation_is_near_the_exact_posterior_in_large_surveys(cases):
    for survey, _ in cases:
        exact = quiet_fit(survey)["size"]
        got = quiet_fit(survey, "up", rng=0)["size"]
        assert astuple(got)[::2] == pytest.approx(astuple(exact)[::2], abs=0.1 * exact.sd + 1)


@pytest.mark.parametrize(
    "sites",
    [
        [Survey(20, 6, 2, 1), Survey(9, 3, 2, 4), Survey(3, 3, 1, 3)],
        [Survey(20, 2, 3, 1, 4), Survey(9, 1, 2, 4, 2), Survey(3, 1, 1, 3, 2)],
    ],
)
def test_pooling_against_quadrature_over_every_size(sites):
    N, x = np.arange(400), np.linspace(-8, 8, 161)
    q, wq = gauss(10) if sites[0].identified else (np.zeros(1), np.ones(1))
    N_, p_, q_ = np.ix_(N, expit(x), q)
    tables = [probability(s, N_, p_, 0.5, q_) / np.maximum(N_, 1) for s in sites]
    tau = np.arange(0.025, 4, 0.05)
    kernel = stats.norm.pdf(x, x[:, None], tau[:, None, None])  # tau, mu, x
    kernel /= kernel.sum(axis=2, keepdims=True)
    prior = np.outer(stats.halfnorm.pdf(tau), stats.logistic.pdf(x))[..., None] * wq
    each = [kernel @ table.sum(axis=0) for table in tables]

    fit = pc.plant.fit(sites, pool=True, draws=5000, rng=0)
    for k, table in enumerate(tables):
        others = prior * np.prod(np.delete(each, k, axis=0), axis=0)
        mass = np.tensordot(table, np.tensordot(kernel, others, ([0, 1], [0, 1])))
        median, _, lower, upper = summary(N, mass)
        for value, chance in [(lower, 0.025), (median, 0.5), (upper, 0.975)]:
            assert_quantile(fit.draws[f"size[{k + 1}]"], value, chance, True)
    joint = (prior * np.prod(each, axis=0)).sum(axis=2)
    for draws, values, mass in [
        (fit.draws["capture_sd"], tau, joint.sum(axis=1)),
        (logit(fit.draws["capture"]), x, joint.sum(axis=0)),
    ]:
        assert draws.mean() == pytest.approx(
            mass @ values / mass.sum(), abs=4 * stats.sem(draws, None)
        )


def test_pooled_total_covers_with_twenty_sites_of_five_plants():
    sizes = np.tile([8, 15, 30, 50, 80], 4)

    def simulate(rng):
        capture = expit(rng.normal(0.8, 0.8, 20))
        return [pc.plant.simulate(N, 5, p, 0.2, rng=rng) for N, p in zip(sizes, capture)]

    def fit(sites, rng):
        return pc.plant.fit(sites, pool=True, draws=200, rng=rng)

    study = pc.studies.run(simulate, fit, {"size": sizes.sum()}, repeats=200, rng=0, progress=False)
    assert study.table()["coverage"].item() >= 0.92
