"""Fits whose counts, or products of counts, pass 2**31. As a script, it prints their numbers.

Under Pyodide numpy's default integer has 32 bits, and wraps round in silence. So
``tests/site/test_pyodide.py`` compares what this prints there with what it gives on 64 bits.
"""

import json
import re
import traceback
import warnings

import numpy as np
import pandas as pd

import plantcap_lite as pc

CASES = {}


def case(function):
    CASES[function.__name__] = function
    return function


def size(fit):
    found = fit["size"]
    return [found.estimate, found.sd, found.lower, found.upper]


def counts(*values):
    """In numpy's default type, as a reader's own arrays would be."""
    return np.array(values)


def histories(animals, occasions, capture):
    caught = np.random.default_rng(1).random((animals, occasions)) < capture
    return caught[caught.any(axis=1)].astype(int)


def big_survey():
    return pc.plant.Survey(*counts(4_000_000, 900, 60, 3000, 500, 1_400_000))


@case
def two_samples():
    methods = ["petersen", "chapman", "bailey"]
    return [size(pc.petersen.fit(*counts(9_000_000, 8_000_000, 5000), m)) for m in methods]


@case
def plants():
    return [size(pc.plant.fit(big_survey(), method)) for method in ["exact", "mle"]]


@case
def plants_in_classes():
    classes = {"a": big_survey(), "b": pc.plant.Survey(5_000_000, 3, 1, 4000, 1, 1_200_000)}
    return [size(pc.plant.fit(classes, method)) for method in ["exact", "mle"]]


@case
def plants_sampled():
    survey = pc.plant.Survey(5_000_000, 5, 2, 4000)
    options = {"draws": 200, "rng": 1}
    fits = [pc.plant.fit(survey, method, **options) for method in ["mcmc", "up", "bna"]]
    return [*map(size, fits), size(pc.plant.fit([survey] * 2, pool=True, **options))]


@case
def plants_simulated():
    survey = pc.plant.simulate(10**10, 5000, 0.0005, rng=1)
    return [survey.census, survey.yes]


@case
def city():
    table = pc.io.read_sites(pc.io.template("sites"))
    table["census"] *= 2000
    areas = {"busy": 90_000_000, "quiet": 100_000_000}
    return size(pc.plant.fit_sites(table, "~ cover", areas=areas, rng=1))


@case
def schnabel_census():
    census = pc.schnabel.Census(counts(2000, 2000, 2000), 3000, 100_000_000, 2900)
    methods = ["pathak", "cue", "petersen", "mle"]
    fits = [pc.schnabel.fit(census, method) for method in methods]
    fits.append(pc.schnabel.fit(census, "petersen", interval="plants"))
    return [[*size(fit), len(fit.warnings)] for fit in fits]


@case
def schnabel_moments():
    methods = ["pathak", "petersen"]
    return [pc.schnabel.moments(90_000_000, [40, 40], 100_000_000, m) for m in methods]


@case
def schnabel_older():
    caught, recaptured = counts(16_000, 16_000, 16_000), counts(0, 20, 45)
    released = counts(15_000, 16_000, 16_000)
    methods = ["schnabel", "schumacher"]
    return [size(pc.schnabel.classical(caught, recaptured, m, released=released)) for m in methods]


@case
def closed_histories():
    caught = histories(200_000, 4, 0.3)
    methods = ["chao", "m0", "mt", "mb", "jackknife", "mixture"]
    test = pc.closed.catchability_test(caught)
    return [*(size(pc.closed.fit(caught, m)) for m in methods), [test.statistic, test.p_value]]


@case
def removal():
    catches = counts(400_000, 300_000, 220_000)
    efforts = [None, counts(2_000_000_000, 2_100_000_000, 1_900_000_000)]
    return [size(pc.closed.removal(catches, effort)) for effort in efforts]


