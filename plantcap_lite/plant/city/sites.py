"""The table of sites and the design that sampled them, checked."""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ...core import checks
from ...core.checks import shown
from ...core.errors import InputError
from ...core.labels import counted, listed
from ...core.tables import check_table, whole_numbers
from ..survey import MAX_CENSUS, MAX_PLANTS, plants_in_words

MAX_SITES = 100_000
MAX_STRATA = 500
MAX_AREAS = 100_000_000  # in one stratum, walked or not
REQUIRED = ["census", "yes", "maybe", "no"]
OPTIONAL = ["identified", "identified_targets"]
COUNTS = REQUIRED + OPTIONAL

Areas: TypeAlias = Mapping[Any, int] | pd.Series | int | None


def _name(label: Any) -> str:
    """A label as text. A column of numbers may hold 2 as 2.0."""
    return str(int(label) if isinstance(label, float) and label.is_integer() else label)


class Stratum(NamedTuple):
    """Its name, which is empty for a city without strata, its rows, and its areas in all."""

    name: str
    rows: np.ndarray
    areas: int

    @property
    def unwalked(self) -> int:
        return self.areas - len(self.rows)


class Sites:
    """Each count of a :class:`~plantcap_lite.plant.Survey`, as an array with a value a site."""

    def __init__(self, table: pd.DataFrame) -> None:
        self.table = _checked(table)
        self.names = self._labels("site")
        if "stratum" in self.table:  # as text, so that a formula takes numbers as categories
            self.table["stratum"] = self._labels("stratum")
        if len(set(self.names)) < len(self):
            twice = pd.Series(self.names)[pd.Series(self.names).duplicated()].iloc[0]
            raise InputError(f"The site {shown(twice)} has two rows; expected one for each site.")

        self.identifies = "identified" in self.table
        self.records_targets = "identified_targets" in self.table
        if self.records_targets and not self.identifies:
            raise InputError(
                "The table has identified_targets but not identified; give the number of plants "
                "identified too, even if it is 0."
            )
        self.census, self.yes, self.maybe, self.no = map(self._counts, REQUIRED)
        self.identified, self.identified_targets = map(self._counts, OPTIONAL)
        self.known_counted = self.identified + self.yes
        self.sure = self.known_counted + self.no  # the plants who know whether they were counted
        self.plants = self.sure + self.maybe
        self.unexplained = self.census - self.known_counted
        self._check_totals()

    def __len__(self) -> int:
        return len(self.table)

    def _labels(self, column: str) -> list[str]:
        missing = self.table[column].isna().to_numpy()
        if missing.any():
            row = missing.argmax() + 1
            raise InputError(f"Row {row} of the table has no {column}; expected a name or number.")
        return list(map(_name, self.table[column]))

    def _counts(self, column: str) -> np.ndarray:
        """A column of whole numbers, or zeros if the table does without it."""
        if column not in self.table:
            return np.zeros(len(self), dtype=np.int64)
        expected = (
            f"a whole number from 0 to {MAX_CENSUS:,}. Write 0 where there was nobody, and leave "
            "out a site that was not walked"
        )
        return whole_numbers(self.table[column], MAX_CENSUS, expected, self.names)

    def _check_totals(self) -> None:
        checks.count("The total census", self.census.sum(), most=MAX_CENSUS)
        checks.count("The number of plants", self.plants.sum(), most=MAX_PLANTS)
        known = self.known_counted + self.identified_targets
        if (self.census < known).any():
            k = int((self.census < known).argmax())
            raise InputError(
                f"At the site {shown(self.names[k])}, census is {self.census[k]}, below the "
                f"{known[k]} known to have been counted. The census must include the plants."
            )
        if not self.plants.any():
            raise InputError(
                "No site has a plant. At least one is needed to estimate the chance of being "
                "counted."
            )

    def strata(self, areas: Areas) -> list[Stratum]:
        """The strata in order of first appearance. Without ``areas``, each was walked in full."""
        has_strata = "stratum" in self.table
        labels = self.table["stratum"] if has_strata else [""] * len(self)
        codes, names = pd.factorize(np.array(labels, dtype=object))
        checks.count("The number of strata", len(names), most=MAX_STRATA)
        rows = {name: np.flatnonzero(codes == code) for code, name in enumerate(names)}
        if areas is None:
            return [Stratum(name, own, len(own)) for name, own in rows.items()]
        totals = _areas_by_name(areas, list(rows), has_strata)
        return [_sampled(name, own, totals[name]) for name, own in rows.items()]

    def summary(self) -> str:
        """The sites in one line."""
        plants, yes, maybe, no = np.sum([self.plants, self.yes, self.maybe, self.no], axis=1)
        answers = plants_in_words(plants, yes, maybe, no, self.identifies)
        return (
            f"a census of {self.census.sum():,} at {counted(len(self), 'site')}, and {answers} "
            f"at {np.count_nonzero(self.plants):,} of them"
        )


def _checked(table: pd.DataFrame) -> pd.DataFrame:
    """A copy of the table that has each column once, and a name for each site."""
    check_table(table, "a row for each site, such as io.read_sites gives", REQUIRED)
    checks.count("The number of sites", len(table), least=1, most=MAX_SITES)
    unused = [name for name in OPTIONAL if name in table and table[name].isna().all()]
    table = table.drop(columns=unused)
    if "site" not in table:
        table.insert(0, "site", table.index)
    return table.reset_index(drop=True)


def _areas_by_name(areas: Areas, names: list[str], has_strata: bool) -> dict[str, Any]:
    if not isinstance(areas, Mapping | pd.Series):
        if len(names) > 1:
            example = ", ".join(f"{name!r}: ..." for name in names[:3])
            raise InputError(
                f"areas is {shown(areas)}; expected the number of areas in each stratum, as in "
                f"{{{example}}}."
            )
        return {names[0]: areas}
    if not has_strata:
        raise InputError(
            "areas names strata, but the table has no column 'stratum'. Add one, or give areas as "
            "one number for the whole city."
        )
    totals = {_name(name): total for name, total in areas.items()}
    if absent := [repr(name) for name in names if name not in totals]:
        raise InputError(
            f"areas does not say how many areas there are in {listed(absent, 5)}; expected a "
            "number for every stratum, even one that was walked in full."
        )
    if unwalked := [repr(name) for name in totals if name not in names]:
        raise InputError(
            f"areas has {listed(unwalked, 5)}, where no site of the table lies. Nothing can be "
            "estimated for a stratum that was not walked at all."
        )
    return totals


def _sampled(name: str, rows: np.ndarray, areas: Any) -> Stratum:
    field = f"areas[{name!r}]" if name else "areas"
    stratum = Stratum(name, rows, checks.count(field, areas, most=MAX_AREAS))
    if stratum.unwalked < 0:
        raise InputError(
            f"{field} is {stratum.areas:,}, but the table has {len(rows):,} such sites; expected "
            "the number of areas in all, walked or not."
        )
    if stratum.unwalked and len(rows) == 1:
        raise InputError(
            f"{field} is {stratum.areas:,}, of which only one was walked. It takes two to measure "
            "how much areas differ. Merge this stratum with a similar one."
        )
    return stratum
