"""The data that the book analyses."""

from .bats import leisler_bats
from .catch_summaries import capture_frequencies, removals
from .censuses import closed_populations
from .dipper_releases import dippers
from .mallard_tally import mallards
from .people_on_lists import overlapping_lists, utrecht_shelter
from .robin_counts import robins
from .street_counts import s_night
from .taku import taku_like

__all__ = [
    "capture_frequencies",
    "closed_populations",
    "dippers",
    "leisler_bats",
    "mallards",
    "overlapping_lists",
    "removals",
    "robins",
    "s_night",
    "taku_like",
    "utrecht_shelter",
]
