"""``python -m benchmarks.nmixture_study`` reruns Dail and Madsen's Web Tables 1 to 3.

At full size, 1,000 data sets a design, it takes about three CPU hours. ``--repeats`` makes it
smaller, and ``--workers`` spreads it over processes without changing the result.

The supplement leaves three things open. We take the "closed" model to be the better by AIC of the
Poisson and negative binomial mixtures, and the "general" model to be the best of those and their
open versions. We take a trend to mean that the next size is Poisson(trend x size). The printed
Web Tables 2 and 3 come from some other design, so do not expect those two to agree.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # before numpy loads

import argparse
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from plantcap_lite import FitWarning, nmixture

PRINTED = Path(__file__).parent.parent / "chapters" / "printed"
CANDIDATES = {1: ["constant"], 2: ["constant"], 3: ["constant", "autoreg"]}
MEASURES = ["q1", "median", "q3", "rmse", "coverage", "open"]
LEGEND = """\
q1, median, q3: quartiles of (estimate - true total) in the last period. Infinite estimates count.
rmse, coverage: among fits with a finite estimate. none: the share of fits without one.
open: the share in which AIC chose an open model. open, halved: the same by -log L + 2k.
Each is followed by its Monte Carlo error."""


def one_survey(design: dict, tables: list[int], seed: list[int], repeat: int) -> list[dict]:
    """What each table's models make of one simulated data set."""
    dynamics = "trend" if "growth" in design else "constant"
    settings: dict = {"sites": 20, "periods": 5, "dynamics": dynamics} | design
    data = nmixture.simulate(**settings, rng=np.random.default_rng([*seed, repeat]))
    truth = data.true_size[data.period == data.period.max()].sum()
    with warnings.catch_warnings(action="ignore", category=FitWarning):
        fits = {
            (name, mixture): nmixture.fit(data, name, mixture)
            for name in ["closed", *CANDIDATES[tables[-1]]]
            for mixture in ("poisson", "nb")
        }
    ranks = nmixture.aic_table({" ".join(key): fit for key, fit in fits.items()})
    ranks["dynamics"] = [name.split()[0] for name in ranks.index]
    rows = []
    for table in tables:
        for model, allowed in (("general", CANDIDATES[table]), ("closed", [])):
            these = ranks[ranks.dynamics.isin(["closed", *allowed])]
            size = fits[tuple(these.index[0].split())]["size"]
            halved = (2 * these.parameters - these.loglik).idxmin()
            rows.append(
                {
                    "table": table,
                    "model": model,
                    "error": size.estimate - truth,
                    "coverage": size.lower <= truth <= size.upper,
                    "open": these.dynamics.iloc[0] != "closed",
                    "open, halved": these.dynamics[halved] != "closed",
                }
            )
    return rows


def summarise(fits: pd.DataFrame) -> dict[str, str]:
    def share(flags: pd.Series) -> str:
        return f"{flags.mean():.3f} ± {flags.sem():.3f}"

    errors, finite = fits.error.dropna(), np.isfinite(fits.error)
    row = {}
    for name, q in (("q1", 0.25), ("median", 0.5), ("q3", 0.75)) if len(errors) else ():
        # The share of repeats below a quartile is binomial: go one SD each way.
        reach = np.sqrt(q * (1 - q) / len(errors))
        levels = np.clip([q - reach, q, q + reach], 0, 1)
        low, middle, high = np.quantile(errors, levels, method="inverted_cdf")
        row[name] = f"{middle:.1f} ± {(high - low) / 2 if high < np.inf else high:.1f}"
    squares = fits.error[finite] ** 2
    rmse = np.sqrt(squares.mean())
    row["rmse"] = f"{rmse:.1f} ± {squares.sem() / (2 * rmse):.1f}"
    row["coverage"] = share(fits.coverage[finite])
    row |= {name: share(fits[name]) for name in ("open", "open, halved")}
    return row | {"none": share(~finite)}


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=1000)
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args(arguments)
    if options.repeats < 2 or options.workers < 1 or options.seed < 0:
        parser.error("expected 2 or more repeats, 1 or more workers, and a seed of 0 or more")

    print(LEGEND)
    printed = {n: pd.read_csv(PRINTED / f"dail2011_table{n}.csv") for n in CANDIDATES}
    with ProcessPoolExecutor(options.workers) as pool:
        for tables in ([1], [2, 3]):  # the last two share their data sets
            designs = printed[tables[0]].drop(columns=["model", *MEASURES]).drop_duplicates()
            for row, design in zip(designs.index, designs.to_dict("records")):
                job = partial(one_survey, design, tables, [options.seed, tables[0], row])
                fits = pd.DataFrame(sum(pool.map(job, range(options.repeats)), []))
                for table in tables:
                    lines = {}
                    for theirs in printed[table].loc[row : row + 1].to_dict("records"):
                        model = theirs["model"]
                        lines[model] = summarise(
                            fits[(fits.table == table) & (fits.model == model)]
                        )
                        lines[f"{model}, printed"] = {name: theirs[name] for name in MEASURES}
                    title = ", ".join(f"{name} {value:g}" for name, value in design.items())
                    print(f"\nWeb Table {table}: {title}")
                    print(pd.DataFrame(lines).to_string(na_rep=""), flush=True)


if __name__ == "__main__":
    main()
