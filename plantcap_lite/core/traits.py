"""What is known of each individual, from the index of its history and from covariates."""

from typing import Any

import pandas as pd

from .errors import InputError


def check_rows(histories: Any, covariates: Any) -> None:
    """The covariates must have a row for each history, and in the same order."""
    if not isinstance(covariates, pd.DataFrame):
        raise InputError(
            f"covariates is a {type(covariates).__name__}; expected a pandas DataFrame."
        )
    if len(covariates) != len(histories):
        raise InputError(
            f"covariates has {len(covariates):,} rows and histories has {len(histories):,}; "
            "expected a row for each individual in both, in the same order."
        )
    if isinstance(histories, pd.DataFrame):
        ours, theirs = list(histories.index), list(covariates.index)
        if ours != theirs and set(ours) == set(theirs):
            raise InputError(
                "covariates has the same row labels as histories, in another order; expected "
                "the same order. Give covariates.loc[histories.index], or the same labels."
            )
        for name in covariates.columns.intersection(histories.index.names):
            ours, theirs = list(histories.index.get_level_values(name)), list(covariates[name])
            if ours != theirs and set(ours) == set(theirs) and len(set(ours)) == len(ours):
                raise InputError(
                    f"covariates has the same {name!r} as histories, in another order; expected "
                    "the rows of both in the same order."
                )


def traits_of(histories: Any, covariates: pd.DataFrame | None) -> pd.DataFrame:
    """A row for each history: what its index says, and the covariates, which take precedence."""
    traits = pd.DataFrame(index=range(len(histories)))
    if isinstance(histories, pd.DataFrame):
        for name in filter(None, histories.index.names):
            traits[name] = histories.index.get_level_values(name)
    if covariates is not None:
        check_rows(histories, covariates)
        if covariates.columns.has_duplicates:
            raise InputError("covariates has two columns of one name; expected different names.")
        traits = traits.drop(columns=covariates.columns, errors="ignore")
        traits = traits.join(covariates.reset_index(drop=True))
    return traits
