"""Which sets of witnesses a single site can serve at a given radius."""

import numpy as np

from pcenter.base.arrays import Bools, Floats
from pcenter.solve.budget import Budget
from pcenter.solve.compiled import Index, Longs, absolute_kernel, kernel
from pcenter.solve.cover.sets import Sets, maximal_columns
from pcenter.solve.minimax.balls import Balls


@kernel
def _split(
    start: Longs,
    site: Index,
    trip: Floats,
    weight: Floats,
    balls: Longs,
    row: int,
    radius: float,
    kind: Index,
    parent: Index,
    last_row: Index,
    size: Index,
    child: Index,
    kinds: int,
) -> tuple[int, int]:
    """Move the sites that serve each row from `row` on from their kind to a child of it.

    It pauses when the tree may fill up, or after a while. Returns the next row and the number of kinds.
    """
    work = 0
    while row < len(balls) and 2 * kinds <= len(child) and work < 10_000_000:
        ball, known = balls[row], kinds
        for i in range(np.uint64(start[ball]), np.uint64(start[ball + 1])):
            if trip[i] * weight[ball] <= radius:
                old = kind[site[i]]
                if child[old] < known:
                    parent[kinds], last_row[kinds], size[kinds], child[kinds] = old, row, size[old] + 1, 0
                    child[old] = kinds
                    kinds += 1
                kind[site[i]] = child[old]
        work += start[ball + 1] - start[ball]
        row += 1
    return row, kinds


@kernel
def _spell(kinds: Longs, parent: Index, last_row: Index, size: Index) -> tuple[Index, Index]:
    first = np.zeros(len(kinds) + 1, np.uint32)
    for j in range(len(kinds)):
        first[j + 1] = first[j] + size[kinds[j]]
    row = np.empty(first[len(kinds)], np.uint32)
    for j in range(len(kinds)):
        kind = np.uint32(kinds[j])
        for at in range(first[j], first[j + 1]):
            row[at], kind = last_row[kind], parent[kind]
    return first, row


@absolute_kernel
def _mixed_streets(
    first: Index, to: Index, kind: Index, parent: Index, last_row: Index, size: Index
) -> tuple[Index, Index, Bools]:
    """The streets whose ends each serve a row that the other does not: tails, arcs, and a mark on the ends.

    Inside any other street, no point serves more than one of the ends does.
    """
    tails, arcs = np.empty(len(to), np.uint32), np.empty(len(to), np.uint32)
    marked = np.zeros(len(kind), np.bool_)
    count = 0
    for u in range(len(kind)):
        for arc in range(first[u], first[u + 1]):
            small, large = kind[u], kind[to[arc]]
            if small >= large:
                continue
            if size[small] > size[large]:
                small, large = large, small
            # Rows fall along the way to the root, so this is a merge.
            while small != large and small and large and last_row[large] >= last_row[small]:
                if last_row[large] == last_row[small]:
                    small = parent[small]
                large = parent[large]
            if small and small != large:
                tails[count], arcs[count] = u, arc
                marked[u] = marked[to[arc]] = True
                count += 1
    return tails[:count], arcs[:count], marked


@absolute_kernel
def _spare_reach(
    start: Longs,
    site: Index,
    trip: Floats,
    weight: Floats,
    balls: Longs,
    radius: float,
    marked: Bools,
    kind: Index,
    size: Index,
) -> tuple[Index, Index, Floats]:
    """For each marked node, the rows that it serves, rising, and how much farther off it could be."""
    first, total = np.zeros(len(kind) + 1, np.uint32), 0
    for v in range(len(kind)):
        first[v + 1] = total
        if marked[v]:
            total += size[kind[v]]
    rows, spare = np.empty(total, np.uint32), np.empty(total, np.float64)
    for row in range(len(balls)):
        ball = balls[row]
        for i in range(np.uint64(start[ball]), np.uint64(start[ball + 1])):
            if marked[site[i]] and trip[i] * weight[ball] <= radius:
                at = first[site[i] + 1]
                rows[at], spare[at] = row, max(0.0, radius / weight[ball] - trip[i])
                first[site[i] + 1] += 1
    return first, rows, spare


