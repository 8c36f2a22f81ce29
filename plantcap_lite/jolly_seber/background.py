"""The assumptions of the open-population models in plain words, for a report."""

import math

import numpy as np
import pandas as pd

from ..core.background import MARKS_LAST, Background
from ..core.result import Fit
from ..core.wording import range_in_words
from .likelihoods import Popan, Recaptures
from .predictors import TIME, TREND, Predictor
from .spacing import Spacing

EVER_PRESENT = "the number present at some time in the study"
NO_RETURN = "An animal that left never came back, so leaving and dying count alike."
ASSUMPTIONS = [
    "On each occasion, every animal present was as likely to be caught as any other, whether or "
    "not it had been caught before. If some are easier to catch, the estimate is too low.",
    "Between two occasions, every animal was as likely to survive and stay as any other.",
    NO_RETURN,
    MARKS_LAST,
]
SAME_CAPTURE = "The chance of being caught was the same on every occasion."
PRIORS = {
    "uniform": "The prior on arrivals favours large populations, which matters in a small study.",
    "neutral": "The prior favours no particular scale of population, and no time of arrival.",
}


def background(
    y: np.ndarray, entry_prior: str | None = None, days: float | None = None
) -> Background:
    """The data are the different histories, with their numbers. The classical fit has no prior."""
    histories, animals = np.unique(y, axis=0, return_counts=True)
    texts = ["".join(map(str, row)) for row in histories.astype(int)]
    data = pd.DataFrame({"history (1 is caught)": texts, "animals": animals})
    if entry_prior is None:
        subject = "the number present at some time between the first occasion and the last"
        return Background(subject, ASSUMPTIONS, data, survival_days=days)
    assumptions = [*ASSUMPTIONS, SAME_CAPTURE, PRIORS[entry_prior]]
    return Background(EVER_PRESENT, assumptions, data, survival_days=days)


def _varies_with(what: str, predictor: Predictor) -> str:
    words = {TIME: "the occasion", TREND: "a trend in time"}
    causes = [words.get(name, repr(name)) for name in predictor.design.formula.columns]
    if not causes:
        return f"The chance of {what} was the same for every animal, throughout the study."
    return f"The chance of {what} depended on {' and '.join(causes)}, and on nothing else."


def _survival_in_words(fit: Fit, spacing: Spacing) -> str:
    step = f"for {spacing.in_words or 'one unit of time'}"
    if not spacing.in_words and np.all(spacing.gaps == 1):
        step = "from one occasion to the next"
    subject = f"the chance of surviving and staying {step}"
    found = [fit[name] for name in fit if name == "survival" or name.startswith("survival[")]
    found = [each for each in found if not math.isnan(each.estimate)]
    if not found:
        return f"These data give no estimate of {subject}."
    if len(found) == 1:
        (only,) = found
        return (
            f"The estimate of {subject} is about {only.estimate:.2f}. Allowing for chance, it is "
            f"probably between {only.lower:.2f} and {only.upper:.2f} (a {100 * fit.level:g}% "
            "interval)."
        )
    values = [each.estimate for each in found]
    return (
        f"The estimate of {subject} runs from about {min(values):.2f} to about {max(values):.2f}. "
        "Each estimate has its own interval, in the table below."
    )


def _sizes_in_words(fit: Fit, T: int) -> str:
    """For a model that gives no total."""
    sizes = [fit[f"size[{t}]"] for t in range(1, T + 1)]
    by_occasion = range_in_words("the number present", sizes, varying="according to the occasion")
    return f"These data give no estimate of {EVER_PRESENT}. {by_occasion}"


def likelihood_background(
    fit: Fit, model: Recaptures, m_array: pd.DataFrame, spacing: Spacing
) -> Background:
    """The data are the m-array."""
    assumptions = [
        _varies_with("surviving and staying", model.survival),
        _varies_with("being caught", model.capture),
        "Being caught did not change an animal's later chances, and none was only passing through.",
        NO_RETURN,
        MARKS_LAST,
    ]
    if model.c_hat > 1:
        assumptions.append(f"The counts had {model.c_hat:.3g} times the variance of the model's.")
    else:
        assumptions.append("What happened to one animal had no bearing on any other.")
    data = m_array.reset_index()
    if not isinstance(model, Popan):
        answer = _survival_in_words(fit, spacing)
        heading = "Survival estimate"
        return Background(
            "survival", assumptions, data, answer, heading, survival_days=spacing.days
        )

    assumptions.append("Unmarked animals were as likely to survive and be caught as marked ones.")
    if len(model.seen) > 1:
        assumptions.append("Animals of every kind arrived in the same pattern over time.")
    new = model.tallies.new.sum(axis=1).astype(int)
    data.insert(1, "newly caught", new[:-1], allow_duplicates=True)
    answer = _sizes_in_words(fit, len(new)) if math.isnan(fit["size"].estimate) else ""
    return Background(EVER_PRESENT, assumptions, data, answer, survival_days=spacing.days)
