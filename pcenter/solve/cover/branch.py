"""Deciding whether k columns can cover, by branch and bound on the Lagrangian dual.

For any prices u >= 0 on the rows, every cover has at least sum(u) + sum(min(0, 1 - u(column)))
columns. That holds however the prices were found, so a poor search for them costs time, never truth.
"""

import numpy as np

from pcenter.arrays import Floats
from pcenter.solve.compiled import Index, Labels, kernel

IMPOSSIBLE, UNDECIDED, COVERED = -1, 0, 1
STEPS, PACE = 20, 0.5
_SAFETY = 1e-6
"""Far above the rounding in a bound, which is compared with a whole number."""


@kernel
def raise_bound(
    first: Index, row: Index, price: Floats, reduced: Floats, enough: float, steps: int, pace: float
) -> tuple[float, int]:
    """Improve `price` by subgradient steps until the bound passes `enough`. Returns it and the steps used.

    `reduced` is left with each column's 1 - u(column) at the prices returned.
    """
    rows, columns = len(price), len(first) - 1
    trial, slope, heading = price.copy(), np.empty(rows, np.float64), np.zeros(rows, np.float64)
    costs = np.empty(columns, np.float64)
    best, stale, step = -np.inf, 0, 0
    while step < steps:
        step += 1
        bound = 0.0
        for i in range(rows):
            bound += trial[i]
            slope[i] = 1.0
        for j in range(columns):
            cost = 1.0
            for at in range(first[j], first[j + 1]):
                cost -= trial[row[at]]
            costs[j] = cost
            if cost < 0:
                bound += cost
                for at in range(first[j], first[j + 1]):
                    slope[row[at]] -= 1.0
        if bound > best:
            best, stale = bound, 0
            pace = min(pace * 1.2, 2.0)
            for i in range(rows):
                price[i] = trial[i]
            for j in range(columns):
                reduced[j] = costs[j]
            if best > enough:
                break
        else:
            stale += 1
            if stale % 6 == 0:
                pace *= 0.6
        # As in the volume algorithm: step from the best prices along an average of the slopes.
        share, norm = (1.0 if step == 1 else max(0.1, 1.0 / step)), 0.0
        for i in range(rows):
            heading[i] += share * (slope[i] - heading[i])
            if heading[i] > 0 or price[i] > 0:
                norm += heading[i] * heading[i]
        if norm < 1e-12:
            break
        length = pace * (enough + 0.1 - best) / norm
        for i in range(rows):
            trial[i] = min(1.0, max(0.0, price[i] + length * heading[i]))
    return best, step


@kernel
def branch(first: Index, row: Index, rows: int, slots: Labels, price: Floats, work: int) -> int:
    """Fill `slots` with a cover or show that there is none, within about `work` look-ups.

    Each step takes the most promising column of the row with the fewest; when that fails, the
    column is banned, along with those that add nothing to it. `price` is where the dual starts.
    """
    k, columns = len(slots), len(first) - 1
    covers = np.zeros(rows, np.int32)
    banned = np.zeros(columns, np.int32)  # One more than the depth at which it happened, or 0.
    prices = np.empty((k + 1) * rows, np.float64)
    for i in range(rows):
        prices[i] = price[i]
    # What is left to cover at the present node, numbered afresh.
    number, own_price, options = (
        np.empty(rows, np.uint32),
        np.empty(rows, np.float64),
        np.empty(rows, np.int32),
    )
    own_first, own_row = np.zeros(columns + 1, np.uint32), np.empty(len(row) + 1, np.uint32)
    own_column, reduced = np.empty(columns, np.uint32), np.empty(columns, np.float64)
    depth = 0
    while work > 0:
        bare = 0
        for i in range(rows):
            if covers[i] == 0:
                number[i], own_price[bare], options[bare] = bare, prices[depth * rows + i], 0
                bare += 1
        if bare == 0:
            for slot in range(depth, k):
                slots[slot] = -1
            return COVERED
        choice = -1
        if depth < k:
            live = size = 0
            for j in range(columns):
                if not banned[j]:
                    for at in range(first[j], first[j + 1]):
                        own_row[size] = number[row[at]]
                        size += covers[row[at]] == 0
                    own_column[live], own_first[live + 1] = j, size
                    live += size > own_first[live]
            enough = k - depth + _SAFETY
            bound, steps = raise_bound(
                own_first[: live + 1], own_row, own_price[:bare], reduced, enough, STEPS, PACE
            )
            work -= (steps + 3) * (size + 2 * bare + 2 * live) + 3 * columns
            if bound <= enough:
                for j in range(live):
                    if bound + reduced[j] > enough:
                        banned[own_column[j]] = depth + 1
                    else:
                        for at in range(own_first[j], own_first[j + 1]):
                            options[own_row[at]] += 1
                hardest = 0
                for i in range(bare):
                    if options[i] * (1.2 - own_price[i]) < options[hardest] * (1.2 - own_price[hardest]):
                        hardest = i
                least = np.inf
                for j in range(live):
                    cost = reduced[j] - 1e-3 * (own_first[j + 1] - own_first[j])
                    if cost < least and not banned[own_column[j]]:
                        for at in range(own_first[j], own_first[j + 1]):
                            if own_row[at] == hardest:
                                choice, least = own_column[j], cost
        if choice >= 0:
            for i in range(rows):
                if covers[i] == 0:
                    prices[depth * rows + i] = prices[(depth + 1) * rows + i] = own_price[number[i]]
            slots[depth] = choice
            depth += 1
            for at in range(first[choice], first[choice + 1]):
                covers[row[at]] += 1
            continue
        if depth == 0:
            return IMPOSSIBLE
        depth -= 1
        for j in range(columns):
            if banned[j] > depth + 1:
                banned[j] = 0
            if not banned[j]:
                banned[j] = depth + 1
                for at in range(first[j], first[j + 1]):
                    if covers[row[at]] == 0:
                        banned[j] = 0
                        break
        for at in range(first[slots[depth]], first[slots[depth] + 1]):
            covers[row[at]] -= 1
    return UNDECIDED
