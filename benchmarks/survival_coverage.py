"""Coverage of survival and POPAN fits: python -m benchmarks.survival_coverage

Prints two tables for docs/coverage.md: the intervals, and how often each check of fit warns.
"""

import argparse
import math
import warnings
from collections.abc import Callable, Iterator

import numpy as np
from scipy.special import expit

import plantcap_lite as pc
from plantcap_lite.jolly_seber import goodness_of_fit, simulate, survival

from .closed_coverage import print_table

Rng = np.random.Generator
Trial = tuple[pc.Fit, dict[str, float]]  # a fit, and the truths that it should cover

PHI, P = 0.7, 0.5
BY_TIME = {
    "survival": [0.8, 0.6, 0.7, 0.55, 0.75, 0.7],
    "capture": [0.5, 0.4, 0.6, 0.5, 0.65, 0.45, 0.5],
}
GAPS = np.array([1, 2, 0.5, 1, 3, 1])
LOSS = 0.1  # the chance that a capture removes the animal
FLOCK = 3


def popan(histories: np.ndarray, **options: object) -> pc.Fit:
    return pc.jolly_seber.fit(histories, method="popan", **options)  # type: ignore[arg-type]


def constant(size: int, capture: float, with_size: bool) -> Callable[[Rng], Trial]:
    def trial(rng: Rng) -> Trial:
        y = simulate(size, 7, PHI, capture, rng=rng)
        if with_size:
            steady = size / (1 + 6 * (1 - PHI))  # the recruits just replace the losses
            return popan(y), {"size": size, "size[4]": steady, "recruits[4]": steady * (1 - PHI)}
        return survival(y), {"survival": PHI, "capture": capture}

    return trial


def by_time(rng: Rng) -> Trial:
    phi, p = BY_TIME.values()
    fit = survival(simulate(1000, 7, phi, p, rng=rng), "~ time", "~ time")
    return fit, {"survival[3]": phi[2], "capture[4]": p[3], "last_product": phi[-1] * p[-1]}


def sizes_by_time(rng: Rng) -> Trial:
    phi, p = BY_TIME.values()
    fit = popan(simulate(1000, 7, phi, p, rng=rng), survival="~ time", capture="~ time")
    return fit, {"size[4]": 1000 / (1 + sum(1 - x for x in phi))}


def gaps_and_losses(rng: Rng) -> Trial:
    y = simulate(600, 7, PHI**GAPS, P, rng=rng)
    removals = y * (rng.random(y.shape) < LOSS)
    y[removals.cumsum(axis=1) - removals > 0] = 0
    fit = popan(y, intervals=GAPS, covariates={"not_released": removals.any(axis=1)})
    return fit, {"size": 600, "survival": PHI}


def with_trait(rng: Rng) -> Trial:
    """The logit of capture is a normal trait, in nine classes."""
    values = np.linspace(-2, 2, 9)
    weights = np.exp(-(values**2) / 2)
    sizes = rng.multinomial(600, weights / weights.sum())
    parts = [
        simulate(n, 7, PHI, expit(0.7 * x), rng=rng) if n else np.empty((0, 7))
        for n, x in zip(sizes, values)
    ]
    trait = np.repeat(values, [len(part) for part in parts])
    fit = popan(np.vstack(parts), capture="~ x", covariates={"x": trait})
    return fit, {"size": 600, "size[4]": 600 / (1 + 6 * (1 - PHI)), "capture:x": 0.7}


def in_flocks(corrected: bool) -> Callable[[Rng], Trial]:
    def trial(rng: Rng) -> Trial:
        y = np.repeat(simulate(600, 7, PHI, P, rng=rng), FLOCK, axis=0)
        c_hat = max(goodness_of_fit(y).c_hat, 1) if corrected else 1
        return survival(y, c_hat=c_hat), {"survival": PHI}

    return trial


