"""Deciding whether k columns can cover, by branch and bound."""

import numpy as np

from pcenter.base.arrays import Bools, Floats
from pcenter.solve.compiled import Index, Labels, kernel
from pcenter.solve.cover.dual import SAFETY, raise_bound

IMPOSSIBLE, UNDECIDED, COVERED = -1, 0, 1
_STEPS = 30


@kernel
def branch(
    first: Index,
    row: Index,
    rows: int,
    slots: Labels,
    price: Floats,
    share: Floats,
    work: int,
    abandoned: Bools,
) -> int:
    """Fill `slots` with a cover or show that there is none, within about `work` look-ups.

    Each step takes the most promising column of the hardest row. When that fails, the column is banned,
    along with all that add nothing to it. `price` and `share` are where the bound starts.
    """
    k, columns = len(slots), len(first) - 1
    covers, failures = np.zeros(rows, np.int32), np.zeros(rows, np.int32)
    banned = np.zeros(columns, np.int32)  # One more than the depth at which it happened, or 0.
    # The prices and then the shares at each depth. A node costs more work than it stores.
    width = rows + columns
    saved = np.empty(min(k + 2, work // width + 3) * width, np.float64)
    for i in range(width):
        saved[i] = price[i] if i < rows else share[i - rows]
    # What is left to cover at the present node, numbered afresh.
    number, own_price, options = (
        np.zeros(rows, np.uint32),
        np.empty(rows, np.float64),
        np.empty(rows, np.float64),
    )
    own_first, own_row = np.zeros(columns + 1, np.uint32), np.empty(len(row) + 1, np.uint32)
    own_column, own_share = np.empty(columns, np.uint32), np.empty(columns, np.float64)
    reduced = np.empty(columns, np.float64)
    depth = 0
    while work > 0 and not abandoned[0]:
        bare = live = size = 0
        here, choice, enough = depth * width, -1, k - depth + SAFETY
        for i in range(rows):
            if covers[i] == 0:
                number[i], own_price[bare], options[bare] = bare, saved[here + i], 0.0
                bare += 1
        if bare == 0:
            for slot in range(depth, k):
                slots[slot] = -1
            return COVERED
        for j in range(columns if depth < k else 0):
            if not banned[j]:
                for at in range(first[j], first[j + 1]):
                    own_row[size] = number[row[at]]
                    size += covers[row[at]] == 0
                own_column[live], own_first[live + 1], own_share[live] = j, size, saved[here + rows + j]
                live += size > own_first[live]
        bound, steps = raise_bound(
            own_first[: live + 1], own_row, own_price[:bare], own_share, reduced, enough, _STEPS
        )
        work -= (steps + 3) * (size + 2 * bare + 2 * live) + 3 * width
        if bound <= enough:
            for j in range(live):
                if bound + reduced[j] > enough:
                    banned[own_column[j]] = depth + 1
                    continue
                promise = (1 - max(reduced[j], 0.0) / (enough + SAFETY - bound)) ** 2 + 0.01
                for at in range(own_first[j], own_first[j + 1]):
                    options[own_row[at]] += promise
            # A row is hard if it has few good columns, a high price, and a record of dead ends.
            hardest, easiness, least = 0, np.inf, np.inf
            for i in range(rows):
                if covers[i] == 0:
                    own = number[i]
                    saved[here + i] = saved[here + width + i] = own_price[own]
                    if options[own] / ((0.2 + own_price[own]) * (1 + failures[i])) < easiness:
                        hardest, easiness = own, options[own] / ((0.2 + own_price[own]) * (1 + failures[i]))
            for j in range(live):
                column = own_column[j]
                saved[here + rows + column] = saved[here + width + rows + column] = own_share[j]
                cost = reduced[j] - own_share[j] - 1e-3 * (own_first[j + 1] - own_first[j])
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
