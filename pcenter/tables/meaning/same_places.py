"""Whether two positions in each row are the same places."""

import numpy as np

from pcenter.base.arrays import Bools, Floats
from pcenter.model.geography import great_circle

Points = tuple[Floats, Floats]

_CLOSE = 150.0
"""Metres. Rounded degrees and a building's two entrances are this far apart."""


def apart(first: Points, second: Points, slack: Floats) -> Floats:
    """How far two positions differ, in units of what is allowed; NaN where one is missing."""
    return np.asarray(great_circle(*first, *second) / (_CLOSE + slack))


def differing(first: Points, second: Points, slack: Floats) -> Bools:
    """Rows with two places. One place with its numbers swapped, or a minus sign lost, is not two."""
    found = apart(first, second, slack) > 1
    lon, lat, *other = (np.abs(axis[found]) for axis in (*first, *second))
    wanted = other[0], other[1]
    found[found] = (apart((lon, lat), wanted, slack[found]) > 1) & (
        apart((lat, lon), wanted, slack[found]) > 1
    )
    return found


def same_places(first: Points, second: Points, slack: Floats) -> bool:
    """Whether nearly all rows that have both positions agree. `slack` is the size of a row's polygon."""
    both = int((~np.isnan(first[0]) & ~np.isnan(second[0])).sum())
    return both > 0 and 10 * int(differing(first, second, slack).sum()) < both
