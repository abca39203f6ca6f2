"""What all the searches on one problem share, whatever p is."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from pcenter.base.arrays import TIE, Bools, Floats, Ints
from pcenter.model.problem import Problem
from pcenter.model.site import Site
from pcenter.solve.budget import Budget
from pcenter.solve.compiled import Labels
from pcenter.solve.graph import Graph
from pcenter.solve.paths import Districts, spread
from pcenter.solve.sums.lanes import Lanes
from pcenter.solve.sums.prices import Quota
from pcenter.solve.sums.rows import Places, Rows, padded


class Ground:
    """Sites are known by spots: the nodes, the closable stations, and those again as places for new ones.

    In a list of open sites, the closable stations are those with a number.
    """

    def __init__(self, problem: Problem, graph: Graph) -> None:
        self.problem, self.graph, self.closable = problem, graph, problem.closable
        self.kept = len(self.closable) - problem.settings.close
        self.stations = graph.n + np.arange(len(self.closable))
        """The spots of the closable stations."""
        vacated = [site.node is None or not graph.allowed[graph.number[site.node]] for site in self.closable]
        self.allowed: Bools = np.concatenate([graph.allowed, [False] * len(vacated), vacated]).astype(bool)
        """The spots where a new station may stand."""
        self._places: Places | None = None
        limit = problem.settings.max_trip
        self.longest = np.inf if limit is None else self.radius(limit)

    @cached_property
    def lanes(self) -> Lanes:
        return Lanes(self.graph, self.closable * 2)

    def places(self, budget: Budget) -> Places:
        if self._places is None:
            self._places = Places(
                self.graph, int(self.graph.number[self.problem.network.component.argmin()]), budget
            )
        return self._places

    @cached_property
    def fixed_trip(self) -> Floats:
        return Districts(self.graph).trip

    @cached_property
    def nearest_site(self) -> tuple[Floats, Ints]:
        """Each node's trip from the nearest spot where a new station may stand, and that spot."""
        graph, spots = self.graph, np.flatnonzero(self.allowed)
        if graph.allowed.all():
            return np.zeros(graph.n), spots[: graph.n]
        trip, owner = np.full(graph.n, np.inf), np.full(graph.n, -1, np.int32)
        seeds = graph.seeds([self.site(spot) for spot in spots.tolist()], spots.tolist())
        spread(*graph.outward, *seeds, np.inf, trip, owner, np.empty(graph.n, np.uint32))
        return trip, owner

    @cached_property
    def whole_travel(self) -> bool:
        """Whether every plan's total travel is a whole number."""
        graph = self.graph
        ways = [trip for site in (*graph.fixed, *self.closable) for _, trip in graph.exits(site)]
        return not any((numbers % 1).any() for numbers in (graph.weight, graph.inward.cost, np.array(ways)))

    def radius(self, trip: float) -> float:
        """How far one may go on the roads within a trip. It is negative if the start delay is longer."""
        return min(trip * (1 + TIE) - self.graph.delay, self.graph.beyond)

    def quota(self, count: int) -> Quota:
        return Quota(len(self.closable), self.kept, count)

    def site(self, spot: int) -> Site:
        if spot < self.graph.n:
            return self.graph.site(spot)
        is_new, station = divmod(spot - self.graph.n, len(self.closable))
        old = self.closable[station]
        return Site(old.node, old.edge, old.fraction) if is_new else old

    def spot(self, site: Site) -> int:
        """Where a plan's station is. For a point inside a street, a node next to it has to do."""
        if site.number:
            return self.graph.n + [old.number for old in self.closable].index(site.number)
        for spot, old in enumerate(self.closable, self.graph.n + len(self.closable)):
            if old.place == site.place and self.allowed[spot]:
                return spot
        return min(self.graph.exits(site), key=lambda way: way[1])[0]

    def slots(self, sites: Sequence[Site], column: Ints, count: int) -> Labels:
        """A plan as the search holds it, given each spot's column or -1."""
        slots = np.full(self.kept + count, -1, np.int32)
        old = [column[self.spot(site)] for site in sites if site.number]
        new = [column[self.spot(site)] for site in sites if not site.number][:count]
        slots[: len(old)], slots[self.kept : self.kept + len(new)] = old, new
        return slots

    def names(self, rows: Rows, offset: int = 0) -> Ints:
        """What the rows are called in a proof, with -1 for those that fill the last block."""
        own = np.arange(rows.size) if rows.merged else self.graph.original[rows.nodes].astype(np.int64)
        return padded((own + offset).astype(np.float64), -1).astype(np.int64)

    def groups(self, rows: Rows) -> Ints:
        if not rows.merged:
            return np.zeros(0, np.int64)
        group = np.full(self.graph.n, -1)
        group[self.graph.original[rows.nodes]] = rows.of_nodes
        return group
