"""The likelihood that every method shares (Chapter 4, "The likelihood on paper").

Z is the number of "maybe" plants who were counted. One class's likelihood is

    constant * p^Y (1-p)^(N+M-Y) * answers(q, r) * sum over Z of ways(N, Z) * tilt(q, r)^Z.

The *tilt* gathers whatever is raised to the power Z. It has a factor 1 - q if the identified
targets went unrecorded, and a factor r_1 / r_0 if the odds differ from 1 (see ``odds``).
Otherwise it is 1, the sum has a closed form, and the classes are independent.
"""

from dataclasses import astuple
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, xlog1py, xlogy

from ..core import checks
from ..core.errors import InputError
from ..core.evidence import Evidence, fingerprint
from ..core.logs import log_choose, log_sum
from .odds import maybe_rates, rate_ratio
from .prior import Prior
from .survey import Survey, Surveys, as_classes, one_survey, plants_in_words

Sizes = TypeVar("Sizes", float, np.ndarray)  # one size, or many


def log_powers(chance: np.ndarray | float, successes: ArrayLike, failures: ArrayLike) -> np.ndarray:
    """log {chance^successes (1-chance)^failures}, with 0^0 taken as 1."""
    return xlogy(successes, chance) + xlog1py(failures, -chance)


def capture_trials(
    survey: Survey, N: Sizes, prior: tuple[float, float] = (0, 0)
) -> tuple[float, Sizes]:
    """The powers of p and 1 - p: the Y who were counted, and the N + M - Y who were missed.

    With a Beta prior's shapes added, they are the shapes of p's posterior given N (Chapter 6).
    """
    a, b = prior
    return survey.census + a, N + (survey.plants - survey.census) + b


def _log_ways_by_Z(survey: Survey, N: np.ndarray) -> np.ndarray:
    """log {C(M_m, Z) C(N - N_i, U - N_i - Z)}, with a row for each N and a column for each Z.

    For speed, the second coefficient is worked out only at the largest Z. Each step down in Z
    then counts one more target, and C(n, j) is C(n, j - 1) times (n - j + 1) / j.
    """
    Z = survey._possible_Z
    n = N - survey._targets_identified
    j = survey._unexplained - survey._targets_identified - Z
    with np.errstate(divide="ignore"):
        log_steps = np.log(np.maximum(n[:, None] - j + 1, 0) / np.maximum(j, 1))
    log_steps[:, -1] = log_choose(n, j[-1])
    log_targets = log_steps[:, ::-1].cumsum(axis=1)[:, ::-1]
    return log_choose(survey.maybe, Z) + log_targets


def _log_ways_summed(survey: Survey, N: np.ndarray) -> np.ndarray:
    """The sum of those over Z, as one column: log C(N - N_i + M_m, U - N_i).

    Chapter 4 derives it in "When the targets' interviews are recorded".
    """
    N_i = survey._targets_identified
    return log_choose(N + (survey.maybe - N_i), survey._unexplained - N_i)[:, None]


