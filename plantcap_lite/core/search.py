"""Searches over whole numbers."""

import math
from collections.abc import Callable


def first_true(test: Callable[[int], bool], start: int, limit: float = 1e15) -> float:
    """The least whole number from ``start`` that passes a test which, once true, stays true.

    Returns inf if nothing up to ``limit`` passes.
    """
    failed, step = start - 1, 1
    while not test(passed := int(min(failed + step, limit))):
        if passed >= limit:
            return math.inf
        failed, step = passed, 2 * step
    while passed - failed > 1:
        middle = (failed + passed) // 2
        failed, passed = (failed, middle) if test(middle) else (middle, passed)
    return passed
