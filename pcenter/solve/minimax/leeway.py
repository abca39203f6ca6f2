"""Where each center may go without raising the objective, so that the polish need try nothing else.

A center has to stay near enough to all who depend on it. The tightest of them, the tightest of those
far from that one, and so on, rule out nearly as much as all of them do.
"""

import numpy as np

from pcenter.base.arrays import Bools, Ints
from pcenter.solve.budget import Budget
from pcenter.solve.compiled import Index
from pcenter.solve.graph import Graph, group_by
from pcenter.solve.minimax.moves import Standing
from pcenter.solve.paths import Walker, seed_at

ASKED = 5
"""So many of a center's dependants, at most."""
SAMPLE = 8
"""The sites tried for each center in a round of sampling."""


class Leeway:
    """For one standing of the plan."""

    def __init__(self, graph: Graph, now: Standing, walker: Walker, budget: Budget) -> None:
        self._graph, self._now, self._walker, self._budget = graph, now, walker, budget
        self._unwanted = np.empty(graph.n)
        self.work = 0
        """Nodes visited."""

    def of_use(self) -> Bools:
        """False for nodes that no center can move to, nor to a street of."""
        graph, now = self._graph, self._now
        if not now.dependants[1:].all():
            return np.ones(graph.n, dtype=bool)
        useful = np.zeros(graph.n, dtype=bool)
        for dependants in self._by_label(now.longest < np.inf):
            useful[self._within(dependants, sliding=graph.absolute)] = True
        return useful

    def sample(self, area: Bools, random: np.random.RandomState) -> Index:
        """For each center in the area, a few sites of its district that it may take, mostly near it."""
        graph, now, found = self._graph, self._now, [np.empty(0, np.uint32)]
        groups = zip(self._by_label(area & graph.allowed), self._by_label(now.longest < np.inf), strict=True)
        for label, (sites, dependants) in enumerate(groups, 1):
            if len(sites) > SAMPLE and len(dependants):
                sites = self._within(dependants, sliding=False)[0]
                sites = sites[(now.owner[sites] == label) & graph.allowed[sites]]
            sites = sites[np.argsort(now.nearest[sites], kind="stable")]
            # One from each of some bands of rank, which widen by a constant factor.
            ranks = len(sites) ** ((np.arange(1, SAMPLE + 1) + random.random_sample(SAMPLE)) / (SAMPLE + 1))
            found.append(sites[np.unique(ranks.astype(np.int64))[: max(len(sites) - 1, 0)]])
        return np.concatenate(found)

    def _by_label(self, marked: Bools) -> list[Index]:
        """The marked nodes of each chosen center's district."""
        nodes = np.flatnonzero(marked).astype(np.uint32)
        first, order = group_by(self._now.owner[nodes].astype(np.uint32), len(self._now.loss))
        return np.split(nodes[order], first[1:-1])[1:]

    def _within(self, dependants: Index, *, sliding: bool) -> Index:
        """A row of nodes that may do; or with `sliding`, two rows with the ends of streets that may."""
        graph, now, walker = self._graph, self._now, self._walker
        ends: Index | None = None
        for _ in range(ASKED):
            self._budget.check()
            tightest = dependants[(now.longest[dependants] - now.nearest[dependants]).argmin()]
            limit = max(now.longest[tightest], 0.0) * (1 + 1e-9)
            count = walker.search(graph.inward, seed_at(tightest), limit)
            if ends is None:
                nodes = walker.reached[:count].copy()
                ends = self._with_streets(nodes) if sliding else nodes[np.newaxis]
            else:
                ends = ends.compress((walker.trip.take(ends) < np.inf).any(axis=0), axis=1)
            dependants = dependants[walker.trip.take(dependants) == np.inf]
            walker.collect(count, graph.allowed, walker.reached, self._unwanted, 0)
            self.work += count + 100
            if not len(dependants):
                break
        assert ends is not None
        return ends

    def _with_streets(self, nodes: Index) -> Index:
        """Each node twice, since it may have no two-way street, and then the ends of those that it has."""
        first, to, _, _ = self._graph.streets
        begin: Ints = first.take(nodes).astype(np.int64)
        size = first.take(nodes + 1) - begin
        arcs = np.repeat(begin - (np.cumsum(size) - size), size) + np.arange(size.sum())
        return np.hstack([[nodes, nodes], [np.repeat(nodes, size), to.take(arcs)]])
