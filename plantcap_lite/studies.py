"""Repeated-sampling studies: simulate many data sets, fit each, and compare with the truth."""

import math
import sys
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .core import checks
from .core.errors import FitWarning, InputError, warn
from .core.result import COLUMNS, Fit

__all__ = ["Study", "run"]

Simulator = Callable[[np.random.Generator], Any]
Fitter = Callable[[Any, np.random.Generator], Fit]
MEASURES = ["estimate", "sd", "bias", "rmse", "coverage", "length"]
MAX_REPEATS = 1_000_000


def _mean(values: np.ndarray) -> tuple[float, float]:
    """The mean of the finite values, and its Monte Carlo error."""
    x = values[np.isfinite(values)]
    if len(x) < 2:
        return (x[0] if len(x) else math.nan), math.nan
    return x.mean(), x.std(ddof=1) / math.sqrt(len(x))


def _measure(fits: pd.DataFrame) -> dict[str, float]:
    truth = fits["truth"].iloc[0]
    estimate, sd, lower, upper = fits[COLUMNS].to_numpy().T
    failed = (fits["error"] != "").to_numpy() | np.isnan(estimate)
    relative = (estimate - truth) / (abs(truth) or math.nan)
    square, square_error = _mean(relative**2)
    with np.errstate(invalid="ignore"):
        length = upper - lower
    pairs = [
        _mean(estimate),
        _mean(sd),
        _mean(relative),
        (math.sqrt(square), square_error / (2 * math.sqrt(square) or 1)),
        _mean(((lower <= truth) & (truth <= upper)).astype(float)),
        _mean(length),
    ]
    row = {"truth": truth}
    for name, (value, error) in zip(MEASURES, pairs):
        row |= {name: value, f"{name}_error": error}
    infinite = ~failed & ~np.isfinite(estimate + sd + length)
    return row | {"failed": failed.sum(), "infinite": infinite.sum(), "warned": fits.warned.sum()}


@dataclass(frozen=True, eq=False)
class Study:
    """The result of :func:`run`. It prints as its measures, each beside its Monte Carlo error.

    Attributes
    ----------
    fits : DataFrame
        A row for each repeat, method and parameter: truth, estimate, sd, lower, upper, whether
        the fit warned, and the message of the error if it failed.
    """

    fits: pd.DataFrame

    def table(self) -> pd.DataFrame:
        """A row for each method and parameter.

        ``estimate``, ``sd`` and ``length`` are the means of the estimates, their reported SDs and
        their intervals' lengths. ``bias`` and ``rmse`` are relative to the truth. These five use
        finite values only. ``coverage`` is out of all repeats: a fit that failed is a miss. Each
        has its Monte Carlo error in a column ending ``_error``. ``failed`` counts fits with no
        estimate, ``infinite`` other fits with an estimate, SD or limit that is not finite, and
        ``warned`` fits with a warning.
        """
        groups = self.fits.groupby(["method", "parameter"], sort=False)
        index = pd.MultiIndex.from_tuples([key for key, _ in groups], names=["method", "parameter"])
        return pd.DataFrame([_measure(fits) for _, fits in groups], index)

    def _printed(self) -> pd.DataFrame:
        def with_error(value: float, error: float) -> str:
            decimals = max(0, -math.floor(math.log10(error))) if error > 1e-9 else 2
            return f"{value:z,.{decimals}f} ± {error:,.{decimals}f}"

        table = self.table()
        measures = {m: list(map(with_error, table[m], table[f"{m}_error"])) for m in MEASURES}
        return table.assign(**measures)[[*MEASURES, "failed", "infinite"]]

    def __repr__(self) -> str:
        return self._printed().to_string()

    def _repr_html_(self) -> str:
        return f"<div>{self._printed().to_html(border=0)}</div>"


