"""A simulated stand-in for the genetic samples of the Taku River's sockeye salmon."""

from importlib.resources import files

import pandas as pd


def taku_like() -> pd.DataFrame:
    """Simulated weekly stock proportions, on the design of the Taku River study of 2017.

    The weights and sample sizes are those printed by Wang (2024, Table 3.2). The real proportions
    are private, so **the proportions and their standard errors are simulated**, and say nothing
    about the real river. The groups ``lake_a`` and ``lake_b`` stand for the lake-type stocks, of
    which 34,351 fish were counted at weirs.

    Returns
    -------
    DataFrame
        The table that :func:`plantcap_lite.genetic.fit` takes: 12 weeks by 4 groups.

    Examples
    --------
    >>> taku_like().head(2)
       week   group  proportion      se  sample_size  weight
    0     1  lake_a      0.0307  0.0445           17    0.02
    1     1  lake_b      0.8493  0.0936           17    0.02
    """
    with (files(__package__) / "taku_like.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file)
