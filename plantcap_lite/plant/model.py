"""The likelihood that every method shares.

With z for the "maybe" plants who were counted, one class's likelihood is

    constant * p^Y (1-p)^(N+M-Y) * answers(q, r) * sum over z of ways(N, z) * tilt(q, r)^z.

The tilt is 1 unless the identified targets went unrecorded or the odds differ from 1. When it is
1, Vandermonde's identity does the sum and the classes are independent.
"""

from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.special import betaln, gammaln, xlog1py, xlogy

from ..core import checks
from ..core.errors import InputError
from ..core.logs import log_choose, log_sum
from .prior import Prior
from .survey import Survey, Surveys, as_classes, maybe_rates, one_survey


class Model:
    """The surveys with the assumptions under which they are fitted."""

    def __init__(self, data: Surveys, odds: float = 1.0, prior: Prior | None = None) -> None:
        if not isinstance(prior, Prior | None):
            raise InputError(f"prior is {checks.shown(prior)}; expected a plant.Prior.")
        self.classes = as_classes(data)
        self.surveys = surveys = list(self.classes.values())
        self.odds = checks.positive("maybe_odds", odds)
        self.prior = prior or Prior()
        self.identifies = surveys[0].identified is not None
        self.q_tilts = self.identifies and surveys[0].identified_targets is None
        self.r_tilts = self.odds != 1 or self.prior.odds_sd > 0
        self.tilted = self.q_tilts or self.r_tilts

        self.yes, self.maybe, self.no = np.sum([(s.yes, s.maybe, s.no) for s in surveys], axis=0)
        self.named = sum((s.identified or 0) + (s.identified_targets or 0) for s in surveys)
        self.unnamed = self.yes if self.q_tilts else sum(s.census for s in surveys) - self.named
        self.hidden = np.arange(sum(s._most_hidden for s in surveys) + 1)  # z, over all classes

    @property
    def title(self) -> str:
        kind = "identification" if self.identifies else "basic"
        classes = f", {len(self.surveys)} classes" if len(self.surveys) > 1 else ""
        return f"Plant-capture, {kind} model{classes}"

    def log_ways(self, s: Survey, N: np.ndarray) -> np.ndarray:
        """A row for each size and a column for each z, or one column that holds their sum."""
        named = s.identified_targets or 0
        first = log_choose(N, named) if named else 0
        if not self.tilted:
            return (first + log_choose(N - named + s.maybe, s._unexplained))[:, None]
        z = np.arange(s._most_hidden + 1)
        targets = s._unexplained - z
        # From the largest z down, one more target is counted each time: C(n, k) gains (n-k+1)/k.
        with np.errstate(divide="ignore"):
            steps = np.log(np.maximum(N[:, None] - named - targets + 1, 0) / np.maximum(targets, 1))
        steps[:, -1] = first + log_choose(N - named, targets[-1])
        return steps[:, ::-1].cumsum(axis=1)[:, ::-1] + log_choose(s.maybe, z)

    def tilt(self, q: float, r: float) -> float:
        ratio = self.odds * (1 - r) + r if self.odds >= 1 else self.odds / (self.odds * r + (1 - r))
        return (1 - q if self.q_tilts else 1) * (ratio if self.r_tilts else 1)

    def log_census(self, s: Survey, N: np.ndarray, tilt: float) -> np.ndarray:
        """The sum over z."""
        ways = self.log_ways(s, N)
        return log_sum(ways + xlogy(np.arange(ways.shape[1]), tilt))

    def log_answers(self, q: float, r: float) -> float:
        counted, missed = maybe_rates(r, self.odds)
        total = xlog1py(self.yes, -counted) + xlogy(self.maybe, missed) + xlog1py(self.no, -missed)
        return total + (xlogy(self.named, q) + xlog1py(self.unnamed, -q) if self.identifies else 0)

    @cached_property
    def log_constant(self) -> float:
        counts = np.array([(s.identified or 0, s.yes, s.maybe, s.no) for s in self.surveys])
        return gammaln(counts.sum(axis=1) + 1).sum() - gammaln(counts + 1).sum()

    # The Bayesian methods integrate q and r out, which leaves a weight on the total z alone.

    def identify_shapes(self, z: ArrayLike) -> tuple[float, np.ndarray]:
        """Given z, q has a Beta posterior with these shapes."""
        a, b = self.prior.identify
        return self.named + a, self.unnamed + np.multiply(z, self.q_tilts) + b

    def maybe_shapes(self) -> tuple[float, float]:
        """When the odds are 1, r has a Beta posterior with these shapes."""
        return self.maybe + self.prior.maybe[0], self.yes + self.no + self.prior.maybe[1]

    @cached_property
    def maybe_grid(self) -> tuple[np.ndarray, np.ndarray]:
        """Otherwise it needs a grid: values of logit r, and their log weights for each z."""
        t = np.linspace(-4.2, 4.2, 601)
        x = np.log(np.divide(*self.maybe_shapes())) + np.sinh(t)
        (a, b), sd, z = self.prior.maybe, self.prior.odds_sd, self.hidden[:, None]
        steps = int(np.clip(2.5 * sd * np.sqrt(self.maybe), 20, 100)) if sd else 0
        nodes = 5 * np.arange(-steps, steps + 1)[:, None, None] / max(steps, 1)
        table = np.full((len(z), len(x)), -np.inf)
        for e in np.array_split(nodes, 1 + steps // 4):  # in batches, to bound the memory
            log_odds = np.log(self.odds) + sd * e
            counted, missed = x + np.minimum(log_odds, 0), x - np.maximum(log_odds, 0)
            rest = _log_trials(counted, 0, self.yes) + _log_trials(missed, self.maybe, self.no)
            tilt = _log_trials(counted, 1, 0) - _log_trials(missed, 1, 0)
            table = np.logaddexp(table, log_sum(rest - e**2 / 2 + z * tilt, axis=0))
        return x, table + _log_trials(x, a, b) + np.log(np.cosh(t))

    @cached_property
    def log_link(self) -> np.ndarray:
        """The weight on each total z."""
        link = betaln(*self.identify_shapes(self.hidden)) if self.q_tilts else 0.0 * self.hidden
        return link + log_sum(self.maybe_grid[1]) if self.r_tilts else link


def _log_trials(logit: np.ndarray, successes: ArrayLike, failures: ArrayLike) -> np.ndarray:
    return -(successes * np.logaddexp(0, -logit) + failures * np.logaddexp(0, logit))


def look_ahead(weights: list[np.ndarray], link: np.ndarray) -> list[np.ndarray]:
    """For each class, the log weight of all later classes and the link, given the z so far.

    ``weights`` holds each class's own log weights on its z. In each table of the result, a row is
    the total z of the earlier classes and a column is this class's z.
    """
    tables: list[np.ndarray] = []
    for own in reversed(weights):
        tables.insert(0, sliding_window_view(link, len(own)))
        link = log_sum(tables[0] + own)
    return tables


def log_likelihood(
    survey: Survey,
    size: ArrayLike,
    capture: float,
    maybe: float,
    identify: float | None = None,
    *,
    maybe_odds: float = 1.0,
) -> np.ndarray | float:
    """The log of the probability of one survey's counts, at one size or an array of sizes.

    >>> round(log_likelihood(Survey(116, 8, 3, 4), size=152, capture=0.7, maybe=0.2), 2)
    -5.52
    """
    model = Model(one_survey(survey), maybe_odds)
    p, r = checks.probability("capture", capture), checks.probability("maybe", maybe)
    q = checks.probability("identify", identify) if model.identifies else 0.0
    sizes = np.array([checks.number("size", n) for n in np.ravel(size)])
    N = np.maximum(sizes, survey._least_size)
    total = model.log_constant + model.log_answers(q, r)
    total += model.log_census(survey, N, model.tilt(q, r))
    total += xlogy(survey.census, p) + xlog1py(N + survey.plants - survey.census, -p)
    total[sizes < N] = -np.inf
    return total.reshape(np.shape(size)) if np.ndim(size) else float(total[0])