@absolute_kernel
def _inner_sets(
    tails: Index, arcs: Index, to: Index, cost: Floats, first: Index, rows: Index, spare: Floats, most: int
) -> tuple[Index, Index]:
    """A row is served up to `until` from a street's tail, and again from `since` on to its head.

    Going along the street, the set is at its largest just before it loses a row, if it has gained one.
    """
    row, until, since = np.empty(most, np.uint32), np.empty(most, np.float64), np.empty(most, np.float64)
    set_first, set_row = np.zeros(1, np.uint32), np.empty(0, np.uint32)
    for writing in range(2):
        sets = entries = 0
        for street in range(len(arcs)):
            u, v, length = tails[street], to[arcs[street]], cost[arcs[street]]
            a, b, count = np.int64(first[u]), np.int64(first[v]), 0
            while a < first[u + 1] or b < first[v + 1]:
                row_a = rows[a] if a < first[u + 1] else most
                row_b = rows[b] if b < first[v + 1] else most
                row[count] = min(row_a, row_b)
                until[count] = spare[a] if row_a <= row_b else -np.inf
                since[count] = length - spare[b] if row_b <= row_a else np.inf
                a, b, count = a + (row_a <= row_b), b + (row_b <= row_a), count + 1
            for lost in range(count):
                x = until[lost]
                if x < 0 or x >= min(length, since[lost]):
                    continue
                gained = previous_loss = -np.inf
                for i in range(count):
                    if until[i] < since[i] <= x:
                        gained = max(gained, since[i])
                    if until[i] < min(x, since[i]):
                        previous_loss = max(previous_loss, until[i])
                if gained > previous_loss:
                    for i in range(count):
                        if until[i] >= x or since[i] <= x:
                            if writing:
                                set_row[entries] = row[i]
                            entries += 1
                    sets += 1
                    if writing:
                        set_first[sets] = entries
        if not writing:
            set_first, set_row = np.zeros(sets + 1, np.uint32), np.empty(entries, np.uint32)
    return set_first, set_row


class Columns:
    """The sites sorted into kinds, one for each set of rows served within `radius`.

    The kinds form a tree: each serves its parent's rows and one more. A new row splits only the
    kinds within its ball, so nothing is built twice, and only leaves can be maximal.
    """

    def __init__(self, balls: Balls, radius: float, *, absolute: bool) -> None:
        self._balls, self.radius, self._absolute = balls, radius, absolute
        self.rows: Longs = np.empty(0, np.int64)
        """Each row's ball."""
        self._kind = np.zeros(balls.graph.n, np.uint32)
        self._tree = [np.zeros(8192, np.uint32) for _ in ("parent", "last_row", "size", "child")]
        self._kinds = 1

    def add(self, balls: Longs, budget: Budget) -> None:
        row, self.rows = len(self.rows), np.concatenate([self.rows, balls])
        while row < len(self.rows):
            budget.check()
            if 2 * self._kinds > len(self._tree[0]):
                self._tree = [np.concatenate([array, array]) for array in self._tree]
            parent, last_row, size, child = self._tree
            row, self._kinds = _split(
                *self._balls.arrays,
                self.rows,
                row,
                self.radius,
                self._kind,
                parent,
                last_row,
                size,
                child,
                self._kinds,
            )

    def of_stations(self) -> Sets:
        """The rows that each closable station serves."""
        balls, stations = self._balls, len(self._balls.graph.closable)
        trips = np.array([balls.from_stations[ball] for ball in self.rows]).reshape(-1, stations)
        serves = trips.T * balls.weight[self.rows] <= self.radius
        first = np.concatenate([[0], np.cumsum(serves.sum(axis=1))])
        return Sets(first.astype(np.uint32), np.nonzero(serves)[1].astype(np.uint32), len(self.rows))

    def sets(self) -> Sets:
        """Every maximal set of rows that one site serves, once."""
        parent, last_row, size, child = self._tree
        leaves = np.flatnonzero(child[: self._kinds] == 0)
        sets = Sets(*_spell(leaves, parent, last_row, size), len(self.rows))
        if self._absolute:
            first, to, cost, _ = self._balls.graph.streets
            tails, arcs, marked = _mixed_streets(first, to, self._kind, parent, last_row, size)
            reach = _spare_reach(*self._balls.arrays, self.rows, self.radius, marked, self._kind, size)
            sets = sets.joined(Sets(*_inner_sets(tails, arcs, to, cost, *reach, sets.rows), sets.rows))
        return sets.submatrix(maximal_columns(sets), np.ones(sets.rows, dtype=bool))
