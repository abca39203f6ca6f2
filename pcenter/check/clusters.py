"""The check's own view of a proof that values sites in clusters. A cluster takes the place of a site.

A search from a cluster need go only where some demand point can still be reached in time. Scipy has no such
search, but the same comes of shifting the streets' lengths by potentials, as Johnson (1977) did.
"""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from pcenter.aims._minisum import ClusterProof
from pcenter.base.arrays import Floats, Ints
from pcenter.check.lagrangian import Deadline
from pcenter.check.median import MedianRelaxation, Pricing
from pcenter.check.sparse_graph import SparseGraph, arc_matrix

CHUNK = 8_000_000
"""Trips that are held at once."""


class ClusterRelaxation(MedianRelaxation):
    def __init__(
        self, graph: SparseGraph, proof: ClusterProof, deadline: Deadline, pricing: Pricing, *, inner: bool
    ) -> None:
        """With `inner`, points inside streets count as sites too. Both ends of a street stand in for them."""
        super().__init__(graph, proof, deadline, pricing)
        problem, network, old = graph.problem, graph.problem.network, len(graph.problem.closable)
        nodes = np.flatnonzero(problem.allowed_sites.node)
        edges = np.flatnonzero(graph.two_way & problem.allowed_sites.whole_edge & inner)
        exits = graph.exits(problem.closable)
        stations = np.repeat(np.arange(old), 2)
        of_edges = old + proof.cluster[network.tail[edges]]
        site = np.concatenate(
            [old + proof.cluster[nodes], of_edges, of_edges, stations, old + graph.n + stations]
        )
        node = np.concatenate([nodes, network.tail[edges], network.head[edges], *[exits.node.ravel()] * 2])
        cost = np.concatenate([np.zeros(len(nodes) + 2 * len(edges)), *[exits.cost.ravel()] * 2])
        self._entries = site, node, cost
        is_station = (self.sites < old) | (self.sites >= old + graph.n)
        self.sites = np.union1d(self.sites[is_station], site[: len(site) - 4 * old])

    def reduced_profits(self, multiplier: Floats, sites: Ints) -> Floats:
        n, rows, (start, end, length) = self._graph.n, self._proof.rows, self._graph.arcs
        # No trip is longer than all the streets together. The margin keeps rounding from cutting one short.
        reach = np.minimum(self._reach, 2 * length.sum())
        most = float(reach.max(initial=0.0)) * (1 + 1e-9) + 1e-9
        back = arc_matrix(
            [end, np.full(len(rows), n)], [start, rows], [length, reach.max(initial=0.0) - reach], n + 1
        )
        # A node's potential is how far its most useful trip, less that point's reach, is from the best.
        potential = np.minimum(dijkstra(back, indices=n)[:n], 2 * most)
        site, node, cost = self._entries
        wanted = np.isin(site, sites)
        site, node, cost = site[wanted], node[wanted], cost[wanted]
        onward = arc_matrix(
            [start, n + np.searchsorted(sites, site)],
            [end, node],
            [np.maximum(length + potential[end] - potential[start], 0.0), cost + potential[node]],
            n + len(sites),
        )
        row_at = np.full(n, -1)
        row_at[rows] = np.arange(len(rows))
        profit, step = np.zeros(len(sites)), max(CHUNK // (n + len(sites)), 1)
        for first in range(0, len(sites), step):
            self._deadline.check()
            some = np.arange(first, min(first + step, len(sites)))
            for k, shifted in zip(some, dijkstra(onward, indices=n + some, limit=most), strict=True):
                reached = np.flatnonzero(shifted[:n] <= most)
                reached = reached[row_at[reached] >= 0]
                row = row_at[reached]
                trips = np.maximum(shifted[reached] - potential[reached] - 1e-12 * most, 0.0)
                gains = multiplier[row] - self._cost(trips) * self._weight[row]
                profit[k] = gains.sum(where=(gains > 0) & (trips <= reach[row]))
        return profit
