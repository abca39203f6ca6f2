"""The table for the average: a row costs its weight times its trip, listed up to a limit of its own.

A row's cap is no more than its cost at that limit. So the table never overrates a plan's sum, and its
bounds are true however short the limits are.
"""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from pcenter.base.arrays import Bools, Floats, Ints
from pcenter.solve.budget import Budget
from pcenter.solve.compiled import Index, Singles
from pcenter.solve.graph import group_by
from pcenter.solve.paths import Walker
from pcenter.solve.sums.certificate import Legend
from pcenter.solve.sums.ground import Ground
from pcenter.solve.sums.rows import Rows, padded
from pcenter.solve.sums.table import LANES, ROOM, Costs, Table, TooLarge

Entries: TypeAlias = tuple[Ints | int, Ints | int, Singles]
"""Blocks of costs, after their first rows and their columns."""


class Lists(NamedTuple):
    """The rows, how far each one's sites are listed, and what it costs if none of those is open."""

    ground: Ground
    rows: Rows
    limit: Floats
    cap: Floats

    @classmethod
    def up_to(cls, ground: Ground, rows: Rows, wanted: Floats) -> "Lists":
        """`wanted` is by node. A row that no list may be long enough for costs more than any allowed plan."""
        graph = ground.graph
        longest = np.nextafter(min(ground.longest, graph.beyond), np.inf)
        fixed = rows.each(np.minimum, ground.fixed_trip)
        limit = np.minimum(np.minimum(rows.each(np.maximum, wanted), fixed), longest)
        unserved = 2 * longest * rows.weight.sum() + 1
        return cls(ground, rows, limit, padded(np.where(limit < longest, limit * rows.weight, unserved)))

    def table(self, spots: Ints, budget: Budget) -> Table:
        """A column for each spot. The closable stations must come first."""
        # A search from each of a few sites is quicker than one to each block.
        few = 8 * len(spots) < self.rows.size and not self.rows.merged
        cost = np.empty((min(ROOM, len(spots) * len(self.cap)) // LANES, LANES), np.float32)
        owner, start, size = np.empty(len(cost), np.uint32), np.empty(len(cost), np.uint32), 0
        for rows, columns, costs in (self._by_site if few else self._by_block)(spots, budget):
            own, size = slice(size, size + len(costs)), size + len(costs)
            if size > len(cost):
                raise TooLarge
            owner[own], start[own], cost[own] = columns, rows, costs
        first, order = group_by(owner[:size], len(spots))
        entries = Costs(first, start[order], order * np.uint32(LANES), cost[:size].ravel())
        weight = padded(self.rows.weight)
        return Table(
            entries, self.cap, weight, len(self.ground.closable), self.ground.whole_travel, weight.sum()
        )

    def _by_block(self, spots: Ints, budget: Budget) -> Iterator[Entries]:
        column = np.full(self.ground.lanes.size, -1)
        column[spots] = np.arange(len(spots))
        weight, limit = padded(self.rows.weight), padded(self.limit)
        binding = self.cap > weight * limit

        def digest(row: int, nodes: Index, trips: Floats) -> Entries:
            # In the order of the columns, so that a pass over them reads memory in order.
            own, order = slice(row, row + LANES), np.flatnonzero(column[nodes] >= 0)
            order = order[np.argsort(column[nodes[order]])]
            nodes, trips = nodes[order], trips.take(order, axis=0)
            if binding[own].any():
                trips[(trips >= limit[own]) & binding[own]] = np.inf
            return row, column[nodes], np.multiply(trips, weight[own], out=trips).astype(np.float32)

        return self.ground.lanes.scan(self.rows, self.limit, budget, digest)

    def _by_site(self, spots: Ints, budget: Budget) -> Iterator[Entries]:
        graph, walker, farthest = self.ground.graph, Walker(self.ground.graph.n), float(self.limit.max())
        for column, spot in enumerate(spots.tolist()):
            budget.check()
            trips = walker.trips(
                graph.outward, graph.seeds([self.ground.site(spot)], [0]), farthest, self.rows.nodes
            )
            costs = padded(np.where(trips < self.limit, trips * self.rows.weight, np.inf), np.inf).reshape(
                -1, LANES
            )
            blocks = np.flatnonzero(costs.min(axis=1) < np.inf)
            yield blocks * LANES, column, costs[blocks].astype(np.float32)

    def worths(self, price: Singles, budget: Budget) -> Floats:
        """Every spot's worth, with no table."""
        weight = padded(self.rows.weight, 1.0)
        limit = padded(self.limit)
        reach = np.minimum(limit, np.nextafter(price / weight, np.inf))

        def digest(row: int, nodes: Index, trips: Floats) -> tuple[Index, Floats]:
            own = slice(row, row + LANES)
            near: Bools = trips < reach[own]
            gains = np.subtract(price[own], np.multiply(trips, weight[own], out=trips), out=trips)
            return nodes.copy(), np.einsum("ij,ij->i", gains, near)

        worth = np.zeros(self.ground.lanes.size)
        for nodes, gains in self.ground.lanes.scan(self.rows, reach[: self.rows.size], budget, digest):
            worth[nodes] += gains
        return worth

    def legend(self, spots: Ints) -> Legend:
        graph, closable = self.ground.graph, len(self.ground.closable)
        old = np.arange(closable)
        number = np.concatenate([closable + graph.original.astype(np.int64), old, closable + graph.n + old])
        return Legend(self.ground.names(self.rows), number[spots], self.ground.groups(self.rows))