class Model:
    """The surveys, with the assumptions under which they are fitted.

    All classes share q and r (Chapter 5), so the counts that bear on those are totals.
    """

    def __init__(self, data: Surveys, odds: float = 1.0, prior: Prior | None = None) -> None:
        if not isinstance(prior, Prior | None):
            raise InputError(f"prior is {checks.shown(prior)}; expected a plant.Prior.")
        self.classes = as_classes(data)
        self.surveys = list(self.classes.values())
        self.odds = checks.positive("maybe_odds", odds)
        self.prior = prior or Prior()

        first = self.surveys[0]
        self.identifies = first.identified is not None
        self.q_tilts = self.identifies and first.identified_targets is None
        self.r_tilts = self.odds != 1 or self.prior.odds_sd > 0
        self.tilted = self.q_tilts or self.r_tilts

        self.yes = sum(survey.yes for survey in self.surveys)
        self.maybe = sum(survey.maybe for survey in self.surveys)
        self.no = sum(survey.no for survey in self.surveys)

    @property
    def title(self) -> str:
        kind = "identification" if self.identifies else "basic"
        classes = f", {len(self.surveys)} classes" if len(self.surveys) > 1 else ""
        return f"Plant-capture, {kind} model{classes}"

    def summary(self) -> str:
        """The surveys in one line."""
        census = sum(survey.census for survey in self.surveys)
        plants = sum(survey.plants for survey in self.surveys)
        answers = plants_in_words(plants, self.yes, self.maybe, self.no, self.identifies)
        return f"a census of {census:,}, and {answers}"

    def evidence(self) -> Evidence:
        """What the likelihood is the chance of: each class's census, and each plant's answer."""
        unrecorded = -1
        counts = [
            [unrecorded if count is None else count for count in astuple(survey)]
            for survey in self.surveys
        ]
        observations = sum(1 + survey.plants for survey in self.surveys)
        return Evidence("a survey with plants", fingerprint(sorted(counts)), observations)

    @cached_property
    def identify_trials(self) -> tuple[int, int]:
        """The powers of q and 1 - q: those known to have been counted, identified or not."""
        identified = sum(survey._plants_identified for survey in self.surveys)
        if self.q_tilts:
            return identified, self.yes
        identified += sum(survey._targets_identified for survey in self.surveys)
        census = sum(survey.census for survey in self.surveys)
        return identified, census - identified

    @property
    def maybe_trials(self) -> tuple[int, int]:
        """The powers of r and 1 - r, when the odds are 1."""
        return self.maybe, self.yes + self.no

    @cached_property
    def log_constant(self) -> float:
        """The ways to divide each class's plants among identified, yes, maybe and no."""
        groups = np.array(
            [
                (survey._plants_identified, survey.yes, survey.maybe, survey.no)
                for survey in self.surveys
            ]
        )
        plants = groups.sum(axis=1)
        return gammaln(plants + 1).sum() - gammaln(groups + 1).sum()

    def log_answers(self, q: float, r: float) -> float:
        """The factors in q and r, as they are at Z = 0."""
        r_counted, r_missed = maybe_rates(r, self.odds)
        total = xlog1py(self.yes, -r_counted) + log_powers(r_missed, self.maybe, self.no)
        if self.identifies:
            total += log_powers(q, *self.identify_trials)
        return total

    def tilt(self, q: float, r: float) -> float:
        """What those factors are multiplied by, for each "maybe" plant who was counted."""
        from_q = 1 - q if self.q_tilts else 1
        from_r = rate_ratio(r, self.odds) if self.r_tilts else 1
        return from_q * from_r

    def log_ways(self, survey: Survey, N: np.ndarray) -> np.ndarray:
        """The ways to choose who was counted, with a row for each N and a column for each Z.

        Without a tilt nothing else depends on Z, and one column holds the sum.
        """
        log_ways = _log_ways_by_Z(survey, N) if self.tilted else _log_ways_summed(survey, N)
        if survey._targets_identified:
            log_ways += log_choose(N, survey._targets_identified)[:, None]
        return log_ways

    def log_sum_over_Z(self, survey: Survey, N: np.ndarray, tilt: float) -> np.ndarray:
        """The sum of ways(N, Z) * tilt^Z, for each N."""
        log_ways = self.log_ways(survey, N)
        if not self.tilted:
            return log_ways[:, 0]
        Z = np.arange(log_ways.shape[1])
        return log_sum(log_ways + xlogy(Z, tilt))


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
    p = checks.probability("capture", capture)
    r = checks.probability("maybe", maybe)
    q = checks.probability("identify", identify) if model.identifies else 0.0
    sizes = np.array([checks.number("size", value) for value in np.ravel(size)])

    N = np.maximum(sizes, survey._least_size)
    total = (
        model.log_constant
        + log_powers(p, *capture_trials(survey, N))
        + model.log_answers(q, r)
        + model.log_sum_over_Z(survey, N, model.tilt(q, r))
    )
    total[sizes < survey._least_size] = -np.inf
    return total.reshape(np.shape(size)) if np.ndim(size) else float(total[0])
