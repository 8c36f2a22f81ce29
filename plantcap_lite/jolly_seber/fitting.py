"""From histories to a Fit: choose the method, and run the sampler for long enough."""

from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core import checks, sampling
from ..core.errors import InputError
from ..core.histories import calendar
from ..core.progress import one_wait
from ..core.result import Fit
from . import classical
from .background import background
from .doubts import posterior_doubts, sampler_misfit, step_doubts
from .entry import DRAW_ENTRY
from .gibbs import Chains
from .histories import checked, summary, totals
from .likelihoods import Popan, Recaptures
from .pictures import plot_sizes
from .result import OpenFit
from .spacing import days_a_step
from .study import Covariates, Study

_plot_sizes = plot_sizes  # pickled fits know it by this name

HEADLINE = ["size", "survival", "capture", "survival_sd"]

MAX_AUGMENT = 10**9
MAX_CHAINS = 1000
MAX_STORED = 50_000_000  # numbers, over all the parameters, chains and draws
MIN_DRAWS = 100

WARM_UP = 400
FIRST_DRAWS = 2000
MORE_DRAWS = 6000  # if the first have not converged
LONG_STUDY = 8  # with more occasions than this, the extra draws are fewer in proportion

# When the sampler chooses how many rows to add.
ROWS_PER_ANIMAL = 3
SPARE_ROWS = 50
ROW_GROWTH = 5
MAX_GROWTHS = 2


