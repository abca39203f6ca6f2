"""A set cover instance as a sparse matrix, and the dominance reductions that keep its optimum.

A column that lies within another can go, and so can a row that is covered whenever another is (Toregas and
ReVelle 1973). Sets are compared element by element, never by a hash: a collision would prove a false bound.
"""

from typing import NamedTuple

import numpy as np

from pcenter.base.arrays import Bools
from pcenter.solve.budget import Budget
from pcenter.solve.graph import group_by
from pcenter.solve.kernels import Index, kernel


class SetSystem(NamedTuple):
    """Column j covers the rows `row[first[j]:first[j + 1]]`, out of the rows 0 to `rows` - 1."""

    first: Index
    row: Index
    rows: int

    @property
    def columns(self) -> int:
        return len(self.first) - 1

    def of(self, column: int) -> Index:
        return self.row[self.first[column] : self.first[column + 1]]

    def transposed(self) -> "SetSystem":
        """Rows and columns change places: its column i lists the columns that cover row i."""
        first, order = group_by(self.row, self.rows)
        column = np.repeat(np.arange(self.columns, dtype=np.uint32), np.diff(self.first))
        return SetSystem(first, column.take(order), self.columns)

    def submatrix(self, columns: Index, rows: Bools) -> "SetSystem":
        """These columns on the marked rows, both numbered afresh."""
        return SetSystem(*_part(self.first, self.row, columns, rows))

    def joined(self, other: "SetSystem") -> "SetSystem":
        first = np.concatenate([self.first, other.first[1:] + self.first[-1]])
        return SetSystem(first, np.concatenate([self.row, other.row]), self.rows)


class ReservedSlots(NamedTuple):
    """The first `reserved` slots of a cover are for the first `privileged` columns, which may take any slot.

    Where every slot is reserved, there must be no other columns.
    """

    privileged: int
    reserved: int


NONE_RESERVED = ReservedSlots(0, 0)


@kernel
def _part(first: Index, row: Index, columns: Index, keep: Bools) -> tuple[Index, Index, int]:
    number, rows = np.empty(len(keep), np.uint32), 0
    for i in range(len(keep)):
        number[i] = rows
        rows += keep[i]
    new_first, new_row = np.zeros(len(columns) + 1, np.uint32), np.empty(len(row) + 1, np.uint32)
    count = 0
    for j in range(len(columns)):
        for at in range(first[columns[j]], first[columns[j] + 1]):
            new_row[count] = number[row[at]]
            count += keep[row[at]]
        new_first[j + 1] = count
    return new_first, new_row[:count], rows


@kernel
def _maximal(first: Index, row: Index, rows: int, largest_first: Index) -> Index:
    # Bit b of matrix[word * rows + i] says that kept column 64 * word + b has row i.
    table = np.empty((len(largest_first) // 64 + 1) * rows, np.uint64)
    kept = np.empty(len(largest_first), np.uint32)
    count = 0
    for j in largest_first:
        begin, end = first[j], first[j + 1]
        common = np.uint64(begin == end)
        for word in range((count + 63) // 64):
            if common:
                break
            base = np.uint64(word * rows)
            common = table[base + row[begin]] & table[base + row[end - 1]]
            for at in range(begin, end):
                if not common:
                    break
                common &= table[base + row[at]]
        if not common:
            offset = count // 64 * rows
            if count % 64 == 0:
                for i in range(rows):
                    table[offset + i] = 0
            for at in range(begin, end):
                table[offset + row[at]] |= np.uint64(1) << np.uint64(count % 64)
            kept[count] = j
            count += 1
    return kept[:count]


def maximal_columns(sets: SetSystem) -> Index:
    """One of each non-empty column that no other contains, largest first."""
    size = np.diff(sets.first)
    largest = int(size.max(initial=0))
    return _maximal(*sets, group_by(largest - size, largest + 1)[1])


@kernel
def _needed(sets: SetSystem, by_row: SetSystem) -> Bools:
    first, row, rows = sets
    row_first, column, _ = by_row
    keep = np.empty(rows, np.bool_)
    for i in range(rows):
        keep[i] = True
    shared, seen = np.empty(rows, np.uint32), np.zeros(rows, np.uint32)
    stamp = 0
    for i in range(rows):
        if not keep[i]:
            continue
        count = 0
        for at in range(row_first[i], row_first[i + 1]):
            j = column[at]
            if at == row_first[i]:
                for other in row[first[j] : first[j + 1]]:
                    shared[count] = other
                    count += keep[other] and other != i
                continue
            if count == 0:
                break
            stamp += 1
            for other in row[first[j] : first[j + 1]]:
                seen[other] = stamp
            left = 0
            for k in range(count):
                shared[left] = shared[k]
                left += seen[shared[left]] == stamp
            count = left
        for k in range(count):
            keep[shared[k]] = False
    return keep


def needed_rows(sets: SetSystem) -> Bools:
    """False for each row that is covered whenever some row that stays is."""
    return _needed(sets, sets.transposed())


class ReducedCover(NamedTuple):
    """What the reductions leave, with the numbers that its rows and columns had before.

    The `forced` columns and a cover of the core cover everything. The core's rows and the `forcing`
    ones, one for each forced column, need just as many columns on their own.
    """

    sets: SetSystem
    rows: Index
    columns: Index
    forcing: Index
    forced: Index


def reduce(sets: SetSystem, budget: Budget) -> ReducedCover:
    """Drop needless rows and contained columns in turn, until neither finds more. Every row has a column."""
    rows, columns = np.arange(sets.rows, dtype=np.uint32), np.arange(sets.columns, dtype=np.uint32)
    keep = needed_rows(sets)
    while True:
        budget.check()
        sets = sets.submatrix(np.arange(sets.columns, dtype=np.uint32), keep)
        maximal = maximal_columns(sets)
        sets = sets.submatrix(maximal, np.ones(sets.rows, dtype=bool))
        rows, columns = rows[keep], columns.take(maximal)
        if (keep := needed_rows(sets)).all():
            break
    # A column with one row left lies in no other, so it is that row's only choice.
    alone = np.diff(sets.first) == 1
    forcing = sets.row[sets.first[:-1][alone]]
    keep[forcing] = False
    rest = sets.submatrix(np.flatnonzero(~alone).astype(np.uint32), keep)
    return ReducedCover(rest, rows[keep], columns[~alone], rows[forcing], columns[alone])
