"""The coverage of every family's default 95% interval: python -m benchmarks.coverage

Prints the table in docs/coverage.md. Each fit uses the library's default settings.
"""

import argparse
import math
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, ndtri

import plantcap_lite as pc

Rng = np.random.Generator
Case = tuple[str, Callable[[Rng], Any], float]  # a description, a simulator and the true size


def two_samples(N: int, M: int, Y: int) -> Case:
    text = f"N {N:,}; samples of {M:,} and {Y:,}"
    return text, partial(_with_rng, pc.petersen.simulate, N, M, Y), N


def plants(N: int, M: int, p: float, q: float | None = None) -> Case:
    text = f"N {N:,}; {M:,} plants; p {p}" + "; interviews" * bool(q)
    simulate = partial(pc.plant.simulate, N, M, p, 0.2, q, record_targets=False)
    return text, partial(_with_rng, simulate), N


def _sites(classes: list[tuple[int, int, float]], spread: float, rng: Rng) -> list:
    chances = expit(rng.normal([math.log(p / (1 - p)) for _, _, p in classes], spread))
    return [pc.plant.simulate(N, M, p, 0.2, rng=rng) for (N, M, _), p in zip(classes, chances)]


def sites(text: str, classes: list[tuple[int, int, float]], spread: float = 0) -> Case:
    return text, partial(_sites, classes, spread), sum(N for N, _, _ in classes)


def census(N: int, samples: int, size: int, M: int) -> Case:
    text = f"N {N:,}; {samples} samples of {size}; {M} plants"
    return text, partial(_with_rng, pc.schnabel.simulate, N, [size] * samples, M), N


def run(weeks: int, fish: int, share: float) -> Case:
    shares = pd.DataFrame({"lake": [share] * weeks, "river": 1 - share})
    text = f"{weeks} × {fish} fish; counted share {share}"
    return text, partial(_with_rng, pc.genetic.simulate, shares, fish), 1000 / share


def counts(sites: int, periods: int, visits: int, mean: float, p: float) -> Case:
    values: dict[str, Any] = {"abundance": mean, "detection": p}
    if periods > 1:
        values |= {"survival": 0.7, "recruitment": 0.3 * mean}
    dynamics = "constant" if periods > 1 else "closed"
    simulate = partial(pc.nmixture.simulate, sites, periods, visits, dynamics, **values)
    text = f"{sites} × {periods} × {visits}; abundance {mean}; p {p}"
    return text, partial(_with_rng, simulate), sites * mean


def histories(N: int, T: int, survival: float, p: float) -> Case:
    text = f"N {N:,}; {T} occasions; survival {survival}; p {p}"
    return text, partial(_with_rng, pc.jolly_seber.simulate, N, T, survival, p), N


def chain(draws: int, correlation: float) -> Case:
    text = f"0.975 quantile; {draws:,} draws; correlation {correlation}"
    return text, partial(_with_rng, pc.quantiles.simulate, draws, correlation), ndtri(0.975)


def _with_rng(simulate: Callable, *arguments: Any) -> Any:
    return simulate(*arguments[:-1], rng=arguments[-1])


def fit(family: str, data: Any, rng: Rng) -> pc.Fit:
    match family:
        case "petersen":
            return pc.petersen.fit(**data)
        case "plant" | "plant, pooled":
            return pc.plant.fit(data, pool=family != "plant", rng=rng)
        case "schnabel":
            return pc.schnabel.fit(data)
        case "genetic":
            return pc.genetic.fit(data, ["lake"], 1000)
        case "nmixture":
            return pc.nmixture.fit(data, "constant" if data["period"].nunique() > 1 else "closed")
        case "jolly_seber":
            return pc.jolly_seber.fit(data, rng=rng)
    with warnings.catch_warnings(record=True, action="always") as caught:
        estimate = pc.quantiles.estimate(data, 0.975)
    with warnings.catch_warnings(action="ignore"):
        return pc.Fit("", {"size": estimate}, level=0.95, warnings=[str(w) for w in caught or []])


TWENTY = [(N, 5, 0.69) for N in (10, 20, 30, 50, 90) * 4]
FAMILIES: dict[str, tuple[int, list[Case]]] = {  # repeats, and designs from small to large
    "petersen": (
        2000,
        [two_samples(100, 10, 10), two_samples(1300, 80, 80), two_samples(50_000, 2000, 2000)],
    ),
    "plant": (
        2000,
        [
            plants(40, 13, 0.2, 0.7),
            plants(150, 5, 0.7),
            plants(150, 15, 0.7),
            plants(5000, 15, 0.98),
            plants(1500, 100, 0.7, 0.8),
            plants(100_000, 1000, 0.5),
            sites("2 classes; N 300; 30 plants", [(180, 18, 0.9), (120, 12, 0.4)]),
        ],
    ),
    "plant, pooled": (400, [sites("20 sites of 5 plants; N 800; SD of logits 0.8", TWENTY, 0.8)]),
    "schnabel": (1000, [census(100, 3, 5, 0), census(100, 5, 12, 20), census(2000, 5, 200, 100)]),
    "genetic": (
        2000,
        [run(1, 10, 0.5), run(12, 10, 0.6), run(4, 25, 0.3), run(12, 80, 0.7), run(12, 400, 0.1)],
    ),
    "nmixture": (
        400,
        [
            counts(20, 1, 2, 5, 0.25),
            counts(20, 1, 3, 5, 0.5),
            counts(200, 1, 3, 3, 0.5),
            counts(20, 5, 1, 5, 0.5),
            counts(50, 6, 1, 3, 0.5),
            counts(80, 8, 2, 5, 0.5),
        ],
    ),
    "jolly_seber": (
        200,
        [histories(100, 10, 0.7, 0.4), histories(400, 7, 0.75, 0.5), histories(2000, 8, 0.8, 0.4)],
    ),
    "quantiles": (
        1000,
        [
            chain(1000, 0.9),
            chain(1000, 0),
            chain(2000, 0.5),
            chain(20_000, 0.5),
            chain(50_000, 0.9),
        ],
    ),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", default=list(FAMILIES), help="default: all")
    parser.add_argument("--workers", type=int, default=1)
    options = parser.parse_args()
    print("| Family | Design | Surveys | Coverage | Fits that warn | Misses with no warning |")
    print("|---|---|---|---|---|---|")
    with ProcessPoolExecutor(options.workers) as pool:
        for family in options.families:
            repeats, cases = FAMILIES[family]
            for text, simulate, truth in cases:
                fits = pc.studies.run(
                    simulate,
                    partial(fit, family),
                    {"size": truth},
                    repeats=repeats,
                    rng=1,
                    executor=pool,
                    progress=False,
                ).fits
                hit = (fits["lower"] <= truth) & (truth <= fits["upper"])
                silent = ~hit & ~fits["warned"] & (fits["error"] == "")
                coverage = f"{hit.mean():.3f} ± {hit.sem():.3f}"
                coverage = f"**{coverage}**" if hit.mean() < 0.92 else coverage
                cells = family, text, f"{repeats:,}", coverage, f"{fits['warned'].mean():.0%}"
                print(f"| {' | '.join(cells)} | {silent.mean():.1%} |", flush=True)


if __name__ == "__main__":
    main()
