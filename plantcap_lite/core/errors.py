"""The one error and the one warning that the library raises."""

import inspect
import warnings


class InputError(ValueError):
    """The input cannot be used. The message names the field, its value and what was expected."""


class FitWarning(UserWarning):
    """An estimate is doubtful. The message gives the cause and what to do about it."""


def warn(message: str) -> None:
    """Issue a FitWarning that points at the caller's own line, however deep we are."""
    frame, depth = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("plantcap_lite."):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, FitWarning, stacklevel=depth)
