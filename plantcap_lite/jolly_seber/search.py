"""Finding the summit of a likelihood in which some chances may be 0 or 1, or not identified."""

from copy import copy

import numpy as np

from ..core.likelihood import Maximum
from ..core.likelihood.curvature import FAR, Curvature
from ..core.likelihood.search import SAME_HEIGHT, climb, observed_information
from .identifiability import Identifiability, blind_directions
from .likelihoods import Popan, Recaptures
from .predictors import CERTAIN, Predictor

MAX_RETURNS = 5
CAUTION = 0.3  # curvature that is assumed at the outset of a climb, so that its steps are modest


def inland(model: Recaptures, maximum: Maximum) -> np.ndarray:
    """The summit, with its journey over level ground undone.

    A parameter on a boundary feels no slope, and would never come back by itself.
    """
    level_ground = maximum.curvature.level_directions
    travelled = maximum.theta - model.start()
    return maximum.theta - level_ground @ (level_ground.T @ travelled)


def cautious_information(model: Recaptures, theta: np.ndarray) -> np.ndarray:
    """The curvature from which a climb should set out, at a place that is no summit."""
    curvatures, axes = np.linalg.eigh(observed_information(model, theta))
    return axes * (abs(curvatures) + CAUTION) @ axes.T


def _maximum(model: Recaptures, start: np.ndarray) -> Maximum:
    """A survival of 0.999 has little curvature in its logit, and must not pass for a ridge."""
    maximum = Maximum(model, [start])
    maximum.curvature = Curvature(maximum.information, blind_directions(model, maximum.theta))
    return maximum


def _summit(model: Recaptures) -> Maximum:
    """A climb can overshoot on to a boundary, so one that ends there is tried again from inland."""
    maximum = _maximum(model, model.start())
    for _ in range(MAX_RETURNS):
        ashore = inland(model, maximum)
        if np.linalg.norm(ashore - maximum.theta) < 1:
            break
        again = climb(model, model(ashore), np.linalg.inv(cautious_information(model, ashore)))
        if again.loglik < maximum.loglik + SAME_HEIGHT:
            break
        maximum = _maximum(model, again.theta)
    return maximum


def _with_capture(model: Recaptures, capture: Predictor, rank: int) -> Recaptures:
    """The model with this constraint on capture, unless that would cost it a parameter."""
    constrained = copy(model)
    constrained.capture = capture
    return constrained if Identifiability(constrained).rank == rank else model


def search(model: Recaptures, known: Identifiability) -> tuple[Recaptures, Maximum]:
    """The model that was climbed, and its summit.

    A capture that cannot be identified is pinned down for the search, in the customary way. The
    last is held at 1. POPAN's first is tied to the second, unless that leaves no room for recruits
    in the first gap: then it too is held at 1, which leaves the most.
    """
    free, part = model.capture, model.parts["capture"]
    if free.uses_time:
        hidden = known.hides(lambda theta: free.logits(theta[part]))
        if hidden[-1].all():
            model = _with_capture(model, free.held_at(CERTAIN, -1), known.rank)
        if hidden[0].all() and isinstance(model, Popan):
            tied = _with_capture(model, model.capture.first_like_second(), known.rank)
            maximum = _summit(tied)
            if maximum.theta[part.stop] > tied.start()[part.stop] - FAR:
                return tied, maximum
            model = _with_capture(model, model.capture.held_at(CERTAIN, 0), known.rank)
    return model, _summit(model)
