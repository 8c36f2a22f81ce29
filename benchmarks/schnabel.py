"""Time the Schnabel census against exact fractions: python -m benchmarks.schnabel"""

import math
import sys
import time
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial

from plantcap_lite import schnabel


def _censuses(n: int, sizes: Sequence[int], M: int) -> list[int]:
    """The ways to draw the samples from 0, 1, ..., n targets and M plants."""
    return [math.prod(math.comb(k + M, s) for s in sizes) for k in range(n + 1)]


def _difference(values: Sequence[int]) -> int:
    """The highest forward difference of the values, as an alternating sum."""
    n, total, weight = len(values) - 1, 0, 1
    for k, value in enumerate(reversed(values)):
        total, weight = total + weight * value, -weight * (n - k) // (k + 1)
    return total


def ways(x: int, sizes: Sequence[int], M: int) -> int:
    """x! a(x): the censuses that catch all of x given targets, and no others."""
    return _difference(_censuses(x, sizes, M))


def exact_estimate(x: int, sizes: Sequence[int], M: int) -> Fraction:
    """The Pathak-type estimate in whole-number arithmetic. Its two sums share their terms."""
    terms = _censuses(x, sizes, M)
    return x + Fraction(x * _difference(terms[:-1]), _difference(terms))


def _seconds(job: Callable[[], object], repeats: int = 9) -> float:
    def once() -> float:
        start = time.process_time()
        job()
        return time.process_time() - start

    return min(once() for _ in range(repeats))


def _census(z: int) -> schnabel.Census:
    """Five unequal samples of z captures in all, from z targets and z / 20 plants."""
    return schnabel.simulate(z, [z * share // 20 for share in range(2, 7)], z // 20, rng=1)


def _peak_megabytes() -> float:
    import resource  # here, since the tests import this module and Windows has no such thing

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    print(f"Peak memory after importing the library: {_peak_megabytes():.0f} MB\n")
    print("captures  method    CPU s  peak MB  estimate")
    for z, methods in {10_000: ["pathak", "cue", "petersen", "mle"], 50_000: ["pathak"]}.items():
        for method in methods:
            interval = "plants" if method == "petersen" else "targets"
            job = partial(schnabel.fit, _census(z), method, interval=interval)
            seconds, size = _seconds(job, 1), job()["size"]
            print(f"{z:8,}  {method:8} {seconds:6.2f} {_peak_megabytes():8.0f}  {size}")

    print("\nThe library also finds the SD and the interval; the fractions only the estimate.")
    print("captures  library s  fractions s  ratio  relative difference")
    for z in [500, 1000, 2000, 4000, 8000]:
        census = _census(z)
        x, sizes, M = census.distinct_targets, list(census.sample_sizes), census.plants
        ours = partial(schnabel.fit, schnabel.Census(sizes, x, M))
        peer = partial(exact_estimate, x, sizes, M)
        fast, slow = _seconds(ours), _seconds(peer, 9 if z <= 2000 else 1)
        difference = abs(ours()["size"].estimate / peer() - 1)
        print(f"{z:8,} {fast:10.3f} {slow:12.3f} {slow / fast:6.1f}  {difference:.0e}")


if __name__ == "__main__":
    main()
