"""Simulated counts."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core import checks
from ..core.errors import InputError
from .counts import MAX_CELLS, MAX_PERIODS
from .dynamics import DYNAMICS, MIXTURES, PROBABILITIES, Values, parameters, step

MAX_MEAN = 1e12


def draw(
    dynamics: str, v: Values, shape: tuple[int, ...], rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Sizes and counts, with the axes period, site and visit."""

    def poisson(mean: np.ndarray) -> np.ndarray:
        if not mean.max() < MAX_MEAN:
            raise InputError(
                f"A simulated site passed the limit of {MAX_MEAN:.0e} animals. "
                "Lower the abundance, the growth or the number of periods."
            )
        return rng.poisson(mean, one_period)

    one_period = (1, shape[1], 1)
    mean = v["abundance"]
    if "dispersion" in v:
        mean = mean * rng.gamma(v["dispersion"], 1 / v["dispersion"], one_period)
    if "zero_inflation" in v:
        mean = mean * (rng.random(one_period) >= v["zero_inflation"])
    sizes = [poisson(mean)]
    for t in range(shape[0] - 1):
        survival, arrivals = step(dynamics, v, t, sizes[t])
        sizes.append(rng.binomial(sizes[t], survival) + poisson(arrivals))
    N = np.concatenate(sizes)
    return N, rng.binomial(N, v["detection"], shape)


def _checked(name: str, value: ArrayLike, shape: tuple[int, ...]) -> np.ndarray:
    """A parameter given by site, period and visit, turned to period, site and visit."""
    x = np.asarray(value, dtype=object)
    for item in x.flat:
        if name in PROBABILITIES:
            checks.probability(name, item)
        elif name in ("dispersion", "capacity") or checks.number(name, item) != 0:
            checks.positive(name, item)
    if x.ndim > len(shape) or any(have not in (1, want) for have, want in zip(x.shape, shape)):
        raise InputError(f"{name} has the shape {x.shape}; expected one number or {shape}.")
    return x.astype(float).reshape(x.shape + (1,) * (3 - x.ndim)).swapaxes(0, 1)


def simulate(
    sites: int,
    periods: int = 1,
    visits: int = 1,
    dynamics: str = "constant",
    mixture: str = "poisson",
    *,
    rng: checks.Seed = None,
    **values: ArrayLike,
) -> pd.DataFrame:
    """Simulate repeated counts, as the table that :func:`fit` takes.

    The extra column ``true_size`` holds the number of animals that were there.

    Parameters
    ----------
    sites, periods, visits
        The numbers of sites, of periods, and of visits to a site in a period.
    dynamics, mixture
        As in :func:`fit`.
    rng
        A seed or Generator.
    **values
        The model's parameters on their natural scale: ``abundance`` and ``detection``, and
        whichever it has of ``survival``, ``recruitment``, ``growth``, ``capacity``,
        ``dispersion`` and ``zero_inflation``. Each is a number, or an array whose first axis is
        the site. Detection may go on by period and visit, and the dynamics by step.

    Examples
    --------
    >>> simulate(2, 2, abundance=5, survival=0.8, recruitment=1, detection=0.5, rng=1)
       site  period  visit  count  true_size
    0     1       1      1      3          7
    1     1       2      1      2          6
    2     2       1      1      1          3
    3     2       2      1      2          3
    """
    sites = checks.count("sites", sites, 1, MAX_CELLS // 10)
    T = checks.count("periods", periods, 1, min(MAX_PERIODS, MAX_CELLS // 10 // sites))
    visits = checks.count("visits", visits, 1, MAX_CELLS // 10 // (sites * T))
    names = parameters(
        checks.choice("dynamics", dynamics, DYNAMICS), checks.choice("mixture", mixture, MIXTURES)
    )
    for name in sorted(set(names) ^ set(values)):
        raise InputError(
            f"{name} is {'missing' if name in names else 'not a parameter'}: dynamics={dynamics!r} "
            f"with mixture={mixture!r} takes {', '.join(names)}."
        )
    shapes: dict[str, tuple[int, ...]] = dict.fromkeys(DYNAMICS[dynamics][0], (sites, T - 1))
    shapes["detection"] = (sites, T, visits)
    v = {name: _checked(name, values[name], shapes.get(name, (sites,))) for name in names}
    N, y = draw(dynamics, v, (T, sites, visits), checks.generator(rng))
    k, t, j = np.indices((sites, T, visits)).reshape(3, -1)
    columns = {"site": k + 1, "period": t + 1, "visit": j + 1}
    return pd.DataFrame(columns | {"count": y[t, k, j], "true_size": N[t, k, 0]})
