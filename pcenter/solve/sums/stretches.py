"""The points inside streets that may cover more than either end does.

Going along a two-way street, a station loses some rows behind it and gains others ahead. The set that it
covers is at its largest between a gain and the loss that comes next.
"""

from typing import NamedTuple

import numpy as np

from pcenter.base.arrays import Bools, Floats, Ints
from pcenter.model.site import Site
from pcenter.solve.compiled import Index, Longs
from pcenter.solve.graph import Graph
from pcenter.solve.sums.table import ROOM, TooLarge


class Events(NamedTuple):
    street: Ints
    offset: Floats
    is_loss: Bools
    row: Ints


class Points(NamedTuple):
    """Point k covers what `node[k]` does, with the rows `flips[begin[k]:end[k]]` gained or lost."""

    node: Longs
    arc: Ints
    offset: Floats
    begin: Longs
    end: Longs
    gained: Ints
    flips: Longs

    def site(self, graph: Graph, k: int) -> Site:
        return graph.inner_site(int(self.node[k]), int(self.arc[k]), float(self.offset[k]))


class Stretches:
    def __init__(self, graph: Graph) -> None:
        first, to, cost, _ = graph.streets
        start = np.repeat(np.arange(graph.n), np.diff(first))
        self._arc = np.flatnonzero(start < to)
        self._tail, self._head, self._length = start[self._arc], to[self._arc], cost[self._arc]
        self._n, self._count = graph.n, 0

    def events(self, row: int, nodes: Index, trips: Floats, limit: Floats) -> Events:
        """Where the rows of a block, as `Lanes.scan` gives it, are lost and gained."""
        slot = np.full(max(self._n, int(nodes.max(initial=0)) + 1), -1)
        slot[nodes] = np.arange(len(nodes))
        spare = np.vstack([np.where(trips < limit, limit - trips, -np.inf), np.full(len(limit), -np.inf)])
        street = np.flatnonzero((slot[self._tail] >= 0) | (slot[self._head] >= 0))
        length = self._length[street, None]
        until, since = spare[slot[self._tail[street]]], length - spare[slot[self._head[street]]]
        broken = until < since
        lost = np.nonzero(broken & (until >= 0) & (until < length))
        gained = np.nonzero(broken & (since > 0) & (since <= length))
        at, lane = (np.concatenate(pair) for pair in zip(lost, gained, strict=True))
        self._count += len(at)
        if self._count > ROOM // 20:
            raise TooLarge
        offset = np.concatenate([until[lost], since[gained]])
        return Events(street[at], offset, np.arange(len(at)) < len(lost[0]), row + lane)

    def points(self, events: list[Events]) -> Points:
        street, offset, is_loss, row = (np.concatenate(arrays) for arrays in zip(*events, strict=True))
        order = np.lexsort((is_loss, offset, street))
        street, offset, is_loss = street[order], offset[order], is_loss[order]
        end = 1 + np.flatnonzero((street[:-1] == street[1:]) & ~is_loss[:-1] & is_loss[1:])
        begin = np.searchsorted(street, street[end])
        balance = np.concatenate([[0], np.cumsum(np.where(is_loss, -1, 1))])
        middle, own = (offset[end - 1] + offset[end]) / 2, street[end]
        gained = balance[end] - balance[begin]
        return Points(self._tail[own], self._arc[own], middle, begin, end, gained, row[order])
