"""The counts from a survey, and the checks on them. The symbols are those of Chapter 4."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core import checks
from ..core.errors import InputError
from ..core.labels import counted

MAX_CENSUS = 10_000_000
MAX_PLANTS = 10_000
MAX_CLASSES = 500


def plants_in_words(plants: int, yes: int, maybe: int, no: int, identifies: bool) -> str:
    """Such as "9 plants (5 yes, 1 maybe, 3 no)". Those who gave no answer were identified."""
    answers = f"{yes:,} yes, {maybe:,} maybe, {no:,} no"
    if identifies:
        answers = f"{plants - yes - maybe - no:,} identified, {answers}"
    return f"{counted(plants, 'plant')} ({answers})"


@dataclass(frozen=True)
class Survey:
    """The counts from one city, or from one class of sites.

    Parameters
    ----------
    census
        Everyone counted, plants included. At most 10,000,000.
    yes, maybe, no
        The answers to "were you counted?", from the plants who were not identified.
    identified
        Plants whom the counters identified, by interview say. None means that the survey tried to
        identify nobody, and gives the basic model. There may be at most 10,000 plants in all.
    identified_targets
        Members of the population who were identified, or None if that was not recorded.

    Examples
    --------
    >>> Survey(census=1240, yes=19, maybe=13, no=22, identified=40).plants
    94
    """

    census: int
    yes: int
    maybe: int
    no: int
    identified: int | None = None
    identified_targets: int | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is None and name in ("identified", "identified_targets"):
                continue
            most = MAX_CENSUS if name in ("census", "identified_targets") else MAX_PLANTS
            object.__setattr__(self, name, checks.count(name, value, most=most))
        if self.identified is None and self.identified_targets is not None:
            raise InputError(
                f"identified_targets is {self.identified_targets} but identified is None; "
                "give the number of plants identified too, even if it is 0."
            )
        if self.plants == 0:
            raise InputError(
                "There are no plants: yes, maybe, no and identified add up to 0. "
                "At least one is needed to estimate the chance of being counted."
            )
        checks.count("The number of plants", self.plants, most=MAX_PLANTS)
        known = self._known_counted + self._targets_identified
        if self.census < known:
            names = ("identified", "yes", "identified_targets")
            parts = [f"{name} {getattr(self, name)}" for name in names if getattr(self, name)]
            raise InputError(
                f"census is {self.census}, below the {known} known to have been counted "
                f"({' + '.join(parts)}). The census must include the plants."
            )

    @property
    def plants(self) -> int:
        """The number of plants in all."""
        return self._known_counted + self.maybe + self.no

    @property
    def _plants_identified(self) -> int:
        """M_i, which is 0 in the basic model."""
        return self.identified or 0

    @property
    def _targets_identified(self) -> int:
        """N_i, or 0 if it was not recorded."""
        return self.identified_targets or 0

    @property
    def _known_counted(self) -> int:
        """M_i + M_y, the plants known to have been counted."""
        return self._plants_identified + self.yes

    @property
    def _unexplained(self) -> int:
        """U, the part of the census that is not known to be plants."""
        return self.census - self._known_counted

    @property
    def _most_Z(self) -> int:
        """The largest possible Z, the number of "maybe" plants who were counted."""
        return min(self.maybe, self._unexplained - self._targets_identified)

    @property
    def _possible_Z(self) -> np.ndarray:
        return np.arange(self._most_Z + 1)

    @property
    def _least_size(self) -> int:
        """The smallest population that could have given these counts."""
        return self._unexplained - self._most_Z


Surveys = Survey | Mapping[Any, Survey] | Sequence[Survey]


def one_survey(value: Any) -> Survey:
    if not isinstance(value, Survey):
        raise InputError(f"survey is {checks.shown(value)}; expected a Survey.")
    return value


def as_classes(data: Surveys) -> dict[str, Survey]:
    """Surveys keyed by the suffix of their parameters' names: "[easy]", or "" for a lone survey."""
    if isinstance(data, Survey):
        return {"": data}
    if isinstance(data, list | tuple):
        data = dict(enumerate(data, 1))
    if not isinstance(data, Mapping) or not data:
        raise InputError(f"survey is {checks.shown(data)}; expected a Survey or a dict of them.")
    checks.count("The number of classes", len(data), most=MAX_CLASSES)
    _check_alike(data)
    census = sum(survey.census for survey in data.values())
    plants = sum(survey.plants for survey in data.values())
    checks.count("The total census", census, most=MAX_CENSUS)
    checks.count("The number of plants", plants, most=MAX_PLANTS)

    classes = {f"[{name}]": survey for name, survey in data.items()}
    if len(classes) < len(data):
        raise InputError(f"Two of the class names {checks.shown(list(data))} print alike.")
    return classes


def _check_alike(classes: Mapping[Any, Survey]) -> None:
    """Every class must be a Survey, and all must record the same counts."""
    example_of_kind = {}
    for name, survey in classes.items():
        if not isinstance(survey, Survey):
            raise InputError(f"Class {name!r} is {checks.shown(survey)}; expected a Survey.")
        kind = survey.identified is None, survey.identified_targets is None
        example_of_kind[kind] = name
    if len(example_of_kind) > 1:
        first, second, *_ = example_of_kind.values()
        raise InputError(
            f"Classes {first!r} and {second!r} do not record the same counts. Give identified "
            "for every class or for none, and likewise identified_targets."
        )
