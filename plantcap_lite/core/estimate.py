"""One estimated quantity, and how it is printed."""

import math
from dataclasses import astuple, dataclass

COLUMNS = ["estimate", "sd", "lower", "upper"]
MAX_DECIMALS = 8
HUGE = 1e10  # from here on, a number is printed with an exponent


@dataclass(frozen=True, repr=False)
class Estimate:
    """One estimated quantity, with its standard deviation and the ends of its interval.

    The four fields are floats at full precision; printing keeps the digits that the SD supports.

    >>> Estimate(estimate=1282.9, sd=142.08, lower=1049, upper=1669)
    1,283 (SD 142; interval 1,049 to 1,669)
    """

    estimate: float
    sd: float
    lower: float
    upper: float

    def __post_init__(self) -> None:
        for name in COLUMNS:
            object.__setattr__(self, name, float(getattr(self, name)))

    def _decimals(self) -> int:
        """Enough to show two digits of the uncertainty, and at most seven of the estimate."""
        spreads = [self.sd, (self.upper - self.lower) / 4]
        known = [spread for spread in spreads if 0 < spread < math.inf]
        uncertainty = min(known, default=abs(self.estimate) / 10)
        if math.isfinite(self.estimate):
            uncertainty = max(uncertainty, abs(self.estimate) * 1e-5)
        if not 0 < uncertainty < math.inf:
            return 0
        first_digit = math.floor(math.log10(uncertainty))
        return min(max(1 - first_digit, 0), MAX_DECIMALS)

    def _texts(self) -> list[str]:
        decimals = self._decimals()
        return [f"{x:z,.{decimals}f}" if abs(x) < HUGE else f"{x:.1e}" for x in astuple(self)]

    def __repr__(self) -> str:
        return "{} (SD {}; interval {} to {})".format(*self._texts())


UNKNOWN = Estimate(math.nan, math.nan, math.nan, math.nan)
