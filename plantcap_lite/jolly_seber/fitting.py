"""From histories to a Fit: run the sampler for long enough, and say what is doubtful."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from ..core import checks, sampling
from ..core.errors import InputError
from ..core.result import Fit
from . import classical
from .gibbs import Chains
from .histories import checked

if TYPE_CHECKING:
    from matplotlib.axes import Axes

HEADLINE = ["size", "survival", "capture", "survival_sd"]
WARM_UP, FIRST_DRAWS, MORE_DRAWS = 400, 2000, 6000
MAX_AUGMENT, MAX_CHAINS, MAX_STORED = 10**9, 1000, 50_000_000
MAX_PULL = 0.45  # a shift of this many SDs takes a 95% interval's coverage down to 92.7%


def _warmed_up(
    y: np.ndarray, augment: int | None, prior: str, chains: int, rng: np.random.Generator
) -> Chains:
    """Unless told how many rows to add, add more until the animals fill under half of all rows."""
    sampler = Chains(y, 3 * len(y) + 50 if augment is None else augment, prior, chains, rng)
    for _ in range(2):
        sizes = sampler.run(WARM_UP)["size"][:, WARM_UP // 2 :]
        if augment is not None or 2 * sizes.max() < len(y) + sampler.augment:
            return sampler
        sampler.augment *= 5
    sampler.run(WARM_UP)
    return sampler


def _prior_pull(draws: dict[str, np.ndarray], rows: int, T: int) -> float:
    """How far the uniform prior moves the mean size from the neutral prior's, to first order."""
    N = draws["size"].ravel()
    log_ratio = gammaln(N + T) - gammaln(N)
    waiting = np.full(N.shape, float(rows))
    for t in range(1, T):
        waiting -= draws[f"recruits[{t}]"].ravel()
        log_ratio -= np.log1p(waiting)
    return np.cov(N, log_ratio)[0, 1]


def _doubts(y: np.ndarray, sampler: Chains, draws: dict[str, np.ndarray]) -> list[str]:
    doubts = []
    (seen, T), N, caught = y.shape, draws["size"], y.sum(axis=0)
    rows = seen + sampler.augment
    if caught.sum() == seen:
        doubts.append(
            "No animal was caught twice, so the estimates come from the priors. Catch more."
        )
    if caught.min() == 0 and np.median(caught) >= 10:
        doubts.append(
            f"No animal was caught on occasion {caught.argmin() + 1}, yet the model gives every "
            "occasion the same capture probability. If there was no survey then, leave that "
            "column out, and read that gap's survival as covering two."
        )
    if np.quantile(N, 0.995) >= seen + 0.9 * sampler.augment:
        doubts.append(
            f"The posterior of the size presses on its ceiling of {rows:,} ({seen:,} seen and "
            f"augment={sampler.augment}). Raise augment. If the size just follows it up, there "
            "are too few recaptures for this prior: try entry_prior='neutral'."
        )
    elif sampler.prior == "uniform" and (pull := _prior_pull(draws, rows, T)) > MAX_PULL * N.std():
        doubts.append(
            f"The uniform prior on entry raises the size by about {pull / N.std():.1f} of its SD, "
            "so the interval may lie too high. Compare with entry_prior='neutral'."
        )
    return doubts


def _plot_sizes(ax: Axes, fit: Fit) -> None:
    sizes = {int(name[5:-1]): fit[name] for name in fit if name.startswith("size[")}
    t = list(sizes)
    values = np.array([[size.lower, size.estimate, size.upper] for size in sizes.values()])
    lower, estimate, upper = np.where(np.isfinite(values), values, np.nan).T
    (dots,) = ax.plot(t, estimate, "o-", markersize=4, linewidth=1, label="estimate")
    label = f"{100 * fit.level:g}% interval"
    ax.vlines(t, lower, upper, color=dots.get_color(), alpha=0.35, linewidth=5, label=label)
    ax.locator_params(axis="x", integer=True)
    ax.set(xlabel="Occasion", ylabel="Animals present", ylim=(0, None))
    ax.legend()


def fit(
    histories: ArrayLike,
    augment: int | None = None,
    *,
    method: str = "mcmc",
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

    Examples
    --------
    >>> from plantcap_lite.jolly_seber import simulate
    >>> histories = simulate(size=500, occasions=6, survival=0.7, capture=0.6, rng=1)
    >>> fit(histories, rng=1)["size"]
    476 (SD 16; interval 449 to 511)
    >>> fit(histories, method="classical")["survival[2]"]
    0.735 (SD 0.058; interval 0.620 to 0.849)
    """
    y = checked(histories)
    T = y.shape[1]
    checks.choice("method", method, ["mcmc", "classical"])
    checks.choice("entry_prior", entry_prior, ["uniform", "neutral"])
    augment = None if augment is None else checks.count("augment", augment, 0, MAX_AUGMENT)
    chains = checks.count("chains", chains, 1, MAX_CHAINS)
    length = FIRST_DRAWS if draws is None else checks.count("draws", draws, 100)
    level, rng = checks.level(level), checks.generator(rng)
    if method == "classical":
        title = f"Jolly-Seber, classical (size is of occasions 2 to {T - 1})"
        estimates, warnings = classical.estimates(y, level)
        return Fit(title, estimates, level=level, warnings=warnings, picture=_plot_sizes)

    room = MAX_STORED // (chains * (3 * T + 3))
    if length > room:
        raise InputError(
            f"draws is {length:,}, above the limit of {room:,} for {chains} chains and "
            f"{T} occasions."
        )
    sampler = _warmed_up(y, augment, entry_prior, chains, rng)
    sampled = sampler.run(length)
    table = sampling.convergence({name: sampled[name] for name in HEADLINE})
    if draws is None and sampling.convergence_warnings(table):
        more = sampler.run(min(MORE_DRAWS * 8 // max(T, 8), room - length))
        sampled = {name: np.hstack([x, more[name]]) for name, x in sampled.items()}
        table = sampling.convergence({name: sampled[name] for name in HEADLINE})
    return Fit(
        f"Jolly-Seber, {sampler.augment:,} added rows, {entry_prior} prior on entry",
        {name: partial(sampling.summarise, x, level) for name, x in sampled.items()},
        level=level,
        warnings=_doubts(y, sampler, sampled) + sampling.convergence_warnings(table),
        draws=sampled,
        convergence=table,
        picture=_plot_sizes,
    )
