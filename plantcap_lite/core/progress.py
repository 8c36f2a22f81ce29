"""A progress bar that appears only once a job has kept its user waiting."""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from time import monotonic
from typing import Any

PATIENCE = 2.0  # seconds before the bar appears
SWITCH = "PLANTCAP_NO_PROGRESS"  # the environment variable that hides every bar

_WAITING_SINCE: ContextVar[float] = ContextVar("waiting_since")


def _start_of_wait() -> float:
    """When the user began to wait: now, unless this is one stage of a longer job."""
    return _WAITING_SINCE.get(monotonic())


@contextmanager
def _waiting_since(start: float) -> Iterator[None]:
    token = _WAITING_SINCE.set(start)
    try:
        yield
    finally:
        _WAITING_SINCE.reset(token)


def one_wait() -> AbstractContextManager[None]:
    """A ``with`` block for a job with several stages, each of which has its own bar.

    Their patience runs from the start of the block, so quick stages cannot add up to a long
    silence.
    """
    return _waiting_since(_start_of_wait())


def hidden() -> AbstractContextManager[None]:
    """A ``with`` block in which no new bar appears. Other threads are not affected."""
    return _waiting_since(math.inf)


class Progress:
    """Use it in a ``with`` block, and call ``advance`` after each piece of work.

    A search does not know how many steps it will need. Without a ``total``, the bar shows the
    steps taken and the time gone.
    """

    def __init__(self, task: str, total: int | None = None, *, show: bool = True) -> None:
        self.task = task
        self.total = total
        self.show = show and not os.environ.get(SWITCH)
        self.done = 0
        self._started = _start_of_wait()
        self._bar: Any = None

    def advance(self, steps: int = 1) -> None:
        self.done += steps
        if self._bar is not None:
            self._bar.update(steps)
        elif self.show and monotonic() - self._started > PATIENCE:
            from tqdm import tqdm

            if sys.platform == "emscripten":
                tqdm.monitor_interval = 0  # or it warns that a browser cannot start a thread
            self._bar = tqdm(
                desc=self.task,
                total=self.total,
                initial=self.done,
                unit=" steps",
                leave=False,
                file=sys.stderr,
            )

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.close()
