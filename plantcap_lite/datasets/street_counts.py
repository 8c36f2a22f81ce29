"""The 1990 S-Night survey."""

from ..plant import Survey


def s_night() -> dict[str, Survey]:
    """The US Census Bureau's street count of 20-21 March 1990, in parts of five cities.

    The original records could not be retrieved. Wang, Lysy and Béliveau reconstructed these counts
    approximately from the summaries of Martin (1992) and Martin et al. (1997). The number of
    people interviewed, other than plants, is not known.

    >>> s_night()["New York"].census
    1240
    """
    return {
        "Chicago": Survey(census=11, yes=0, maybe=5, no=6, identified=2),
        "New Orleans": Survey(census=109, yes=6, maybe=5, no=6, identified=41),
        "Phoenix": Survey(census=104, yes=3, maybe=1, no=4, identified=18),
        "New York": Survey(census=1240, yes=19, maybe=13, no=22, identified=40),
        "Los Angeles": Survey(census=217, yes=1, maybe=2, no=6, identified=16),
    }
