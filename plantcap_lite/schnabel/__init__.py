"""The Schnabel census: several samples of fixed sizes, with or without plants.

The model and its four estimators are those of Gormley and Goudie (2013). In the code, as in the
book, N is the number of targets, M the plants, z the total of the sample sizes, and x, r and w the
distinct targets, plants and individuals seen.
"""

from .census import Census, simulate
from .counting import distribution, joint_distribution
from .estimators import moments, petersen_bias
from .fitting import classical, fit

__all__ = [
    "Census",
    "classical",
    "distribution",
    "fit",
    "joint_distribution",
    "moments",
    "petersen_bias",
    "simulate",
]
