"""Deciding a cover in which some slots are reserved for some of the columns."""

from collections.abc import Sequence

import numpy as np

from pcenter.solve.budget import Budget
from pcenter.solve.compiled import Index, Labels
from pcenter.solve.cover.branch import COVERED, IMPOSSIBLE, UNDECIDED
from pcenter.solve.cover.decide import EASY_WORK, FIRST_WORK, Answer, decide, into_slots
from pcenter.solve.cover.mip import mip
from pcenter.solve.cover.sets import Quota, Sets, maximal_columns, needed_rows
from pcenter.solve.cover.swaps import closest_columns, swap_to_cover

EASY_NODES = 50
"""The size of the MIP's tree at which a case counts as hard."""


def decide_with_quota(
    sets: Sets,
    k: int,
    quota: Quota,
    start: Sequence[int],
    slot_of_row: Labels,
    budget: Budget,
    *,
    insist: bool,
) -> Answer:
    """As `decide`. The search begins with the privileged columns `start` in the first slots."""
    if not quota.reserved:
        return decide(sets, k, slot_of_row, budget, insist=insist)
    options = np.bincount(sets.row, minlength=sets.rows)
    if sets.rows and options.min() == 0:
        return Answer(IMPOSSIBLE, np.array([options.argmin()], np.uint32))
    slots = closest_columns(*sets, slot_of_row, k)
    slots[: quota.reserved] = -1
    slots[: len(start)] = start
    penalty, work = np.ones(sets.rows, np.int64), (50 + k) * len(sets.row)
    if swap_to_cover(sets, slots, penalty, min(work, FIRST_WORK), 0, quota):
        return Answer(COVERED, slots)
    budget.check()
    if swap_to_cover(sets, slots, penalty, min(10 * work, EASY_WORK), 1, quota):
        return Answer(COVERED, slots)

    core, rows, columns = _core(sets, quota.privileged)
    verdict, found = _without_quota(core, k, quota, budget)
    if verdict == IMPOSSIBLE:
        return Answer(IMPOSSIBLE, rows[found])
    verdict = mip(core, slots, budget, quota) if insist else mip(core, slots, budget, quota, EASY_NODES)
    if verdict != COVERED:
        return Answer(verdict, rows)
    chosen = columns[slots[slots >= 0]]
    held = chosen[chosen < quota.privileged][: quota.reserved]
    slots[:] = -1
    slots[: len(held)] = held
    if k > quota.reserved:
        open_slot = np.maximum(slot_of_row - quota.reserved, -1)
        slots[quota.reserved :] = into_slots(sets, chosen[len(held) :], k - quota.reserved, open_slot)
    return Answer(COVERED, slots)


def _core(sets: Sets, privileged: int) -> tuple[Sets, Index, Index]:
    """The needed rows on the privileged columns and the maximal others; and those rows and columns."""
    needed, every = needed_rows(sets), np.arange(sets.columns, dtype=np.uint32)
    others = maximal_columns(sets.submatrix(every[privileged:], needed)) + np.uint32(privileged)
    columns = np.concatenate([every[:privileged], others])
    return sets.submatrix(columns, needed), np.flatnonzero(needed).astype(np.uint32), columns


def _without_quota(sets: Sets, k: int, quota: Quota, budget: Budget) -> Answer:
    """Two plain covers that ask less, and so may rule this one out before the MIP is needed."""
    every, open_slots = np.arange(sets.columns, dtype=np.uint32), k - quota.reserved
    beyond = np.ones(sets.rows, dtype=bool)
    beyond[sets.row[: sets.first[quota.privileged]]] = False
    for rows, slots in ((beyond, open_slots), (np.ones(sets.rows, dtype=bool), k)):
        part = sets.submatrix(every, rows)
        verdict, found = decide(part, slots, np.full(part.rows, -1, np.int32), budget, insist=False)
        if verdict == IMPOSSIBLE:
            return Answer(IMPOSSIBLE, np.flatnonzero(rows)[found].astype(np.uint32))
    return Answer(UNDECIDED, every[:0])
