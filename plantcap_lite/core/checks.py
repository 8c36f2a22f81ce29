"""Checks on single arguments. Each returns the value in its plain form or raises InputError."""

import math
from collections.abc import Collection
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from .errors import InputError

Seed = int | np.random.Generator | np.random.SeedSequence | None


def shown(value: Any) -> str:
    """A value as its author typed it, without numpy's wrapper."""
    text = repr(value.item() if isinstance(value, np.generic) else value)
    return text if len(text) <= 60 else text[:57] + "..."


def _as_float(value: Any) -> float:
    """The value as a float, or NaN if it is not a number. True and False are not numbers here."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        return math.nan
    try:
        return float(value)
    except OverflowError:
        return math.inf


def number(name: str, value: Any) -> float:
    """A finite number."""
    if not math.isfinite(x := _as_float(value)):
        raise InputError(f"{name} is {shown(value)}; expected a finite number.")
    return x


def positive(name: str, value: Any) -> float:
    """A finite number above zero."""
    if not 0 < (x := _as_float(value)) < math.inf:
        raise InputError(f"{name} is {shown(value)}; expected a finite number above 0.")
    return x


def count(name: str, value: Any, least: int = 0, most: int | None = None) -> int:
    """A whole number. 12.0 and numpy's integers pass; 12.5, "12" and None do not."""
    x = _as_float(value)
    if most is not None and x > most:
        raise InputError(f"{name} is {shown(value)}, above the limit of {most:,}.")
    if not (x.is_integer() and x >= least):
        raise InputError(f"{name} is {shown(value)}; expected a whole number, {least} or more.")
    return int(x)


def probability(name: str, value: Any) -> float:
    """A number from 0 to 1, ends included."""
    if not 0 <= (x := _as_float(value)) <= 1:
        raise InputError(f"{name} is {shown(value)}; expected a probability from 0 to 1.")
    return x


def probabilities(name: str, given: Any) -> np.ndarray:
    """One probability, or an array of them of any shape."""
    if not np.iterable(given) or isinstance(given, str):
        return np.array(probability(name, given))
    try:
        chances = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} is {shown(given)}; expected probabilities from 0 to 1.") from None
    for wrong in chances[~((chances >= 0) & (chances <= 1))]:
        probability(f"A value in {name}", wrong)
    return chances


def level(value: Any) -> float:
    """The level of an interval."""
    if not 0 < (x := _as_float(value)) < 1:
        raise InputError(
            f"level is {shown(value)}; expected a number between 0 and 1, such as 0.95."
        )
    return x


def overdispersion(value: Any) -> float:
    """The factor by which variances exceed the model's."""
    if not 1 <= (x := _as_float(value)) < math.inf:
        raise InputError(
            f"c_hat is {shown(value)}; expected a number, 1 or more. For an estimate below 1, "
            "use 1."
        )
    return x


def choice(name: str, value: Any, options: Collection[str]) -> str:
    """One of a few named options."""
    if not isinstance(value, str) or value not in options:
        expected = ", ".join(map(repr, options))
        raise InputError(f"{name} is {shown(value)}; expected one of {expected}.")
    return value


def generator(rng: Seed) -> np.random.Generator:
    """A random generator from a seed, a generator or None."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            f"rng is {shown(rng)}; expected a whole number, 0 or more, or a numpy Generator."
        ) from None
