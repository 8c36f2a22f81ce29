"""The model written straight from its story, with none of the library's algebra."""

import math
import warnings
from itertools import product

import numpy as np
from hypothesis import strategies as st
from scipy import stats

import plantcap_lite as pc
from plantcap_lite.plant import Survey


def quiet_fit(*arguments, **options):
    with warnings.catch_warnings(action="ignore", category=pc.FitWarning):
        return pc.plant.fit(*arguments, **options)


def probability(s, N, p, r, q=0.0, odds=1.0):
    """Sum over the five fates of a plant, and then over the targets. Arguments broadcast."""
    lower = r * min(odds, 1 / odds) / (r * min(odds, 1 / odds) + 1 - r)
    r1, r0 = (r, lower) if odds >= 1 else (lower, r)
    fates = [p * q, p * (1 - q) * (1 - r1), p * (1 - q) * r1, (1 - p) * r0, (1 - p) * (1 - r0)]
    total = 0
    for z in range(s.maybe + 1):
        counts = [s.identified or 0, s.yes, z, s.maybe - z, s.no]
        counted = s.census - sum(counts[:3])
        if counted < 0:
            continue
        ways = math.factorial(s.plants) / math.prod(map(math.factorial, counts))
        term = (
            ways * math.prod(f**n for f, n in zip(fates, counts)) * stats.binom.pmf(counted, N, p)
        )
        if s.identified_targets is not None:
            term = term * stats.binom.pmf(s.identified_targets, counted, q)
        total = total + term
    return total


def size_prior(N, median=1.0, sd=10.0):
    law = stats.lognorm(sd, scale=median)
    return law.cdf(N + 0.5) - law.cdf(N - 0.5)


def gauss(n, shapes=(1, 1)):
    """Nodes and weights for averaging over a Beta prior."""
    x, w = np.polynomial.legendre.leggauss(n)
    return (x + 1) / 2, w / 2 * stats.beta.pdf((x + 1) / 2, *shapes)


def summary(values, mass, level=0.95):
    mass = mass / mass.sum()
    ends = values[np.searchsorted(mass.cumsum(), [0.5, (1 - level) / 2, (1 + level) / 2])]
    return ends[0], math.sqrt(mass @ (values - mass @ values) ** 2), ends[1], ends[2]


def outcomes(N, M, kind):
    """Every survey that N targets and M plants can give."""
    identified = [None] if kind == "basic" else range(M + 1)
    targets = range(N + 1) if kind == "recorded" else [None]
    for i, t, yes, maybe in product(identified, targets, range(M + 1), range(M + 1)):
        if (no := M - (i or 0) - yes - maybe) >= 0:
            for census in range((i or 0) + (t or 0) + yes, N + M + 1):
                yield Survey(census, yes, maybe, no, i, t)


KINDS = ["basic", "unrecorded", "recorded"]


@st.composite
def surveys(draw, kind=None):
    """Small surveys, rich in zeros and boundaries."""
    kind = kind or draw(st.sampled_from(KINDS))
    few = st.sampled_from([0, 0, 1, 2, 5, 12])
    yes, maybe, no = draw(st.tuples(few, few, few).filter(any))
    identified = None if kind == "basic" else draw(few)
    targets = draw(few) if kind == "recorded" else None
    others = draw(st.sampled_from([0, 1, 4, 30, 900]))
    return Survey(
        yes + (identified or 0) + (targets or 0) + others, yes, maybe, no, identified, targets
    )


def from_case(case):
    if "survey" in case:
        return Survey(**case["survey"])
    return {name: Survey(**counts) for name, counts in case["classes"].items()}
