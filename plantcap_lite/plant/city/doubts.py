"""Reasons to doubt a city's total (Chapter 22, "Break it")."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.linalg import null_space

from ...core.labels import counted, listed
from ...core.sampling import MIN_EFFECTIVE
from ..doubts import FEW, MOST_NAMED
from .capture import Capture
from .design import ROUNDING, Design
from .sites import Sites, Stratum

# The bias grows as the coefficients over the sure plants, and the SD as one over the root of those.
# So the sure plants needed are a multiple of the coefficients squared.
PLANTS_NEEDED = 5
MARGIN = 0.1  # a site may lie this share of the plants' range beyond it
NOTABLE = 0.01  # sites outside matter once they are this share of the sites, or of the people
FEW_SITES = 3
FEW_OCCUPIED = 10  # sampled areas with anyone in them


def _named(sites: Sites, rows: np.ndarray) -> str:
    return listed([repr(sites.names[k]) for k in rows], MOST_NAMED)


def _too_few_plants(sites: Sites, design: Design) -> Iterator[str]:
    sure = int(sites.sure.sum())
    needed = PLANTS_NEEDED * len(design.terms) ** 2
    if sites.known_counted.sum() < FEW:
        yield (
            f"Fewer than {FEW} plants are known to have been counted, so much larger sizes stay "
            "plausible and the prior has a large say. Report the lower limit, or use more plants."
        )
    elif len(design.terms) > 1 and sure < needed:
        yield (
            f"{design.formula} has {len(design.terms)} coefficients, and only {sure} plants know "
            f"whether they were counted. With fewer than {needed:,}, the total and its limits tend "
            "to be too high. Use a simpler formula, or more plants."
        )


def _separation(sites: Sites, design: Design) -> Iterator[str]:
    if not sites.no.any():
        yield (
            "No plant is known to have been missed, so the plants separate perfectly and the prior "
            "decides how many people were. Check that the plants were as hard to see as others."
        )
    elif sites.known_counted.any() and design.separates:
        yield (
            f"Under {design.formula} the plants separate perfectly: at some kind of site, all the "
            "sure plants were counted, or all were missed. The prior decides the chance of capture "
            "there. Merge categories, use a simpler formula, or put more plants at such sites."
        )


def _outside(sites: Sites, design: Design) -> Iterator[tuple[np.ndarray, str]]:
    """Each set of sites that are unlike every site with a sure plant, and in what way."""
    taught = sites.sure > 0
    if not taught.any():
        return
    for column in design.formula.columns:
        values = sites.table[column]
        if pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values):
            x = values.to_numpy(dtype=float)
            low, high = x[taught].min(), x[taught].max()
            margin = MARGIN * (high - low)
            beyond = (x < low - margin) | (x > high + margin)
            yield beyond, f"the plants' {column} runs only from {low:.4g} to {high:.4g}"
    # The directions in which the plants say nothing, such as that of a category without any.
    triangle = np.linalg.qr(design.matrix[taught], mode="r")
    unknown = null_space(triangle, rcond=ROUNDING)
    unlike = np.linalg.norm(design.matrix @ unknown, axis=1) > ROUNDING
    example = sites.table[design.formula.columns].iloc[unlike.argmax()]
    kind = " and ".join(f"{column} {value}" for column, value in example.items())
    yield unlike, f"no sure plant was at a site with {kind}"
    if "stratum" in sites.table:
        strata = sites.table["stratum"]
        bare = ~strata.isin(strata[taught])
        yield bare.to_numpy(), f"no sure plant was in {listed([*map(repr, strata[bare].unique())])}"


def _extrapolation(sites: Sites, design: Design, shares: np.ndarray) -> Iterator[str]:
    reported = np.zeros(len(sites), dtype=bool)
    for outside, cause in _outside(sites, design):
        new = outside & ~reported
        if new.mean() >= NOTABLE or shares[new].sum() >= NOTABLE:
            reported |= outside
            rows = np.flatnonzero(outside)
            yield (
                f"Outside the range that the plants cover: {counted(len(rows), 'site')} "
                f"({_named(sites, rows)}), with {shares[rows].sum():.0%} of the total, since "
                f"{cause}. Capture there is extrapolated. Put plants at such sites, or report "
                "them apart."
            )


def _concentration(sites: Sites, shares: np.ndarray) -> Iterator[str]:
    largest_first = np.argsort(-shares, kind="stable")
    needed = int(np.searchsorted(shares[largest_first].cumsum(), 0.5, side="right")) + 1
    if needed <= min(FEW_SITES, len(sites) / 4):
        rows = largest_first[:needed]
        yield (
            f"A few sites carry the total: {shares[rows].sum():.0%} of it rests on "
            f"{_named(sites, rows)}. The interval takes capture there to be just as the formula "
            "says. Put several plants at such sites, and walk every area that may be like them."
        )


def _thin_strata(sites: Sites, strata: list[Stratum]) -> Iterator[str]:
    has_targets = (sites.unexplained > sites.maybe) | (sites.identified_targets > 0)
    empty, thin = [], []
    for stratum in strata:
        name = repr(stratum.name) if stratum.name else "the city"
        occupied = np.count_nonzero(has_targets[stratum.rows])
        if not occupied:
            empty.append(name)
        elif stratum.unwalked and occupied < FEW_OCCUPIED:
            thin.append(name)
    if empty:
        yield (
            f"Everyone counted in {listed(empty, MOST_NAMED)} may have been a plant, so there is "
            "nothing to scale up, and the interval leaves out anyone who was missed. Report that "
            "none were found, and not that there are none."
        )
    if thin:
        yield (
            f"In {listed(thin, MOST_NAMED)}, fewer than {FEW_OCCUPIED} of the sampled areas had "
            "anyone in them. So few sites carry that total, and its interval may be too short. "
            "Walk more areas, or merge similar strata."
        )


def doubts(sites: Sites, capture: Capture, strata: list[Stratum], scaled: np.ndarray) -> list[str]:
    """``scaled`` is what each site adds to the estimate."""
    people = np.maximum(scaled, 0)
    shares = people / max(people.sum(), 1)
    design = capture.design
    found = [
        *design.doubts,
        *_too_few_plants(sites, design),
        *_separation(sites, design),
        *_extrapolation(sites, design, shares),
        *_concentration(sites, shares),
        *_thin_strata(sites, strata),
    ]
    effective = min(capture.effective_draws, len(capture.q))
    if effective < MIN_EFFECTIVE:
        found.append(
            f"The draws are worth only {effective:.0f} independent ones, and an interval needs at "
            f"least {MIN_EFFECTIVE}. Raise draws, or use a simpler formula."
        )
    return found
