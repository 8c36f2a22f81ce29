"""Lists drawn from a population of known size."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core import checks
from ..core.errors import InputError
from .overlaps import MAX_PEOPLE, as_table, list_names


def _chances(name: str, given: ArrayLike, size: int) -> np.ndarray:
    field = f"capture[{name!r}]"
    chances = checks.probabilities(field, given)
    if chances.shape not in [(), (size,)]:
        raise InputError(
            f"{field} has the shape {chances.shape}; expected one chance, or one for each of the "
            f"{size:,} people."
        )
    return chances


def simulate(
    size: int, capture: Mapping[str, ArrayLike], *, rng: checks.Seed = None
) -> pd.DataFrame:
    """Draw the table that :func:`fit` takes. Each person joins each list independently.

    Parameters
    ----------
    size
        The number of people, up to 10,000,000.
    capture
        For each of 2 to 8 lists, its name and the chance of being on it. An array gives each
        person a chance of their own. Lists that favour the same people then overlap more.
    rng
        A seed or Generator.

    Returns
    -------
    DataFrame
        A 0/1 column for each list, and ``count``, with a row for every combination but the unseen.

    Examples
    --------
    >>> simulate(1000, {"shelter": 0.4, "clinic": 0.2}, rng=1)
       shelter  clinic  count
    0        1       0    340
    1        0       1    119
    2        1       1     75
    """
    size = checks.count("size", size, most=MAX_PEOPLE)
    if not isinstance(capture, Mapping) or "count" in capture:
        raise InputError(
            f"capture is {checks.shown(capture)}; expected a dict from each list's name to its "
            "chance, such as {'shelter': 0.4, 'clinic': 0.2}. No list may be named 'count'."
        )
    names = list_names(list(capture))
    chances = [_chances(name, given, size) for name, given in zip(names, capture.values())]
    rng = checks.generator(rng)
    cells = np.zeros(size, dtype=np.intp)
    for j, chance in enumerate(chances):
        on_list = rng.random(size) < chance
        cells[on_list] += 2**j
    return as_table(names, np.bincount(cells, minlength=2 ** len(names)))