def _warm_up_and_add_rows(sampler: Chains) -> None:
    """Warm up, adding rows until the animals fill under half of them."""
    for _ in range(MAX_GROWTHS):
        sizes = sampler.run(WARM_UP, "Warming up")["size"]
        settled = sizes[:, WARM_UP // 2 :]
        if settled.max() < sampler.rows / 2:
            return
        sampler.augment *= ROW_GROWTH
    sampler.run(WARM_UP, "Warming up")


def _warmed_up(
    y: np.ndarray, augment: int | None, prior: str, chains: int, rng: np.random.Generator
) -> Chains:
    added = ROWS_PER_ANIMAL * len(y) + SPARE_ROWS if augment is None else augment
    sampler = Chains(totals(y), added, prior, chains, rng)
    if augment is None:
        _warm_up_and_add_rows(sampler)
    else:
        sampler.run(WARM_UP, "Warming up")
    return sampler


def _convergence(sampled: dict[str, np.ndarray]) -> pd.DataFrame:
    return sampling.convergence({name: sampled[name] for name in HEADLINE})


def _sample(
    sampler: Chains, draws: int, extra_draws: int | None
) -> tuple[dict[str, np.ndarray], pd.DataFrame]:
    """The draws, and their table of convergence. Any extra draws are made only if needed."""
    sampled = sampler.run(draws, "Sampling")
    table = _convergence(sampled)
    if extra_draws is not None and sampling.convergence_warnings(table):
        extra = sampler.run(extra_draws, "Sampling further")
        sampled = {name: np.hstack([sampled[name], extra[name]]) for name in sampled}
        table = _convergence(sampled)
    return sampled, table


def _plan_draws(draws: int | None, chains: int, T: int) -> tuple[int, int | None]:
    """The draws to make from each chain, and the extra ones allowed if the choice is ours."""
    parameters = len(HEADLINE) + T + T + (T - 1)  # with the sizes, recruits and survivals
    room = MAX_STORED // (chains * parameters)
    first = FIRST_DRAWS if draws is None else draws
    if first > room:
        raise InputError(
            f"draws is {first:,}, above the limit of {room:,} for {chains} chains and "
            f"{T} occasions."
        )
    if draws is not None:
        return first, None
    affordable = MORE_DRAWS * LONG_STUDY // max(T, LONG_STUDY)
    return first, min(affordable, room - first)


def _refuse_likelihood_options(method: str, survival: str, capture: str, **others: object) -> None:
    formulas = {"survival": survival, "capture": capture}
    given = [name for name, text in formulas.items() if str(text).replace(" ", "") != "~1"]
    given += [name for name, value in others.items() if value is not None]
    if given:
        raise InputError(f"method is {method!r}, but only method='popan' takes {given[0]}.")


def survival(
    histories: ArrayLike,
    survival: str = "~1",
    capture: str = "~1",
    intervals: ArrayLike | None = None,
    covariates: Covariates = None,
    *,
    c_hat: float = 1.0,
    level: float = 0.95,
) -> OpenFit:
    """Estimate survival by the Cormack-Jolly-Seber model, which follows only marked animals.

    Every fit tests for time effects that it leaves out, runs :func:`goodness_of_fit`, and warns of
    what it finds. The limits are 1,000,000 animals, 3 to 60 occasions and 400 coefficients. The
    different sets of the animals' covariates, times the occasions, may come to 2,000,000, and
    that times the coefficients to 20,000,000.

    Parameters
    ----------
    histories
        0 and 1, with a row an animal and a column an occasion, such as
        :func:`plantcap_lite.io.read_histories` returns. Or a DataFrame laid out as by
        :func:`m_array`, in which ``never`` may be left out and the occasions may be a first column.
    survival, capture
        Formulas for the logits. They may use ``time``, a category for each occasion; ``Time``, the
        time since the first, for a trend; ``group`` or any other trait in the histories' index;
        and the covariates.
    intervals
        The length of each gap between occasions. By default they come from the dates, months,
        seasons, years or numbers that name the occasions, and are otherwise 1. The unit for dates
        is the median gap, which the fit's line of data gives in days.
    covariates
        A DataFrame, or a dict of lists. Each has a value for every animal, every occasion or every
        gap. Survival takes an occasion's value for the gap after it, and capture takes a gap's for
        the occasion after it. Where the lengths leave a doubt, a DataFrame describes animals and
        a dict does not. The trait ``not_released`` is 1 for an animal lost at its last capture.
        Occasions are matched by any years or dates in the index, or in a column such as ``year``.
        Animals must be in the order of the histories, and ids in another order are refused.
    c_hat
        The overdispersion, from :func:`goodness_of_fit`. It multiplies every variance, those
        behind the warnings too, and makes :func:`~plantcap_lite.compare` use the QAIC.
    level
        The level of the intervals, which are Wald's on the logit scale, or a profile's at or
        near a boundary.

    Returns
    -------
    Fit
        ``survival``, for one unit of time, and ``capture``. Where they vary, the names are such as
        ``survival[2]`` (from occasion 2 to 3), ``capture[group=male]`` and ``survival[2,
        group=male]``. Past 12 sets of traits, ``survival[mean]`` averages over the animals. A
        formula in more than ``time`` also gives its coefficients, such as ``survival:flood``.
        ``predict("survival", data)`` gives the chances at any covariates.

        What the model cannot identify is NaN, and is not counted in the AIC. If that includes the
        last survival, ``last_product`` is the chance of surviving the last gap and being caught.

    Examples
    --------
    >>> from plantcap_lite.datasets import dippers
    >>> survival(dippers())["survival"]
    0.560 (SD 0.025; interval 0.511 to 0.609)
    >>> flood = {"flood": [0, 1, 1, 0, 0, 0]}
    >>> survival(dippers(), "~ flood", covariates=flood)["survival[2]"]
    0.469 (SD 0.043; interval 0.386 to 0.554)
    """
    study = Study(histories, covariates)
    return OpenFit(Recaptures, study, survival, capture, intervals, c_hat, level)


def fit(
    histories: ArrayLike,
    augment: int | None = None,
    *,
    method: str = "mcmc",
    survival: str = "~1",
    capture: str = "~1",
    intervals: ArrayLike | None = None,
    covariates: Covariates = None,
    c_hat: float = 1.0,
    entry_prior: str = "uniform",
    chains: int = 8,
    draws: int | None = None,
    level: float = 0.95,
    rng: checks.Seed = None,
) -> Fit:
    """Estimate the size of an open population from capture histories.

    Parameters
    ----------
    histories
        A table of 0 and 1, with a row for each animal caught and a column for each occasion: an
        array, a DataFrame or a list of lists. Up to 1,000,000 animals, and 3 to 60 occasions.
    augment
        The number of all-zero rows to add, which is the most animals that can have been missed.
        More rows take no more time. By default the sampler chooses, and the title says how many.
    method
        ``"mcmc"`` samples the posterior of a model with one capture probability, and a random
        effect of each gap on the logit of survival. ``"classical"`` gives Jolly's and Seber's
        closed forms with large-sample intervals, and uses no other option but ``level``.
        ``"popan"`` maximises the likelihood of Schwarz and Arnason's model, and is the only one
        that allows for losses on capture. It and the sampler warn of time effects, transients and
        trap dependence.
    survival, capture, intervals, covariates, c_hat
        For ``"popan"``, as in :func:`survival`. A covariate of capture needs a value for the first
        occasion too. All the animals share one pattern of arrival, so fit groups apart if not.
    entry_prior
        ``"uniform"`` makes each occasion's entry probability uniform, which favours large sizes.
        ``"neutral"`` has a prior of 1/N on the size, and uniform shares for the occasions.
    chains, draws
        The number of chains, and the draws kept from each after a warm-up. By default 2,000 are
        drawn, and up to 6,000 more (fewer in a long study) if those have not converged.
    level
        The level of the intervals.
    rng
        A seed or Generator.

    Returns
    -------
    Fit
        Posterior medians of ``size`` (the superpopulation: all animals ever present), ``survival``
        (in a typical gap), ``capture`` and ``survival_sd``, which are the rows of ``convergence``.
        Then, counting occasions from 1, ``size[t]``, ``recruits[t]`` (first present at t) and
        ``survival[t]`` (from t to t + 1).

        The classical method has ``capture[t]`` as well, and no typical values. It cannot reach
        the first and last occasions, so its ``size`` counts the animals present between them.

        POPAN has ``size``, the expected ``size[t]`` and ``recruits[t]``, and all that
        :func:`survival` gives. If a formula uses ``group``, each has a total such as
        ``size[group=male]``. With capture by ``time``, nothing tells a low first capture from a
        small first size, so that size and the total are NaN.

    Examples
    --------
    >>> from plantcap_lite.jolly_seber import simulate
    >>> histories = simulate(size=500, occasions=6, survival=0.7, capture=0.6, rng=1)
    >>> fit(histories, rng=1)["size"]
    476 (SD 16; interval 449 to 511)
    >>> fit(histories, method="classical")["survival[2]"]
    0.735 (SD 0.058; interval 0.620 to 0.849)
    >>> fit(histories, method="popan")["size"]
    471 (SD 15; interval 446 to 506)
    """
    checks.choice("method", method, ["mcmc", "classical", "popan"])
    if method == "popan":
        study = Study(histories, covariates)
        return OpenFit(Popan, study, survival, capture, intervals, c_hat, level)
    inflation = None if checks.overdispersion(c_hat) == 1 else c_hat
    _refuse_likelihood_options(
        method, survival, capture, intervals=intervals, covariates=covariates, c_hat=inflation
    )
    y = checked(histories)
    T = y.shape[1]
    data_summary = summary(int(y.sum()), *y.shape)
    checks.choice("entry_prior", entry_prior, DRAW_ENTRY)
    if augment is not None:
        augment = checks.count("augment", augment, most=MAX_AUGMENT)
    chains = checks.count("chains", chains, least=1, most=MAX_CHAINS)
    if draws is not None:
        draws = checks.count("draws", draws, least=MIN_DRAWS)
    level = checks.level(level)
    rng = checks.generator(rng)

    occasions = calendar(histories)
    doubts, days = step_doubts(occasions, method), days_a_step(occasions)
    if method == "classical":
        estimates = classical.estimates(y, level)
        return Fit(
            f"Jolly-Seber, classical (size is of occasions 2 to {T - 1})",
            estimates,
            level=level,
            warnings=doubts + classical.doubts(estimates),
            picture=plot_sizes,
            data_summary=data_summary,
            background=partial(background, y, days=days),
        )

    first_draws, extra_draws = _plan_draws(draws, chains, T)
    with one_wait():
        sampler = _warmed_up(y, augment, entry_prior, chains, rng)
        sampled, table = _sample(sampler, first_draws, extra_draws)
        doubts += posterior_doubts(sampler, sampled)
    doubts += sampler_misfit(y)
    return Fit(
        f"Jolly-Seber, {sampler.augment:,} added rows, {entry_prior} prior on entry",
        {name: partial(sampling.summarise, own, level) for name, own in sampled.items()},
        level=level,
        warnings=doubts + sampling.convergence_warnings(table),
        draws=sampled,
        convergence=table,
        picture=plot_sizes,
        data_summary=data_summary,
        background=partial(background, y, entry_prior, days),
    )
