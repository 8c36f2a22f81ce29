"""The data that the book analyses."""

from .censuses import closed_populations
from .street_counts import s_night
from .taku import taku_like

__all__ = ["closed_populations", "s_night", "taku_like"]
