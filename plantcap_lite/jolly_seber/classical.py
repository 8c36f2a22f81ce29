"""Jolly's and Seber's closed forms, in which every occasion has its own capture and survival."""

import numpy as np
from scipy.special import ndtri

from ..core.result import Estimate
from .histories import first_and_last


def _formulas(counts: np.ndarray) -> dict[str, float]:
    """Y caught, R of them marked, r of them caught later, and z missed but caught either side."""
    Y, R, r, z = counts.reshape(4, -1)
    T = len(Y)
    M = np.append(0, (R + z * Y / r)[1:])
    N = M * Y / R
    phi = M[1:] / (M - R + Y)[:-1]
    B = np.append(0, N[1:] - phi * N[:-1])
    return (
        {"size": N[1] + B[2:-1].sum()}
        | {f"size[{t + 1}]": N[t] for t in range(1, T - 1)}
        | {f"recruits[{t + 1}]": B[t] for t in range(2, T - 1)}
        | {f"survival[{t + 1}]": phi[t] for t in range(T - 2)}
        | {f"capture[{t + 1}]": R[t] / M[t] for t in range(1, T - 1)}
    )


def estimates(y: np.ndarray, level: float) -> tuple[dict[str, Estimate], list[str]]:
    """The estimates, with large-sample SDs and Wald intervals that stop at 0, and any warnings.

    The SDs come from the delta method, taking the number of animals with each history as Poisson.
    For a count of animals we then take off its own Poisson variance, which is no error of ours.
    Where the counts equal their expectations, these are the usual large-sample variances.
    """
    first, last = first_and_last(y)
    t = np.arange(y.shape[1])
    before, after = first[:, None] < t, t < last[:, None]
    parts = np.hstack([y, y & before, y & after, ~y & before & after])
    blocks = (block.astype(float) for block in np.array_split(parts, len(y) // 10_000 + 1))
    covariance = np.sum([block.T @ block for block in blocks], axis=0)
    counts = np.diag(covariance)
    with np.errstate(divide="ignore", invalid="ignore"):
        values = _formulas(counts)
        nudged = [list(_formulas(counts + step).values()) for step in np.diag(1e-7 * counts)]
        slopes = (np.array(nudged) - list(values.values())).T / (1e-7 * np.maximum(counts, 1))
        variances = np.sum(slopes @ covariance * slopes, axis=1)

    found = {}
    for (name, value), variance in zip(values.items(), variances):
        variance -= value if name.startswith(("size", "recruits")) else 0
        sd = np.sqrt(max(variance, 0)) if np.isfinite(value) else np.nan
        reach = ndtri((1 + level) / 2) * sd
        found[name] = Estimate(value, sd, max(value - reach, min(value, 0)), value + reach)

    troubles = {
        "The formulas divide by zero for {}, because an occasion has no recaptures or none of its "
        "animals was caught again.": [n for n, v in values.items() if not np.isfinite(v)],
        "The formulas give a survival above 1 for {}, because nothing holds them in range.": [
            n for n, v in values.items() if n.startswith("survival") and 1 + 1e-9 < v < np.inf
        ],
        "The formulas give a negative number for {}, a difference of two noisy sizes.": [
            n for n, v in values.items() if -np.inf < v < -1e-9
        ],
    }
    return found, [
        text.format(", ".join(names[:4]) + f" and {len(names) - 4} more" * (len(names) > 4))
        + " Use method='mcmc', which shares information between occasions."
        for text, names in troubles.items()
        if names
    ]
