"""A lower bound from prices, and the volume algorithm (Barahona and Anbil 2000) that raises it.

At any prices between 0 and the caps, no plan's sum is below the prices' sum less the largest total worth
of an allowed choice of sites. A choice is allowed if it keeps to both quotas and has a site of each
required set. A column's label is the number of its set, or 0.
"""

from typing import NamedTuple

import numpy as np

from pcenter.base.arrays import Floats
from pcenter.solve.compiled import Index, Labels, Singles, kernel
from pcenter.solve.sums.table import summing_kernel


class Quota(NamedTuple):
    """Of the columns below `closable`, `kept` are open, and `new` of the others."""

    closable: int
    kept: int
    new: int


@kernel
def choose(
    worth: Floats, columns: Index, label: Labels, sets: int, closable: int, kept: int, new: int, loss: Floats
) -> tuple[float, Labels]:
    """The most valuable allowed choice: its worth, and positions in `columns` or -1, the closable first.

    The worth is minus infinity if there is no such choice. `loss`, unless empty, receives how much less
    the best choice that includes each column is worth.
    """
    picks, top = np.empty(kept + new, np.int32), np.empty(sets + 1, np.int32)
    held = np.empty(kept + new, np.float64)
    for s in range(kept + new):
        picks[s], held[s] = -1, 0.0
    for s in range(sets + 1):
        top[s] = -1
    for k in range(len(columns) if sets else 0):
        if label[k] and (top[label[k]] < 0 or worth[k] > worth[top[label[k]]]):
            top[label[k]] = k
    free_kept, free_new = kept, new
    for s in range(1, sets + 1):
        if top[s] < 0 or (free_kept if columns[top[s]] < closable else free_new) == 0:
            return -np.inf, picks
        if columns[top[s]] < closable:
            free_kept -= 1
            slot = free_kept
        else:
            free_new -= 1
            slot = kept + free_new
        picks[slot], held[slot] = top[s], worth[top[s]]
    # The free slots of each kind are a heap, with the least worth on top.
    for k in range(len(columns)):
        base, size = (0, free_kept) if columns[k] < closable else (kept, free_new)
        if size and worth[k] > held[base] and top[label[k]] != k:
            at, child = 0, 1
            while child < size:
                child += child + 1 < size and held[base + child + 1] < held[base + child]
                if held[base + child] >= worth[k]:
                    break
                held[base + at], picks[base + at] = held[base + child], picks[base + child]
                at, child = child, 2 * child + 1
            held[base + at], picks[base + at] = worth[k], k
    for k in range(len(loss)):
        base, size = (0, free_kept) if columns[k] < closable else (kept, free_new)
        ousted = min(held[base] if size else np.inf, worth[top[label[k]]] if label[k] else np.inf)
        loss[k] = max(ousted - worth[k], 0.0)
    total = 0.0
    for s in range(kept + new):
        total += held[s]
    return total, picks


@summing_kernel
def ascend(
    first: Index,
    row: Index,
    at: Index,
    cost: Singles,
    lanes: int,
    columns: Index,
    label: Labels,
    sets: int,
    closable: int,
    kept: int,
    new: int,
    cap: Singles,
    weight: Singles,
    price: Singles,
    slope: Singles,
    use: Floats,
    pace: float,
    blend: float,
    target: float,
    enough: float,
    steps: int,
) -> float:
    """Move `price` uphill towards a bound of `target`, in 32 bits. Returns the pace to go on with.

    The costs are those of `columns` alone, packed.
    `slope` is a running mean of how much each row is unserved, and `use` of how often each column is chosen.
    """
    rows, zero, one = len(price), np.float32(0), np.float32(1)
    trial, unserved = np.empty(rows, np.float32), np.empty(rows, np.float32)
    worth, nothing = np.empty(len(columns), np.float64), np.empty(0, np.float64)
    best, stride = -np.inf, zero
    for _ in range(steps):
        value = 0.0
        for i in range(rows):
            moved = price[i] + stride * weight[i] * slope[i]
            moved = moved if moved > zero else zero
            trial[i] = moved if moved < cap[i] else cap[i]
            value += trial[i]
            unserved[i] = one
        for k in range(len(columns)):
            total = zero
            for entry in range(first[k], first[k + 1]):
                v, c = np.uint64(row[entry]), np.uint64(at[entry])
                for lane in range(np.uint64(lanes)):
                    gain = trial[v + lane] - cost[c + lane]
                    total += gain if gain > zero else zero
            worth[k] = total
        collected, picks = choose(worth, columns, label, sets, closable, kept, new, nothing)
        value -= collected
        for k in range(len(columns)):
            use[k] *= 1 - blend
        for k in picks:
            if k >= 0:
                use[k] += blend
                for entry in range(first[k], first[k + 1]):
                    v, c = np.uint64(row[entry]), np.uint64(at[entry])
                    for lane in range(np.uint64(lanes)):
                        unserved[v + lane] -= one if cost[c + lane] < trial[v + lane] else zero
        better = value > best
        if better:
            for i in range(rows):
                price[i] = trial[i]
        agreement = norm = zero
        for i in range(rows):
            old = slope[i]
            slope[i] = fresh = old + np.float32(blend) * (unserved[i] - old)
            stuck = ((price[i] >= cap[i]) & (fresh > zero)) | ((price[i] <= zero) & (fresh < zero))
            free = zero if stuck else weight[i]
            agreement += free * old * unserved[i]
            norm += free * fresh * fresh
        if better:
            pace = min(pace * 1.1, 1.0) if agreement > 0 and best > -np.inf else pace
            best = value
        else:
            pace *= 0.99
        if best >= enough:
            break
        stride = np.float32(pace * (target - best) / norm) if norm > 1e-20 else zero
    return pace
