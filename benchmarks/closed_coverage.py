"""Coverage for closed populations, under their models and not: python -m benchmarks.closed_coverage

Prints two tables for docs/coverage.md: the intervals, and the test of equal catchability.
"""

import argparse
import math
import warnings
from collections.abc import Callable, Iterator

import numpy as np
from scipy.special import expit, logit

import plantcap_lite as pc
from plantcap_lite.core.catchability import SIGNIFICANT

Rng = np.random.Generator

DIFFERENCES = {"none": 0.0, "mild": 0.5, "strong": 1.2}  # the SD of the individuals' logits
FITTED = {  # each design is a size, its occasions or passes, and the median chance of capture
    "chao": [(100, 6, 0.2), (400, 6, 0.2)],
    "m0": [(100, 6, 0.2), (400, 6, 0.2)],
    "removal": [(100, 3, 0.5), (400, 4, 0.35)],
}
TESTED = [
    (50, 5, 0.3),
    (100, 3, 0.4),
    (100, 6, 0.2),
    (135, 18, 0.06),
    (250, 8, 0.4),
    (400, 6, 0.2),
    (2000, 5, 0.05),
    (100, 5, 0.08),
]
UNLIKE_OCCASIONS = 1.0  # their logits run evenly from this far below the median to this far above


def _chances(size: int, median: float, sd: float, rng: Rng) -> np.ndarray:
    return expit(rng.normal(logit(median), sd, size))


def _fit(method: str, size: int, occasions: int, chances: np.ndarray, rng: Rng) -> pc.Fit:
    if method == "removal":
        histories = pc.closed.simulate(size, occasions, chances, recapture=0, rng=rng)
        return pc.closed.removal(histories.sum(axis=0))
    return pc.closed.fit(pc.closed.simulate(size, occasions, chances, rng=rng), method)


def _coverage_cells(fits: list[pc.Fit], size: int) -> list[str]:
    below = np.array([fit["size"].lower <= size for fit in fits])
    covers = below & [fit["size"].upper >= size for fit in fits]
    warns = np.array([bool(fit.warnings) for fit in fits])
    error = math.sqrt(covers.var() / len(fits))
    coverage = f"{covers.mean():.3f} ± {error:.3f}"
    return [
        f"**{coverage}**" if covers.mean() < 0.92 else coverage,
        f"{below.mean():.1%}",
        f"{warns.mean():.0%}",
        f"{np.mean(~covers & ~warns):.1%}",
    ]


def coverage_rows(surveys: int, rng: Rng) -> Iterator[list[str]]:
    yield [
        *["Method", "Design", "Differences", "Surveys", "Coverage"],
        *["Lower limits not above N", "Fits that warn", "Misses with no warning"],
    ]
    for method, designs in FITTED.items():
        unit = "passes" if method == "removal" else "occasions"
        for size, occasions, median in designs:
            design = f"N {size:,}; {occasions} {unit}; p {median}"
            for name, sd in DIFFERENCES.items():
                fits = [
                    _fit(method, size, occasions, _chances(size, median, sd, rng), rng)
                    for _ in range(surveys)
                ]
                yield [method, design, name, f"{surveys:,}", *_coverage_cells(fits, size)]


def _frequencies(histories: np.ndarray) -> np.ndarray:
    return np.bincount(histories.sum(axis=1), minlength=histories.shape[1] + 1)[1:]


def _rejections(
    design: tuple[int, int, float], sd: float, swing: float, form: Callable, surveys: int, rng: Rng
) -> str:
    size, occasions, median = design
    rejected = 0
    for _ in range(surveys):
        logits = rng.normal(logit(median), sd, (size, 1)) + np.linspace(-swing, swing, occasions)
        histories = pc.closed.simulate(size, occasions, expit(logits), rng=rng)
        rejected += pc.closed.catchability_test(form(histories)).p_value < SIGNIFICANT
    return f"{rejected / surveys:.1%}"


def rejection_rows(surveys: int, rng: Rng) -> Iterator[list[str]]:
    cases: dict[str, tuple[float, float, Callable, int]] = {
        "All alike": (0, 0, np.asarray, 4 * surveys),
        "Only occasions differ": (0, UNLIKE_OCCASIONS, np.asarray, 4 * surveys),
        "The same, from frequencies": (0, UNLIKE_OCCASIONS, _frequencies, surveys),
        "Mild differences": (DIFFERENCES["mild"], 0, np.asarray, surveys),
        "Strong differences": (DIFFERENCES["strong"], 0, np.asarray, surveys),
    }
    yield ["Design", *(f"{name} ({case[-1]:,} surveys)" for name, case in cases.items())]
    for design in TESTED:
        rates = [_rejections(design, *case, rng) for case in cases.values()]
        yield ["N {:,}; {} occasions; p {}".format(*design), *rates]


def print_table(rows: Iterator[list[str]]) -> None:
    for number, row in enumerate(rows):
        print(f"| {' | '.join(row)} |", flush=True)
        if number == 0:
            print("|---" * len(row) + "|")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--surveys", type=int, default=1000, help="for each row")
    surveys = parser.parse_args().surveys
    warnings.simplefilter("ignore", pc.FitWarning)
    for_intervals, for_test = np.random.default_rng(1).spawn(2)
    spreads = " or ".join(f"{sd} ({name})" for name, sd in DIFFERENCES.items() if sd)
    print(f"Individuals' logits of capture are normal, with the SD {spreads}. p is the median.\n")
    print_table(coverage_rows(surveys, for_intervals))
    print("\nHow often the test of equal catchability rejects at the 5% level. Where occasions")
    print(f"differ, their logits run evenly from {-UNLIKE_OCCASIONS:g} to +{UNLIKE_OCCASIONS:g}.\n")
    print_table(rejection_rows(surveys, for_test))


if __name__ == "__main__":
    main()
