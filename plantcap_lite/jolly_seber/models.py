"""A study and two formulas, put together as a likelihood."""

import numpy as np
import pandas as pd

from ..core.errors import InputError
from .likelihoods import Popan, Recaptures
from .predictors import CERTAIN, Predictor, read_formula, traits_in
from .releases import Releases, Tallies
from .study import Study

MAX_CELLS = 2_000_000  # kinds of animal times occasions
MAX_COEFFICIENTS = 400
MAX_WORK = 20_000_000  # cells times coefficients


def _check_size(cells: int, coefficients: int) -> None:
    limit = min(MAX_COEFFICIENTS, MAX_WORK // cells)
    if coefficients > limit:
        raise InputError(
            f"The model has {coefficients:,} coefficients, above the limit of {limit:,} for these "
            "covariates. Simplify the formulas, or round the animals' covariates."
        )


def _without_empty_occasions(capture: Predictor, tallies: Tallies) -> Predictor:
    """An occasion with no catch and a chance of its own is taken as one with no survey."""
    caught = (tallies.recaught + tallies.released + tallies.new).any(axis=1)
    for row, t in enumerate(capture.occasions):
        if capture.uses_time and not caught[t] and capture.singles_out(row):
            capture = capture.held_at(-CERTAIN, row)
    return capture


def build(
    likelihood: type[Recaptures],
    study: Study,
    survival: str,
    capture: str,
    gaps: np.ndarray,
    c_hat: float = 1.0,
) -> tuple[Recaptures, Releases, pd.DataFrame]:
    """The likelihood, with the releases and the kinds of animal that the formulas tell apart."""
    has_first_captures = likelihood is Popan
    if has_first_captures and study.y is None:
        raise InputError(
            "An m-array does not say how many animals were new on each occasion, so it gives no "
            "size; expected histories. For survival alone, use jolly_seber.survival."
        )
    for_survival = read_formula("survival", survival, study)
    for_capture = read_formula("capture", capture, study)
    traits = {*traits_in(for_survival, study), *traits_in(for_capture, study)}
    releases, kinds = study.releases(by=sorted(traits))
    T, cells = study.T, len(kinds) * study.T
    if cells > MAX_CELLS:
        raise InputError(
            f"The animals have {len(kinds):,} different sets of covariates, above the limit of "
            f"{MAX_CELLS // T:,} for {T} occasions. Round the covariates."
        )
    phi = Predictor(for_survival, study, kinds, gaps, range(T - 1))
    p = Predictor(for_capture, study, kinds, gaps, range(0 if has_first_captures else 1, T))
    _check_size(cells, phi.size + p.size + has_first_captures * T)
    tallies = releases.tallies()
    p = _without_empty_occasions(p, tallies)
    return likelihood(tallies, gaps, phi, p, c_hat), releases, kinds