@case
def lists():
    table = pc.io.read_lists(pc.io.template("lists"))
    table["count"] = counts(3_000_000, 2_000_000, 900, 2_500_000, 800, 700, 5)
    return [size(pc.lists.fit(table, interactions)) for interactions in [[], None]]


@case
def one_list():
    methods = ["chao", "zelterman", "poisson"]
    return [size(pc.lists.one_list(counts(900_000, 100, 1), method)) for method in methods]


@case
def genetic():
    table = pc.io.read_compositions(pc.io.template("compositions"))
    table["sample_size"] = 1_000_000_000
    fits = [pc.genetic.fit(table, "lake", 3e9, variance=v) for v in ["naive", "scaled"]]
    fish_sampled = int(fits[0].data_summary.split()[0].replace(",", ""))
    return [*map(size, fits), [fish_sampled]]


@case
def genetic_latent():
    table = pc.io.read_compositions(pc.io.template("compositions"))
    table["sample_size"] = 5000
    return size(pc.genetic.fit(table, "lake", 3e9, "ardm", prior="dirichlet", draws=100, rng=1))


@case
def repeated_counts():
    table = pc.io.read_counts(pc.io.template("counts"))
    table["forest"] = (table["forest"] * 1e9).astype(int)
    table["period"] = table["period"].astype("int64") + 202_401_010_900
    return size(pc.nmixture.fit(table, "closed", abundance="~ forest + I(forest^2)"))


@case
def repeated_counts_simulated():
    return pc.nmixture.simulate(2, 1, 2, "closed", abundance=1e10, detection=0.5, rng=1)["count"]


@case
def jolly_seber():
    caught = histories(200_000, 4, 0.3)
    options = {"augment": 10**9, "entry_prior": "neutral", "draws": 100, "rng": 1}
    fits = pc.jolly_seber.fit(caught, method="classical"), pc.jolly_seber.fit(caught, **options)
    return [size(fit) for fit in fits]


@case
def survival():
    caught = pc.jolly_seber.simulate(1_000_000, 5, 0.8, 0.6, rng=1)
    m_array = pc.jolly_seber.m_array(caught)
    found = pc.jolly_seber.survival(m_array)["capture"]
    checks = pc.jolly_seber.goodness_of_fit(caught)
    tests = [checks.transients.statistic, checks.trap_dependence.statistic, checks.c_hat]
    popan = pc.jolly_seber.fit(caught, method="popan")
    return [[found.estimate, found.sd], tests, size(popan)]


@case
def change():
    before, after = (pc.petersen.fit(9_000_000, 8_000_000, R) for R in [5000, 4000])
    found = pc.change(before, after)["difference"]
    return [found.estimate, found.lower, found.upper]


@case
def quantiles():
    draws = (np.random.default_rng(1).random((2, 50_000)) * 2e9).astype(int)
    found = pc.quantiles.estimate(draws, 0.975)
    return [found.estimate, found.sd, pc.quantiles.draws_needed(draws, 0.975, 1000)]


@case
def covariates_in_a_file():
    table = pd.DataFrame({"site": ["a", "b"], "visit": 1, "count": [2, 3], "area": [3e9, 5e9]})
    return pc.io.read_counts(table)["area"]


@case
def periods_in_a_file():
    table = pd.DataFrame({"site": "a", "period": [202401010900, 202401010901], "count": [2, 3]})
    return pc.io.read_counts(table)["period"]


@case
def census_too_large_in_a_file():
    table = pd.DataFrame({"site": ["a"], "census": 4294967396, "yes": 9, "maybe": 6, "no": 7})
    try:
        pc.io.read_surveys(table)
    except pc.InputError as error:
        return re.findall(r"is (-?\d+)", str(error))


def numbers(name):
    """The case's numbers, in one flat list."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        found = CASES[name]()
    return np.hstack(list(found)).astype(float).tolist()


def _numbers_or_error(name):
    try:
        return numbers(name)
    except Exception:
        return traceback.format_exc()


if __name__ == "__main__":
    print(json.dumps({name: _numbers_or_error(name) for name in CASES}))
