"""From the shape of a summit to standard deviations (the primer, "The delta method")."""

from copy import copy

import numpy as np
from scipy.linalg import null_space

LEVEL = 1e-3  # less curvature than this is an SD above 30 on the scale of a link
RESOLUTION = 1e-7  # a curvature below this share of the greatest may be only rounding
CURVED = 0.1  # but more than this never counts as level
FAR = 7.0  # what has gone this far over level ground is on its way to infinity
DRIFT = 0.01  # a quantity is free if this share of its slope lies along level ground


class Curvature:
    """Splits the directions from a summit into those that the data fix and those that are level.

    A quantity that changes along a level direction has no ordinary estimate. Any other has the
    usual SD, from the curvature in the remaining directions. The methods take ``slopes``, the
    gradient of a quantity with respect to theta, or a row for each of several quantities.

    A family that has a sharper way to find the level directions gives them as ``level_ground``.
    """

    def __init__(self, information: np.ndarray, level_ground: np.ndarray | None = None) -> None:
        if level_ground is None:
            curvatures, axes = np.linalg.eigh(information)
            fixed = curvatures > min(max(LEVEL, RESOLUTION * curvatures.max()), CURVED)
        else:
            rest = null_space(level_ground.T) if level_ground.size else np.eye(len(information))
            curvatures, turns = np.linalg.eigh(rest.T @ information @ rest)
            axes = np.hstack([rest @ turns, level_ground])
            curvatures = np.append(curvatures, np.zeros(level_ground.shape[1]))
            fixed = curvatures > 0
        self.level_directions = axes[:, ~fixed]
        self._one_sd_steps = axes[:, fixed] / np.sqrt(curvatures[fixed])

    @property
    def covariance(self) -> np.ndarray:
        """The inverse of the information, over the directions that the data fix."""
        return self._one_sd_steps @ self._one_sd_steps.T

    def of(self, part: slice) -> "Curvature":
        """The same, for quantities that depend on only this part of theta."""
        narrowed = copy(self)
        narrowed.level_directions = self.level_directions[part]
        narrowed._one_sd_steps = self._one_sd_steps[part]
        return narrowed

    def sd(self, slopes: np.ndarray) -> np.ndarray:
        """The delta method: the root of slopes @ covariance @ slopes."""
        return np.linalg.norm(slopes @ self._one_sd_steps, axis=-1)

    def drift(self, slopes: np.ndarray) -> np.ndarray:
        """The most that the quantity changes in a unit step that costs no likelihood."""
        return np.linalg.norm(slopes @ self.level_directions, axis=-1)

    def settle(
        self, values: np.ndarray, slopes: np.ndarray, usual: float | np.ndarray = 0.0
    ) -> np.ndarray:
        """The values that the data support, on the scale of a link.

        A value that the data fix is kept. Any other is just where the search happened to stop. If
        that is far from the ``usual`` value, the likelihood drew it on, and it becomes plus or
        minus infinity. If not, it lies on a flat ridge, and becomes NaN.
        """
        free = self.drift(slopes) > DRIFT * np.linalg.norm(slopes, axis=-1)
        travelled = values - usual
        limits = np.where(abs(travelled) > FAR, np.copysign(np.inf, travelled), np.nan)
        return np.where(free, limits, values)
