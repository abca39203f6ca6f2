"""Depth-first branch and bound for set cover, with a Lagrangian bound at each node (as in Beasley 1987)."""

import numpy as np

from pcenter.base.arrays import Bools, Floats
from pcenter.solve.kernels import Index, Int32s, kernel
from pcenter.solve.set_cover.lagrangian import SAFETY, raise_bound

IMPOSSIBLE, UNDECIDED, COVERED = -1, 0, 1
_STEPS = 30


@kernel
def search_tree(
    first: Index,
    row: Index,
    rows: int,
    slots: Int32s,
    multiplier: Floats,
    primal: Floats,
    work: int,
    abandoned: Bools,
) -> int:
    """Fill `slots` with a cover or show that there is none, within about `work` look-ups.

    Each step takes the most promising column of the hardest row. When that fails, the column is banned, along
    with all that add nothing to it. The bound starts from `multiplier` and `primal`.
    """
    k, columns = len(slots), len(first) - 1
    covers, failures = np.zeros(rows, np.int32), np.zeros(rows, np.int32)
    banned = np.zeros(columns, np.int32)  # One more than the depth at which it happened, or 0.
    # The multipliers and then the shares at each depth. A node costs more work than it stores.
    width = rows + columns
    saved = np.empty(min(k + 2, work // width + 3) * width, np.float64)
    for i in range(width):
        saved[i] = multiplier[i] if i < rows else primal[i - rows]
    # What is left to cover at the present node, numbered afresh.
    number = np.zeros(rows, np.uint32)
    own_multiplier = np.empty(rows, np.float64)
    options = np.empty(rows, np.float64)
    own_first, own_row = np.zeros(columns + 1, np.uint32), np.empty(len(row) + 1, np.uint32)
    own_column, own_primal = np.empty(columns, np.uint32), np.empty(columns, np.float64)
    reduced = np.empty(columns, np.float64)
    depth = 0
    while work > 0 and not abandoned[0]:
        uncovered = live = size = 0
        here, choice, enough = depth * width, -1, k - depth + SAFETY
        for i in range(rows):
            if covers[i] == 0:
                number[i], own_multiplier[uncovered], options[uncovered] = uncovered, saved[here + i], 0.0
                uncovered += 1
        if uncovered == 0:
            for slot in range(depth, k):
                slots[slot] = -1
            return COVERED
        for j in range(columns if depth < k else 0):
            if not banned[j]:
                for at in range(first[j], first[j + 1]):
                    own_row[size] = number[row[at]]
                    size += covers[row[at]] == 0
                own_column[live], own_first[live + 1], own_primal[live] = j, size, saved[here + rows + j]
                live += size > own_first[live]
        bound, steps = raise_bound(
            own_first[: live + 1], own_row, own_multiplier[:uncovered], own_primal, reduced, enough, _STEPS
        )
        work -= (steps + 3) * (size + 2 * uncovered + 2 * live) + 3 * width
        if bound <= enough:
            for j in range(live):
                if bound + reduced[j] > enough:
                    banned[own_column[j]] = depth + 1
                    continue
                promise = (1 - max(reduced[j], 0.0) / (enough + SAFETY - bound)) ** 2 + 0.01
                for at in range(own_first[j], own_first[j + 1]):
                    options[own_row[at]] += promise
            # A row is hard if it has few good columns, a high multiplier, and a record of dead ends.
            hardest, easiness, least = 0, np.inf, np.inf
            for i in range(rows):
                if covers[i] == 0:
                    own = number[i]
                    saved[here + i] = saved[here + width + i] = own_multiplier[own]
                    if options[own] / ((0.2 + own_multiplier[own]) * (1 + failures[i])) < easiness:
                        hardest = own
                        easiness = options[own] / ((0.2 + own_multiplier[own]) * (1 + failures[i]))
            for j in range(live):
                column = own_column[j]
                saved[here + rows + column] = saved[here + width + rows + column] = own_primal[j]
                cost = reduced[j] - own_primal[j] - 1e-3 * (own_first[j + 1] - own_first[j])
                if cost < least and not banned[column]:
                    for at in range(own_first[j], own_first[j + 1]):
                        if own_row[at] == hardest:
                            choice, least = column, cost
        if choice >= 0:
            slots[depth] = choice
            depth += 1
            for at in range(first[choice], first[choice + 1]):
                covers[row[at]] += 1
            continue
        if depth == 0:
            return IMPOSSIBLE
        depth -= 1
        for j in range(columns):
            if banned[j] == 0 or banned[j] > depth + 1:
                banned[j] = depth + 1
                for at in range(first[j], first[j + 1]):
                    if covers[row[at]] == 0:
                        banned[j] = 0
                        break
        for at in range(first[slots[depth]], first[slots[depth] + 1]):
            covers[row[at]] -= 1
            failures[row[at]] += bound > enough and covers[row[at]] == 0
    return UNDECIDED
