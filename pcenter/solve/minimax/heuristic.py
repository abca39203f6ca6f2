"""The heuristic plan: RANGE's picks, made up to the full number and re-centered."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from pcenter.solve.budget import Budget, Stopped
from pcenter.solve.compiled import Labels
from pcenter.solve.graph import Graph
from pcenter.solve.minimax.best import Best, Bound
from pcenter.solve.minimax.range import bisect_range, delay_bound
from pcenter.solve.minimax.recenter import recenter
from pcenter.solve.paths import NOBODY, Districts, Walker, spread
from pcenter.solve.reach import reaching_nodes


class Heuristic:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.floor = delay_bound(graph)
        """What is left of the objective with a center on every allowed node."""
        self._nearest: Labels | None = None
        if graph.restricted:
            walker, sites = Walker(graph.n), np.flatnonzero(graph.allowed)
            walker.trip[:] = Districts(graph).trip
            seeds = sites.astype(np.uint32), np.full(len(sites), graph.start), sites.astype(np.int32)
            spread(*graph.outward, *seeds, np.inf, walker.trip, walker.owner, walker.reached)
            burden = graph.weight * np.where(graph.weight > 0, walker.trip, 0.0)
            self.floor = Bound(float(burden.max()), (int(burden.argmax()),))
            self._nearest = walker.owner

    def site_for(self, node: int) -> int:
        """The allowed node nearest to `node`; NOBODY if a fixed center is as near."""
        return node if self._nearest is None else int(self._nearest[node])

    def run(self, count: int, best: Best, budget: Budget) -> float:
        """Offer `best` a plan of at most `count` centers that reaches everyone, even when stopped at once.

        Returns that plan's objective.
        """
        picks: list[int] = []
        best.prove(self.floor)
        with suppress(Stopped):
            for picks, bound in bisect_range(self.graph, count, budget):  # noqa: B007
                best.prove(bound)
        districts = self._filled(map(self.site_for, picks), count)
        if districts.objective == np.inf:
            needed = reaching_nodes(self.graph, count, budget)
            districts = self._filled([*needed, *map(self.site_for, picks)], count)
        best.offer(districts.sites, districts.objective)
        if count == 0:
            worst, burden = districts.worst()
            best.prove(Bound(float(burden.max()), (int(worst[burden.argmax()]),)))
        elif districts.objective > best.bound.value:
            budget.check()
            for objective in recenter(districts, budget):
                best.offer(districts.sites, objective)
        return districts.objective

    def _filled(self, nodes: Iterable[int], count: int) -> Districts:
        distinct = [node for node in dict.fromkeys(nodes) if node != NOBODY]
        districts = Districts(self.graph, [self.graph.site(node) for node in distinct[:count]])
        self.add_centers(districts, count, self.floor.value)
        return districts

    def add_centers(self, districts: Districts, count: int, enough: float) -> None:
        """Give the worst-served node a center, until there are `count` or the objective is low enough."""
        while len(districts.sites) < count:
            worst, burden = districts.worst()
            if burden.max() <= max(enough, self.floor.value):
                return
            districts.add(self.site_for(int(worst[burden.argmax()])))
