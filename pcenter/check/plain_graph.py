"""The roads as plain dictionaries with a textbook Dijkstra, which the p-center check searches on.

It shares no code with the solver or with scipy, from which a plan's own figures come.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable

from pcenter.model.problem import Problem
from pcenter.model.site import Site

ROUNDING = 1e-9


class PlainGraph:
    def __init__(self, problem: Problem) -> None:
        network, direction = problem.network, problem.direction
        self.problem = problem
        self.edges: dict[int, tuple[int, int, float, bool]] = {}
        """Open edges as (u, v, cost, two-way), where a trip traced from a center may go from u to v."""
        self.onward: dict[int, list[tuple[int, float]]] = defaultdict(list)
        self.back: dict[int, list[tuple[int, float]]] = defaultdict(list)
        closed = set(problem.closed_edges)
        columns = (column.tolist() for column in (network.tail, network.head, problem.cost, network.oneway))
        for edge, (u, v, cost, oneway) in enumerate(zip(*columns, strict=True)):
            if edge in closed:
                continue
            if direction == "inbound":
                u, v = v, u
            two_way = direction == "ignore" or not oneway
            self.edges[edge] = u, v, cost, two_way
            for start, end in [(u, v), (v, u)] if two_way else [(u, v)]:
                self.onward[start].append((end, cost))
                self.back[end].append((start, cost))

    def exits(self, site: Site) -> list[tuple[float, int]]:
        """The nodes at which trips from a site enter the roads, each after its cost up to there."""
        if site.node is not None:
            return [(0.0, int(site.node))]
        if site.edge not in self.edges:
            return []
        u, v, cost, two_way = self.edges[site.edge]
        from_u = 1 - site.fraction if self.problem.direction == "inbound" else site.fraction
        return [(cost * (1 - from_u), v)] + ([(cost * from_u, u)] if two_way else [])

    def trips_from(self, sites: Iterable[Site]) -> dict[int, float]:
        """Without the start delay."""
        return dijkstra(self.onward, [way for site in sites for way in self.exits(site)], math.inf)


def dijkstra(
    arcs: dict[int, list[tuple[int, float]]], starts: list[tuple[float, int]], reach: float
) -> dict[int, float]:
    found: dict[int, float] = {}
    queue = sorted(starts)
    while queue:
        trip, node = heapq.heappop(queue)
        if node not in found and trip <= reach:
            found[node] = trip
            for other, cost in arcs[node]:
                if other not in found:
                    heapq.heappush(queue, (trip + cost, other))
    return found
