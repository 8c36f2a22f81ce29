"""The table on which Huggins's formula is worked out."""

import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..core.formulas import DesignMatrix, parse

OCCASION = "occasion"
MAX_ROWS = 2_000_000  # individuals times occasions, in a formula that uses the occasion


def design_of(capture: str, traits: pd.DataFrame, occasions: int) -> DesignMatrix:
    """A row for each individual, or for each of its occasions if the formula uses them."""
    formula = parse("capture", capture, [*traits.columns, OCCASION])
    if OCCASION not in formula.columns:
        return DesignMatrix(formula, traits)
    if OCCASION in traits.columns:
        raise InputError(
            f"{formula} uses {OCCASION!r}, which is both a covariate and the name for the "
            "columns of the histories. Rename the covariate."
        )
    if len(traits) * occasions > MAX_ROWS:
        raise InputError(
            f"{formula} needs a row for each individual on each occasion, which is "
            f"{len(traits) * occasions:,}, above the limit of {MAX_ROWS:,}."
        )
    rows = traits.iloc[np.repeat(np.arange(len(traits)), occasions)]
    numbers = np.tile(np.arange(1, occasions + 1), len(traits))
    return DesignMatrix(formula, rows.assign(occasion=pd.Categorical(numbers)))
