"""From posterior draws of the weekly shares to the size of the run and of its parts."""

import math

import numpy as np

from ..core import checks
from ..core.errors import InputError
from ..core.result import Estimate
from ..core.sampling import summarise
from . import flat, linked
from .moments import Moments
from .samples import Samples

MAX_CELLS = 1200
MAX_GROUPS = 40
MAX_WEEKS = 200
MAX_SAMPLE = 5000
MAX_STORED = 50_000_000
PULL = 1.5


def check(samples: Samples, method: str, draws: int) -> None:
    """Refuse what the samplers cannot hold, and what the model cannot have produced."""
    T, K = samples.share.shape
    if T > MAX_WEEKS or K > MAX_GROUPS or T * K > MAX_CELLS:
        raise InputError(
            f"The table has {T:,} weeks and {K:,} groups; method={method!r} takes at most "
            f"{MAX_WEEKS} weeks, {MAX_GROUPS} groups and {MAX_CELLS:,} pairs of them. Merge some, "
            "or use method='moments'."
        )
    checks.count("chains × draws", draws, most=MAX_STORED // (T * K))
    for week, n, seen in zip(samples.weeks, samples.n, (samples.share > 0).sum(axis=1)):
        checks.count(f"For method={method!r}, sample_size in week {week}", n, most=MAX_SAMPLE)
        if n < (least := seen if method == "ardm" else min(seen, 2)):
            raise InputError(
                f"week {week} has {seen} proportions above 0 and a sample_size of {n}; "
                f"method={method!r} expects at least {least} fish. Merge groups or weeks, or use "
                "method='moments'."
            )


class Posterior:
    """Draws shaped (chain, draw). It answers the same questions as Moments."""

    def __init__(
        self,
        moments: Moments,
        method: str,
        psi: float | None,
        shape: tuple[int, int],
        rng: np.random.Generator,
    ) -> None:
        self.samples, self.level, self.moments = moments.samples, moments.level, moments
        self.draws: dict[str, np.ndarray] = {}
        if psi is None:
            shares = flat.draw(self.samples, method, math.prod(shape), rng)
            self.shares = shares.reshape(*shape, *shares.shape[1:])
        else:
            self.shares, self.draws["phi"] = linked.draw(self.samples, method, psi, *shape, rng)
        variance = math.log1p((moments.count_se / moments.count) ** 2)
        count = moments.count * rng.lognormal(-variance / 2, math.sqrt(variance), shape)
        season = self.samples.weight @ self.shares
        counted = season @ moments.counted.astype(float)
        self.N = count / counted
        parts = count[..., None] * (season / counted[..., None])
        names = [f"size[{group}]" for group in self.samples.groups]
        self.draws = {"size": self.N} | dict(zip(names, np.moveaxis(parts, -1, 0))) | self.draws

    def size(self) -> Estimate:
        return summarise(self.N, self.level, mean=True)

    def part(self, cells: np.ndarray) -> Estimate:
        t, k = np.nonzero(cells)
        share = self.shares[..., t, k] @ self.samples.weight[t]
        return summarise(self.N * share, self.level, mean=True)

    def proportion(self, t: int, k: int) -> Estimate:
        return summarise(self.shares[..., t, k], self.level, mean=True)

    def warnings(self) -> list[str]:
        plain, size = self.moments.size(), self.size()
        messages = []
        if abs(size.estimate - plain.estimate) > PULL * size.sd:
            messages.append(
                f"The posterior mean is more than {PULL} SDs from the moment estimate, "
                f"{plain.estimate:,.0f}. With small samples or rare groups, the prior and the "
                "model pull the same way in every week. Merge rare groups, use prior='ar1' with a "
                "larger psi, or use method='moments'."
            )
        if size.sd > size.estimate / 2:
            messages.append(
                "The samples hold so few fish of the counted groups that the posterior has a long "
                "tail, and its mean and SD are unstable. Report the interval, or sample more fish."
            )
        return messages
