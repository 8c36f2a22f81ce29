"""Estimating a closed population from capture histories, and testing equal catchability."""

import math
from functools import partial
from typing import Any

import pandas as pd

from ..core import checks
from ..core.errors import InputError, warn
from ..core.result import Fit
from ..core.verdict import Verdict
from . import methods
from .background import captures_background
from .captures import Captures, as_captures
from .doubts import nobody_unseen

METHODS = ["chao", "m0", "mt", "mb", "jackknife", "mixture", "huggins"]
FREQUENCIES = "the numbers caught once, twice and so on: give a list of them, or the histories"


def _check_sufficient(data: Captures, method: str, uses_covariates: bool) -> None:
    """Refuse a summary that leaves out something on which the method depends."""
    if uses_covariates and data.first_catches is None:
        needed = "each individual's history, to go with a formula or covariates"
    elif method == "mb" and data.first_catches is None:
        needed = "to know when each individual was first caught: give the histories"
    elif method == "mt" and data.catches is None:
        needed = "the number caught on each occasion: give a schnabel.Census, or the histories"
    elif method not in ("m0", "mt") and data.frequencies is None:
        needed = FREQUENCIES
    else:
        return
    raise InputError(f"This summary is not enough for method={method!r}, which needs {needed}.")


def fit(
    histories: Any,
    method: str = "chao",
    *,
    capture: str = "~1",
    covariates: pd.DataFrame | None = None,
    occasions: int | None = None,
    level: float = 0.95,
) -> Fit:
    """Estimate the size of a closed population from who was caught when.

    Every fit that knows how often each individual was caught runs :func:`catchability_test`, and
    warns if it rejects. The limits are 1,000,000 individuals and 1,000 occasions, and 2,000,000
    for their product in a formula that uses ``occasion``.

    Parameters
    ----------
    histories
        0 and 1, with a row an individual and a column an occasion. Rows of zeros are left out.
        A paper's summary will do where it is sufficient: a list of the numbers caught once, twice
        and so on (not for ``"mt"``, ``"mb"`` or a formula), or a ``schnabel.Census`` without
        plants (for ``"m0"`` and ``"mt"``).
    method
        ``"chao"``
            A lower bound, however much individuals differ. Trust only its lower limit.
        ``"m0"``, ``"mt"``, ``"mb"``
            All are alike. The chance is constant (``"capture"``), differs by occasion
            (``"capture[1]"`` and so on), or changes at the first capture to ``"recapture"``.
        ``"jackknife"``
            Burnham and Overton's, of the order from 1 to 5 that their tests choose.
        ``"mixture"``
            Two hidden classes: ``"capture[low]"``, ``"capture[high]"`` and ``"share[low]"``. It
            needs four occasions.
        ``"huggins"``
            The logit of the chance follows a formula: ``"capture:Intercept"`` and so on.

        M0, Mt, Mb and the mixture use the full likelihood, give the size profile limits, and can
        be compared with each other. Huggins's likelihood is conditional on being seen, so its
        fits can be compared only among themselves. It and the other two have log-normal limits.
    capture, covariates
        For ``"huggins"``, a formula, and a table with a row for each history, in the same order.
        The formula may also use the traits in the histories' index, and ``occasion``, a category.
    occasions
        For a list of frequencies, the number of occasions. By default it is the list's length,
        with a warning unless the list ends in a zero.
    level
        The level of the intervals.

    Examples
    --------
    >>> frequencies = [90, 41, 16, 4]
    >>> fit(frequencies, occasions=10)["size"]
    240 (SD 25; interval 203 to 304)
    >>> fit(frequencies, "m0", occasions=10)["size"]
    225 (SD 16; interval 198 to 262)
    """
    checks.choice("method", method, METHODS)
    level = checks.level(level)
    uses_covariates = covariates is not None or str(capture).replace(" ", "") != "~1"
    if uses_covariates and method != "huggins":
        raise InputError(f"method is {method!r}, but capture and covariates need method='huggins'.")
    data = as_captures(histories, occasions)
    _check_sufficient(data, method, uses_covariates)

    if method == "chao":
        found = methods.by_chao(data, level)
    elif method == "jackknife":
        found = methods.by_jackknife(data, level)
    elif method == "mixture":
        found = methods.by_mixture(data, level)
    elif method == "huggins":
        found = methods.by_huggins(data, histories, capture, covariates, level)
    else:
        found = methods.by_equal_model(data, method, level)
    return Fit(
        f"Closed population, {found.title}",
        {"size": found.size, **found.others},
        level=level,
        warnings=found.doubts + nobody_unseen(found.size, data.seen),
        loglik=found.loglik,
        parameters=found.parameters,
        picture=found.picture,
        evidence=found.evidence,
        data_summary=data.summary(),
        background=partial(captures_background, data, method),
    )


def catchability_test(histories: Any, *, occasions: int | None = None) -> Verdict:
    """Test whether all individuals are equally easy to catch. A small p-value says not.

    The statistic is the number of SDs by which the squares of the times caught exceed those of a
    binomial without its zeros. Given histories, the p-value allows for occasions that differ.
    Frequencies cannot show that they do, and the test is then slow to reject.

    A large p-value does not show that individuals are alike: the test often misses differences
    that matter, and cannot see a group that is never caught. It takes what :func:`fit` takes.

    >>> catchability_test([43, 16, 8, 6, 0, 2, 1], occasions=18)
    Test of equal catchability: statistic 5.0, p-value below 0.001
    """
    data = as_captures(histories, occasions)
    verdict = data.verdict
    if verdict is None:
        raise InputError(f"This summary is not enough for the test, which needs {FREQUENCIES}.")
    for doubt in data.doubts:
        warn(doubt)
    if math.isnan(verdict.p_value):
        warn(
            "These data could have fallen in only one way, so there is nothing to test. The test "
            "needs three occasions, two recaptures and some misses. Add occasions."
        )
    return verdict
