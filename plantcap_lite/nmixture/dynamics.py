"""The laws of the model: how many animals a site starts with, and how that number changes.

Every step is Binomial(N, survival) survivors plus a Poisson number of arrivals. Each law also
returns its slopes, by the name of the parameter and on the scale of its link.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import expit, gammaln, xlogy

Values = dict[str, np.ndarray]  # natural scale, with the axes period, site and visit
Law = Callable[[Values, np.ndarray], tuple[np.ndarray, Values]]

PROBABILITIES = {"detection", "survival", "zero_inflation"}  # logit link; the rest have a log link


def natural(name: str, predictor: np.ndarray) -> np.ndarray:
    """Undo the link."""
    return expit(predictor) if name in PROBABILITIES else np.exp(np.minimum(predictor, 300))


def _poisson(v: Values, n: np.ndarray) -> tuple[np.ndarray, Values]:
    mean = v["abundance"]
    return xlogy(n, mean) - mean - gammaln(n + 1), {"abundance": n - mean}


def _negative_binomial(v: Values, n: np.ndarray) -> tuple[np.ndarray, Values]:
    """Written with sums over j < n, which stay accurate as the law nears the Poisson."""
    mean, a = v["abundance"], v["dispersion"]
    j, shrink = np.maximum(n - 1, 0), np.log1p(mean / a)
    log = np.log1p(j / a).cumsum(-1) + xlogy(n, mean) - (n + a) * shrink - gammaln(n + 1)
    slope = (n + a) * mean / (a + mean) - a * shrink - (j / (a + j)).cumsum(-1)
    return log, {"abundance": (n - mean) * a / (a + mean), "dispersion": slope}


def _zero_inflated(v: Values, n: np.ndarray) -> tuple[np.ndarray, Values]:
    empty = v["zero_inflation"]
    suitable = _poisson(v, n)[0] + np.log1p(-empty)
    log = np.where(n == 0, np.logaddexp(suitable, np.log(empty)), suitable)
    share = np.exp(suitable - log)
    return log, {"abundance": share * (n - v["abundance"]), "zero_inflation": 1 - share - empty}


# The extra parameters of each mixture, and the log of the chance of starting with n animals.
MIXTURES: dict[str, tuple[tuple[str, ...], Law]] = {
    "poisson": ((), _poisson),
    "nb": (("dispersion",), _negative_binomial),
    "zip": (("zero_inflation",), _zero_inflated),
}


def _closed(v: Values, n: np.ndarray) -> tuple[np.ndarray, Values]:
    return np.zeros((1, 1, 1)), {}


def _constant(v: Values, n: np.ndarray) -> tuple[np.ndarray, Values]:
    return v["recruitment"], {"recruitment": v["recruitment"]}


def _autoreg(v: Values, n: np.ndarray) -> tuple[np.ndarray, Values]:
    mean = v["recruitment"] * n
    return mean, {"recruitment": mean}


def _notrend(v: Values, n: np.ndarray) -> tuple[np.ndarray, Values]:
    mean = (1 - v["survival"]) * v["abundance"]
    return mean, {"abundance": mean, "survival": -v["survival"] * mean}


def _reshuffle(v: Values, n: np.ndarray) -> tuple[np.ndarray, Values]:
    return v["abundance"], {"abundance": v["abundance"]}


def _trend(v: Values, n: np.ndarray) -> tuple[np.ndarray, Values]:
    mean = v["growth"] * n
    return mean, {"growth": mean}


def _crowded(
    v: Values, n: np.ndarray, crowding: np.ndarray, relief: np.ndarray | float
) -> tuple[np.ndarray, Values]:
    """``relief`` is the fall in log crowding for each unit of log capacity."""
    rate = v["growth"] * (1 - crowding)
    mean = n * np.exp(np.minimum(rate, 30))
    return mean, {"growth": mean * rate, "capacity": mean * v["growth"] * crowding * relief}


def _ricker(v: Values, n: np.ndarray) -> tuple[np.ndarray, Values]:
    return _crowded(v, n, n / v["capacity"], 1.0)


def _gompertz(v: Values, n: np.ndarray) -> tuple[np.ndarray, Values]:
    room = np.log1p(v["capacity"])
    return _crowded(v, n, np.log1p(n) / room, v["capacity"] / (1 + v["capacity"]) / room)


# The extra parameters of each dynamics, and the mean number of arrivals at a site with n animals.
DYNAMICS: dict[str, tuple[tuple[str, ...], Law]] = {
    "closed": ((), _closed),
    "constant": (("recruitment", "survival"), _constant),
    "autoreg": (("recruitment", "survival"), _autoreg),
    "notrend": (("survival",), _notrend),
    "reshuffle": ((), _reshuffle),
    "trend": (("growth",), _trend),
    "ricker": (("growth", "capacity"), _ricker),
    "gompertz": (("growth", "capacity"), _gompertz),
}


def parameters(dynamics: str, mixture: str) -> list[str]:
    """The names of a model's parameters."""
    return ["abundance", *DYNAMICS[dynamics][0], "detection", *MIXTURES[mixture][0]]


def step(dynamics: str, v: Values, t: int, n: np.ndarray) -> tuple[np.ndarray | float, np.ndarray]:
    """The chance of survival and the mean arrivals, on leaving period t with n animals."""
    now = {name: x[t : t + 1] if len(x) > 1 else x for name, x in v.items()}
    return now.get("survival", float(dynamics == "closed")), DYNAMICS[dynamics][1](now, n)[0]
