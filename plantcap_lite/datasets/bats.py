"""Leisler's bats in a forest in Thuringia, Germany."""

import numpy as np

from .files import fetch


def leisler_bats() -> np.ndarray:
    """The capture histories of 181 female Leisler's bats over 19 years, as a 0/1 array.

    Schorcht, Bontadina and Schaub (2009) collected the data, which do not ship with the library.
    ``leisleri.txt`` is read from the folder named by the environment variable ``PLANTCAP_DATA``,
    else from the cache, else downloaded. Its checksum is verified each time.

    Examples
    --------
    >>> leisler_bats().shape
    (181, 19)
    """
    return np.loadtxt(fetch("leisleri.txt"), dtype=int)
