"""The reasons to doubt an estimate from several lists, each with its remedy."""

import math
from itertools import compress

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ..core.averaging import NOTABLE
from ..core.labels import counted, listed
from .loglinear import margins, poisson_loglik
from .overlaps import Overlaps, memberships
from .terms import term_name

POOR_FIT = 0.05  # the p-value below which a model is doubted
MIDDLE = (0.025, 0.975)  # of the weight
WIDE = 1.5  # the ratio of two estimates that disagree widely

TWO_LISTS = (
    "With two lists, their independence cannot be tested. If being on one makes a person likelier "
    "to be on the other, the estimate is too low, and if less likely, too high. Find a third "
    "list, or say why these two should be independent."
)
SEARCHED = (
    "There are too many models to fit them all, so only those met in a stepwise search were "
    "weighed, and the interval may be too narrow. Merge small lists until there are six or fewer, "
    "and compare."
)


def deviance(counts: np.ndarray, loglik: float) -> float:
    """Twice the log-likelihood by which a model falls short of a perfect fit (Chapter 25)."""
    return 2 * (float(poisson_loglik(counts, counts)) - loglik)


def _fit_doubts(
    overlaps: Overlaps, terms: np.ndarray, loglik: float, model: str, remedy: str
) -> list[str]:
    if overlaps.lists == 2:
        return [TWO_LISTS]
    spare = len(overlaps.counts) - 1 - len(terms)
    if spare == 0:
        return [
            f"{model} has a parameter for every count, so its fit cannot be tested. Its estimate "
            f"assumes that there is no interaction of all {overlaps.lists} lists, and could be far "
            "out either way if there is. Report other models' estimates too."
        ]
    shortfall = deviance(overlaps.counts, loglik)
    if chdtrc(spare, shortfall) < POOR_FIT:
        return [
            f"{model} fits poorly: its deviance is {shortfall:,.1f} on "
            f"{counted(spare, 'degree')} of freedom. The truth may lie well outside the "
            f"interval. {remedy}"
        ]
    return []


def _size_doubts(unseen: float, model: str) -> list[str]:
    remedy = "Name fewer interactions, merge small lists, or collect more data."
    if math.isnan(unseen):
        return [
            f"{model} does not identify the size: so many combinations of lists are empty that "
            f"every size fits equally well. {remedy}"
        ]
    if unseen == math.inf:
        return [
            f"{model} has no finite estimate: the overlaps that it relies on are empty, so a "
            f"larger size always fits better. Report the lower limit. {remedy}"
        ]
    if unseen == 0:
        return [
            f"{model} estimates that nobody was missed, because some combinations of lists are "
            "empty. Check that no list was copied from another, and report the upper limit."
        ]
    return []


def _empty_overlaps(overlaps: Overlaps, terms: np.ndarray) -> list[str]:
    empty = terms[margins(overlaps.counts)[terms] == 0]
    if not empty.size:
        return []
    names = listed([repr(term_name(term, overlaps.names)) for term in empty], 5)
    return [
        f"The lists in {names} share nobody, so the model takes such an overlap to be impossible, "
        "with an odds ratio of 0. If it could be empty by chance, fit without that interaction too."
    ]


def _odd_lists(overlaps: Overlaps) -> list[str]:
    """A list that nobody is on alone, or that shares nobody with any other."""
    alone = overlaps.counts[2 ** np.arange(overlaps.lists)]
    lengths = overlaps.counts @ memberships(overlaps.lists)
    doubts = []
    if names := list(map(repr, compress(overlaps.names, alone == 0))):
        doubts.append(
            f"Nobody is on {listed(names)} alone. If such a column is a trait, such as sex, or "
            "was copied from another list, the estimate is far too low. Then leave it out."
        )
    if names := list(map(repr, compress(overlaps.names, alone == lengths))):
        doubts.append(
            f"Nobody on {listed(names)} is on any other list. Check the linkage. If it serves "
            "other people altogether, fit without it, and report its people apart."
        )
    return doubts


def named_doubts(overlaps: Overlaps, terms: np.ndarray, loglik: float, unseen: float) -> list[str]:
    """For one model."""
    remedy = "Add interactions, or name none and let all the models be weighed."
    return [
        *_size_doubts(unseen, "The model"),
        *_odd_lists(overlaps),
        *_empty_overlaps(overlaps, terms),
        *_fit_doubts(overlaps, terms, loglik, "The model", remedy),
    ]


def _peakless(models: pd.DataFrame, seen: int) -> list[str]:
    estimates, weights = models["estimate"].to_numpy(), models["weight"].to_numpy()
    if len(models) == 1:
        return _size_doubts(estimates[0] - seen, "The model")
    doubts = []
    if (lost := weights[~np.isfinite(estimates)].sum()) > NOTABLE:
        doubts.append(
            f"Models with {lost:.0%} of the weight have no finite estimate, because too many "
            "combinations of lists are empty. The interval allows for them, and any estimate "
            "comes from the rest. Report the lower limit, or merge small lists."
        )
    if (complete := weights[estimates == seen].sum()) > NOTABLE:
        doubts.append(
            f"Models with {complete:.0%} of the weight find that nobody was missed, because some "
            "combination of lists is empty. That pulls the lower limit towards the number seen. "
            "Merge small lists, or collect more data."
        )
    return doubts


def _disagreement(models: pd.DataFrame) -> list[str]:
    estimates, weights = models["estimate"].to_numpy(), models["weight"].to_numpy()
    finite = np.isfinite(estimates)
    if weights[finite].sum() <= NOTABLE:
        return []
    low, high = np.quantile(
        estimates[finite], MIDDLE, weights=weights[finite], method="inverted_cdf"
    )
    if high <= WIDE * low:
        return []
    return [
        "Models that fit about equally well disagree: the middle 95% of the weight is on "
        f"estimates from {low:,.0f} to {high:,.0f}. Report the interval, and not the estimate "
        "alone. See .models, and ask those who keep the lists which of them refer people to each "
        "other."
    ]


def weighed_doubts(
    overlaps: Overlaps, models: pd.DataFrame, terms: np.ndarray, loglik: float, searched: bool
) -> list[str]:
    """For all the models. The ``terms`` and ``loglik`` are those of the best."""
    remedy = "Name a model with an interaction of three lists, or fit groups of people separately."
    if overlaps.lists == 3:
        remedy = "Fit groups of people separately, or find another list."
    return [
        *_peakless(models, overlaps.seen),
        *_odd_lists(overlaps),
        *_disagreement(models),
        *_fit_doubts(overlaps, terms, loglik, "The best model", remedy),
        *([SEARCHED] if searched else []),
    ]
