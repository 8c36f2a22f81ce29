"""``fit`` checks the options, finds the maximum, and wraps it with its doubts."""

import pandas as pd

from ..core import checks
from ..core.errors import InputError
from .doubts import doubts
from .model import Model
from .result import CountFit
from .search import maximise
from .uncertainty import Uncertainty


def fit(
    table: pd.DataFrame,
    dynamics: str = "constant",
    mixture: str = "poisson",
    *,
    abundance: str = "~1",
    detection: str = "~1",
    survival: str = "~1",
    recruitment: str = "~1",
    max_size: int | None = None,
    level: float = 0.95,
) -> CountFit:
    """Estimate abundance from repeated counts of unmarked animals, by maximum likelihood.

    ``fit["size[3]"]`` is the expected total over all the sites in period 3, and ``fit["size"]``
    that of the last period. Their intervals come from the delta method on the log scale.
    :meth:`CountFit.total` gives profile limits, and totals over chosen sites or new ones.
    Coefficients such as ``fit["detection:Intercept"]`` are on the scale of their link: the logit
    for detection, survival and zero inflation, and the log for the rest.

    Parameters
    ----------
    table
        A row for each visit, in any order, with the columns site, period, visit and count, and any
        covariates. Periods are whole numbers, such as years, and may have gaps. A count may be
        empty. Period or visit may be left out if there is only one.
    dynamics
        How a site's size N changes from one period to the next.

        - ``"closed"``: it does not.
        - ``"constant"``: Binomial(N, survival) + Poisson(recruitment).
        - ``"autoreg"``: Binomial(N, survival) + Poisson(recruitment N).
        - ``"notrend"``: constant, with recruitment = (1 - survival) abundance.
        - ``"reshuffle"``: Poisson(abundance), afresh.
        - ``"trend"``: Poisson(growth N).
        - ``"ricker"``: Poisson(N exp(growth (1 - N / capacity))).
        - ``"gompertz"``: Poisson(N exp(growth (1 - log(N + 1) / log(capacity + 1)))).
    mixture
        The law of the first size: ``"poisson"``, ``"nb"`` (negative binomial, with the variance
        abundance + abundance ** 2 / dispersion) or ``"zip"`` (zero-inflated Poisson).
    abundance, detection, survival, recruitment
        Formulas as in R, such as ``"~ elev + I(elev^2)"``, ``"~ factor(period)"`` or
        ``"~ habitat + offset(log(area))"``, each with at most 1,000 coefficients. A covariate of
        abundance has one value a site. One of survival or recruitment has one value a site and
        period, and governs the step to the next period. The formula for recruitment also serves
        for growth.
    max_size
        Where the sums over a site's size stop. By default it is raised until it has no effect; one
        that you give is checked. It is at most 100,000 for a closed model and 2,000 for an open
        one, less for very large tables, and a count may be at most half of that limit.
    level
        The level of the intervals.

    Examples
    --------
    >>> from plantcap_lite.nmixture import simulate
    >>> table = simulate(60, 5, 2, abundance=5, survival=0.8, recruitment=1, detection=0.5, rng=1)
    >>> fit(table)["size[5]"]
    290 (SD 31; interval 235 to 359)
    """
    level = checks.level(level)
    formulas = {
        "abundance": abundance,
        "detection": detection,
        "survival": survival,
        "recruitment": recruitment,
    }
    model = Model(table, dynamics, mixture, formulas)
    if max_size is not None:
        max_size = checks.count("max_size", max_size, 1, model.limit)
        largest = int(model.counts.y.max())
        if max_size < largest:
            raise InputError(
                f"max_size is {max_size}, below the largest count ({largest}); expected a bound "
                "well above it, or None to have one chosen."
            )
    peak, unbounded = maximise(model, max_size)
    uncertainty = Uncertainty(model, peak, unbounded)
    return CountFit(uncertainty, level, doubts(uncertainty))
