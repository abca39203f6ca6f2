"""Signals, stop signs and bad surfaces, summed up by edge. They never split an edge."""

import numpy as np

from pcenter.base.arrays import Bools, Floats, Ints
from pcenter.model.network import Delays
from pcenter.roads.segments import Segments


def hindrances(segments: Segments, order: Ints, start: Ints, curve: Ints) -> Delays | None:
    """Edge e is the segments `order[start[e]:start[e + 1]]`. `curve` lists all points, with ends."""
    points = segments.points
    if points.signal is None or points.stop is None or segments.rough is None:
        return None
    first = start + np.arange(len(start))
    oneway = segments.direction[order[start[:-1]]] != 0
    # Along a two-way street a signal or sign faces one direction, so it holds up half of the trips.
    weight = np.repeat(np.where(oneway, 1.0, 0.5), np.diff(first))
    weight[first[:-1]] = weight[first[1:] - 1] = 0.5

    def met(marked: Bools) -> Floats:
        return np.add.reduceat(weight * marked[curve], first[:-1])

    length = segments.length[order]
    rough, whole = (np.add.reduceat(each, start[:-1]) for each in (length * segments.rough[order], length))
    share = np.minimum(rough / np.maximum(whole, 1e-9), 1.0)
    return Delays(met(points.signal), met(points.stop), share)
