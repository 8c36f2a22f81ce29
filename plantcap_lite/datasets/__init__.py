"""The data that the book analyses."""

from .censuses import closed_populations
from .street_counts import s_night

__all__ = ["closed_populations", "s_night"]
