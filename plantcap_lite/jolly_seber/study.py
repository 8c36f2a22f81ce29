"""What the user gave, checked: the captures, the covariates and the lengths of the gaps."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core import checks
from ..core.errors import InputError
from ..core.histories import NOT_RELEASED, calendar, keep_calendar, kept_calendar, losses_in_index
from ..core.labels import counted, listed
from ..core.traits import check_rows, traits_of
from .conditions import in_order
from .histories import checked, summary
from .releases import Releases, from_histories, from_m_array, is_m_array
from .spacing import Spacing

Covariates: TypeAlias = pd.DataFrame | Mapping[str, ArrayLike] | None

GROUP = "group"


def _columns(covariates: Covariates) -> dict[str, pd.Series]:
    if covariates is None:
        return {}
    if not isinstance(covariates, pd.DataFrame | Mapping):
        raise InputError(
            f"covariates is a {type(covariates).__name__}; expected a pandas DataFrame, or a dict "
            "of lists."
        )
    if isinstance(covariates, pd.DataFrame) and covariates.columns.has_duplicates:
        raise InputError("covariates has two columns of one name; expected different names.")
    columns = {}
    for name, values in covariates.items():
        try:
            columns[name] = pd.Series(values)
        except (TypeError, ValueError):
            raise InputError(
                f"The covariate {name!r} is {checks.shown(values)}; expected a list of values."
            ) from None
    return columns


def _check_one(histories: Any, name: str, values: ArrayLike) -> None:
    """A covariate of the animals, from a dict. Only a Series has row labels of its own."""
    column = pd.Series(values).to_frame(name)
    if isinstance(histories, pd.DataFrame) and not isinstance(values, pd.Series | Mapping):
        column.index = histories.index
    check_rows(histories, column)


class Study:
    """Histories or an m-array, with all else that is known of the animals and the occasions.

    Attributes
    ----------
    y
        The histories, or None for an m-array.
    traits
        A row for each animal.
    conditions
        The covariates that have a value for each occasion, or for each gap.
    labels, calendar
        The names of the occasions in an m-array, and all that is known of when they were.
    """

    def __init__(self, data: Any, covariates: Covariates = None) -> None:
        self.y: np.ndarray | None = None
        if is_m_array(data):
            self._printed, self.labels, self.calendar = from_m_array(data)
        else:
            data = losses_in_index(data)
            self.y = checked(data, allow_losses=True)
            columns = list(getattr(data, "columns", range(1, self.y.shape[1] + 1)))
            self.calendar = known = calendar(data)
            if not known.labels:
                self.calendar = known._replace(labels=list(map(str, columns)))
            self.labels = known.labels if known.unit or kept_calendar(data).times else columns
        self.T = len(self.labels)
        self.traits = pd.DataFrame(index=[0])
        self.conditions: dict[str, pd.Series] = {}
        self._sort_covariates(data, covariates)
        self.lost = self._losses()

    def _sort_covariates(self, data: Any, covariates: Covariates) -> None:
        """A covariate's length says what it describes. If in doubt, a DataFrame is of animals."""
        animals = None
        if self.y is not None:
            animals, self.traits = len(self.y), traits_of(data, None)
        if isinstance(covariates, pd.DataFrame) and len(covariates) == animals:
            check_rows(data, covariates)
        for name, values in _columns(covariates).items():
            fits_time = len(values) in (self.T - 1, self.T)
            if len(values) == animals and (isinstance(covariates, pd.DataFrame) or not fits_time):
                if isinstance(covariates, Mapping):
                    _check_one(data, name, covariates[name])
                self.traits[name] = values.reset_index(drop=True)
            elif fits_time:
                self.conditions[name] = values
            else:
                each_animal = f"animal ({animals:,}), for each " if animals else ""
                raise InputError(
                    f"The covariate {name!r} has {counted(len(values), 'value')}; expected one "
                    f"for each {each_animal}occasion ({self.T}) or for each gap ({self.T - 1})."
                )
        self.conditions = in_order(self.conditions, self.calendar)
        if GROUP in self.traits:  # a file may number its groups, but they are no measurement
            self.traits[GROUP] = self.traits[GROUP].astype("category")

    def _losses(self) -> np.ndarray:
        if NOT_RELEASED not in self.traits:
            return np.zeros(len(self.traits), dtype=bool)
        flags = self.traits[NOT_RELEASED]
        valid = flags.isin([0, 1]).to_numpy()
        if not valid.all():
            raise InputError(
                f"In row {valid.argmin() + 1}, {NOT_RELEASED} is "
                f"{checks.shown(flags[~valid].iloc[0])}; expected 1 for an animal lost at its "
                "last capture, and 0 for any other."
            )
        return flags.to_numpy(dtype=bool)

    def releases(self, by: Sequence[str] = ()) -> tuple[Releases, pd.DataFrame]:
        """The releases, in which a kind is a set of these traits, and a row for each kind."""
        kind, kinds = np.zeros(len(self.traits), dtype=int), pd.DataFrame(index=[0])
        if self.y is None:
            return self._printed, kinds
        if by:
            traits = self.traits[list(by)]
            for name, missing in traits.isna().items():
                if missing.any():
                    raise InputError(
                        f"In row {missing.argmax() + 1}, {name!r} is missing; expected a value for "
                        "every animal. Fill it in, or leave those animals out."
                    )
            kind = traits.groupby(list(by), observed=True).ngroup().to_numpy()
            _, examples = np.unique(kind, return_index=True)
            kinds = traits.iloc[examples].reset_index(drop=True)
        return from_histories(self.y, kind, self.lost), kinds

    def summary(self, releases: Releases, spacing: Spacing) -> str:
        """The data in one line."""
        captures = int(releases.animals.sum())
        if self.y is None:
            text = f"an m-array of {counted(captures, 'release')}, on {self.T} occasions"
        else:
            text = summary(captures, len(self.y), self.T)
        if self.lost.any():
            text += f", with {counted(int(self.lost.sum()), 'loss', 'losses')} on capture"
        if np.any(spacing.gaps != 1):
            text += (
                f", and gaps of {listed([f'{gap:.3g}' for gap in spacing.gaps], 12)} units of time"
            )
        if spacing.in_words:
            text += f"; survival is for {spacing.in_words}"
        return text


def m_array(histories: ArrayLike, covariates: Covariates = None) -> pd.DataFrame:
    """For the animals released on each occasion, count when they were next caught.

    An animal counts again each time that it is released. :func:`survival` takes the result, and
    describes the arguments. Of the covariates, only ``not_released`` matters here.

    Examples
    --------
    >>> m_array([[1, 1, 1], [1, 0, 1], [1, 0, 0], [0, 1, 0]])
             released  2  3  never
    release
    1               3  1  1      1
    2               2  0  1      1
    """
    study = Study(histories, covariates)
    releases, _ = study.releases()
    table = releases.table(study.labels)
    keep_calendar(table, study.calendar)
    return table
