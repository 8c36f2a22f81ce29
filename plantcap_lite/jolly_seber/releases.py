"""Histories cut at each capture into releases, which the m-array counts (Chapter 26)."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..core.histories import MAX_ANIMALS
from ..core.tables import check_table, whole_numbers
from .histories import MAX_OCCASIONS, MIN_OCCASIONS

RELEASED, NEVER = "released", "never"  # the columns on either side of an m-array
LAYOUT = (
    f"a row for each occasion but the last, and the columns {RELEASED!r}, one for each occasion "
    f"but the first, and perhaps {NEVER!r}"
)


class Tallies(NamedTuple):
    """All that the likelihoods need. Each has a row an occasion, and a column a kind of animal."""

    new: np.ndarray  # caught for the first time
    recaught: np.ndarray
    released: np.ndarray
    returned: np.ndarray  # released then, and caught again at some time

    @property
    def known_alive(self) -> np.ndarray:
        """For each gap, the animals that were caught both before it and after it."""
        return np.cumsum(self.returned - self.recaught, axis=0)[:-1]

    @property
    def lost(self) -> np.ndarray:
        return self.new + self.recaught - self.released


class Releases(NamedTuple):
    """A list of captures, each with what came of it. An entry may stand for many animals.

    Animals of one ``kind`` are alike in all that the model uses. Occasions count from 0.
    """

    T: int
    animals: np.ndarray
    kind: np.ndarray
    occasion: np.ndarray
    following: np.ndarray  # the occasion of the next capture, or T for never
    is_new: np.ndarray
    is_lost: np.ndarray  # and so was no release after all

    def _count(self, chosen: np.ndarray, *places: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
        cells = np.ravel_multi_index([place[chosen] for place in places], shape)
        return np.bincount(cells, self.animals[chosen], np.prod(shape)).reshape(shape).astype(float)

    @property
    def kinds(self) -> int:
        return int(self.kind.max()) + 1

    def pooled(self) -> "Releases":
        """The same, with all the animals of one kind."""
        return self._replace(kind=np.zeros_like(self.kind))

    def tallies(self) -> Tallies:
        shape = (self.T, self.kinds)
        returns = self.following < self.T
        return Tallies(
            new=self._count(self.is_new, self.occasion, self.kind, shape=shape),
            recaught=self._count(returns, self.following, self.kind, shape=shape),
            released=self._count(~self.is_lost, self.occasion, self.kind, shape=shape),
            returned=self._count(returns, self.occasion, self.kind, shape=shape),
        )

    def m_arrays(self) -> np.ndarray:
        """The releases by kind, by whether they were new, by occasion and by next capture."""
        places = self.kind, self.is_new.astype(int), self.occasion, self.following
        return self._count(~self.is_lost, *places, shape=(self.kinds, 2, self.T, self.T + 1))

    def table(self, labels: list) -> pd.DataFrame:
        """The m-array as it is printed."""
        m = self.pooled().m_arrays().sum(axis=(0, 1))[:-1, 1:].astype(np.int64)
        cells = np.column_stack([m.sum(axis=1), m])
        occasions = pd.Index(labels[:-1], name="release")
        return pd.DataFrame(cells, occasions, [RELEASED, *labels[1:], NEVER])


def from_histories(y: np.ndarray, kind: np.ndarray, lost: np.ndarray) -> Releases:
    """Animals that are alike in everything are counted first, and then cut up only once."""
    T = y.shape[1]
    history, _ = pd.factorize(np.einsum("it,t->i", y, 2 ** np.arange(T, dtype=np.int64)))
    alike, _ = pd.factorize((2 * history.astype(np.int64) + lost) * len(y) + kind)
    animals = np.bincount(alike)
    example = np.empty(len(animals), dtype=int)
    example[alike] = np.arange(len(y))

    row, occasion = np.nonzero(y[example])  # each history's captures come together, and in order
    is_new = np.diff(row, prepend=-1) > 0
    is_last = np.append(is_new[1:], True)
    following = np.where(is_last, T, np.roll(occasion, -1))
    is_lost = is_last & lost[example][row]
    return Releases(T, animals[row], kind[example][row], occasion, following, is_new, is_lost)


def _headers(table: pd.DataFrame) -> list[str]:
    return [str(name).strip().lower() for name in table.columns]


def is_m_array(data: object) -> bool:
    return isinstance(data, pd.DataFrame) and RELEASED in _headers(data)


def _counts(column: pd.Series) -> np.ndarray:
    return whole_numbers(column, MAX_ANIMALS, f"a whole number from 0 to {MAX_ANIMALS:,}")


def _recaptures(table: pd.DataFrame) -> np.ndarray:
    """The square in the middle of an m-array. Papers leave it blank below the diagonal."""
    below = np.tri(len(table), k=-1, dtype=bool)
    table = table.astype(object).mask(below & table.isna(), 0)
    m = np.column_stack([_counts(column) for _, column in table.items()])
    if m[below].any():
        row, column = np.argwhere(below & (m > 0))[0]
        raise InputError(
            f"Row {row + 1} of the m-array has {m[row, column]} under {table.columns[column]!r}, "
            "which is not after that row's release; expected 0 or a blank."
        )
    return m


def from_m_array(table: pd.DataFrame) -> tuple[Releases, list]:
    """The releases, and the names of the occasions. No animal is known to be new."""
    check_table(table, LAYOUT)
    headers = _headers(table)
    start = headers.index(RELEASED)
    has_never = headers[-1] == NEVER
    middle = table.iloc[:, start + 1 : -1 if has_never else None]
    T = len(table) + 1
    if middle.shape[1] != T - 1 or not MIN_OCCASIONS <= T <= MAX_OCCASIONS:
        raise InputError(
            f"The m-array has {T - 1} rows and {middle.shape[1]} columns of recaptures; expected "
            f"{LAYOUT}, for {MIN_OCCASIONS} to {MAX_OCCASIONS} occasions."
        )
    m, released = _recaptures(middle), _counts(table.iloc[:, start])
    never = _counts(table.iloc[:, -1]) if has_never else np.maximum(released - m.sum(axis=1), 0)
    fates = np.column_stack([m, never])
    for row, (expected, found) in enumerate(zip(released, fates.sum(axis=1)), start=1):
        if found != expected:
            raise InputError(
                f"Row {row} of the m-array has {expected:,} released, but accounts for {found:,}; "
                "expected each release to be counted once, at its next capture."
            )
    if not released.any():
        raise InputError("The m-array is all 0; expected at least one release.")

    occasion, column = np.nonzero(fates)
    no = np.zeros(len(occasion), dtype=bool)
    releases = Releases(T, fates[occasion, column], no.astype(int), occasion, column + 1, no, no)
    first_label = table.iloc[0, 0] if start else table.index[0]
    return releases, [first_label, *middle.columns]
