"""Finding the summit of a likelihood in which some chances may be 0 or 1, or not identified."""

from copy import copy

import numpy as np

from ..core.likelihood import Maximum
from ..core.likelihood.curvature import CURVED, FAR, Curvature
from ..core.likelihood.maximum import with_progress
from ..core.likelihood.search import SAME_HEIGHT, climb, observed_information
from ..core.progress import Progress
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


def _maximum(known: Identifiability, start: np.ndarray, information: np.ndarray) -> Maximum:
    """Climb with a good guess at the curvature, and leave the engine to finish.

    If the summit has gentle slopes, we ask which are truly level. A survival of 0.999 has little
    curvature in its logit, and must not pass for a ridge.
    """
    model = known.model
    with Progress("Maximising the likelihood") as progress:
        top = climb(with_progress(model, progress), model(start), np.linalg.inv(information))
    maximum = Maximum(model, [top.theta])
    well_curved = np.sum(np.linalg.eigvalsh(maximum.information) > CURVED)
    if well_curved != known.rank:
        blind = blind_directions(model, maximum.theta)
        maximum.curvature = Curvature(maximum.information, blind)
        # A bent ridge can look like a saddle to the engine, so we judge the other directions.
        left_to_gain = maximum.curvature.sd(model(maximum.theta).scores[0]) ** 2
        is_peak = maximum.curvature.level_directions.shape == blind.shape
        maximum.converged |= bool(is_peak and left_to_gain < SAME_HEIGHT)
    return maximum


def _summit(known: Identifiability) -> Maximum:
    """A climb can overshoot on to a boundary, so one that ends there is tried again from inland."""
    model, start = known.model, known.model.start()
    maximum = _maximum(known, start, known.rough_information + CAUTION * np.eye(len(start)))
    for _ in range(MAX_RETURNS):
        ashore = inland(model, maximum)
        if np.linalg.norm(ashore - maximum.theta) < 1:
            break
        again = _maximum(known, ashore, cautious_information(model, ashore))
        if again.loglik < maximum.loglik + SAME_HEIGHT:
            break
        maximum = again
    return maximum


def _with_capture(known: Identifiability, capture: Predictor) -> Identifiability:
    """The model with this constraint on capture, unless that would cost it a parameter."""
    model = copy(known.model)
    model.capture = capture
    constrained = Identifiability(model)
    return constrained if constrained.rank == known.rank else known


def search(known: Identifiability) -> tuple[Recaptures, Maximum]:
    """The model that was climbed, and its summit.

    A capture that cannot be identified is pinned down for the search, in the customary way. The
    last is held at 1. POPAN's first is tied to the second, unless that leaves no room for recruits
    in the first gap: then it too is held at 1, which leaves the most.
    """
    free, part = known.model.capture, known.model.parts["capture"]
    if free.uses_time:
        hidden = known.hides(lambda theta: free.logits(theta[part])[[0, -1]])
        if hidden[-1].all():
            known = _with_capture(known, free.held_at(CERTAIN, -1))
        if hidden[0].all() and isinstance(known.model, Popan):
            tied = _with_capture(known, known.model.capture.first_like_second())
            maximum = _summit(tied)
            second_entry = part.stop
            if maximum.theta[second_entry] > tied.model.start()[second_entry] - FAR:
                return tied.model, maximum
            known = _with_capture(known, known.model.capture.held_at(CERTAIN, 0))
    return known.model, _summit(known)
