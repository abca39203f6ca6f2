"""A search from sites that goes only where it can still reach some demand point in time.

Each point i has a limit r_i. A node's potential is the most that any point has left there, the largest
r_i - d(node, i). A trip that arrives later than that is of use to nobody, so the search ends there.
"""

import threading

import numpy as np

from pcenter.base.arrays import Floats, Ints
from pcenter.solve.dijkstra import UNREACHED, PathTree, dijkstra
from pcenter.solve.graph import SearchGraph, Sources
from pcenter.solve.kernels import Index


class PrunedDijkstra:
    """Any number of threads may search at once."""

    def __init__(self, graph: SearchGraph, nodes: Index, limit: Floats) -> None:
        self._graph, self._local = graph, threading.local()
        most, tree = float(limit.max(initial=0.0)), PathTree.empty(graph.n)
        dijkstra(graph.inward, Sources(nodes, most - limit, np.zeros(len(nodes), np.int32)), most, tree)
        self._potential = most * (1 + 1e-12) - tree.trip  # The margin is for the rounding of the sums.
        self._row, self._limit = np.full(graph.n, -1), np.full(graph.n, -np.inf)
        self._row[nodes], self._limit[nodes] = np.arange(len(nodes)), limit

    def trips(self, sources: Sources) -> tuple[Ints, Floats]:
        """The points whose trips from the nearest source are below their limits, and those trips."""
        if not hasattr(self._local, "tree"):
            self._local.tree = PathTree.empty(self._graph.n)._replace(trip=self._potential.copy())
        tree: PathTree = self._local.tree
        nodes = tree.reached[: dijkstra(self._graph.outward, sources, np.inf, tree)].astype(np.intp)
        trips = tree.trip[nodes]
        tree.trip[nodes], tree.owner[nodes] = self._potential[nodes], UNREACHED
        in_time = trips < self._limit[nodes]
        return self._row[nodes[in_time]], trips[in_time]
