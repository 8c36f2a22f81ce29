"""Ranking fits of the same data, and averaging their sizes (the primer, "Comparing models")."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import partial
from html import escape
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import softmax

from . import checks
from .averaging import average_size
from .background import Background, shared_assumptions
from .errors import InputError
from .evidence import same_data
from .result import Fit

TIE = 5  # criteria that agree to this many decimals keep the order in which the fits were given


def _aicc(aic: float, parameters: int, observations: float) -> float:
    """Hurvich and Tsai's correction, which charges more for a parameter in a small sample."""
    spare = observations - parameters - 1
    return aic + 2 * parameters * (parameters + 1) / spare if spare > 0 else math.inf


def ranking(
    names: Sequence, fits: Sequence[Fit], criterion: str = "aic", c_hat: float = 1.0
) -> pd.DataFrame:
    """The table of :func:`compare`, in the order given. The caller has checked the fits."""
    rows = []
    for fit in fits:
        evidence = fit._evidence()
        assert fit.loglik is not None and fit.aic is not None and evidence is not None
        parameters = round(fit.aic / 2 + fit.loglik)
        aic = 2 * parameters - 2 * fit.loglik / c_hat
        aicc = _aicc(aic, parameters, evidence.observations)
        rows.append((parameters, fit.loglik, aic, aicc))
    index = pd.Index(names, name="model", tupleize_cols=False)
    table = pd.DataFrame(rows, index, ["parameters", "loglik", "aic", "aicc"])
    least = table[criterion].min()
    if least == math.inf:
        raise InputError(
            "criterion is 'aicc', but every model has too many parameters for so few "
            "observations, and its AICc is infinite. Fit simpler models, or use 'aic'."
        )
    table["delta"] = table[criterion] - least
    table["weight"] = softmax(-table["delta"].to_numpy() / 2)
    return table


def best_first(table: pd.DataFrame, criterion: str = "aic") -> pd.DataFrame:
    return table.iloc[np.argsort(table[criterion].to_numpy().round(TIE), kind="stable")]


def _named(fits: Mapping[Any, Fit] | Sequence[Fit]) -> dict[Any, Fit]:
    """The fits by name. Those in a list are named after their titles."""
    listed = list(fits.values()) if isinstance(fits, Mapping) else fits
    if not isinstance(listed, Sequence) or isinstance(listed, str) or not listed:
        raise InputError("fits must be a dict or list of one or more fits.")
    for fit in listed:
        if not isinstance(fit, Fit):
            raise InputError(f"fits holds {checks.shown(fit)}; expected only the results of fit.")
    if isinstance(fits, Mapping):
        return dict(fits)
    labels = [fit._label for fit in listed]
    if len(set(labels)) < len(labels):
        labels = [f"{number}. {label}" for number, label in enumerate(labels, 1)]
    return dict(zip(labels, listed))


def _check_comparable(fits: dict[Any, Fit]) -> None:
    evidence = {}
    for name, fit in fits.items():
        if fit.loglik is None or not math.isfinite(fit.loglik):
            raise InputError(
                f"{name!r} ({fit.title}) has no maximised likelihood, and so no AIC; expected "
                "fits by maximum likelihood."
            )
        found = fit._evidence()
        if found is None:
            raise InputError(
                f"{name!r} does not record the data that it was fitted to. If it was stored by "
                "an earlier version, fit it again."
            )
        evidence[name] = found
    for (first, expected), (name, found) in combinations(evidence.items(), 2):
        if found.kind != expected.kind:
            raise InputError(
                f"The likelihood of {name!r} is that of {found.kind}, and of {first!r} that of "
                f"{expected.kind}, so their AICs cannot be compared; expected fits of one kind."
            )
        if not same_data(expected, found):
            raise InputError(
                f"{name!r} and {first!r} were fitted to different data, so their AICs cannot be "
                "compared; expected the same data for every fit."
            )


def _shared_c_hat(fits: dict[Any, Fit]) -> float:
    first, *others = sorted({fit.c_hat for fit in fits.values()})
    if others:
        raise InputError(
            f"The fits were made with c_hat={first:g} and c_hat={others[-1]:g}; expected the same "
            "for all. Fit them again, or give compare the c_hat to rank them by."
        )
    return first


def _average_background(weighed: dict[Any, tuple[Fit, float]]) -> Background:
    """The assumptions that all the models share, and then those of each."""
    backgrounds = {name: fit._background() for name, (fit, _) in weighed.items()}
    shared, apart = shared_assumptions(backgrounds)
    assumptions = ["At least one of the models that were averaged is near the truth.", *shared]
    for name, (_, weight) in weighed.items():
        share = f"The model {name!r} has {weight:.0%} of the weight."
        assumptions.append(" ".join([share, *apart[name]]))
    first, *_ = backgrounds.values()
    return first._replace(assumptions=assumptions)


