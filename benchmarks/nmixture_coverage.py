"""Totals of repeated counts, and the check of fit: python -m benchmarks.nmixture_coverage

Prints three tables for docs/coverage.md. Name "weak", "totals" or "check" to run only those.
"""

import argparse
import math
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import plantcap_lite as pc
from plantcap_lite.core.catchability import SIGNIFICANT

from . import coverage
from .closed_coverage import print_table

Rng = np.random.Generator
Row = list[str]

HEADINGS = ["Coverage", "Too low", "Too high", "No upper limit"]
WEAK = [coverage.counts(20, 1, 2, 5, 0.25), coverage.counts(20, 5, 1, 5, 0.5)]
ORDINARY = [(100, 1, 3), (50, 4, 2)]  # sites, periods and visits
CHOSEN = 15  # sites
NEW = np.linspace(-1, 2, 200)  # the covariate at each new site
SURVIVAL, RECRUITMENT, DETECTION = 0.7, 1.0, 0.5
CHECKED: dict[str, tuple[tuple[int, int, int], dict[str, Any]]] = {
    "closed, true": ((50, 1, 3), {}),
    "open, true": ((30, 4, 2), {}),
    "closed, but clumped with dispersion 5": ((50, 1, 3), {"mixture": "nb", "dispersion": 5}),
    "closed, but clumped with dispersion 2": ((50, 1, 3), {"mixture": "nb", "dispersion": 2}),
    "closed, but a fifth of sites are empty": (
        (50, 1, 3),
        {"mixture": "zip", "zero_inflation": 0.2},
    ),
}
REPEATS = 39  # of the bootstrap, so that 5% is exactly two ranks in forty


def _share(happened: Any) -> str:
    share = np.mean(happened)
    return f"{share:.3f} ± {math.sqrt(share * (1 - share) / len(happened)):.3f}"


def _rows(
    design: str, simulate: Callable, estimate: Callable, truth: dict[str, float], surveys: int
) -> Iterator[Row]:
    """``estimate`` gives an Estimate for each name in ``truth``. The seed is coverage.py's."""

    def fit(table: pd.DataFrame, rng: Rng) -> pc.Fit:
        return pc.Fit("", dict(zip(truth, estimate(table))), level=0.95)

    fits = pc.studies.run(simulate, fit, truth, repeats=surveys, rng=1).fits
    for name, true in truth.items():
        lower, upper = fits.loc[fits["parameter"] == name, ["lower", "upper"]].to_numpy().T
        faults = upper < true, lower > true, upper == math.inf
        covers = _share((lower <= true) & (true <= upper))
        yield [design, name, covers, *(f"{fault.mean():.1%}" for fault in faults)]


def _dynamics(periods: int) -> str:
    return "closed" if periods == 1 else "constant"


def _fit(table: pd.DataFrame, abundance: str = "~1") -> pc.nmixture.CountFit:
    return pc.nmixture.fit(table, _dynamics(table["period"].max()), abundance=abundance)


def _simulate(design: tuple[int, int, int], rng: Rng, **values: Any) -> pd.DataFrame:
    periods = design[1]
    if periods > 1:
        values |= {"survival": SURVIVAL, "recruitment": RECRUITMENT}
    return pc.nmixture.simulate(*design, _dynamics(periods), detection=DETECTION, rng=rng, **values)


def _both_intervals(table: pd.DataFrame) -> list[pc.Estimate]:
    fit = _fit(table)
    return [fit["size"], fit.total()]


def weak(surveys: int) -> Iterator[Row]:
    """The two designs in which the default interval covers least."""
    yield ["Design", "Interval", *HEADINGS]
    for text, simulate, size in WEAK:
        truth = {'`fit["size"]`': size, "`fit.total()`": size}
        yield from _rows(text, simulate, _both_intervals, truth, surveys)


def _abundance(x: np.ndarray) -> np.ndarray:
    return 3 * np.exp(0.5 * x)


def _true_total(x: np.ndarray, periods: int) -> float:
    means = _abundance(x)
    for _ in range(periods - 1):
        means = SURVIVAL * means + RECRUITMENT
    return means.sum()


def _with_covariate(design: tuple[int, int, int], x: np.ndarray, rng: Rng) -> pd.DataFrame:
    table = _simulate(design, rng, abundance=_abundance(x))
    return table.assign(x=x[table["site"] - 1])


def _both_totals(table: pd.DataFrame) -> list[pc.Estimate]:
    fit = _fit(table, abundance="~ x")
    return [fit.total(range(1, CHOSEN + 1)), fit.total(data=pd.DataFrame({"x": NEW}))]


def totals(surveys: int) -> Iterator[Row]:
    """Over the richest of the surveyed sites, and over new ones."""
    yield ["Design", "Total over", *HEADINGS]
    for design in ORDINARY:
        sites, periods, _ = design
        x = np.linspace(2, -2, sites)
        truth = {
            f"{CHOSEN} chosen sites": _true_total(x[:CHOSEN], periods),
            f"{len(NEW)} new sites": _true_total(NEW, periods),
        }
        simulate = partial(_with_covariate, design, x)
        yield from _rows(" × ".join(map(str, design)), simulate, _both_totals, truth, surveys)


def check(surveys: int) -> Iterator[Row]:
    """How often the bootstrap rejects a Poisson model."""
    yield ["Design", "Model", "Rejected"]
    for text, (design, values) in CHECKED.items():
        p_values = []
        for rng in np.random.default_rng(1).spawn(surveys):
            fit = _fit(_simulate(design, rng, abundance=4, **values))
            p_values.append(fit.goodness_of_fit(REPEATS, rng=rng).p_value)
        yield [" × ".join(map(str, design)), text, _share(np.array(p_values) <= SIGNIFICANT)]


TABLES: dict[str, Callable[[int], Iterator[Row]]] = {"weak": weak, "totals": totals, "check": check}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=list(TABLES), help="default: all")
    parser.add_argument("--surveys", type=int, default=400)
    options = parser.parse_args()
    warnings.simplefilter("ignore", pc.FitWarning)
    for name in options.tables:
        print_table(TABLES[name](options.surveys))
        print()


if __name__ == "__main__":
    main()
