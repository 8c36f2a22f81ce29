"""The data that the book analyses."""

from .street_counts import s_night

__all__ = ["s_night"]
