"""Finding where an extract was cut out of the larger map, so that a cut is not taken for a coast."""

import numpy as np

from pcenter.base.arrays import Bools, Floats, Ints
from pcenter.roads.areas import METRES_PER_DEGREE

NEAR_METRES = 200.0
CUT_ROADS = 8
"""So many dead ends along one straight side are a cut, not a coast."""


def at_extract_edge(
    lon: Floats, lat: Floats, a: Ints, b: Ints, way: Ints, bounds: tuple[float, ...]
) -> Bools:
    """Points beyond the extract's frame, and dead ends close to it. Segment a-b is part of `way`.

    Without declared `bounds`, the frame is the smallest box that every way reaches into, and only
    the sides that many roads end at count.
    """
    found = np.zeros(len(lon), dtype=bool)
    if not len(a):
        return found
    dead_end = np.bincount(np.concatenate([a, b]), minlength=len(lon)) == 1
    first = np.flatnonzero(np.diff(way, prepend=-1))
    across = METRES_PER_DEGREE * np.cos(np.radians(lat))
    for side, (outward, scale) in enumerate(
        [(-lon, across), (-lat, METRES_PER_DEGREE), (lon, across), (lat, METRES_PER_DEGREE)]
    ):
        if bounds:
            line = bounds[side] if side >= 2 else -bounds[side]
        else:
            line = np.minimum.reduceat(np.minimum(outward[a], outward[b]), first).max()
        beyond = (outward - line) * scale
        ends = dead_end & (beyond > -NEAR_METRES)
        if bounds or ends.sum() >= CUT_ROADS:
            found |= ends | (beyond > 0)
    return found
