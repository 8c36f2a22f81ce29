"""The data of a study, from its histories or from a paper's summary of them."""

import math
from collections.abc import Mapping, Set
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..core import checks
from ..core.catchability import dispersion_test, frequencies_of, recapture_dispersion
from ..core.errors import InputError
from ..core.histories import MAX_ANIMALS, as_histories
from ..core.labels import counted
from ..core.verdict import Verdict

MAX_OCCASIONS = 1000


@dataclass(frozen=True, eq=False)
class Captures:
    """What is known of a study. A summary leaves some of the arrays as None."""

    seen: int
    total: int
    occasions: int
    frequencies: np.ndarray | None = None  # the numbers caught once, twice and so on
    catches: np.ndarray | None = None  # the number caught on each occasion
    first_catches: np.ndarray | None = None  # those of them who had not been caught before
    recapture_p_value: float = math.nan  # the test of equal catchability that suits Mb
    doubts: tuple[str, ...] = ()  # about how the input was read

    @property
    def recaptures(self) -> int:
        return self.total - self.seen

    @cached_property
    def verdict(self) -> Verdict | None:
        """The test of equal catchability, if the frequencies are known."""
        if self.frequencies is None:
            return None
        return dispersion_test(self.frequencies, self.catches)

    def summary(self) -> str:
        return (
            f"{counted(self.total, 'capture')} of {counted(self.seen, 'individual')}, "
            f"on {counted(self.occasions, 'occasion')}"
        )


def as_counts(name: str, values: Any, expected: str) -> np.ndarray:
    """A list of whole numbers, not all zero. They are floats, so that no product overflows."""
    if isinstance(values, str | bytes | Mapping | Set) or not np.iterable(values):
        raise InputError(f"{name} is {checks.shown(values)}; expected {expected}.")
    values = list(values)
    checks.count(f"The length of {name}", len(values), most=MAX_OCCASIONS)
    counts = np.array([checks.count(f"{name}[{t}]", x) for t, x in enumerate(values)], dtype=float)
    if not counts.any():
        raise InputError(f"{name} is {checks.shown(values)}; expected at least one capture.")
    if counts.sum() > MAX_ANIMALS:
        raise InputError(
            f"{name} adds up to {counts.sum():,.0f}, above the limit of {MAX_ANIMALS:,}."
        )
    return counts


def _check_labels(frequencies: pd.Series) -> None:
    """``value_counts`` sorts by frequency, and leaves out the numbers that nobody reached."""
    labels = frequencies.index.tolist()
    in_order = labels in (list(range(len(labels))), list(range(1, len(labels) + 1)))
    if frequencies.index.dtype.kind in "iuf" and not in_order:
        raise InputError(
            f"The frequencies are labelled {checks.shown(labels)}; expected those of 1, 2, 3 and "
            "so on, in order, with a 0 for any number of times that nobody was caught."
        )


def _from_frequencies(values: Any, occasions: int | None) -> Captures:
    if isinstance(values, pd.Series):
        _check_labels(values)
    expected = "histories of 0 and 1, or a list of the numbers caught once, twice and so on"
    listed = as_counts("histories", values, expected)
    reached = np.trim_zeros(listed, "b")
    doubts = []
    if occasions is None:
        occasions = len(listed)
        if len(reached) == occasions:
            doubts.append(
                f"The study is taken to have had {counted(occasions, 'occasion')}, because that "
                "is the length of the list of frequencies. Papers often leave out the zeros at "
                "the end, and the answer depends on them. Give occasions= to settle it."
            )
    if len(reached) > occasions:
        raise InputError(
            f"occasions is {occasions}, but the frequencies say that an individual was caught "
            f"{len(reached)} times; expected at most one capture of each on an occasion."
        )
    frequencies = np.pad(reached, (0, occasions - len(reached)))
    total = frequencies @ np.arange(1, occasions + 1)
    return Captures(int(reached.sum()), int(total), occasions, frequencies, doubts=tuple(doubts))


def _from_census(census: Any) -> Captures:
    """One that was made from histories has kept their frequencies."""
    if census.plants:
        raise InputError(
            f"The census has {counted(census.plants, 'plant')}; expected none. For a census "
            "with plants, use schnabel.fit."
        )
    catches = np.array(census.sample_sizes, dtype=float)
    frequencies = None if census._frequencies is None else np.array(census._frequencies, float)
    return Captures(census.distinct_targets, int(catches.sum()), len(catches), frequencies, catches)


def _plants_among(histories: Any) -> tuple[str, ...]:
    """``io.read_histories`` says in the index which rows are plants."""
    if not isinstance(histories, pd.DataFrame) or "plant" not in histories.index.names:
        return ()
    plants = int(np.sum(histories.index.get_level_values("plant") == 1))
    if not plants:
        return ()
    return (
        f"The histories include {counted(plants, 'plant')}, which this estimate counts as part "
        "of the population. Leave those rows out, or use schnabel.fit, which learns from them.",
    )


def _from_histories(histories: Any) -> Captures:
    caught = as_histories(histories)
    occasions = checks.count("The number of occasions", caught.shape[1], most=MAX_OCCASIONS)
    caught = caught[caught.any(axis=1)]
    if not len(caught):
        raise InputError("histories has no 1 in it; expected at least one capture.")
    return Captures(
        seen=len(caught),
        total=int(caught.sum()),
        occasions=occasions,
        frequencies=frequencies_of(caught).astype(float),
        catches=caught.sum(axis=0).astype(float),
        first_catches=np.bincount(caught.argmax(axis=1), minlength=occasions).astype(float),
        recapture_p_value=recapture_dispersion(caught),
        doubts=_plants_among(histories),
    )


def _is_table(data: Any) -> bool:
    if isinstance(data, list | tuple):
        return any(np.iterable(row) and not isinstance(row, str) for row in data)
    return np.ndim(data) > 1


def as_captures(data: Any, occasions: int | None) -> Captures:
    """Read histories, a list of frequencies, or a Schnabel census."""
    if occasions is not None:
        occasions = checks.count("occasions", occasions, least=2, most=MAX_OCCASIONS)
    if hasattr(data, "distinct_targets"):
        captures = _from_census(data)
    elif _is_table(data):
        captures = _from_histories(data)
    else:
        captures = _from_frequencies(data, occasions)
    if occasions not in (None, captures.occasions):
        raise InputError(
            f"occasions is {occasions}, but the data have {captures.occasions}. Leave it out: it "
            "is needed only with a list of frequencies."
        )
    checks.count("The number of occasions", captures.occasions, least=2, most=MAX_OCCASIONS)
    return captures
