"""The m-array of the European dippers."""

import pandas as pd


def dippers() -> pd.DataFrame:
    """For each year's releases of ringed dippers, the number next caught in each later year.

    These are the 294 birds analysed by Lebreton, Burnham, Clobert and Anderson (1992), with the
    sexes together. A bird counts again each time that it is released. Their flood model sets the
    second and third gaps apart: from 1982 to 1983, and from 1983 to 1984.

    Examples
    --------
    >>> dippers().head(2)
             released  1982  1983  1984  1985  1986  1987  never
    release
    1981           22    11     2     0     0     0     0      9
    1982           60     0    24     1     0     0     0     35
    """
    rows = [
        [22, 11, 2, 0, 0, 0, 0, 9],
        [60, 0, 24, 1, 0, 0, 0, 35],
        [78, 0, 0, 34, 2, 0, 0, 42],
        [80, 0, 0, 0, 45, 1, 2, 32],
        [88, 0, 0, 0, 0, 51, 0, 37],
        [98, 0, 0, 0, 0, 0, 52, 46],
    ]
    years = pd.RangeIndex(1981, 1987, name="release")
    return pd.DataFrame(rows, years, ["released", *(years + 1), "never"])
