"""The Jolly-Seber model: marked individuals in a population that they enter and leave."""

from .fitting import fit
from .histories import simulate

__all__ = ["fit", "simulate"]