def _run_batch(
    simulate: Simulator,
    methods: dict[str, Fitter],
    truth: dict[str, float],
    entropy: int,
    repeats: range,
) -> list[tuple]:
    rows: list[tuple] = []
    for repeat in repeats:
        data = simulate(np.random.default_rng([entropy, repeat, 0]))
        for method, fitter in methods.items():
            try:
                fit = fitter(data, np.random.default_rng([entropy, repeat, 1]))
                results = {
                    name: (*(getattr(fit[name], c) for c in COLUMNS), bool(fit.warnings), "")
                    for name in truth
                    if name in fit
                }
            except (ValueError, ArithmeticError) as error:
                failure = (*[math.nan] * 4, False, f"{type(error).__name__}: {error}")
                results = dict.fromkeys(truth, failure)
            rows += [(repeat, method, name, truth[name], *row) for name, row in results.items()]
    return rows


def _quietly(job: Callable[[range], list[tuple]], repeats: range) -> list[tuple]:
    with warnings.catch_warnings(action="ignore", category=FitWarning):
        return job(repeats)


def run(
    simulate: Simulator,
    fit: Fitter | Mapping[str, Fitter],
    truth: Mapping[str, float],
    *,
    repeats: int = 1000,
    rng: checks.Seed = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> Study:
    """Measure how estimators behave over many simulated data sets.

    Parameters
    ----------
    simulate
        ``simulate(rng)`` returns one data set.
    fit
        ``fit(data, rng)`` returns a Fit. A dict of such functions compares methods on the same
        data sets. A ValueError or ArithmeticError counts as a failed fit; other errors propagate.
    truth
        The true value of each parameter to judge.
    repeats
        The number of data sets.
    rng
        A seed or Generator. Each repeat gets its own stream, so the workers make no difference.
    executor
        Any ``concurrent.futures`` executor. A process pool needs functions that can be pickled.
    progress
        Show a progress bar once the run has taken two seconds.

    Examples
    --------
    >>> from plantcap_lite import petersen
    >>> study = run(lambda rng: petersen.simulate(500, 100, 100, rng=rng),
    ...             lambda data, rng: petersen.fit(**data), {"size": 500}, repeats=100, rng=1)
    >>> bool(study.table()["coverage"].item() > 0.9)
    True
    """
    from tqdm import tqdm

    methods = dict(fit) if isinstance(fit, Mapping) else {"fit": fit}
    if not methods or not all(map(callable, [simulate, *methods.values()])):
        raise InputError("simulate must be a function, and fit a function or a dict of functions.")
    if not isinstance(truth, Mapping) or not truth:
        raise InputError(f"truth is {checks.shown(truth)}; expected a dict such as {{'size': 9}}.")
    truth = {name: checks.number(f"truth[{name!r}]", value) for name, value in truth.items()}
    repeats = checks.count("repeats", repeats, 2, MAX_REPEATS)
    entropy = int(checks.generator(rng).integers(2**63))

    job = partial(_quietly, partial(_run_batch, simulate, methods, truth, entropy))
    step = math.ceil(repeats / 100)
    batches = [range(repeats)[start : start + step] for start in range(0, repeats, step)]
    bar = tqdm(total=repeats, delay=2, leave=False, disable=not progress, file=sys.stderr)
    rows = []
    # Threads share one list of warning filters, so it must be restored here as well.
    with closing(bar), warnings.catch_warnings(action="ignore", category=FitWarning):
        for batch, result in zip(batches, (executor.map if executor else map)(job, batches)):
            rows += result
            bar.update(len(batch))

    columns = ["repeat", "method", "parameter", "truth", *COLUMNS, "warned", "error"]
    fits = pd.DataFrame(rows, columns=columns)
    if missing := [name for name in truth if name not in set(fits["parameter"])]:
        raise InputError(f"truth names {missing[0]!r}, which none of the fits estimates.")
    errors = fits[fits["error"] != ""].drop_duplicates(["repeat", "method"])["error"]
    if len(errors):
        warn(
            f"{len(errors)} of {repeats * len(methods)} fits failed and count as misses. The "
            f"column 'error' of .fits has each cause; the first is: {errors.iloc[0]}"
        )
    return Study(fits)
