"""``python -m plantcap_lite.datasets`` fetches every data file that the book can use."""

import sys

from ..core.errors import InputError
from .files import SOURCES, fetch

if __name__ == "__main__":
    try:
        for name in SOURCES:
            print(fetch(name))
    except InputError as error:
        sys.exit(str(error))
