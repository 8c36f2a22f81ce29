"""What is believed before the survey."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from ..core import checks
from ..core.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Prior:
    """The priors of the Bayesian methods. The defaults are those of Wang, Lysy and Béliveau.

    Parameters
    ----------
    size
        The median and the log-scale SD of a log-normal, which is rounded to a whole number. With
        classes, each class's size has this prior.
    capture, maybe, identify
        The two shapes of a Beta distribution. (1, 1) is uniform.
    odds_sd
        The SD of the log of ``maybe_odds``, whose value in :func:`fit` becomes the median of a
        log-normal prior. 0 takes the odds as known.
    capture_sd
        With ``pool=True``, the scale of a half-normal prior on the SD of logit capture.

    Examples
    --------
    A population thought to be within a factor of two of 100, and capture near 70%:

    >>> Prior(size=(100, 0.35), capture=(7, 3)).maybe
    (1.0, 1.0)
    """

    size: tuple[float, float] = (1.0, 10.0)
    capture: tuple[float, float] = (1.0, 1.0)
    maybe: tuple[float, float] = (1.0, 1.0)
    identify: tuple[float, float] = (1.0, 1.0)
    odds_sd: float = 0.0
    capture_sd: float = 1.0

    def __post_init__(self) -> None:
        for name in ("size", "capture", "maybe", "identify"):
            pair = getattr(self, name)
            if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
                raise InputError(f"The prior's {name} is {checks.shown(pair)}; expected a pair.")
            pair = tuple(checks.positive(f"A number in the prior's {name}", x) for x in pair)
            object.__setattr__(self, name, pair)
        for name, value, low, high in [
            ("log-scale SD of size", self.size[1], 0.001, 10),
            ("odds_sd", self.odds_sd, 0, 10),
            ("capture_sd", self.capture_sd, 0.01, 10),
        ]:
            if not low <= checks.number(f"The prior's {name}", value) <= high:
                raise InputError(f"The prior's {name} is {value}; expected {low} to {high}.")

    def _log_size(self, N: np.ndarray) -> np.ndarray:
        """The log of the chance that the log-normal rounds to N."""
        median, sd = self.size
        with np.errstate(divide="ignore"):
            low, high = (np.log(np.maximum(N + half, 0) / median) / sd for half in (-0.5, 0.5))
            flip = low > 0  # work in the nearer tail, where the difference keeps its digits
            near, far = log_ndtr(np.where(flip, -low, high)), log_ndtr(np.where(flip, -high, low))
            rounded = near + np.log(-np.expm1(np.minimum(far - near, 0)))
        density = -((low + high) ** 2) / 8 - np.log(np.maximum(N, 1) * sd * np.sqrt(2 * np.pi))
        return np.where(N < 1e5, rounded, density)
