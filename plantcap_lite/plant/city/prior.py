"""The prior on the curve for capture, in the form of imaginary plants.

A uniform prior on one probability is worth one plant counted and one missed. Each coefficient gets
such a pair, and the pairs are shared in proportion to the sure plants' leverage, as in Firth's
correction. So with "~1" the prior on p is uniform, and with classes it is uniform in each class.

The leverages are those under a first guess at the curve. That gives next to nothing to a far-flung
site where capture is all but certain, or all but impossible. A pair there would flatten the curve.
"""

import numpy as np
from scipy.special import expit

from .design import ROUNDING, Design
from .sites import Sites

LOTS = 50  # into which each pair is divided
MAX_STEPS = 200
TRACE = 1e-8  # of a plant at every site, so that a kind of site with none still gets its pair


def first_guess(sites: Sites, design: Design) -> np.ndarray:
    """The sure plants' logistic regression, by Newton's method. Failing that, a flat curve."""
    coefficients = np.zeros(len(design.terms))
    if design.separates:
        return coefficients
    sure = sites.sure
    for _ in range(MAX_STEPS):
        surprise = sites.known_counted - sure * expit(design.logits(coefficients))
        slope = surprise @ design.matrix
        X = design.weighted(coefficients, sure)[sure > 0]
        step = np.linalg.lstsq(X.T @ X, slope)[0]
        if step @ slope < ROUNDING:
            return coefficients
        coefficients = coefficients + step / max(1, np.sqrt(step @ slope) / 2)  # at most two SDs
    return coefficients


def imaginary_plants(sites: Sites, design: Design, guess: np.ndarray) -> np.ndarray:
    """The number counted at each site. As many are missed.

    For speed, they are dealt out in equal lots, along the sites in sorted order.
    """
    order = np.lexsort(design.matrix.round(9).T)
    plants = sites.sure + TRACE
    basis, _ = np.linalg.qr(design.weighted(guess, plants)[order])
    leverage = np.sum(basis**2, axis=1)  # these add up to the number of coefficients
    marks = (np.arange(LOTS * len(design.terms)) + 0.5) / LOTS
    dealt_to = order[np.searchsorted(leverage.cumsum(), marks)]
    return np.bincount(dealt_to, minlength=len(order)) / LOTS
