"""Read your own files into the form that each family's ``fit`` takes.

A source is the path of a CSV, TSV, space-separated or xlsx file, or a DataFrame. The separator,
line ends, Unicode encoding and decimal mark are found from the file. Titles, empty rows, a row of
units and rows named "Total" are passed over, and headers may be in any letter case.

A reader guesses each column's role from its name, and :func:`describe` says what it understood. A
guess that is probably wrong raises an :class:`~plantcap_lite.InputError`, and one that may be wrong
gives a warning. Both name the columns, and print the option that settles it.

``columns``
    A dict from a role to a header, or to a list of headers. It overrides every guess. None says
    that no column has the role, and the role ``"ignore"`` leaves columns out. Where there is no
    header, give a column's number, counting from 1.
``dates``
    ``"dmy"``, ``"mdy"`` or ``"ymd"``, if nothing in the file settles what 01/02/03 means.
``sheet``
    The name of a workbook's sheet, if more than one holds such data.
``encoding``
    The code page of a file that is not Unicode, such as ``"cp1250"``. Without it, Windows-1252 is
    tried, and a warning shows how a name came out.
``decimal``
    ``"."`` or ``","``, if nothing in the file settles what 1,240 means.

The limits are 50 MB a file, 100 MB a workbook once unpacked, 10,000,000 cells and 5,000 columns.
"""

from pathlib import Path

from ..core import checks
from .catches import read_catches
from .compositions import read_compositions
from .counts import read_counts
from .histories import read_histories
from .lists import read_lists
from .reading import describe
from .sites import read_sites
from .surveys import read_surveys

__all__ = [
    "describe",
    "read_catches",
    "read_compositions",
    "read_counts",
    "read_histories",
    "read_lists",
    "read_sites",
    "read_surveys",
    "template",
]

TEMPLATES = Path(__file__).with_name("templates")


def template(name: str) -> Path:
    """The path of a small CSV file to copy and fill in. Its numbers are invented or simulated.

    Parameters
    ----------
    name
        ``"surveys"`` or ``"plant_log"``; ``"sites"``; ``"counts"`` or ``"counts_wide"``;
        ``"histories"`` or ``"schnabel"``; ``"catches"`` or ``"removals"``; ``"compositions"`` or
        ``"compositions_wide"``; ``"lists"`` or ``"people"``.

    Examples
    --------
    >>> template("surveys").read_text().splitlines()[0]
    'site,census,identified,yes,maybe,no'
    """
    paths = {path.stem: path for path in sorted(TEMPLATES.glob("*.csv"))}
    return paths[checks.choice("name", name, paths)]
