"""Open populations: marked individuals in a population that they enter and leave.

Chapter 26 estimates survival, and checks the fit. Chapter 19 adds the size, and builds the
Jolly-Seber sampler by hand. Chapter 21 applies it.
"""

from .fitting import fit, survival
from .goodness import goodness_of_fit
from .simulation import simulate
from .study import m_array

__all__ = ["fit", "goodness_of_fit", "m_array", "simulate", "survival"]
