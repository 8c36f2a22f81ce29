"""Choosing between models of the same counts."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from scipy.special import chdtrc, softmax

from ..core.errors import InputError
from .likelihood import Likelihood
from .model import Model
from .result import CountFit, Verdict
from .search import maximise


def aic_table(fits: Mapping[str, CountFit] | Sequence[CountFit]) -> pd.DataFrame:
    """Rank fits of the same counts by Akaike's criterion, best first.

    Parameters
    ----------
    fits
        A dict of named fits, or a list, whose fits are then named after their models.

    Returns
    -------
    DataFrame
        The columns are parameters, loglik, aic, delta_aic, weight, size and warnings (how many).

    Examples
    --------
    >>> from plantcap_lite.nmixture import fit, simulate
    >>> table = simulate(60, 5, 2, abundance=5, survival=0.8, recruitment=1, detection=0.5, rng=1)
    >>> list(aic_table([fit(table, "closed"), fit(table, "constant")]).index)
    ['constant, poisson', 'closed, poisson']
    """
    listed = list(fits.values()) if isinstance(fits, Mapping) else fits
    if not (isinstance(listed, Sequence) and listed and all(type(f) is CountFit for f in listed)):
        raise InputError("fits must be a dict or list of one or more results of nmixture.fit.")
    names = list(fits) if isinstance(fits, Mapping) else [_describe(f._model) for f in listed]
    counts = [np.sort(f._model.counts.y[f._model.counts.made]) for f in listed]
    for name, these in zip(names, counts):
        if not np.array_equal(these, counts[0]):
            raise InputError(
                f"{name!r} and {names[0]!r} were fitted to different counts, so their AICs cannot "
                "be compared; expected the same table for every fit."
            )
    aic = np.array([f.aic for f in listed])
    columns = {
        "parameters": [len(f._theta) for f in listed],
        "loglik": [f.loglik for f in listed],
        "aic": aic,
        "delta_aic": aic - aic.min(),
        "weight": softmax(-aic / 2),
        "size": [f["size"].estimate for f in listed],
        "warnings": [len(f.warnings) for f in listed],
    }
    table = pd.DataFrame(columns, pd.Index(names, name="model", tupleize_cols=False))
    return table.iloc[np.argsort(aic.round(5), kind="stable")]


def _describe(model: Model) -> str:
    formulas = [f"{name} {d.formula}" for name, d in model.designs.items() if d.columns]
    return ", ".join([model.dynamics, model.mixture, *formulas])


def closure_test(
    table: pd.DataFrame, mixture: str = "poisson", *, abundance: str = "~1", detection: str = "~1"
) -> Verdict:
    """Test a closed population against constant dynamics, by the ratio of their likelihoods.

    Closure puts survival at 1 and recruitment at 0, each the end of its range. The statistic is
    then not chi-squared with two degrees of freedom, but a mixture of those with none, one and
    two. The weights follow from the correlation between the two parameters' scores.

    Parameters
    ----------
    table, mixture, abundance, detection
        As in :func:`fit`. The table needs two or more periods.

    Examples
    --------
    >>> from plantcap_lite.nmixture import simulate
    >>> table = simulate(60, 5, 2, abundance=5, survival=0.8, recruitment=1, detection=0.5, rng=1)
    >>> closure_test(table).p_value < 0.05
    True
    """
    formulas = {"abundance": abundance, "detection": detection}
    closed = Model(table, "closed", mixture, formulas)
    if closed.counts.made.any(axis=(1, 2)).sum() < 2:
        raise InputError("The counts are all from one period; a test of closure needs two or more.")
    model = Model(table, "constant", mixture, formulas)
    null, other = maximise(closed, None)[0], maximise(model, None)[0]
    statistic = 2 * (other.point.loglik - null.point.loglik)
    if statistic < 1e-4:
        return Verdict("Test of closure", 0.0, 1.0)

    both = 0.5  # the weight of two degrees of freedom can be no more than this
    if null.bound <= min(model.limit, 4 * other.bound) and not null.runaway:
        at = model.parts["recruitment"].start
        theta = np.insert(null.point.theta, at, [-12, 12])  # all but closed
        scores = Likelihood(model, null.bound)(theta).scores
        ours, rest = scores[:, at : at + 2] * [1, -1], np.delete(scores, [at, at + 1], axis=1)
        if len(scores) >= 3 * len(theta):
            arrive, leave = (ours - rest @ np.linalg.lstsq(rest, ours, rcond=1e-6)[0]).T
            lengths = np.linalg.norm(arrive) * np.linalg.norm(leave)
            both = np.arccos(np.clip(arrive @ leave / lengths, -1, 1)) / (2 * np.pi)
    p_value = chdtrc(1, statistic) / 2 + both * chdtrc(2, statistic)
    return Verdict("Test of closure", float(statistic), float(p_value))
