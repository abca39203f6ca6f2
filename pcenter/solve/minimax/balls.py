"""Shortest-path balls: for chosen demand nodes, the sites that can serve them within a radius.

They are the few rows of the distance matrix that the p-center search ever needs.
"""

from typing import NamedTuple

import numpy as np

from pcenter.base.arrays import Floats
from pcenter.solve.dijkstra import Dijkstra, source_at
from pcenter.solve.graph import SearchGraph
from pcenter.solve.kernels import Index, Int64s, kernel

ROUNDING = 1e-9
"""Sums of the same lengths in another order differ by far less than this share."""


class BallArrays(NamedTuple):
    """`Balls` as the kernels read them. `weight` is that of each ball's demand node."""

    start: Int64s
    site: Index
    trip: Floats
    weight: Floats


@kernel
def _trim(start: Int64s, site: Index, trip: Floats, limit: Floats) -> None:
    count = begin = 0
    for ball in range(len(limit)):
        for i in range(begin, start[ball + 1]):
            site[count], trip[count] = site[i], trip[i]
            count += trip[i] <= limit[ball]
        begin = start[ball + 1]
        start[ball + 1] = count


class Balls:
    """Ball b lists the sites `start[b]:start[b + 1]` with their trips to `node[b]`.

    It holds every allowed node that serves `node[b]` with a weighted trip of at most `reach[b]`.
    """

    def __init__(self, graph: SearchGraph) -> None:
        self.graph = graph
        self.search = Dijkstra(graph.n)
        self.node: list[int] = []
        self.reach: list[float] = []
        self.latest: dict[int, int] = {}
        """Each node's newest ball."""
        self.start = np.zeros(64, np.int64)
        self.weight = np.zeros(64)
        self.site = np.empty(4 * graph.n, np.uint32)
        self.trip = np.empty(4 * graph.n)
        self.from_stations: list[Floats] = []
        """For each ball, the trips from the closable stations; infinite for some past its reach."""
        self._stations = graph.sources(graph.closable, range(len(graph.closable)))

    def __len__(self) -> int:
        return len(self.node)

    @property
    def arrays(self) -> BallArrays:
        return BallArrays(self.start, self.site, self.trip, self.weight)

    def of(self, node: int, reach: float) -> int:
        """A ball around `node` of at least this reach, which is searched unless there is one."""
        ball = self.latest.get(node)
        if ball is not None and self.reach[ball] >= reach:
            return ball
        graph, ball = self.graph, len(self.node)
        begin, weight = self.start.item(ball), graph.weight.item(node)
        if ball + 2 > len(self.start):
            self.start, self.weight = np.tile(self.start, 2), np.tile(self.weight, 2)
        if begin + graph.n > len(self.site):
            # In place: large blocks are remapped, not copied, and no view of them outlives a call.
            self.site.resize(begin + begin // 4 + 2 * graph.n, refcheck=False)
            self.trip.resize(len(self.site), refcheck=False)
        limit = reach * (1 + ROUNDING) / weight
        count = self.search.run(graph.inward, source_at(node, graph.start), limit)
        if graph.closable:
            exits, trips = self._stations, np.full(len(graph.closable), np.inf)
            np.minimum.at(trips, exits.label, self.search.trip[exits.node] + (exits.cost - graph.start))
            self.from_stations.append(trips)
        end = self.search.collect(count, graph.allowed, self.site, self.trip, begin)
        self.start[ball + 1], self.weight[ball] = end, weight
        self.node.append(node)
        self.reach.append(reach)
        self.latest[node] = ball
        return ball

    def trim(self, reach: float) -> None:
        """Forget the sites past `reach`."""
        _trim(self.start, self.site, self.trip, reach * (1 + ROUNDING) / self.weight[: len(self)])
        self.reach = [min(own, reach) for own in self.reach]
