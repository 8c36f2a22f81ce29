"""Histories cut at each capture into releases, which the m-array counts (Chapter 26)."""

from statistics import median_low
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..core.histories import MAX_ANIMALS, heads_releases, kept_calendar
from ..core.occasions import Calendar, from_labels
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


def _releases_column(table: pd.DataFrame) -> int | None:
    """An occasion could be called R, so any name but our own must have a count under it."""
    headers = _headers(table)
    if RELEASED in headers:
        return headers.index(RELEASED)
    for j, header in enumerate(headers):
        if heads_releases(header) and pd.to_numeric(table.iloc[:, j], errors="coerce").max() > 1:
            return j
    return None


def is_m_array(data: object) -> bool:
    return isinstance(data, pd.DataFrame) and _releases_column(data) is not None


def _counts(column: pd.Series) -> np.ndarray:
    return whole_numbers(column, MAX_ANIMALS, f"a whole number from 0 to {MAX_ANIMALS:,}")


def _recaptures(table: pd.DataFrame, has_never: bool) -> np.ndarray:
    """The square in the middle of an m-array. Papers leave it blank below the diagonal.

    A blank elsewhere is 0 only if the row's total can prove it.
    """
    below = np.tri(len(table), k=-1, dtype=bool)
    blank = table.isna().to_numpy()
    if not has_never and (blank & ~below).any():
        row, column = np.argwhere(blank & ~below)[0]
        raise InputError(
            f"Row {row + 1} of the m-array is blank under {table.columns[column]!r}; expected a "
            "count. If each blank means that none was caught, give table.fillna(0)."
        )
    table = table.astype(object).mask(blank, 0)
    m = np.column_stack([_counts(column) for _, column in table.items()])
    if m[below].any():
        row, column = np.argwhere(below & (m > 0))[0]
        raise InputError(
            f"Row {row + 1} of the m-array has {m[row, column]} under {table.columns[column]!r}, "
            "which is not after that row's release; expected 0 or a blank."
        )
    return m


def _with_an_end_guessed(known: Calendar, labels: list[str], first: bool) -> Calendar:
    """Add the first occasion or the last, at the usual gap from its neighbour."""
    times = list(known.times)
    counts_from_one = first and times[0] == 2
    gap = 1 if counts_from_one else median_low(np.diff(times).tolist())
    doubt = known.doubt
    if not (known.is_even or counts_from_one):
        end = "first" if first else "last"
        doubt = (
            f"The m-array's gaps differ, and it does not say when the {end} occasion was, so "
            "that gap is taken as the median of the others. Name the releases in a first column, "
            "and the recaptures in the header, both in one way. Or give intervals=."
        )
    times = [times[0] - gap, *times] if first else [*times, times[-1] + gap]
    return Calendar(labels, times, known.unit, doubt)


def _calendar(table: pd.DataFrame, rows: list, columns: list) -> Calendar:
    """The rows name all the occasions but the last, and the columns all but the first."""
    whole, kept = from_labels([rows[0], *columns]), kept_calendar(table)
    if len(kept.times) == len(whole.labels) or (kept.doubt and kept.labels == whole.labels):
        return kept._replace(labels=whole.labels)
    rows_agree = whole.times == from_labels([*rows, columns[-1]]).times
    if rows_agree and (whole.rises or whole.years):
        return whole
    by_column, by_row = from_labels(columns), from_labels(rows)
    if by_row.rises and by_row.years and not by_column.unit:
        return _with_an_end_guessed(by_row, whole.labels, first=False)
    if by_column.rises:
        return _with_an_end_guessed(by_column, whole.labels, first=True)
    return Calendar(whole.labels)


def from_m_array(table: pd.DataFrame) -> tuple[Releases, list, Calendar]:
    """The releases, the names of the occasions, and their times. No animal is known to be new."""
    check_table(table, LAYOUT)
    headers = _headers(table)
    start = _releases_column(table) or 0
    has_never = headers[-1] == NEVER
    middle = table.iloc[:, start + 1 : -1 if has_never else None]
    T = len(table) + 1
    if middle.shape[1] != T - 1 or not MIN_OCCASIONS <= T <= MAX_OCCASIONS:
        raise InputError(
            f"The m-array has {T - 1} rows and {middle.shape[1]} columns of recaptures; expected "
            f"{LAYOUT}, for {MIN_OCCASIONS} to {MAX_OCCASIONS} occasions."
        )
    m, released = _recaptures(middle, has_never), _counts(table.iloc[:, start])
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
    rows, columns = list(table.iloc[:, 0] if start else table.index), list(middle.columns)
    return releases, [rows[0], *columns], _calendar(table, rows, columns)
