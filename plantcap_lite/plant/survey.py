"""The counts from one survey: checking them, and simulating them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..core import checks
from ..core.errors import InputError

MAX_CENSUS = 10_000_000
MAX_PLANTS = 10_000
MAX_CLASSES = 500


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
            if value is not None or not name.startswith("identified"):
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
        if self._unexplained < 0:
            known = ("identified", "yes", "identified_targets")
            parts = " + ".join(f"{n} {getattr(self, n)}" for n in known if getattr(self, n))
            raise InputError(
                f"census is {self.census}, below the {self.census - self._unexplained} known to "
                f"have been counted ({parts}). The census must include the plants."
            )

    @property
    def plants(self) -> int:
        """The number of plants in all."""
        return self._caught + self.maybe + self.no

    @property
    def _caught(self) -> int:
        """Plants known to have been counted."""
        return (self.identified or 0) + self.yes

    @property
    def _unexplained(self) -> int:
        """The part of the census that could be either "maybe" plants or unidentified targets."""
        return self.census - self._caught - (self.identified_targets or 0)

    @property
    def _most_hidden(self) -> int:
        """The most "maybe" plants that can have been counted."""
        return min(self.maybe, self._unexplained)

    @property
    def _least_size(self) -> int:
        """The smallest population that could have given these counts."""
        return self.census - self._caught - self._most_hidden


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
    kinds = {}
    for name, survey in data.items():
        if not isinstance(survey, Survey):
            raise InputError(f"Class {name!r} is {checks.shown(survey)}; expected a Survey.")
        kinds[survey.identified is None, survey.identified_targets is None] = name
    if len(kinds) > 1:
        first, second, *_ = kinds.values()
        raise InputError(
            f"Classes {first!r} and {second!r} do not record the same counts. Give identified "
            "for every class or for none, and likewise identified_targets."
        )
    checks.count("The total census", sum(s.census for s in data.values()), most=MAX_CENSUS)
    checks.count("The number of plants", sum(s.plants for s in data.values()), most=MAX_PLANTS)
    classes = {f"[{name}]": survey for name, survey in data.items()}
    if len(classes) < len(data):
        raise InputError(f"Two of the class names {checks.shown(list(data))} print alike.")
    return classes


def maybe_rates(rate: float, odds: float) -> tuple[float, float]:
    """The chances that a counted and a missed plant answer "maybe". The higher one is ``rate``."""
    ratio = min(odds, 1 / odds)
    lower = rate * ratio / (rate * ratio + (1 - rate))
    return (rate, lower) if odds >= 1 else (lower, rate)


def simulate(
    size: int,
    plants: int,
    capture: float,
    maybe: float = 0.0,
    identify: float | None = None,
    *,
    record_targets: bool = True,
    maybe_odds: float = 1.0,
    rng: checks.Seed = None,
) -> Survey:
    """Simulate one survey. For classes, simulate each and collect them in a dict.

    Parameters
    ----------
    size, plants
        The numbers of targets and of plants.
    capture, maybe, identify
        The chances of being counted, of answering "maybe", and of being identified once counted.
        Without ``identify`` the survey follows the basic model.
    record_targets
        Whether the number of identified targets is recorded.
    maybe_odds
        As in :func:`fit`.

    Examples
    --------
    >>> simulate(size=150, plants=15, capture=0.7, maybe=0.2, rng=1).plants
    15
    """
    N = checks.count("size", size, most=10**12)
    M = checks.count("plants", plants, 1, MAX_PLANTS)
    p, r = checks.probability("capture", capture), checks.probability("maybe", maybe)
    q = 0.0 if identify is None else checks.probability("identify", identify)
    r_counted, r_missed = maybe_rates(r, checks.positive("maybe_odds", maybe_odds))
    binomial = checks.generator(rng).binomial

    counted_targets, counted_plants = binomial(N, p), binomial(M, p)
    identified_targets, identified = binomial(counted_targets, q), binomial(counted_plants, q)
    unsure_counted = binomial(counted_plants - identified, r_counted)
    unsure_missed = binomial(M - counted_plants, r_missed)
    return Survey(
        census=counted_targets + counted_plants,
        yes=counted_plants - identified - unsure_counted,
        maybe=unsure_counted + unsure_missed,
        no=M - counted_plants - unsure_missed,
        identified=None if identify is None else identified,
        identified_targets=identified_targets if identify is not None and record_targets else None,
    )
