"""What a test returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from .errors import InputError
from .plots import axes, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def p_text(p_value: float) -> str:
    """Such as "p-value 0.027"."""
    return "p-value below 0.001" if p_value < 0.001 else f"p-value {p_value:.3f}"


@dataclass(frozen=True, repr=False, eq=False)
class Verdict:
    """The outcome of a test.

    Attributes
    ----------
    title : str
        What was tested.
    statistic, p_value : float
        The statistic, and the chance of one as large if the model under test is true.
    simulated : array
        For a bootstrap, the statistic of each simulated data set. Otherwise empty.

    Examples
    --------
    >>> Verdict("Test of closure", 10.56, 0.0027)
    Test of closure: statistic 10.6, p-value 0.003
    """

    title: str
    statistic: float
    p_value: float
    simulated: np.ndarray = field(default_factory=lambda: np.empty(0))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw a bootstrap's statistic among those simulated, on ``ax`` or a new figure."""
        if not self.simulated.size:
            raise InputError(
                f"This test ({self.title}) simulated nothing, so it has no picture; expected a "
                "bootstrap, such as goodness_of_fit()."
            )
        ax = axes(ax)
        ax.hist(self.simulated, bins="sturges", color="C0", label="simulated from the fit")
        ax.axvline(self.statistic, color="C1", label=f"observed, {p_text(self.p_value)}")
        ax.set(xlabel="Statistic", ylabel="Simulated data sets", title=plain(self.title))
        ax.legend()
        return ax

    def __repr__(self) -> str:
        return f"{self.title}: statistic {self.statistic:,.1f}, {p_text(self.p_value)}"
