"""The check's own view of a maximal covering problem: which demand points each site covers.

A proof lists only undominated sites, so this also shows that every other allowed site covers no more than one
of them. Sets of demand points are Python integers, with one bit each.
"""

from collections.abc import Iterator
from copy import copy

import numpy as np
from scipy.sparse import csr_array

from pcenter.aims._minisum import LagrangianProof
from pcenter.base.arrays import Floats, Ints
from pcenter.base.errors import CheckError
from pcenter.check.lagrangian import Deadline, Relaxation
from pcenter.check.sparse_graph import SparseGraph
from pcenter.model.site import Site


class CoveringRelaxation(Relaxation):
    def __init__(self, graph: SparseGraph, proof: LagrangianProof, trip: float, deadline: Deadline) -> None:
        problem, n = graph.problem, graph.n
        self._graph, self._deadline = graph, deadline
        is_must, rows = proof.rows >= n, proof.rows % n
        radius = np.where(is_must, graph.longest, graph.radius(trip))
        row_of = graph.rows_of(proof)
        beyond, too_far = (
            np.bincount(row_of + 1, problem.weight * (graph.fixed > own), n + 1)[1:][rows]
            for own in (graph.radius(trip), graph.longest)
        )
        self.cap = np.where(is_must, np.where(too_far > 0, np.inf, 0.0), beyond)
        radius[self.cap == 0] = -1.0

        places = zip(
            proof.site_node.tolist(), proof.site_edge.tolist(), proof.site_fraction.tolist(), strict=True
        )
        listed = [Site(node) if node >= 0 else Site(None, edge, part) for node, edge, part in places]
        exits = graph.exits([*problem.closable, *listed])
        self.sites = np.arange(len(exits.node))
        self._inner = np.flatnonzero(graph.two_way & problem.allowed_sites.whole_edge)
        by_node = np.zeros((n, len(rows) // 8 + 1), np.uint8)
        pairs, events = [np.zeros((2, 0), np.int32)], [np.zeros((4, 0))]
        positions: list[int] = []
        for some, trips in graph.trips_to(proof, rows, radius, deadline):
            own = radius[some, None]
            # A row's bit is its place in this order.
            bits = len(positions) + np.arange(len(some))
            positions += some.tolist()
            for bit, covering in zip(bits.tolist(), trips <= own, strict=True):
                by_node[np.flatnonzero(covering), bit // 8] |= 1 << bit % 8
            line, site = np.nonzero(exits.trips(trips) <= own)
            pairs.append(np.array([site, bits[line]], np.int32))
            events.append(self._events(own - trips, bits))
        site, bit = np.concatenate(pairs, axis=1)
        by_bit = csr_array((np.ones(len(site)), (site, bit)), shape=(len(self.sites), len(positions)))
        self._covers, self._positions = by_bit, np.array(positions, dtype=np.int64)

        own_sets = [_number(line, len(positions)) for line in np.split(by_bit.indices, by_bit.indptr[1:-1])]
        old = len(problem.closable)
        vacated, kept = own_sets[:old], own_sets[old : len(self.sites)]
        by_row = by_bit[old:].T.tocsr()
        holders = [_number(line, len(kept)) for line in np.split(by_row.indices, by_row.indptr[1:-1])]
        at_nodes = (
            int.from_bytes(by_node[node].tobytes(), "little")
            for node in np.flatnonzero(problem.allowed_sites.node)
        )
        for sets in (vacated, at_nodes, self._inner_sets(by_node, np.concatenate(events, axis=1))):
            self._require_outdone(sets, kept, holders)

    def _events(self, slack: Floats, bits: Ints) -> Floats:
        """Where a station that moves along a two-way street loses or gains a row: edge, offset, loss, bit."""
        network, edges = self._graph.problem.network, self._inner
        line, at = np.nonzero((slack >= 0)[:, network.tail[edges]] | (slack >= 0)[:, network.head[edges]])
        edge = edges[at]
        length = self._graph.cost[edge]
        until, since = slack[line, network.tail[edge]], length - slack[line, network.head[edge]]
        lost = (until >= 0) & (until < np.minimum(length, since))
        gained = (since <= length) & (since > np.maximum(until, 0))
        losses = [edge[lost], until[lost], np.ones(lost.sum()), bits[line[lost]]]
        gains = [edge[gained], since[gained], np.zeros(gained.sum()), bits[line[gained]]]
        return np.concatenate([losses, gains], axis=1)

    def _inner_sets(self, by_node: Ints, events: Floats) -> Iterator[int]:
        """What a station covers before each loss that follows a gain. Of a one-way street, an end is best."""
        tail, street, covered, grown = self._graph.problem.network.tail, -1, 0, False
        events = events[:, np.lexsort(events[2::-1])]
        for edge, is_loss, bit in zip(*events[[0, 2, 3]].astype(np.int64).tolist(), strict=True):
            if edge != street:
                street, covered, grown = edge, int.from_bytes(by_node[tail[edge]].tobytes(), "little"), False
            if is_loss and grown:
                yield covered
            covered, grown = covered ^ (1 << bit), not is_loss

    def _require_outdone(self, sets: Iterator[int] | list[int], kept: list[int], holders: list[int]) -> None:
        """Each set must lie within a kept one. A row that one of those lacks rules out all that lack it."""
        last = 0
        for own in sets:
            self._deadline.check()
            rivals = (1 << len(kept)) - 1
            while lacking := own ^ (own & last):
                rivals &= holders[lacking.bit_length() - 1]
                if not rivals:
                    raise CheckError("The proof leaves out a site that covers people whom its own do not.")
                last = kept[rivals.bit_length() - 1]

    def reduced_profits(self, multiplier: Floats, sites: Ints) -> Floats:
        return (self._covers @ multiplier[self._positions])[np.searchsorted(self.sites, sites)]

    def narrowed(self, sites: Ints) -> Relaxation:
        if 2 * len(sites) > len(self.sites):
            return self
        other = copy(self)
        other.sites, other._covers = sites, self._covers[np.searchsorted(self.sites, sites)]
        return other


def _number(bits: Ints, size: int) -> int:
    marks = np.zeros(size, dtype=bool)
    marks[bits] = True
    return int.from_bytes(np.packbits(marks, bitorder="little").tobytes(), "little")
