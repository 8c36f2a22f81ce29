"""Signs that the data do not follow a model: time effects, transients and trap dependence."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, ndtr

from ..core.catchability import SIGNIFICANT
from ..core.verdict import Verdict, p_text
from .goodness import check
from .likelihoods import Recaptures
from .predictors import Predictor
from .releases import Releases

STRICT = 0.01  # for the tests that look in no one direction, lest most sound fits be warned of
LEAST_VARIANCE = 0.5  # of a count, for its squared error to be anything like a chi-squared


def _patterns_in_time(predictor: Predictor, rows: slice) -> int:
    """How many ways a formula has of varying with time."""
    matrix = predictor.matrix[rows] if predictor.uses_time else predictor.matrix
    return int(np.linalg.matrix_rank(matrix.mean(axis=1), tol=1e-8))


def time_p_value(model: Recaptures, theta: np.ndarray) -> float:
    """Test the fitted model against one in which each occasion has its own survival and capture.

    That model fits each of the likelihood's binomials perfectly. So Pearson's statistic for them is
    a test of time effects, and needs no second fit.
    """
    tries, successes, chance = model.binomials(theta)
    errors = (successes - tries * chance).sum(axis=1)
    variances = (tries * chance * (1 - chance)).sum(axis=1)
    usable = variances > 0
    statistic = np.sum(errors[usable] ** 2 / np.maximum(variances[usable], LEAST_VARIANCE))
    after_the_first = slice(-len(model.gaps), None)
    fitted = sum(_patterns_in_time(x, after_the_first) for x in (model.survival, model.capture))
    df = usable.sum() - fitted
    return float(chdtrc(df, statistic / model.c_hat)) if df > 0 else 1.0


def arrival_p_value(new: np.ndarray, c_hat: float) -> float:
    """Test whether groups, which are the rows, have their first captures at the same times."""
    new = new[:, new.any(axis=0)]
    expected = np.outer(new.sum(axis=1), new.sum(axis=0)) / new.sum()
    statistic = np.sum((new - expected) ** 2 / np.maximum(expected, LEAST_VARIANCE))
    df = (new.shape[0] - 1) * (new.shape[1] - 1)
    return float(chdtrc(df, statistic / c_hat)) if df > 0 else 1.0


class Harms(NamedTuple):
    """What each kind of misfit does to the estimates of one method."""

    transients: str
    happy: str
    shy: str


TO_SURVIVAL = Harms(
    "Survival is then too low for the animals that stay",
    "Capture is then too high, and survival a little too low",
    "Capture is then too low, and survival a little too high",
)
TO_SIZES = Harms(
    "Survival is then too low for the animals that stay, and the sizes are biased",
    "Capture is then too high, and the sizes too low",
    "Capture is then too low, and the sizes too high",
)


def _allowing_for(c_hat: float, test: Verdict) -> Verdict:
    """A z test under overdispersion. A sparse table's exact p-value is never lowered."""
    if c_hat == 1:
        return test
    z = test.statistic / np.sqrt(c_hat)
    return Verdict(test.title, z, max(test.p_value, 2 * ndtr(-abs(z))))


def history_doubts(releases: Releases, harms: Harms, c_hat: float = 1.0) -> list[str]:
    """A warning for each way in which an animal's past foretells its future."""
    goodness = check(releases)
    transients = _allowing_for(c_hat, goodness.transients)
    traps = _allowing_for(c_hat, goodness.trap_dependence)
    doubts = []
    if transients.p_value < SIGNIFICANT and transients.statistic > 0:
        doubts.append(
            "Newly marked animals come back less often than the others (test 3.SR, z = "
            f"{transients.statistic:.2f}, {p_text(transients.p_value)}), as if some were "
            f"transients, only passing through. {harms.transients}. For the survival of "
            "residents, leave out each animal's first capture and use jolly_seber.survival."
        )
    if traps.p_value < SIGNIFICANT:
        if traps.statistic > 0:
            more, cause, harm = "more", "trap-happy, or always easier to catch", harms.happy
        else:
            more, cause, harm = "less", "trap-shy", harms.shy
        doubts.append(
            f"The animals show trap dependence: one just caught is {more} likely to be caught next "
            f"time (test 2.CT, z = {traps.statistic:.2f}, {p_text(traps.p_value)}), as if it were "
            f"{cause}. {harm}. Say so with the estimates, and see how much it matters with "
            "jolly_seber.simulate and its trap_response."
        )
    unexplained = chdtrc(goodness.df, goodness.overall.statistic / c_hat)
    if unexplained < STRICT and not doubts:
        doubts.append(
            f"The histories vary more than the model allows ({p_text(unexplained)}), so the "
            f"intervals are too narrow. Give c_hat={goodness.c_hat:.2f} to jolly_seber.survival, "
            "or to jolly_seber.fit with method='popan'."
        )
    return doubts
