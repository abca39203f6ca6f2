"""Row-weighting local search for set cover (Gao, Yao, Weise and Li 2015).

It swaps one column at a time, and raises the penalty on rows that stay uncovered. It proves nothing: it
either finds a cover or runs out of steps.
"""

import numpy as np

from pcenter.solve.kernels import Index, Int32s, Int64s, kernel
from pcenter.solve.set_cover.instance import NONE_RESERVED, ReservedSlots, SetSystem


@kernel
def _cheapest(loss: Int64s, age: Int64s, begin: int, newest: int) -> int:
    """Of the slots from `begin` on, the oldest with the least loss; the newest only if there is no other."""
    cheapest = begin + 1 if newest == begin and len(loss) > begin + 1 else begin
    for slot in range(begin, len(loss)):
        if slot != newest and (
            loss[slot] < loss[cheapest] or (loss[slot] == loss[cheapest] and age[slot] < age[cheapest])
        ):
            cheapest = slot
    return cheapest


@kernel
def _swap(
    sets: SetSystem,
    by_row: SetSystem,
    slots: Int32s,
    penalty: Int64s,
    work: int,
    seed: int,
    quota: ReservedSlots,
) -> bool:
    first, row, rows = sets
    row_first, column, _ = by_row
    privileged, reserved = quota
    k = len(slots)
    covers = np.zeros(rows, np.int32)
    # The exclusive or of the slots that cover each row: the slot itself where there is only one.
    by = np.zeros(rows, np.uint32)
    loss, age = np.zeros(k, np.int64), np.zeros(k, np.int64)
    regained = np.zeros(k, np.int64)
    dropped = np.zeros(len(first), np.int64)
    for slot in range(k):
        if slots[slot] >= 0:
            for i in row[first[slots[slot]] : first[slots[slot] + 1]]:
                covers[i] += 1
                by[i] ^= slot
    uncovered, place, count = np.empty(rows, np.uint32), np.empty(rows, np.uint32), 0
    for i in range(rows):
        if covers[i] == 0:
            uncovered[count], place[i] = i, count
            count += 1
        elif covers[i] == 1:
            loss[by[i]] += penalty[i]
    touched = np.empty(rows + 1, np.uint32)
    random, step, newest = np.uint64(seed), 2, -1
    while count and work > 0:
        step += 1
        random = random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        target = uncovered[(random >> np.uint64(33)) % np.uint64(count)]
        cheapest = _cheapest(loss, age, 0, newest)
        cheapest_open = cheapest if cheapest >= reserved else _cheapest(loss, age, reserved, newest)
        work -= k
        best, best_age, enter, leave = -(1 << 62), 0, -1, 0
        for j in column[row_first[target] : row_first[target + 1]]:
            if dropped[j] == step - 1:
                continue
            gain, met = 0, 0
            for at in range(first[j], first[j + 1]):
                i = row[at]
                gain += penalty[i] * (covers[i] == 0)
                touched[met] = i
                met += covers[i] == 1
            work -= first[j + 1] - first[j]
            if gain < best:
                continue
            for at in range(met):
                regained[by[touched[at]]] += penalty[touched[at]]
            lowest, out = (0, cheapest) if j < privileged else (reserved, cheapest_open)
            out_loss = loss[out]
            for at in range(met):
                owner = by[touched[at]]
                if owner != newest and loss[owner] - regained[owner] < out_loss and owner >= lowest:
                    out, out_loss = owner, loss[owner] - regained[owner]
                regained[owner] = 0
            if gain - out_loss > best or (gain - out_loss == best and dropped[j] + age[out] < best_age):
                best, best_age, enter, leave = gain - out_loss, dropped[j] + age[out], j, out
        if enter < 0:
            continue
        if slots[leave] >= 0:
            dropped[slots[leave]] = step
            for i in row[first[slots[leave]] : first[slots[leave] + 1]]:
                covers[i] -= 1
                by[i] ^= leave
                if covers[i] == 0:
                    uncovered[count], place[i] = i, count
                    count += 1
                elif covers[i] == 1:
                    loss[by[i]] += penalty[i]
        slots[leave], loss[leave], age[leave], newest = enter, 0, step, leave
        for i in row[first[enter] : first[enter + 1]]:
            if covers[i] == 0:
                count -= 1
                uncovered[place[i]], place[uncovered[count]] = uncovered[count], place[i]
                loss[leave] += penalty[i]
            elif covers[i] == 1:
                loss[by[i]] -= penalty[i]
            covers[i] += 1
            by[i] ^= leave
        if best <= 0:
            for at in range(count):
                penalty[uncovered[at]] += 1
    return count == 0


@kernel
def closest_columns(first: Index, row: Index, rows: int, slot_of_row: Int32s, k: int) -> Int32s:
    """For each of k slots, the first column with most of the slot's rows; -1 for a slot that has none."""
    slots, most, count = np.empty(k, np.int32), np.zeros(k, np.int32), np.zeros(k, np.int32)
    for slot in range(k):
        slots[slot] = -1
    for j in range(len(first) - 1):
        for i in row[first[j] : first[j + 1]]:
            slot = slot_of_row[i]
            if slot >= 0:
                count[slot] += 1
                if count[slot] > most[slot]:
                    slots[slot], most[slot] = j, count[slot]
        for i in row[first[j] : first[j + 1]]:
            if slot_of_row[i] >= 0:
                count[slot_of_row[i]] = 0
    return slots


def swap_to_cover(
    sets: SetSystem,
    slots: Int32s,
    penalty: Int64s,
    work: int,
    seed: int,
    quota: ReservedSlots = NONE_RESERVED,
) -> bool:
    """Change `slots` (columns, or -1) until they cover every row, within about `work` look-ups."""
    return _swap(sets, sets.transposed(), slots, penalty, work, seed, quota)
