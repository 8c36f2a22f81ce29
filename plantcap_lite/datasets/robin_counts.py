"""American robins on one route of the North American Breeding Bird Survey."""

import pandas as pd

from .files import fetch


def robins() -> pd.DataFrame:
    """Counts of American robins at 50 stops, 2003 to 2008, as ``nmixture.fit`` takes them.

    The North American Breeding Bird Survey collected them, and Dail and Madsen (2011) analysed
    them. A site is a stop and a period is a year, with one visit in each. The file is read from
    the folder named by PLANTCAP_DATA, else from a cache, and is otherwise downloaded.

    Examples
    --------
    >>> robins().shape
    (300, 4)
    """
    wide = pd.read_csv(fetch("birds.csv"))
    long = pd.wide_to_long(wide.filter(regex=r"^(year|Stop\d+)$"), "Stop", i="year", j="site")
    long = long.reset_index().rename(columns={"year": "period", "Stop": "count"}).assign(visit=1)
    return long[["site", "period", "visit", "count"]].sort_values(
        ["site", "period"], ignore_index=True
    )