def misfit(**options: float) -> Callable[[Rng], Trial]:
    def trial(rng: Rng) -> Trial:
        return popan(simulate(600, 7, PHI, P, rng=rng, **options)), {"size": 600, "survival": PHI}

    return trial


DESIGNS = {
    "`survival`; N 100; p 0.5": constant(100, P, with_size=False),
    "`survival`; N 350; p 0.9": constant(350, 0.9, with_size=False),
    "`survival`; N 1,000; p 0.2": constant(1000, 0.2, with_size=False),
    "`survival`; N 1,000; both by time": by_time,
    "POPAN; N 100; p 0.5": constant(100, P, with_size=True),
    "POPAN; N 350; p 0.9": constant(350, 0.9, with_size=True),
    "POPAN; N 1,000; p 0.2": constant(1000, 0.2, with_size=True),
    "POPAN; N 1,000; both by time": sizes_by_time,
    "POPAN; N 600; unequal gaps, 10% of captures lost": gaps_and_losses,
    "POPAN; N 600; capture follows a trait": with_trait,
    "`survival`; 600 flocks of 3; with `c_hat`": in_flocks(corrected=True),
    "`survival`; 600 flocks of 3; without": in_flocks(corrected=False),
    "POPAN; N 600; 30% transients": misfit(transients=0.3),
    "POPAN; N 600; trap response +1": misfit(trap_response=1),
}
CHECKS = {
    "Time effects": "time effects",
    "Transients": "3.SR",
    "Traps": "2.CT",
    "Overdispersion": "c_hat=",
}
CHECKED: dict[str, tuple[int, int, dict]] = {
    "N 100; the model holds": (100, 7, {}),
    "N 600; the model holds": (600, 7, {}),
    "N 5,000; the model holds": (5000, 7, {}),
    "N 200; 19 occasions; the model holds": (200, 19, {}),
    "N 600; both vary with time": (600, 7, BY_TIME),
    "N 600; 30% transients": (600, 7, {"transients": 0.3}),
    "N 600; trap response +1": (600, 7, {"trap_response": 1}),
}


def _coverage(trials: list[Trial], name: str) -> str:
    covers = np.array([fit[name].lower <= truth[name] <= fit[name].upper for fit, truth in trials])
    text = f"{covers.mean():.3f} ± {math.sqrt(covers.var() / len(covers)):.3f}"
    return f"**{text}**" if covers.mean() < 0.92 else text


def coverage_rows(surveys: int, rng: Rng) -> Iterator[list[str]]:
    yield ["Design", "Quantity", "Coverage"]
    for (design, trial), own_rng in zip(DESIGNS.items(), rng.spawn(len(DESIGNS))):
        trials = [trial(own_rng) for _ in range(surveys)]
        for name in trials[0][1]:
            yield [design, f"`{name}`", _coverage(trials, name)]


def warning_rows(surveys: int, rng: Rng) -> Iterator[list[str]]:
    yield ["Design", *CHECKS, "Mean `c_hat`"]
    for design, (size, occasions, changes) in CHECKED.items():
        options = {"survival": PHI, "capture": P} | changes
        studies = [simulate(size, occasions, **options, rng=rng) for _ in range(surveys)]
        said = [" ".join(survival(y).warnings) for y in studies]
        rates = [f"{np.mean([words in text for text in said]):.1%}" for words in CHECKS.values()]
        yield [design, *rates, f"{np.mean([goodness_of_fit(y).c_hat for y in studies]):.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--surveys", type=int, default=1000, help="for each row")
    surveys = parser.parse_args().surveys
    warnings.simplefilter("ignore", pc.FitWarning)
    for_intervals, for_checks = np.random.default_rng(1).spawn(2)
    print_table(coverage_rows(surveys, for_intervals))
    print("\nHow often a fit of the constant model gives each warning.\n")
    print_table(warning_rows(surveys, for_checks))


if __name__ == "__main__":
    main()
