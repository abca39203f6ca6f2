"""The roads as a sparse matrix for scipy's Dijkstra, which the checks of the minisum aims search on."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pcenter.aims._minisum import LagrangianProof
from pcenter.base.arrays import Floats, Ints
from pcenter.check.lagrangian import Deadline
from pcenter.check.plain_graph import ROUNDING
from pcenter.model.problem import Problem
from pcenter.model.site import Site

CHUNK = 2_000_000
"""Trips that are held at once."""


class Exits(NamedTuple):
    """For each site, two nodes at which its trips may enter the streets, and their costs until then."""

    node: Ints
    cost: Floats

    def trips(self, from_nodes: Floats) -> Floats:
        """The sites' trips to some rows, given those of the nodes. Each row is a line."""
        return np.minimum(*(from_nodes[:, self.node[:, way]] + self.cost[:, way] for way in (0, 1)))


class SparseGraph:
    """Trips here leave out the start delay."""

    def __init__(self, problem: Problem) -> None:
        network, direction = problem.network, problem.direction
        self.problem, self.n, self.cost = problem, network.n, problem.cost
        self.open = np.ones(network.m, dtype=bool)
        self.open[list(problem.closed_edges)] = False
        self.two_way = self.open & (~network.oneway | (direction == "ignore"))
        self.along = self.two_way if direction == "inbound" else self.open
        self.against = self.two_way if direction == "outbound" else self.open
        start = np.concatenate([network.tail[self.along], network.head[self.against]])
        end = np.concatenate([network.head[self.along], network.tail[self.against]])
        self.arcs = start, end, np.concatenate([self.cost[self.along], self.cost[self.against]])
        self._onward = arc_matrix([start], [end], [self.arcs[2]], self.n)
        self.fixed = self.trips_from(problem.fixed)
        limit = problem.settings.max_trip
        self.longest = np.inf if limit is None else self.radius(limit)

    def radius(self, trip: float) -> float:
        """It is finite, so that no route is never within it."""
        return min(trip * (1 + ROUNDING) - self.problem.delay, float(np.finfo(float).max))

    def exits(self, sites: Sequence[Site]) -> Exits:
        node, cost = np.zeros((len(sites), 2), np.int64), np.full((len(sites), 2), np.inf)
        network = self.problem.network
        for k, site in enumerate(sites):
            if (edge := site.edge) is None:
                node[k], cost[k] = site.place[0], 0.0
                continue
            node[k] = network.tail[edge], network.head[edge]
            ways = self.cost[edge] * site.fraction, self.cost[edge] * (1 - site.fraction)
            cost[k] = np.where([self.against[edge], self.along[edge]], ways, np.inf)
        return Exits(node, cost)

    def trips_from(self, sites: Sequence[Site]) -> Floats:
        exits = self.exits(sites)
        node, cost = exits.node.ravel(), exits.cost.ravel()
        start, end, length = self.arcs
        graph = arc_matrix([start, np.full(len(node), self.n)], [end, node], [length, cost], self.n + 1)
        return dijkstra(graph, indices=self.n)[: self.n]

    def trips_from_node(self, node: int, reach: float) -> Floats:
        return dijkstra(self._onward, indices=node, limit=reach)

    def rows_of(self, proof: LagrangianProof) -> Ints:
        """The row, as the proof calls it, of each node; or -1."""
        return proof.group if len(proof.group) else np.arange(self.n)

    def trips_to(
        self, proof: LagrangianProof, rows: Ints, reach: Floats, deadline: Deadline
    ) -> Iterator[tuple[Ints, Floats]]:
        """Some positions in `rows` at a time, with each node's trip to the nearest place of those rows.

        A trip beyond a row's reach may be given as infinite.
        """
        start, end, length = self.arcs
        members = np.flatnonzero(proof.group >= 0)
        # A group is one more node, from which all its members are no distance away.
        extra = max(proof.group.max(), rows.max(initial=0)) + 1 if len(proof.group) else 0
        links = [end, self.n + proof.group[members]], [start, members], [length, np.zeros(len(members))]
        back = arc_matrix(*links, self.n + int(extra))
        order = np.argsort(reach, kind="stable")
        order, step = order[reach[order] >= 0], max(CHUNK // self.n, 1)
        for at in range(0, len(order), step):
            deadline.check()
            some = order[at : at + step]
            sources = rows[some] + self.n * bool(extra)
            yield some, dijkstra(back, indices=sources, limit=reach[some[-1]])[:, : self.n]


def arc_matrix(starts: list[Ints], ends: list[Ints], costs: list[Floats], size: int) -> csr_array:
    """Parallel arcs stay apart, since scipy would add them up."""
    start, end, cost = (np.concatenate(arrays) for arrays in (starts, ends, costs))
    order = np.flatnonzero(np.isfinite(cost))
    order = order[np.argsort(start[order], kind="stable")]
    first = np.searchsorted(start[order], np.arange(size + 1))
    return csr_array((cost[order], end[order].astype(np.int32), first.astype(np.int32)), shape=(size, size))
