"""The formula for capture, worked out at every site."""

from copy import copy

import numpy as np
from scipy.optimize import linprog
from scipy.special import expit

from ...core.errors import InputError
from ...core.formulas import DesignMatrix, parse
from .sites import COUNTS, Sites

MAX_COEFFICIENTS = 30
ROUNDING = 1e-6
LEAST_VARIANCE = 1e-20  # stands in for p (1 - p) where p is 0 or 1


def _separates(sites: Sites, matrix: np.ndarray) -> bool:
    """Whether the sure plants' likelihood has no peak.

    That is so if some change to the curve makes one plant's answer likelier, and none less likely.
    """
    gains = np.vstack([matrix[sites.known_counted > 0], -matrix[sites.no > 0]])
    if not len(gains):
        return False
    best = linprog(-gains.sum(axis=0), A_ub=-gains, b_ub=np.zeros(len(gains)), bounds=(-1, 1))
    return best.success and -best.fun > ROUNDING * len(gains)


class Design:
    """At each site, ``logit p = matrix @ coefficients + offset``."""

    def __init__(self, text: str, sites: Sites) -> None:
        self.formula = parse("capture", text, list(sites.table))
        if outcomes := [name for name in self.formula.columns if name in COUNTS]:
            raise InputError(
                f"{self.formula} uses {outcomes[0]!r}, which is a result of the count, and so "
                "depends on the luck of the night. Use what was known of each site beforehand."
            )
        self._check_complete(sites)
        design = DesignMatrix(self.formula, sites.table)
        self.terms = design.terms
        self.to_coefficients = design.to_coefficients
        self.doubts = design.doubts
        self.matrix = np.broadcast_to(design.matrix, (len(sites), len(self.terms)))
        self.offset = np.broadcast_to(design.offset, len(sites))
        if len(self.terms) > MAX_COEFFICIENTS:
            raise InputError(
                f"{self.formula} has {len(self.terms):,} coefficients, above the limit of "
                f"{MAX_COEFFICIENTS}. Each category takes one. Merge categories, or describe them "
                "by a measurement. " + " ".join(self.doubts)
            )
        has_spread = np.mean(self.matrix**2, axis=0) > 0.5  # each column's is 1, or else 0
        if not has_spread.all():
            raise InputError(
                f"In {self.formula}, some term is the same at every site, or only repeats the "
                "others, so its effect cannot be told apart. Leave it out."
            )
        self.separates = _separates(sites, self.matrix)

    def _check_complete(self, sites: Sites) -> None:
        for column in self.formula.columns:
            missing = sites.table[column].isna().to_numpy()
            if missing.any():
                raise InputError(
                    f"The site {sites.names[missing.argmax()]!r} has no {column}, which "
                    f"{self.formula} needs at every site. Fill it in: leaving the site out would "
                    "leave out its people."
                )

    def only(self, rows: np.ndarray | list[int]) -> "Design":
        """The same, for some of the sites."""
        part = copy(self)
        part.matrix, part.offset = self.matrix[rows], self.offset[rows]
        return part

    def logits(self, coefficients: np.ndarray) -> np.ndarray:
        """The logit of capture at each site, with a row for each draw if there are several."""
        return coefficients @ self.matrix.T + self.offset

    def weighted(self, coefficients: np.ndarray, plants: np.ndarray) -> np.ndarray:
        """The matrix X for which X.T @ X is the information from this many plants at each site."""
        p = expit(self.logits(coefficients))
        variance = np.maximum(p * (1 - p), LEAST_VARIANCE)
        return self.matrix * np.sqrt(plants * variance)[:, None]
