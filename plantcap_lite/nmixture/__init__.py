"""Repeated counts of unmarked animals: N-mixture models for closed and open populations.

The modules follow the data. ``counts`` checks a table, ``formulas`` turns its covariates into
matrices, and ``model`` joins them to the laws in ``dynamics``. ``likelihood`` holds the recursion,
``search`` finds its maximum, and ``fitting`` says how far that maximum can be trusted.
"""

from .comparison import aic_table, closure_test
from .fitting import fit
from .result import CountFit, Verdict
from .simulation import simulate

__all__ = ["CountFit", "Verdict", "aic_table", "closure_test", "fit", "simulate"]
