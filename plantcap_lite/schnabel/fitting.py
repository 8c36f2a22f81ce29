"""Fitting a census: an estimate, its SD, an exact interval, and reasons to doubt them."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ..core import checks
from ..core.errors import InputError
from ..core.inversion import FEW_RECAPTURES, Law, invert, tails, unmarked_interval
from ..core.plots import plot_curve
from ..core.result import Estimate, Fit
from . import counting, estimators
from .census import Census, Counts, check_counts, check_samples
from .counting import Ratios

if TYPE_CHECKING:
    from matplotlib.axes import Axes

UNLIKE_PLANTS = 0.005  # in each tail, so at most 1 sound census in 100 is queried
MAX_RESAMPLES = 1_000_000
STRAYS = {
    "cue": "This estimator is biased when the samples differ much in size. Use method='pathak'.",
    "petersen": "The interval uses the recaptures of targets, and this estimator does not. "
    "Use method='pathak', or else interval='plants'.",
}
CLASSICAL = {"schnabel": "Schnabel's estimator", "schumacher": "Schumacher-Eschmeyer estimator"}


def _likelihood(table: Ratios, x: int, N: float) -> float:
    return table.law(N)[1][x - table.x[0]]


def _plot_likelihood(table: Ratios, x: int, ax: Axes, fit: Fit) -> None:
    lower, upper = invert(table.law, x, table.x[-1], 0.995)
    N = np.unique(np.linspace(lower, min(upper, 30 * lower + 30) + 1, 400).round())
    likelihood = np.array([_likelihood(table, x, n) for n in N])
    plot_curve(ax, fit, N, likelihood / likelihood.max(), "Relative likelihood")


def _doubts(census: Census, table: Ratios) -> list[str]:
    """The warnings that hold whatever the estimator."""
    x, M, r = census.distinct_targets, census.plants, census.distinct_plants
    recaptures, doubts = table.x[-1] - x, []
    if recaptures == 0:
        doubts.append(
            "Every capture was of a new target, so the data set no upper limit on the size and "
            "the MLE does not exist. Report only the lower limit, or add samples or plants."
        )
    elif recaptures < FEW_RECAPTURES:
        doubts.append(
            f"Only {recaptures} of the captures found a plant or a target seen before, so the "
            "estimate may be biased and its SD is unreliable. Report the interval, which is "
            "exact, or add samples or plants."
        )
    if M and r is not None:
        law = counting.plants_given_targets(census.sample_sizes, M, x)
        if min(tails(law, r)) < UNLIKE_PLANTS:
            doubts.append(
                f"{r} different plants were seen, where the rest of the census suggests about "
                f"{law[0] @ law[1]:.0f}. Check how the plants were chosen: if they differ from "
                "targets, every estimator is biased. If they do not, some individuals may be "
                "easier to catch than others: use method='petersen' and interval='plants'."
            )
    return doubts


def _bootstrap(law: Law, resamples: int | None, rng: np.random.Generator) -> float:
    if resamples is None:
        return estimators.mean_and_sd(law).sd
    return rng.choice(law[0], resamples, p=law[1]).std(ddof=1)


def fit(
    census: Census,
    method: str = "pathak",
    *,
    level: float = 0.95,
    rounded: bool = False,
    interval: str = "targets",
    sd: str = "unbiased",
    resamples: int | None = None,
    rng: checks.Seed = None,
) -> Fit:
    """Estimate the number of targets, not counting plants, from a census.

    Parameters
    ----------
    census
        A :class:`Census`.
    method
        ``"pathak"``, unbiased whenever there are at least as many captures as targets;
        ``"cue"``, its counterpart for sample sizes left to chance; ``"petersen"``, from the share
        of the plants seen; or ``"mle"``, which is infinite if every capture was a new target.
    level
        The level of the interval.
    rounded
        Round the estimate to the nearest whole number.
    interval
        ``"targets"`` inverts the distribution of the distinct targets. ``"plants"`` inverts that
        of the plants among everyone seen, which is wider and suits the Petersen-type estimator.
        Both cover at least as often as ``level`` says, whatever the method.
    sd
        ``"unbiased"`` is the root of the unbiased estimate of the variance. The MLE has none, and
        borrows that of the Pathak-type estimator. ``"bootstrap"`` is the estimator's SD in a
        population of the estimated size (for the MLE, over the censuses in which it exists).
    resamples, rng
        The bootstrap sums over all censuses exactly, unless ``resamples`` says how many to draw.

    Examples
    --------
    >>> census = Census([12] * 5, distinct_targets=41, plants=20, distinct_plants=8)
    >>> fit(census)["size"]
    97 (SD 19; interval 68 to 164)
    >>> round(fit(census, sd="bootstrap")["size"].sd, 1)
    20.3
    """
    if not isinstance(census, Census):
        raise InputError(
            f"census is {checks.shown(census)}; expected a Census. For capture histories, use "
            "Census.from_histories."
        )
    sizes, M = census.sample_sizes, census.plants
    x, r = census.distinct_targets, census.distinct_plants
    estimators.check_method(method, M)
    level, generator = checks.level(level), checks.generator(rng)
    checks.choice("interval", interval, ["targets", "plants"])
    checks.choice("sd", sd, ["unbiased", "bootstrap"])
    if resamples is not None:
        resamples = checks.count("resamples", resamples, 2, MAX_RESAMPLES)
        if sd != "bootstrap":
            raise InputError(f"resamples is {resamples}, which needs sd='bootstrap'.")
    if (method == "petersen" or interval == "plants") and (r is None or M == 0):
        raise InputError(
            f"plants is {M} and distinct_plants is {r}, but method='petersen' and "
            "interval='plants' need some plants, and the number of different ones seen."
        )
    r = r or 0

    table = counting.ratios(sizes, M)
    if method == "petersen":
        value, variance = estimators.petersen(M, x, r)
    else:
        own = counting.gould_hopper_ratios(sizes, M) if method == "cue" else table
        value, variance = estimators.unbiased(own, x)
    estimate = estimators.mle(sizes, M, x) if method == "mle" else float(value)
    spread, loglik = math.sqrt(variance), None
    if estimate == math.inf:
        spread = math.inf
    else:
        whole = int(estimators.nearest(estimate))
        estimate = whole if rounded else estimate
        if method == "mle":
            loglik = math.log(_likelihood(table, x, whole))
        if sd == "bootstrap":
            law = estimators.sampling_law(whole, sizes, M, method, rounded, method == "mle")
            spread = _bootstrap(law, resamples, generator)

    warnings = _doubts(census, table)
    if interval == "plants":
        lower, upper = unmarked_interval(M, x + r, r, level)
    else:
        lower, upper = invert(table.law, x, sum(sizes), level)
        if method in STRAYS and not lower - 1 < estimate < upper + 1:
            warnings.append(f"The estimate lies outside the interval. {STRAYS[method]}")
    if r == 0 and (method == "petersen" or interval == "plants"):
        warnings.append(
            "No plant was seen, so the plants alone set no upper limit on the size. Use "
            "method='pathak' and interval='targets', which also use the recaptures of targets."
        )
    return Fit(
        f"Schnabel census, {estimators.METHODS[method]}",
        {"size": Estimate(estimate, spread, lower, upper)},
        level=level,
        warnings=warnings,
        loglik=loglik,
        parameters=1,
        picture=partial(_plot_likelihood, table, x),
    )


def _schnabel(Y: np.ndarray, M: np.ndarray, R: np.ndarray) -> tuple[float, float]:
    total = Y @ M / R.sum()
    return total, total / math.sqrt(R.sum())


def _schumacher(Y: np.ndarray, M: np.ndarray, R: np.ndarray) -> tuple[float, float]:
    """The marked share of each catch, regressed on the marks at large, has the slope 1 / total."""
    total = Y @ M**2 / (R @ M)
    scatter = Y @ (R / Y - M / total) ** 2 / (len(Y) - 1) if len(Y) > 1 else math.nan
    return total, total**2 * math.sqrt(scatter / (Y @ M**2))


def classical(
    caught: Counts,
    recaptured: Counts,
    method: str = "schnabel",
    *,
    plants: int = 0,
    level: float = 0.95,
) -> Fit:
    """Estimate the number of targets from a table of catches and recaptures, the older way.

    Parameters
    ----------
    caught, recaptured
        For each occasion, the catch, and how many of it were already marked. Plants count as
        marked from the start. Everything caught is released with a mark.
    method
        ``"schnabel"``, whose SD treats the recaptures as Poisson, or ``"schumacher"`` for the
        regression of Schumacher and Eschmeyer, whose SD comes from the scatter about its line.
    plants
        The marked individuals added before the first sample.
    level
        The level of the interval, which is the exact one that :func:`fit` gives.

    Examples
    --------
    >>> classical(caught=[20, 25, 22, 30], recaptured=[0, 4, 7, 13])["size"]
    128 (SD 26; interval 99 to 182)
    """
    sizes, again = check_samples(caught, "caught"), check_counts("recaptured", recaptured)
    plants, level = checks.count("plants", plants), checks.level(level)
    checks.choice("method", method, CLASSICAL)
    if len(again) != len(sizes):
        raise InputError(
            f"recaptured has {len(again)} occasions; expected {len(sizes)}, as in caught."
        )
    Y, R = np.array([sizes, again], dtype=float)
    M = plants + np.cumsum(Y - R) - (Y - R)
    for t in np.flatnonzero(np.minimum(Y, M) < R):
        raise InputError(
            f"recaptured[{t}] is {again[t]}, which cannot be more than that occasion's catch "
            f"({sizes[t]}) or the number marked before it ({M[t]:.0f})."
        )
    census = Census(sizes, sum(sizes) - sum(again), plants)
    x, table = census.distinct_targets, counting.ratios(sizes, plants)
    warnings = _doubts(census, table)

    total = spread = math.inf
    if R.any():
        useful = Y * M > 0
        estimator = _schnabel if method == "schnabel" else _schumacher
        total, spread = estimator(Y[useful], M[useful], R[useful])
    if math.isnan(spread):
        warnings.append(
            "Only one sample could have held a mark, so the regression has no scatter and no SD. "
            "Use the interval, or method='schnabel'."
        )
    if total - plants < x - 1e-6:
        warnings.append(
            f"The estimate is below the {x} different targets seen. Use schnabel.fit, whose "
            "estimates never are."
        )
    return Fit(
        f"Schnabel census, {CLASSICAL[method]}",
        {"size": Estimate(total - plants, spread, *invert(table.law, x, sum(sizes), level))},
        level=level,
        warnings=warnings,
        picture=partial(_plot_likelihood, table, x),
    )
