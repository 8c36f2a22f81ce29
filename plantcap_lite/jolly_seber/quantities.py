"""What a likelihood fit reports, as functions of the model and of theta."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

from ..core.links import IDENTITY, LOG, LOGIT, Link
from .likelihoods import TINY, Popan, Recaptures, carried
from .predictors import TIME, Predictor
from .study import GROUP

MAX_CLASSES = 12  # of animals, each with estimates of its own. More are averaged
PRODUCT = "last_product"


class Quantities(NamedTuple):
    """Some quantities that are worked out together, on the scale of their link.

    Attributes
    ----------
    scatter
        For numbers of animals, the variance that comes from which kinds happened to be seen.
    seen
        For totals, the numbers seen. ``linked`` then gives the logs of the numbers unseen.
    """

    names: list[str]
    link: Link
    linked: Callable[[Any, np.ndarray], np.ndarray]
    scatter: Callable[[Any, np.ndarray], np.ndarray] | None = None
    seen: np.ndarray | None = None


def _named(name: str, *labels: object) -> str:
    inside = ", ".join(str(label) for label in labels if label)
    return f"{name}[{inside}]" if inside else name


def _classes(kinds: pd.DataFrame, traits: list[str]) -> tuple[list[str], np.ndarray]:
    """Labels such as "group=male", and a column for each that marks its kinds."""
    if traits:
        classes = kinds.groupby(traits, observed=True)
        if classes.ngroups <= MAX_CLASSES:
            number = classes.ngroup().to_numpy()
            _, examples = np.unique(number, return_index=True)
            rows = kinds[traits].iloc[examples].to_dict("records")
            labels = [", ".join(f"{name}={value}" for name, value in row.items()) for row in rows]
            return labels, np.eye(len(labels))[number]
    return ["mean" if traits else ""], np.ones((len(kinds), 1))


def _averaging(model: Recaptures, members: np.ndarray) -> np.ndarray:
    """Weights that average over the animals of each class."""
    weights = members * np.maximum(model.tallies.new.sum(axis=0), 1)[:, None]
    return weights / weights.sum(axis=0)


def _mean_logit(yes: np.ndarray, no: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return (np.log(yes @ weights + TINY) - np.log(no @ weights + TINY)).ravel()


def _logits(name: str, weights: np.ndarray, model: Recaptures, theta: np.ndarray) -> np.ndarray:
    logits = getattr(model, name).logits(theta[model.parts[name]])
    if logits.shape[1] == 1:
        return logits.ravel()
    return _mean_logit(expit(logits), expit(-logits), weights)


def chances(model: Recaptures, predictor: Predictor, kinds: pd.DataFrame) -> Quantities:
    """Survival or capture, at each time and for each class in which the formula lets it differ."""
    labels, members = _classes(kinds, predictor.traits)
    times = [t + 1 for t in predictor.occasions] if predictor.uses_time else [None]
    names = [_named(predictor.name, t, label) for t in times for label in labels]
    return Quantities(names, LOGIT, partial(_logits, predictor.name, _averaging(model, members)))


def _last_product(weights: np.ndarray, model: Recaptures, theta: np.ndarray) -> np.ndarray:
    now = model.chances(theta)
    return _mean_logit(now.phi[-1] * now.p[-1], now.chi[-2], weights)


def last_product(model: Recaptures, kinds: pd.DataFrame) -> Quantities:
    """The chance of surviving the last gap and then being caught."""
    labels, members = _classes(kinds, list(kinds))
    names = [_named(PRODUCT, label) for label in labels]
    return Quantities(names, LOGIT, partial(_last_product, _averaging(model, members)))


def _coefficients(name: str, model: Recaptures, theta: np.ndarray) -> np.ndarray:
    return getattr(model, name).design.to_coefficients @ theta[model.parts[name]]


def coefficients(model: Recaptures) -> Iterator[Quantities]:
    """Those of each formula that uses more than the time, on the logit scale."""
    for predictor in (model.survival, model.capture):
        if set(predictor.design.formula.columns) - {TIME}:
            names = [f"{predictor.name}:{term}" for term in predictor.design.terms]
            yield Quantities(names, IDENTITY, partial(_coefficients, predictor.name))


def _log_unseen(members: np.ndarray, model: Popan, theta: np.ndarray) -> np.ndarray:
    if members.all():
        return np.full(members.shape[1], theta[-1])
    stands_for = model.arrivals(theta, model.chances(theta)).stands_for
    return theta[-1] + np.log(stands_for @ members / stands_for.sum())


def _unseen_scatter(members: np.ndarray, model: Popan, theta: np.ndarray) -> np.ndarray:
    """Horvitz and Thompson's variance, less the binomial one that the likelihood has already."""
    arrivals = model.arrivals(theta, model.chances(theta))
    n, expected = model.seen.sum(), arrivals.stands_for.sum()
    binomial = expected * (n + expected) / n
    shares = arrivals.stands_for @ members / expected
    return (arrivals.stands_for / arrivals.ever) @ members - shares**2 * binomial


def _present_by_kind(model: Popan, theta: np.ndarray) -> np.ndarray:
    """The expected numbers alive. An animal lost on capture leaves the population."""
    now = model.chances(theta)
    arrivals = model.arrivals(theta, now)
    ever_present = model.seen + arrivals.unseen * arrivals.stands_for / arrivals.stands_for.sum()
    added = np.outer(arrivals.entry, ever_present)
    added[1:] -= model.tallies.lost[:-1] * now.phi
    return carried(added, np.broadcast_to(now.phi, added[1:].shape))


def _log_present(model: Popan, theta: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(_present_by_kind(model, theta).sum(axis=1), TINY))


def _present_scatter(model: Popan, theta: np.ndarray) -> np.ndarray:
    """The variance of a sum over the animals seen, each of which stands for some present."""
    each = _present_by_kind(model, theta) / model.seen
    mean = np.average(each, axis=1, weights=model.seen)
    return (each - mean[:, None]) ** 2 @ model.seen


def _log_recruits(model: Popan, theta: np.ndarray) -> np.ndarray:
    return np.log((model.seen.sum() + np.exp(theta[-1])) * model.entry(theta))


def _recruits_scatter(model: Popan, theta: np.ndarray) -> np.ndarray:
    return model.entry(theta) ** 2 * _unseen_scatter(np.ones(len(model.seen)), model, theta)


def totals(model: Popan, kinds: pd.DataFrame) -> Quantities:
    """All that were ever present, and those of each group if a formula uses the groups."""
    labels, members = [""], np.ones((len(kinds), 1))
    if GROUP in kinds and kinds[GROUP].nunique() <= MAX_CLASSES:
        groups, in_group = _classes(kinds, [GROUP])
        labels, members = labels + groups, np.hstack([members, in_group])
    names = [_named("size", label) for label in labels]
    linked, scatter = partial(_log_unseen, members), partial(_unseen_scatter, members)
    return Quantities(names, LOG, linked, scatter, model.seen @ members)


def numbers_by_occasion(model: Popan) -> list[Quantities]:
    occasions = range(1, len(model.gaps) + 2)
    return [
        Quantities([f"size[{t}]" for t in occasions], LOG, _log_present, _present_scatter),
        Quantities([f"recruits[{t}]" for t in occasions], LOG, _log_recruits, _recruits_scatter),
    ]
