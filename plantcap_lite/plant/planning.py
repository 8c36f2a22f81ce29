"""Before the survey: how many plants, where to put them, and what precision they will buy."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtri

from ..core import checks
from ..core.errors import InputError
from ..core.search import first_true
from .exact import Posterior
from .model import Model
from .survey import MAX_CENSUS, MAX_PLANTS, simulate


@dataclass(frozen=True, repr=False)
class Plan:
    """What a design will deliver, judged by simulated surveys and the exact posterior.

    Attributes
    ----------
    plants : int or dict
        The number of plants, for each class if there are classes.
    width, width_error : float
        The mean width of the interval for the size, and its Monte Carlo error.
    margin : float
        Half that width, as a share of the size.
    coverage, coverage_error : float
        The share of intervals that contained the size, and its Monte Carlo error.
    """

    plants: int | dict[str, int]
    width: float
    width_error: float
    margin: float
    coverage: float
    coverage_error: float

    def __repr__(self) -> str:
        return (
            f"Plants: {self.plants}\n"
            f"Interval width: {self.width:,.0f} ± {self.width_error:,.0f} "
            f"(a margin of {self.margin:.1%})\n"
            f"Coverage: {self.coverage:.2f} ± {self.coverage_error:.2f}"
        )


def _variance(N: np.ndarray, M: np.ndarray, p: np.ndarray, q: float, r: float) -> np.ndarray:
    """The delta-method variance of each class's estimate."""
    doubt = r / (1 - r) * (1 - q) / (1 - p * q)
    return (N + M) * (1 - p) / (M * p) * (N + doubt * (N + M))


def _divide(total: int, shares: np.ndarray) -> np.ndarray:
    """Whole numbers in proportion to the shares, with at least one each."""
    ideal = np.maximum(total * shares / shares.sum() - 1, 1e-9)
    running = np.round(ideal.cumsum() / ideal.sum() * (total - len(shares)))
    return 1 + np.diff(running, prepend=0).astype(int)


def _per_class(name: str, value: object, classes: list[str] | None) -> dict[str, object]:
    if classes is None:
        return {name: value}
    if not isinstance(value, Mapping):
        value = dict.fromkeys(classes, value)
    if set(value) != set(classes):
        raise InputError(f"{name} has the classes {list(value)}; expected size's, {classes}.")
    return {f"{name}[{k!r}]": value[k] for k in classes}


def plan(
    size: int | Mapping[str, int],
    capture: float | Mapping[str, float],
    maybe: float = 0.0,
    identify: float | None = None,
    *,
    plants: int | Mapping[str, int] | None = None,
    margin: float | None = None,
    level: float = 0.95,
    repeats: int = 400,
    rng: checks.Seed = None,
) -> Plan:
    """Forecast a survey with so many ``plants``, or find the plants needed for a ``margin``.

    Parameters
    ----------
    size, capture, maybe, identify
        Guesses at the truth. For classes, give ``size`` and ``capture`` as dicts.
    plants
        The plants available. With classes, one number is divided so as to make the total most
        precise, and a dict is used as it stands.
    margin
        The wanted half-width of the interval, as a share of the size: 0.1 is "give or take 10%".
    repeats, rng
        The number of simulated surveys behind each forecast, and a seed or Generator.

    Examples
    --------
    >>> round(plan(size=1500, capture=0.7, maybe=0.2, plants=100, rng=1).margin, 1)
    0.2
    """
    if (plants is None) == (margin is None):
        raise InputError("Give either plants, for a forecast, or margin, to find the plants.")
    classes = list(size) if isinstance(size, Mapping) else None
    if classes == []:
        raise InputError("size is empty; expected a number, or a dict with one for each class.")
    sizes, chances = _per_class("size", size, classes), _per_class("capture", capture, classes)
    N = np.array([checks.count(name, value, 1, MAX_CENSUS) for name, value in sizes.items()])
    p = np.array([checks.probability(name, value) for name, value in chances.items()])
    r = checks.probability("maybe", maybe)
    q = 0.0 if identify is None else checks.probability("identify", identify)
    if p.min() == 0 or p.max() == 1 or r == 1:
        raise InputError(
            f"capture is {capture} and maybe is {maybe}; a plan needs capture strictly between "
            "0 and 1, and maybe below 1."
        )
    level, repeats = checks.level(level), checks.count("repeats", repeats, 10, 100_000)
    seed = int(checks.generator(rng).integers(2**63))
    shares = N * np.sqrt(_variance(np.ones(1), np.array(1e-9), p, q, r))  # variance ~ share^2 / M

    @cache
    def forecast(M: tuple[int, ...]) -> Plan:
        ends = np.empty((2, repeats))
        for i in range(repeats):
            stream = np.random.default_rng([seed, i])
            surveys = [simulate(n, m, c, r, identify, rng=stream) for n, m, c in zip(N, M, p)]
            estimate = Posterior(Model(surveys), level).size()
            ends[:, i] = estimate.lower, estimate.upper
        widths, covered = ends[1] - ends[0], (ends[0] <= N.sum()) & (N.sum() <= ends[1])
        width, coverage = (
            (float(x.mean()), float(x.std(ddof=1)) / repeats**0.5) for x in (widths, covered)
        )
        counts = dict(zip(classes, map(int, M))) if classes else int(M[0])
        return Plan(counts, *width, width[0] / (2 * int(N.sum())), *coverage)

    if isinstance(plants, Mapping):
        given = _per_class("plants", plants, classes).items()
        return forecast(tuple(checks.count(name, value, 1, MAX_PLANTS) for name, value in given))
    if plants is not None:
        return forecast(tuple(_divide(checks.count("plants", plants, len(N), MAX_PLANTS), shares)))

    # The formula says where to start on a ladder of designs, and simulation climbs from there.
    wanted = checks.positive("margin", margin)
    ladder = [_divide(m, shares) for m in np.unique(np.geomspace(len(N), MAX_PLANTS, 450).round())]
    variances = np.array([_variance(N, M, p, q, r).sum() for M in ladder])
    margins = ndtri((1 + level) / 2) * np.sqrt(variances) / N.sum()
    best = int(margins.argmin())
    if (closest := margins[best]) <= wanted:
        start = int(np.argmax(margins <= 1.05 * wanted))
        rung = first_true(lambda i: forecast(tuple(ladder[i])).margin <= wanted, start, best)
        if rung <= best:
            return forecast(tuple(ladder[int(rung)]))
        closest = forecast(tuple(ladder[best])).margin
    raise InputError(
        f"margin is {wanted:g}, which no number of plants up to {MAX_PLANTS:,} can reach: the "
        f"best is about {closest:.3g}, because chance still decides how many "
        "targets and unsure plants are counted. Ask for a wider margin, or raise the capture "
        "probability."
    )
