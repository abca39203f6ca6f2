"""What each site would cost each row, and what the sites are worth at given prices.

The engine minimises the sum over the rows of `min(cap, the least cost among the open sites)`. Rows come in
blocks of `LANES` neighbours, which the processor handles at once, and a site lists only the blocks near it.
"""

from typing import Any, NamedTuple, cast

import numpy as np

from pcenter.base.arrays import Floats
from pcenter.solve.compiled import Function, Index, Singles, kernel

LANES = 32
ROOM = 100_000_000
"""The most costs that a table may hold, at four bytes each."""


class TooLarge(Exception):
    """The table would not fit in `ROOM`."""


def summing_kernel(function: Function) -> Function:
    """A kernel that may add in any order, and so several lanes at once."""
    compiled = kernel(function)
    getattr(cast(Any, compiled), "targetoptions", {})["fastmath"] = {"reassoc", "nsz"}
    return compiled


class Costs(NamedTuple):
    """Column j has the entries `first[j]:first[j + 1]`: a block's first `row`, and where its costs are."""

    first: Index
    row: Index
    at: Index
    cost: Singles
    lanes: int = LANES
    """Not a constant to the compiler, which would then unroll the loops and not vectorise them."""


class Table(NamedTuple):
    """The first `closable` columns are existing stations, which have a quota of their own."""

    costs: Costs
    cap: Floats
    weight: Floats
    """How fast each row's price should move. Costs and caps already include it."""
    closable: int
    whole: bool
    """Whether every plan's sum is a whole number."""
    everyone: float
    """The weight of all places, with a row or without, which is the scale of the check's rounding."""

    @property
    def columns(self) -> int:
        return len(self.costs.first) - 1

    def worths(self, price: Singles, columns: Index) -> Floats:
        return exact_worths(*self.costs, price, columns)

    def packed(self, columns: Index, most: Singles) -> Costs:
        """These columns side by side in memory, and only their blocks with some cost of at most `most`."""
        return Costs(*_pack(*self.costs, columns, most))

    def column(self, j: int) -> Singles:
        first, row, at, cost, _ = self.costs
        dense, own = np.full(len(self.cap), np.inf, np.float32), slice(first[j], first[j + 1])
        dense.reshape(-1, LANES)[row[own] // LANES] = cost.reshape(-1, LANES)[at[own] // LANES]
        return dense


@summing_kernel
def _pack(
    first: Index, row: Index, at: Index, cost: Singles, lanes: int, columns: Index, most: Singles
) -> tuple[Index, Index, Index, Singles]:
    room, width = np.int64(0), np.uint64(lanes)
    for j in columns:
        room += np.int64(first[j + 1] - first[j])
    new_first, new_cost = np.empty(len(columns) + 1, np.uint32), np.empty(room * lanes, np.float32)
    new_row, new_at = np.empty(room, np.uint32), np.empty(room, np.uint32)
    size = new_first[0] = 0
    for k in range(len(columns)):
        for entry in range(first[columns[k]], first[columns[k] + 1]):
            i, c, to, low = np.uint64(row[entry]), np.uint64(at[entry]), np.uint64(size * lanes), 0
            for lane in range(width):
                new_cost[to + lane] = cost[c + lane]
                low += cost[c + lane] <= most[i + lane]
            new_row[size], new_at[size] = i, to
            size += low > 0
        new_first[k + 1] = size
    return new_first, new_row, new_at, new_cost


@summing_kernel
def exact_worths(
    first: Index, row: Index, at: Index, cost: Singles, lanes: int, price: Singles, columns: Index
) -> Floats:
    """For each column, the sum over the rows of `max(0, price - cost)`, in 64 bits."""
    worth = np.empty(len(columns), np.float64)
    for k in range(len(columns)):
        total = 0.0
        for entry in range(first[columns[k]], first[columns[k] + 1]):
            i, c = np.uint64(row[entry]), np.uint64(at[entry])
            for lane in range(np.uint64(lanes)):
                gain = np.float64(price[i + lane]) - np.float64(cost[c + lane])
                total += gain if gain > 0 else 0.0
        worth[k] = total
    return worth
