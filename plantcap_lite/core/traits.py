"""What is known of each individual, from the index of its history and from covariates."""

from typing import Any

import numpy as np
import pandas as pd

from .errors import InputError
from .histories import losses_in_index

ID = "id"  # what the reader calls the animals' own marks
MOSTLY = 0.9  # labels are taken for the ids if this share of them are ids


def _levels(index: pd.Index) -> list[pd.Index]:
    return [index.get_level_values(level) for level in range(index.nlevels)]


def _may_number_rows(labels: pd.Index) -> bool:
    return labels.name is None and labels.dtype.kind in "iu"


def _plain(labels: pd.Index) -> pd.Index:
    """Labels in a form in which 7, 7.0 and "007" are alike, and so are "A1" and "a1"."""
    try:
        return pd.Index(pd.to_numeric(labels))
    except (TypeError, ValueError):
        return labels.astype(str).str.strip().str.casefold()


def _refuse_order(ids: pd.Index, labels: pd.Index, is_column: bool) -> None:
    name = "row labels" if labels.name is None else repr(labels.name)
    wanted = "histories.index" + ("" if ids.name is None else f".get_level_values({ids.name!r})")
    table = f"covariates.set_index({name})" if is_column else "covariates"
    remedy = f"give {table}.loc[{wanted}]"
    absent = ids[~ids.isin(labels)].tolist()
    if absent:
        remedy = f"write each as histories does ({absent[0]!r} is not there), and {remedy}"
    otherwise = "leave that column out" if is_column else "give it the index of histories"
    raise InputError(
        f"covariates has the same {name} as histories, in another order; expected the rows of "
        f"both in the same order. If these name the animals, {remedy}. If not, {otherwise}."
    )


def _check_order(ids: pd.Index, covariates: pd.DataFrame) -> None:
    """Refuse any column or index, of whatever name, that holds these ids in another order."""
    candidates = [(labels, False) for labels in _levels(covariates.index)]
    if not _may_number_rows(ids):
        candidates[:0] = [(pd.Index(column), True) for _, column in covariates.items()]
    ours, confirmed = _plain(ids), False
    if not ours.is_unique:
        ours = ids
    for labels, is_column in candidates:
        if labels.nunique() < MOSTLY * len(labels) or (confirmed and _may_number_rows(labels)):
            continue
        places = ours.get_indexer(labels if ours is ids else _plain(labels))
        found = places >= 0
        if found.mean() < (1 if _may_number_rows(ids) or _may_number_rows(labels) else MOSTLY):
            continue
        if (places != np.arange(len(places)))[found].any():
            _refuse_order(ids, labels, is_column)
        confirmed = True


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
    if not isinstance(histories, pd.DataFrame):
        return
    index = histories.index
    for ids in [index.get_level_values(ID)] if ID in index.names else _levels(index):
        if ids.is_unique:
            _check_order(ids, covariates)
    # No one level need tell the rows apart.
    if not index.equals(covariates.index) and set(index) == set(covariates.index):
        raise InputError(
            "covariates has the same row labels as histories, in another order; expected "
            "the same order. Give covariates.loc[histories.index], or the same labels."
        )


def traits_of(histories: Any, covariates: pd.DataFrame | None) -> pd.DataFrame:
    """A row for each history: what its index says, and the covariates, which take precedence."""
    histories = losses_in_index(histories)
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
