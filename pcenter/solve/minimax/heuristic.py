"""The p-center heuristic: Plesník's RANGE (1987), made up to p centers and then re-centered.

Centers that RANGE leaves over go to the worst-served nodes, as in farthest-first traversal (Gonzalez 1985).
The radii at which RANGE fails also give a lower bound.
"""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from pcenter.solve.budget import Budget, Stopped
from pcenter.solve.dijkstra import UNREACHED, Dijkstra
from pcenter.solve.graph import SearchGraph, Sources
from pcenter.solve.incumbent import Incumbent
from pcenter.solve.kernels import Int32s
from pcenter.solve.minimax.location_allocation import recenter
from pcenter.solve.minimax.range_procedure import Bound, Witnesses, bisect_range, delay_bound
from pcenter.solve.reachability import reaching_nodes
from pcenter.solve.voronoi import Voronoi


class Heuristic:
    def __init__(self, graph: SearchGraph) -> None:
        self.graph = graph
        self.floor = delay_bound(graph)
        """What is left of the objective with a center on every allowed node."""
        self._nearest: Int32s | None = None
        if graph.restricted:
            search, sites = Dijkstra(graph.n), np.flatnonzero(graph.allowed)
            search.trip[:] = Voronoi(graph).trip
            sources = Sources(
                sites.astype(np.uint32), np.full(len(sites), graph.start), sites.astype(np.int32)
            )
            search.run(graph.outward, sources, np.inf)
            weighted_trip = graph.weight * np.where(graph.weight > 0, search.trip, 0.0)
            self.floor = Bound(float(weighted_trip.max()), (int(weighted_trip.argmax()),))
            self._nearest = search.owner

    def site_for(self, node: int) -> int:
        """The allowed node nearest to `node`; NOBODY if a fixed center is as near."""
        return node if self._nearest is None else int(self._nearest[node])

    def run(self, count: int, best: Incumbent[Witnesses], budget: Budget) -> float:
        """Offer `best` a plan of at most `count` centers that reaches everyone, even when stopped at once.

        Returns that plan's objective.
        """
        picks: list[int] = []
        best.prove(*self.floor)
        with suppress(Stopped):
            for picks, bound in bisect_range(self.graph, count, budget):  # noqa: B007
                best.prove(*bound)
        voronoi = self._filled(map(self.site_for, picks), count)
        if voronoi.objective == np.inf:
            needed = reaching_nodes(self.graph, count, budget)
            voronoi = self._filled([*needed, *map(self.site_for, picks)], count)
        best.offer(voronoi.sites, voronoi.objective)
        if count == 0:
            worst, weighted_trip = voronoi.worst()
            best.prove(float(weighted_trip.max()), (int(worst[weighted_trip.argmax()]),))
        elif voronoi.objective > best.bound:
            budget.check()
            for objective in recenter(voronoi, budget):
                best.offer(voronoi.sites, objective)
        return voronoi.objective

    def _filled(self, nodes: Iterable[int], count: int) -> Voronoi:
        distinct = [node for node in dict.fromkeys(nodes) if node != UNREACHED]
        voronoi = Voronoi(self.graph, [self.graph.site(node) for node in distinct[:count]])
        self.add_centers(voronoi, count, self.floor.value)
        return voronoi

    def add_centers(self, voronoi: Voronoi, count: int, enough: float) -> None:
        """Give the worst-served node a center, until there are `count` or the objective is low enough."""
        while len(voronoi.sites) < count:
            worst, weighted_trip = voronoi.worst()
            if weighted_trip.max() <= max(enough, self.floor.value):
                return
            voronoi.add(self.site_for(int(worst[weighted_trip.argmax()])))
