"""Dijkstra's shortest-path algorithm (1959), from many sources at once and up to a limit.

Every search for trips in the solver runs on the kernel `dijkstra`, but for `minisum/batched_dijkstra.py`.
"""

from typing import NamedTuple

import numpy as np

from pcenter.base.arrays import Bools, Floats, Ints
from pcenter.solve.graph import Adjacency, Sources
from pcenter.solve.kernels import Index, Int32s, kernel

UNREACHED = -1


class PathTree(NamedTuple):
    """What a search fills in: each node's trip and the label of its source, and the nodes that it found."""

    trip: Floats
    owner: Int32s
    reached: Index

    @classmethod
    def empty(cls, n: int) -> "PathTree":
        return cls(np.full(n, np.inf), np.full(n, UNREACHED, np.int32), np.empty(n, np.uint32))


@kernel
def dijkstra(arcs: Adjacency, sources: Sources, limit: float, tree: PathTree) -> int:
    """Search from the sources, going on only where that lowers `tree.trip` and stays within `limit`.

    A lowered node takes its source's label as `owner`. Those that had no owner are listed in `reached`, and
    their number is returned. Chains of nodes with two streets are followed without the heap.
    """
    first, to, cost, in_chain = arcs
    source, source_cost, source_label = sources
    trip, owner, reached = tree
    keys = np.empty(len(to) + len(source) + 3, np.float64)
    held = np.empty(len(keys), np.uint32)
    one = np.uint64(1)
    size = np.uint64(0)
    count = 0
    # The sources are taken as the arcs of a first, imaginary node.
    at_sources = True
    u, base, label = np.uint32(0), 0.0, np.int32(0)
    begin, end = np.uint32(0), np.uint32(len(source))
    while True:
        for arc in range(begin, end):
            if at_sources:
                v, d, label = source[arc], source_cost[arc], source_label[arc]
            else:
                v, d = to[arc], base + cost[arc]
            before = u
            while d < trip[v] and d <= limit:
                trip[v] = d
                if owner[v] < 0:
                    reached[count] = v
                    count += 1
                owner[v] = label
                if at_sources or not in_chain[v]:
                    size += one
                    at = size
                    while at > one and keys[at >> one] > d:
                        keys[at], held[at] = keys[at >> one], held[at >> one]
                        at >>= one
                    keys[at], held[at] = d, v
                    break
                out, last = np.uint64(first[v]), np.uint64(first[v + one])
                if out < last:
                    out += np.uint64(to[out] == before)
                if out == last:
                    break
                before, v, d = v, to[out], d + cost[out]
        at_sources = False
        if not size:
            return count
        u, base = held[1], keys[1]
        d, v = keys[size], held[size]
        keys[size] = np.inf
        size -= one
        at, child = one, one + one
        while child <= size:
            child += np.uint64(keys[child + one] < keys[child])
            if keys[child] >= d:
                break
            keys[at], held[at] = keys[child], held[child]
            at, child = child, child + child
        keys[at], held[at] = d, v
        begin, label = first[u], owner[u]
        end = first[u + one] if base == trip[u] else begin


@kernel
def _collect(tree: PathTree, count: int, keep: Bools, nodes: Index, trips: Floats, at: int) -> int:
    trip, owner, reached = tree
    for i in range(count):
        v = reached[i]
        nodes[at], trips[at] = v, trip[v]
        at += keep[v]
        trip[v], owner[v] = np.inf, -1
    return at


_NO_COST, _NO_LABEL = np.zeros(1), np.zeros(1, np.int32)


def source_at(node: int, cost: float = 0.0) -> Sources:
    return Sources(np.array([node], np.uint32), np.array([cost]) if cost else _NO_COST, _NO_LABEL)


class Dijkstra:
    """Reusable arrays for many searches that each touch few nodes. One thread uses them at a time."""

    def __init__(self, n: int) -> None:
        self.tree = PathTree.empty(n)
        self.trip, self.owner, self.reached = self.tree
        self._unwanted = np.empty(n)

    def run(self, arcs: Adjacency, sources: Sources, limit: float) -> int:
        """Returns the number of nodes reached. `trip` may be read until that number is given to `collect`."""
        return dijkstra(arcs, sources, limit, self.tree)

    def collect(self, count: int, keep: Bools, nodes: Index, trips: Floats, at: int) -> int:
        """Write the reached nodes to `keep`, and their trips, from `at` on, and reset for the next search.

        There must be room for every node. Returns where the entries end.
        """
        return _collect(self.tree, count, keep, nodes, trips, at)

    def reachable(self, arcs: Adjacency, sources: Sources, keep: Bools) -> Index:
        """The nodes to `keep` that have any route from the sources."""
        end = self.collect(self.run(arcs, sources, np.inf), keep, self.reached, self._unwanted, 0)
        return self.reached[:end].copy()

    def trips(self, arcs: Adjacency, sources: Sources, limit: float, nodes: Index) -> Floats:
        """The trips to `nodes`; infinite past `limit`."""
        count = self.run(arcs, sources, limit)
        found = self.trip.take(nodes)
        self.collect(count, arcs.in_chain, self.reached, self._unwanted, 0)
        return found


def nearest_source(arcs: Adjacency, nodes: Index, limit: float = np.inf) -> tuple[Floats, Ints]:
    """Every node's trip from the nearest of `nodes`, and that one's position among them or -1."""
    tree, count = PathTree.empty(len(arcs.in_chain)), len(nodes)
    sources = Sources(np.asarray(nodes, np.uint32), np.zeros(count), np.arange(count, dtype=np.int32))
    dijkstra(arcs, sources, limit, tree)
    return tree.trip, tree.owner
