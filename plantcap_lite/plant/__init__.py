"""Plant-capture with uncertain captures.

Decoys called plants join a population before it is counted once. Afterwards each plant says
whether it was counted: yes, maybe or no.
"""

from .fitting import fit, sensitivity
from .model import log_likelihood
from .planning import Plan, plan
from .prior import Prior
from .shortcuts import closed_form, extreme_readings
from .survey import Survey, simulate

__all__ = [
    "Plan",
    "Prior",
    "Survey",
    "closed_form",
    "extreme_readings",
    "fit",
    "log_likelihood",
    "plan",
    "sensitivity",
    "simulate",
]
