"""The delta method, and what to report along directions in which the likelihood is level."""

import numpy as np

from .dynamics import PROBABILITIES
from .model import Model
from .search import Peak

LEVEL = 1e-3  # less curvature than this is a standard error above 30 on the scale of a link
FAR = 7.0  # a predictor beyond this, where the likelihood is level, is on its way to infinity


class Uncertainty:
    """Splits the directions from a peak into those that the data fix and those that they do not.

    A quantity that changes along a level direction has no estimate. Any other has the usual
    standard deviation, from the curvature in the remaining directions.
    """

    def __init__(self, model: Model, peak: Peak, unbounded: Peak) -> None:
        self.model, self.peak, self.unbounded = model, peak, unbounded
        theta = peak.point.theta
        curvature, axes = np.linalg.eigh(peak.information)
        fixed = curvature > LEVEL
        self.level, self.root = axes[:, ~fixed], axes[:, fixed] / np.sqrt(curvature[fixed])

        def totals(theta: np.ndarray) -> np.ndarray:
            return model.expected_sizes(theta, peak.bound).sum(axis=1)

        total = totals(theta)
        if unbounded.held or not model.counts.y.any():
            self.totals = np.full((2, len(total)), np.inf if unbounded.runaway else np.nan)
            return
        slopes = np.transpose([totals(theta + h) - total for h in 1e-6 * np.eye(len(theta))]) / 1e-6
        free = np.linalg.norm(slopes @ self.level, axis=1) > 0.01 * np.maximum(total, 1)
        self.totals = np.where(free, np.nan, [total, np.linalg.norm(slopes @ self.root, axis=1)])

    def free(self, name: str, rows: np.ndarray) -> np.ndarray:
        """Which of ``rows @ theta`` change along a level direction."""
        drift = np.linalg.norm(rows @ self.level[self.model.parts[name]], axis=-1)
        return drift > 0.01 * np.linalg.norm(rows, axis=-1)

    def boundary(self, name: str) -> list[str]:
        """The ends of its range that a parameter has reached, at some sites or at all."""
        X = self.model.designs[name].matrix
        x = (X @ self.peak.point.theta[self.model.parts[name]])[self.free(name, X)]
        ends = {"0": x < -FAR, "1" if name in PROBABILITIES else "infinity": x > FAR}
        return [end for end, reached in ends.items() if reached.any()]

    def linear(self, name: str, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The estimates and SDs of some linear functions of one parameter's coefficients."""
        part = self.model.parts[name]
        x, sd = rows @ self.peak.point.theta[part], np.linalg.norm(rows @ self.root[part], axis=1)
        if self.level.size:
            free = self.free(name, rows)
            far = (abs(x) > FAR) & bool(self.boundary(name))
            x = np.where(free, np.where(far, np.copysign(np.inf, x), np.nan), x)
            sd = np.where(free, np.nan, sd)
        if self.unbounded.held:  # at most we know that sizes rise and detection falls without end
            limits = {"abundance": np.inf, "detection": -np.inf} if self.unbounded.runaway else {}
            shifts = abs(rows @ self.model.designs[name].constant) > 1e-6
            x, sd = np.where(shifts, limits.get(name, np.nan), np.nan), np.full(len(x), np.nan)
        return x, sd