class Comparison(pd.DataFrame):
    """The DataFrame that :func:`compare` returns. Any table made from it is a plain DataFrame."""

    _metadata = ["_weighed", "_level"]  # pandas keeps these through a pickle
    _weighed: dict[Any, tuple[Fit, float]]
    _level: float

    @property
    def average(self) -> Fit:
        """The model-averaged ``"size"``, followed by each model's own."""
        for name, (fit, _) in self._weighed.items():
            if "size" not in list(fit):
                raise InputError(f"{name!r} has no size to average. It has: {', '.join(fit)}.")
        size, warnings = average_size(self._weighed, self._level)
        own = {
            f"size[{name}]": fit["size"]
            for name, (fit, _) in self._weighed.items()
            if fit.level == self._level
        }
        title = f"Average of {len(self._weighed)} model(s)"
        (first, _), *_ = self._weighed.values()
        return Fit(
            title,
            {"size": size} | own,
            level=self._level,
            warnings=warnings,
            data_summary=first.data_summary,
            background=partial(_average_background, self._weighed),
        )

    def _footnote(self) -> str:
        if not all("size" in list(fit) for fit, _ in self._weighed.values()):
            return ""
        size, warnings = average_size(self._weighed, self._level)
        doubt = " See .average.warnings." if warnings else ""
        return f"Model-averaged size, with its {100 * self._level:g}% interval: {size}.{doubt}"

    def __repr__(self) -> str:
        return f"{pd.DataFrame(self)!r}\n{self._footnote()}".rstrip()

    def _repr_html_(self) -> str:
        return f"<div>{self.to_html(border=0)}\n<p>{escape(self._footnote())}</p></div>"


def compare(
    fits: Mapping[Any, Fit] | Sequence[Fit],
    *,
    criterion: str = "aic",
    c_hat: float | None = None,
    level: float = 0.95,
) -> Comparison:
    """Rank likelihood fits of the same data, best first, and average their sizes.

    Fits of different data are refused, and so are likelihoods of different kinds.

    Parameters
    ----------
    fits
        A dict of named fits, or a list, whose fits are then named after their models.
    criterion
        What the order, ``delta`` and ``weight`` follow: ``"aic"``, or ``"aicc"``, which is
        corrected for a small sample. The sample is the sites of repeated counts, the plants and
        the classes of plant-capture, the captures of a Schnabel census, the individuals seen in a
        closed population, and the releases in an open one.
    c_hat
        The overdispersion, 1 or more: by default, that with which the fits were made. Above 1,
        each log-likelihood is divided by it, and the columns are called qaic and qaicc. It is not
        counted as a parameter. Giving it here changes the weights, and no fit's own interval.
    level
        The level of the interval for the averaged size.

    Returns
    -------
    DataFrame
        The columns are parameters, loglik, aic, aicc, delta and weight. Its attribute ``average``
        is a :class:`Fit`, whose ``"size"`` is the weighted mean of the models' sizes. The SD and
        the interval include the doubt about which model is right.

    Examples
    --------
    >>> from plantcap_lite import nmixture
    >>> table = nmixture.simulate(60, 1, 4, "closed", abundance=5, detection=0.5, rng=1)
    >>> steady = nmixture.fit(table, "closed")
    >>> drifting = nmixture.fit(table, "closed", detection="~ visit")
    >>> ranks = compare({"steady": steady, "drifting": drifting})
    >>> ranks[["parameters", "delta", "weight"]].round(2)
              parameters  delta  weight
    model
    drifting           3   0.00    0.51
    steady             2   0.09    0.49
    >>> ranks.average["size"]
    253 (SD 23; interval 211 to 303)
    """
    checks.choice("criterion", criterion, ["aic", "aicc"])
    level = checks.level(level)
    named = _named(fits)
    _check_comparable(named)
    c_hat = _shared_c_hat(named) if c_hat is None else checks.overdispersion(c_hat)
    table = ranking(list(named), list(named.values()), criterion, c_hat)
    headers = {"aic": "qaic", "aicc": "qaicc"} if c_hat > 1 else {}
    comparison = Comparison(best_first(table, criterion).rename(columns=headers))
    comparison._weighed = dict(zip(named, zip(named.values(), table["weight"])))
    comparison._level = level
    return comparison
