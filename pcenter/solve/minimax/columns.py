"""The columns of the set cover at one radius: the maximal sets of witnesses that a single site serves.

Nodes that serve the same witnesses are grouped by partition refinement. For absolute centers, a sweep along
each two-way street adds the sets that only an inner point serves (Minieka 1970).
"""

from typing import NamedTuple

import numpy as np

from pcenter.base.arrays import Bools, Floats
from pcenter.solve.budget import Budget
from pcenter.solve.kernels import Index, Int64s, absolute_kernel, kernel
from pcenter.solve.minimax.balls import BallArrays, Balls
from pcenter.solve.set_cover.instance import SetSystem, maximal_columns


class ClassTree(NamedTuple):
    """Class c serves the rows of `parent[c]` and also `last_row[c]`, which makes `size[c]` rows.

    Class 0 serves none. `child` is a class's newest child, or 0 for a leaf.
    """

    parent: Index
    last_row: Index
    size: Index
    child: Index


@kernel
def _refine(
    arrays: BallArrays, balls: Int64s, row: int, radius: float, class_of: Index, tree: ClassTree, classes: int
) -> tuple[int, int]:
    """Move the sites that serve each row from `row` on from their class to a child of it.

    It pauses when the tree may fill up, or after a while. Returns the next row and the number of classes.
    """
    start, site, trip, weight = arrays
    parent, last_row, size, child = tree
    work = 0
    while row < len(balls) and 2 * classes <= len(child) and work < 10_000_000:
        ball, known = balls[row], classes
        for i in range(np.uint64(start[ball]), np.uint64(start[ball + 1])):
            if trip[i] * weight[ball] <= radius:
                old = class_of[site[i]]
                if child[old] < known:
                    parent[classes] = old
                    last_row[classes] = row
                    size[classes] = size[old] + 1
                    child[classes] = 0
                    child[old] = classes
                    classes += 1
                class_of[site[i]] = child[old]
        work += start[ball + 1] - start[ball]
        row += 1
    return row, classes


@kernel
def _rows_of_classes(classes: Int64s, tree: ClassTree) -> tuple[Index, Index]:
    parent, last_row, size, _ = tree
    first = np.zeros(len(classes) + 1, np.uint32)
    for j in range(len(classes)):
        first[j + 1] = first[j] + size[classes[j]]
    row = np.empty(first[len(classes)], np.uint32)
    for j in range(len(classes)):
        class_of = np.uint32(classes[j])
        for at in range(first[j], first[j + 1]):
            row[at], class_of = last_row[class_of], parent[class_of]
    return first, row


@absolute_kernel
def _mixed_edges(first: Index, to: Index, class_of: Index, tree: ClassTree) -> tuple[Index, Index, Bools]:
    """The streets whose ends each serve a row that the other does not: tails, arcs, and a mark on the ends.

    Inside any other street, no point serves more than one of the ends does.
    """
    parent, last_row, size, _ = tree
    tails, arcs = np.empty(len(to), np.uint32), np.empty(len(to), np.uint32)
    marked = np.zeros(len(class_of), np.bool_)
    count = 0
    for u in range(len(class_of)):
        for arc in range(first[u], first[u + 1]):
            small, large = class_of[u], class_of[to[arc]]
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
def _slack_at_nodes(
    arrays: BallArrays, balls: Int64s, radius: float, marked: Bools, class_of: Index, size: Index
) -> tuple[Index, Index, Floats]:
    """For each marked node, the rows that it serves, rising, and how much farther off it could be."""
    start, site, trip, weight = arrays
    first, total = np.zeros(len(class_of) + 1, np.uint32), 0
    for v in range(len(class_of)):
        first[v + 1] = total
        if marked[v]:
            total += size[class_of[v]]
    rows, slack = np.empty(total, np.uint32), np.empty(total, np.float64)
    for row in range(len(balls)):
        ball = balls[row]
        for i in range(np.uint64(start[ball]), np.uint64(start[ball + 1])):
            if marked[site[i]] and trip[i] * weight[ball] <= radius:
                at = first[site[i] + 1]
                rows[at], slack[at] = row, max(0.0, radius / weight[ball] - trip[i])
                first[site[i] + 1] += 1
    return first, rows, slack


@absolute_kernel
def _inner_sets(
    tails: Index, arcs: Index, to: Index, cost: Floats, first: Index, rows: Index, slack: Floats, most: int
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
                until[count] = slack[a] if row_a <= row_b else -np.inf
                since[count] = length - slack[b] if row_b <= row_a else np.inf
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
    """The sites sorted into classes, one for each set of rows served within `radius`.

    The classes form a tree: each serves its parent's rows and one more. A new row splits only the classes
    within its ball, so nothing is built twice, and only leaves can be maximal.
    """

    def __init__(self, balls: Balls, radius: float, *, absolute: bool) -> None:
        self._balls, self.radius, self._absolute = balls, radius, absolute
        self.rows: Int64s = np.empty(0, np.int64)
        """Each row's ball."""
        self._class_of = np.zeros(balls.graph.n, np.uint32)
        self._tree = ClassTree(*(np.zeros(8192, np.uint32) for _ in ClassTree._fields))
        self._classes = 1

    def add(self, balls: Int64s, budget: Budget) -> None:
        row, self.rows = len(self.rows), np.concatenate([self.rows, balls])
        while row < len(self.rows):
            budget.check()
            if 2 * self._classes > len(self._tree.parent):
                self._tree = ClassTree(*(np.concatenate([array, array]) for array in self._tree))
            row, self._classes = _refine(
                self._balls.arrays, self.rows, row, self.radius, self._class_of, self._tree, self._classes
            )

    def of_stations(self) -> SetSystem:
        """The rows that each closable station serves."""
        balls, stations = self._balls, len(self._balls.graph.closable)
        trips = np.array([balls.from_stations[ball] for ball in self.rows]).reshape(-1, stations)
        serves = trips.T * balls.weight[self.rows] <= self.radius
        first = np.concatenate([[0], np.cumsum(serves.sum(axis=1))])
        return SetSystem(first.astype(np.uint32), np.nonzero(serves)[1].astype(np.uint32), len(self.rows))

    def sets(self) -> SetSystem:
        """Every maximal set of rows that one site serves, once."""
        leaves = np.flatnonzero(self._tree.child[: self._classes] == 0)
        sets = SetSystem(*_rows_of_classes(leaves, self._tree), len(self.rows))
        if self._absolute:
            first, to, cost, _ = self._balls.graph.two_way_edges
            tails, arcs, marked = _mixed_edges(first, to, self._class_of, self._tree)
            reach = _slack_at_nodes(
                self._balls.arrays, self.rows, self.radius, marked, self._class_of, self._tree.size
            )
            sets = sets.joined(SetSystem(*_inner_sets(tails, arcs, to, cost, *reach, sets.rows), sets.rows))
        return sets.submatrix(maximal_columns(sets), np.ones(sets.rows, dtype=bool))
