"""The table of overlaps, checked.

A cell is a whole number whose binary digits say which lists its people are on. The first list is
worth 1, the second 2 and the third 4, so cell 5 is those on the first and third lists only. Cell 0
is the unseen.
"""

import numpy as np
import pandas as pd

from ..core import checks
from ..core.errors import InputError
from ..core.evidence import Evidence, fingerprint
from ..core.labels import counted, listed
from ..core.tables import check_table, whole_numbers

MIN_LISTS, MAX_LISTS = 2, 8
MAX_PEOPLE = 10_000_000


def list_names(labels: list) -> list[str]:
    """The lists' names as text, if there are enough of them and not too many."""
    names = [str(label) for label in labels]
    if not MIN_LISTS <= len(names) <= MAX_LISTS:
        raise InputError(
            f"There {'is' if len(names) == 1 else 'are'} {counted(len(names), 'list')} "
            f"({listed(list(map(repr, names)), 10)}); expected {MIN_LISTS} to {MAX_LISTS}. Merge "
            "small lists if there are too many. For a single list with repeats, use one_list."
        )
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"Two lists are named {name!r}; expected a different name for each.")
    return names


def memberships(lists: int) -> np.ndarray:
    """A row for each cell and a column for each list, with 1 where the cell is on the list."""
    return (np.arange(2**lists)[:, None] >> np.arange(lists)) & 1


def cells_of(marks: np.ndarray) -> np.ndarray:
    """The cell of each row of 0s and 1s."""
    return marks.astype(np.intp) @ 2 ** np.arange(marks.shape[1])


def as_table(names: list[str], counts: np.ndarray) -> pd.DataFrame:
    """The table that ``fit`` takes, with a row for each cell but the unseen one."""
    table = pd.DataFrame(memberships(len(names)), columns=names, dtype=np.int64)
    table["count"] = counts.astype(np.int64)
    return table.iloc[1:].reset_index(drop=True)


def _marks(column: pd.Series) -> np.ndarray:
    expected = "0 or 1. Every column but 'count' is taken as a list, so leave out any other"
    return whole_numbers(column, 1, expected)


def _people(table: pd.DataFrame) -> np.ndarray:
    """How many people each row stands for."""
    if "count" not in table:
        return np.ones(len(table))
    return whole_numbers(table["count"], MAX_PEOPLE, f"a whole number from 0 to {MAX_PEOPLE:,}")


class Overlaps:
    """The lists' ``names``, and the ``counts`` of all the cells, with 0 for the unseen one."""

    def __init__(self, table: pd.DataFrame) -> None:
        check_table(table, "a 0/1 column for each list, and count, such as io.read_lists gives")
        labels = [label for label in table if label != "count"]
        self.names = list_names(labels)
        marks = np.column_stack([_marks(table[label]) for label in labels])
        self.counts = np.bincount(cells_of(marks), _people(table), minlength=2**self.lists)
        self.seen = int(self.counts.sum())
        self._check_totals()

    @property
    def lists(self) -> int:
        return len(self.names)

    def _check_totals(self) -> None:
        if self.counts[0]:
            raise InputError(
                f"The table has {counted(int(self.counts[0]), 'person', 'people')} on no list; "
                "expected only those who were seen. Leave out the rows that are 0 for every list."
            )
        checks.count("The number of people", self.seen, least=1, most=MAX_PEOPLE)
        for name, length in zip(self.names, self.counts @ memberships(self.lists)):
            if length == 0:
                raise InputError(f"Nobody is on the list {name!r}; expected someone. Leave it out.")

    def table(self) -> pd.DataFrame:
        return as_table(self.names, self.counts)

    def evidence(self) -> Evidence:
        """The same, in whatever order the lists stand."""
        in_order = memberships(self.lists)[:, np.argsort(self.names)]
        counts = np.bincount(cells_of(in_order), self.counts)
        return Evidence("the overlaps of lists", fingerprint(counts), self.seen)

    def summary(self) -> str:
        """The table in one line."""
        on_several = memberships(self.lists).sum(axis=1) > 1
        return (
            f"{counted(self.seen, 'person', 'people')} on {self.lists} lists "
            f"({listed(self.names)}), with {self.counts[on_several].sum():,.0f} on more than one"
        )
