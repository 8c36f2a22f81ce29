"""Which quantities a model could not tell apart, however many animals were marked.

The likelihood sees theta only through a few products. Any direction in which none of them changes
is blind. We look for those at an arbitrary theta, where no estimate lies on a boundary to confuse
the matter.
"""

from collections.abc import Callable

import numpy as np

from ..core.likelihood.search import slopes_of
from .likelihoods import Recaptures

BLIND = 1e-6  # a slope below this share of the greatest is only rounding
JITTER = 0.3  # the spread of the logits about the start


class Identifiability:
    """``rank`` is the number of parameters that the model can tell apart."""

    def __init__(self, model: Recaptures) -> None:
        start = model.start()
        arbitrary = np.sin(np.arange(1, len(start) + 1) ** 2)
        self._theta = start + JITTER * arbitrary / np.sqrt(len(start))
        slopes = slopes_of(model.visible, self._theta)
        if not model.tallies.recaught.any():
            slopes = np.zeros((1, len(start)))
        _, spreads, axes = np.linalg.svd(np.linalg.qr(slopes, mode="r"))
        self.rank = int(np.sum(spreads > BLIND * spreads.max()))
        self._blind = axes[self.rank :].T

    def hides(self, quantities: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """For each of these functions of theta, whether it changes in a blind direction."""
        if not self._blind.size:
            return np.zeros(np.shape(quantities(self._theta)), dtype=bool)
        slopes = slopes_of(quantities, self._theta)
        drift = np.linalg.norm(slopes @ self._blind, axis=-1)
        return drift > np.sqrt(BLIND) * np.linalg.norm(slopes, axis=-1)
