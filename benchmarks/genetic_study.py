"""The coverage study of Chapter 15 at full size: python -m benchmarks.genetic_study

The design is that of Wang (2024, Table 3.1): 1,000 seasons of a run of 60,000, each fitted in
seven ways. The true shares are the simulated ones of datasets.taku_like().
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from functools import partial

import numpy as np
import pandas as pd

import plantcap_lite as pc

SIZE, LAKES = 60_000, ["lake_a", "lake_b"]
METHODS = {
    f"{method}, {prior}": {"method": method, "prior": prior}
    for method in ("ardm", "mmd")
    for prior in ("dirichlet", "ar1")
} | {f"moments, {variance}": {"variance": variance} for variance in ("scaled", "alt", "naive")}


def _simulate(design: dict, rng: np.random.Generator) -> pd.DataFrame:
    return pc.genetic.simulate(**design, rng=rng)


def _fit(count: float, options: dict, table: pd.DataFrame, rng: np.random.Generator) -> pc.Fit:
    return pc.genetic.fit(table, LAKES, count, **options, rng=rng)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=1000, help="seasons; default 1000")
    parser.add_argument("--workers", type=int, default=1, help="processes; default 1")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if arguments.repeats < 2 or arguments.workers < 1 or arguments.seed < 0:
        parser.error("expected at least 2 repeats, at least 1 worker, and a seed of 0 or more")

    table = pc.datasets.taku_like()
    truth = table.pivot(index="week", columns="group", values="proportion")
    weeks = table.groupby("week").first()
    design = {
        "proportions": truth,
        "sample_sizes": weeks["sample_size"],
        "weights": weeks["weight"],
        "inflation": pc.genetic.inflation(table)["inflation"],
    }
    count = SIZE * np.average(truth[LAKES].sum(axis=1), weights=weeks["weight"])
    fits = {name: partial(_fit, count, options) for name, options in METHODS.items()}
    with ProcessPoolExecutor(arguments.workers) if arguments.workers > 1 else nullcontext() as pool:
        study = pc.studies.run(
            partial(_simulate, design),
            fits,
            {"size": SIZE},
            repeats=arguments.repeats,
            rng=arguments.seed,
            executor=pool,
        )
    print(study)
    print("\nFits with a warning:", study.table()["warned"].droplevel("parameter").to_dict())


if __name__ == "__main__":
    main()
