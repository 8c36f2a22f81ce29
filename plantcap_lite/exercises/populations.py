"""One mystery population for each family: its truth, its data and the fit that answers it.

The families' own ``simulate`` functions use NumPy's Generator, whose streams may change between
versions. These use RandomState, whose streams NumPy has frozen, and round whatever is not a count.
Any edit to a draw changes the data of every course in progress.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.random import RandomState

from .. import genetic, jolly_seber, nmixture, petersen, plant, quantiles, schnabel
from ..core.result import Estimate


class Recipe(NamedTuple):
    question: str
    draw: Callable[[RandomState], tuple[float, Any]]
    solve: Callable[[Any], Estimate]


def _lake(rng: RandomState) -> tuple[float, dict[str, int]]:
    N = rng.randint(3000, 9000)
    M, Y = rng.randint(N // 20, N // 5), rng.randint(N // 20, N // 5)
    return N, {"marked": M, "caught": Y, "recaptured": int(rng.hypergeometric(M, N - M, Y))}


def _city(rng: RandomState) -> tuple[float, plant.Survey]:
    N, M, p = rng.randint(500, 3000), rng.randint(60, 120), rng.uniform(0.5, 0.75)
    counted, unsure = rng.random_sample(M) < p, rng.random_sample(M) < 0.2
    yes, no = (counted & ~unsure).sum(), (~counted & ~unsure).sum()
    return N, plant.Survey(rng.binomial(N, p) + counted.sum(), yes, unsure.sum(), no)


def _pond(rng: RandomState) -> tuple[float, schnabel.Census]:
    N, M, sizes = rng.randint(200, 600), rng.randint(30, 60), rng.randint(30, 60, 5).tolist()
    seen = np.unique(np.concatenate([rng.permutation(N + M)[:s] for s in sizes]))
    return N, schnabel.Census(sizes, (seen < N).sum(), M, (seen >= N).sum())


def _river(rng: RandomState) -> tuple[float, dict[str, Any]]:
    N, weights = rng.randint(20_000, 80_000), [1, 3, 6, 8, 7, 4, 2, 1]
    shares = rng.uniform(0.6, 0.8) - 0.05 * np.arange(8)
    rows = []
    for week, (share, weight) in enumerate(zip(shares, weights), 1):
        n = rng.randint(80, 160)
        fish = rng.binomial(n, share)
        reported = round(rng.beta(fish, n - fish), 3)  # a laboratory with lambda = n
        se = round((reported * (1 - reported) / (n + 1)) ** 0.5, 4)
        rows += [(week, "lake", reported, se, n, weight)]
        rows += [(week, "river", round(1 - reported, 3), se, n, weight)]
    columns = ["week", "group", "proportion", "se", "sample_size", "weight"]
    table = pd.DataFrame(rows, columns=columns)
    count = round(N * np.average(shares, weights=weights))
    return N, {"table": table, "counted_groups": ["lake"], "count": count}


def _wood(rng: RandomState) -> tuple[float, pd.DataFrame]:
    """The truth is the expected total, since that is what the family's "size" estimates."""
    total, p = rng.randint(300, 900), rng.uniform(0.45, 0.65)
    counts = rng.binomial(rng.poisson(total / 100, (100, 1)), p, (100, 4))
    site, visit = np.indices(counts.shape).reshape(2, -1) + 1
    columns = {"site": site, "period": 1, "visit": visit, "count": counts.ravel()}
    return total, pd.DataFrame(columns).astype("int64")


def _meadow(rng: RandomState) -> tuple[float, np.ndarray]:
    N, survival, p = rng.randint(300, 900), rng.uniform(0.7, 0.85), rng.uniform(0.45, 0.65)
    entered = np.maximum(rng.randint(-3, 7, N), 0)  # four in ten are there from the start
    alive, y = np.zeros(N, bool), np.zeros((N, 7), "int64")
    for t in range(7):
        alive = alive & (rng.random_sample(N) < survival) | (entered == t)
        y[:, t] = alive & (rng.random_sample(N) < p)
    return N, y[y.any(axis=1)]


def _chains(rng: RandomState) -> tuple[float, np.ndarray]:
    mean, sd, rho = rng.randint(4000, 9000), rng.randint(300, 700), rng.uniform(0.3, 0.7)
    z = rng.standard_normal((4, 2500))
    for i in range(1, 2500):
        z[:, i] = rho * z[:, i - 1] + np.sqrt(1 - rho * rho) * z[:, i]
    return round(mean + 1.959964 * sd, 1), np.round(mean + sd * z, 1)


RECIPES = {
    "petersen": Recipe(
        "Trout were marked, and a second sample was netted. Find Chapman's estimate of the "
        "number in the lake. The data are the arguments of petersen.fit.",
        _lake,
        lambda data: petersen.fit(**data)["size"],
    ),
    "plant": Recipe(
        "A city held a street count with plants. Find the posterior median of the number of "
        "targets, under the library's default prior. The data are a plant.Survey.",
        _city,
        lambda data: plant.fit(data)["size"],
    ),
    "schnabel": Recipe(
        "A pond was stocked with plants and netted five times. Find the Pathak-type estimate of "
        "the number of wild carp. The data are a schnabel.Census.",
        _pond,
        lambda data: schnabel.fit(data)["size"],
    ),
    "genetic": Recipe(
        "Salmon were sampled for eight weeks, and those bound for the lake were counted at a "
        "weir. Find the moment estimate of the run. The data are the arguments of genetic.fit.",
        _river,
        lambda data: genetic.fit(**data)["size"],
    ),
    "nmixture": Recipe(
        "Wrens were counted on four visits to each of 100 sites. Fit the closed Poisson model, "
        "and estimate the expected total. The data are the table for nmixture.fit.",
        _wood,
        lambda data: nmixture.fit(data, "closed")["size"],
    ),
    "jolly_seber": Recipe(
        "Voles were trapped on seven occasions. Find the posterior median of the superpopulation, "
        'with entry_prior="neutral". The data are the histories for jolly_seber.fit.',
        _meadow,
        lambda data: jolly_seber.fit(data, entry_prior="neutral", rng=1)["size"],
    ),
    "quantiles": Recipe(
        "A sampler ran four chains on the posterior of a population's size. Find the empirical "
        "0.975 quantile. The data are the draws for quantiles.estimate.",
        _chains,
        lambda data: quantiles.estimate(data, 0.975),
    ),
}
