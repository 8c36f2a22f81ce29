"""Checks of fit for an open population (Chapter 26).

Under the model, an animal's past says nothing of its future. So on each occasion we split the
animals in two by their past, count their futures, and ask whether the two rows are alike. The
tables need no fitted model, and hold however survival and capture vary with time.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from ..core.errors import warn
from ..core.verdict import Verdict
from .contingency import TwoRows, common_direction
from .releases import Releases
from .study import GROUP, Covariates, Study

MAX_GROUPS = 100  # more than these are tested together


class Component(NamedTuple):
    """One test on one occasion. Groups and occasions count from 1."""

    test: str
    group: int
    occasion: int
    table: TwoRows


@dataclass(frozen=True, repr=False, eq=False)
class Goodness:
    """The checks of fit. A test for which the data have no table is NaN.

    Attributes
    ----------
    transients : Verdict
        Test 3.SR. Its statistic is a z, above 0 if newly marked animals return less often than
        the others. The p-value is two-sided.
    trap_dependence : Verdict
        Test 2.CT. Its statistic is a z, above 0 if animals are trap-happy and below if trap-shy.
    overall : Verdict
        The chi-squared of all four tests: 3.SR, 3.Sm, 2.CT and 2.CL.
    df : int
        The degrees of freedom of that sum.
    c_hat : float
        The overdispersion: that sum over its degrees of freedom. It is about 1 if the model holds.
    """

    transients: Verdict
    trap_dependence: Verdict
    overall: Verdict
    df: int
    c_hat: float
    _components: list[Component]

    def table(self) -> pd.DataFrame:
        """A row for each test, group and occasion: chi_squared, df, excess and variance.

        The excess is the count in the table's first cell, less its expectation. A test's z is the
        sum of its excesses, over the root of the sum of their variances.
        """
        rows = [
            (*where, each.chi_squared(), each.df, each.excess, each.variance)
            for *where, each in self._components
        ]
        columns = ["test", "group", "occasion", "chi_squared", "df", "excess", "variance"]
        table = pd.DataFrame(rows, columns=columns)
        return table.sort_values(["test", "group", "occasion"], ignore_index=True)

    def __repr__(self) -> str:
        lines = [
            f"{test.title}: no table to test" if math.isnan(test.statistic) else repr(test)
            for test in (self.transients, self.trap_dependence, self.overall)
        ]
        return "\n".join([*lines, f"Overdispersion: c_hat {self.c_hat:.2f}, on {self.df} df"])


def _first_or_rest(table: np.ndarray) -> np.ndarray:
    return np.add.reduceat(table, [0, 1], axis=1)


def _tables(old: np.ndarray, new: np.ndarray, t: int) -> Iterator[tuple[str, np.ndarray]]:
    """Occasion t's tables, from the m-arrays of the animals released again and for the first time.

    Test 3 sets old against new, among those released then. Test 2 sets those released then against
    those known to have been missed then.
    """
    T = len(old)
    by_age = np.array([old[t, t + 1 :], new[t, t + 1 :]])
    yield "3.SR", np.add.reduceat(by_age, [0, T - t - 1], axis=1)  # seen again, or never
    if t < T - 2:
        yield "3.Sm", by_age[:, :-1]
        missed = (old[:t] + new[:t])[:, t + 1 : T].sum(axis=0)
        by_capture = np.array([by_age[:, :-1].sum(axis=0), missed])
        yield "2.CT", _first_or_rest(by_capture)
        yield "2.CL", by_capture[:, 1:]


def _components(releases: Releases) -> Iterator[Component]:
    if releases.kinds > MAX_GROUPS:
        releases = releases.pooled()
    for group, (old, new) in enumerate(releases.m_arrays(), start=1):
        for t in range(1, releases.T - 1):
            for test, table in _tables(old, new, t):
                if table.any(axis=1).all() and np.count_nonzero(table.any(axis=0)) > 1:
                    yield Component(test, group, t + 1, TwoRows(table))


def _directional(title: str, test: str, components: list[Component]) -> Verdict:
    tables = [each.table for each in components if each.test == test]
    return Verdict(f"{title} ({test})", *common_direction(tables))


def check(releases: Releases) -> Goodness:
    """The tests, made within each kind of animal and added up."""
    components = list(_components(releases))
    df = sum(each.table.df for each in components)
    total = sum(each.table.chi_squared() for each in components) if df else math.nan
    return Goodness(
        _directional("Test for transients", "3.SR", components),
        _directional("Test for trap dependence", "2.CT", components),
        Verdict("All the tests together", total, float(chdtrc(df, total))),
        df,
        total / df if df else math.nan,
        components,
    )


def goodness_of_fit(histories: ArrayLike, covariates: Covariates = None) -> Goodness:
    """Test for transients and for trap dependence, and estimate the overdispersion.

    It takes what :func:`survival` takes. If the animals have a ``group``, each of up to 100 groups
    is tested apart, and the results are added. An m-array does not say which animals were new, so
    it gives only the tests 2.CT and 2.CL.

    Returns
    -------
    Goodness
        With ``transients``, ``trap_dependence`` and ``overall``, which each have a ``statistic``
        and a ``p_value``. The first two statistics are z values, above 0 for transients and for
        trap-happy animals. If ``c_hat`` is above 1, give it to the fits or to
        :func:`~plantcap_lite.compare`. ``table()`` has each occasion's part.

    Examples
    --------
    >>> from plantcap_lite.jolly_seber import simulate
    >>> goodness_of_fit(simulate(1000, 7, 0.8, 0.5, transients=0.3, rng=1))
    Test for transients (3.SR): statistic 3.4, p-value below 0.001
    Test for trap dependence (2.CT): statistic -1.5, p-value 0.146
    All the tests together: statistic 26.7, p-value 0.223
    Overdispersion: c_hat 1.21, on 22 df
    """
    study = Study(histories, covariates)
    releases, _ = study.releases(by=[GROUP] if GROUP in study.traits else [])
    goodness = check(releases)
    if not goodness.df:
        warn(
            "No occasion has animals with two different pasts and two different futures, so there "
            "is nothing to test. Add occasions, or catch more."
        )
    return goodness
