"""Which quantities the data cannot tell apart.

The likelihood sees theta only through a few chances. Any direction in which none of them changes
is blind. This tells a ridge from a gentle peak far more sharply than the curvature does.
"""

from collections.abc import Callable

import numpy as np

from ..core.likelihood.search import slopes_of
from ..core.progress import Progress
from .likelihoods import Recaptures

BLIND = 1e-5  # a smaller slope in the visible chances is only rounding
FREE = 1e-3  # a quantity is hidden if this share of its slope lies in blind directions
JITTER = 0.3  # the spread of the logits about the start
USUAL_VARIANCE = 0.2  # of one try, whose chance is neither near 0 nor near 1
MAX_KINDS = 500  # more are added up in so many blocks, to save memory


def _visible_slopes(model: Recaptures, theta: np.ndarray, ideal: bool) -> np.ndarray:
    """A matrix no longer than theta that stretches each direction as the visible chances do."""
    kinds = model.missed.shape[1]
    blocks = np.linspace(0, kinds, min(kinds, MAX_KINDS), endpoint=False).astype(int)

    def visible(near: np.ndarray) -> np.ndarray:
        progress.advance()
        return np.add.reduceat(model.visible(near, ideal), blocks, axis=1).ravel()

    with Progress("Finding what can be estimated", 2 * len(theta)) as progress:
        slopes = slopes_of(visible, theta)
    return np.asarray(np.linalg.qr(slopes, mode="r"))


def _blind(slopes: np.ndarray) -> np.ndarray:
    _, spreads, axes = np.linalg.svd(slopes)
    return axes[np.sum(spreads > BLIND) :].T


def blind_directions(model: Recaptures, theta: np.ndarray) -> np.ndarray:
    """A column for each. Those of a summit lie along a ridge, or towards a boundary."""
    return _blind(_visible_slopes(model, theta, ideal=False))


class Identifiability:
    """What a model could not tell apart, however many animals were marked.

    We look at an arbitrary theta, where nothing lies on a boundary. ``rank`` is the number of
    parameters that can be told apart, and ``rough_information`` shapes a climb's first step.
    """

    def __init__(self, model: Recaptures) -> None:
        self.model = model
        start = model.start()
        arbitrary = np.sin(np.arange(1, len(start) + 1) ** 2)
        self._theta = start + JITTER * arbitrary / np.sqrt(len(start))
        slopes = _visible_slopes(model, self._theta, ideal=True)
        self._blind = _blind(slopes) if model.tallies.recaught.any() else np.eye(len(start))
        self.rough_information = slopes.T @ slopes / (USUAL_VARIANCE * model.c_hat)
        self.rank = len(start) - self._blind.shape[1]

    def hides(self, quantities: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """For each of these functions of theta, whether it changes in a blind direction."""
        if not self._blind.size:
            return np.zeros(np.shape(quantities(self._theta)), dtype=bool)
        slopes = slopes_of(quantities, self._theta)
        drift = np.linalg.norm(slopes @ self._blind, axis=-1)
        return drift > FREE * np.linalg.norm(slopes, axis=-1)
