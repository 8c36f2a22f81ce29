"""Repeated counts of unmarked animals: N-mixture models for closed and open populations.

The modules follow the data. ``counts`` checks a table, ``formulas`` lays out its covariates, and
``model`` joins them to the laws in ``dynamics``. ``likelihood`` holds the recursion of Chapter 17,
with the matrices of ``transitions``. ``search`` hands it to the engine in ``core.likelihood``, from
the guesses in ``starts``, and ``doubts`` says how far the maximum can be trusted.
``totals`` adds up any set of sites, with the limits of ``profile``.
"""

from .comparison import aic_table, closure_test
from .fitting import fit
from .result import CountFit, Verdict
from .simulation import simulate

__all__ = ["CountFit", "Verdict", "aic_table", "closure_test", "fit", "simulate"]
