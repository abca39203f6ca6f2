"""The order in which the means of deciding a cover are tried: cheapest first."""

from typing import NamedTuple

import numpy as np

from pcenter.arrays import Floats
from pcenter.solve.budget import Budget
from pcenter.solve.compiled import Index, Labels, Longs
from pcenter.solve.cover.branch import COVERED, IMPOSSIBLE, UNDECIDED, branch, raise_bound
from pcenter.solve.cover.mip import mip
from pcenter.solve.cover.sets import Sets, reduce
from pcenter.solve.cover.swaps import closest_columns, swap_to_cover

FIRST_WORK = 100_000
EASY_WORK = 3_000_000
HARD_WORK = 50_000_000
"""Look-ups, a few nanoseconds each. Counting them keeps the search the same on every run."""


class Answer(NamedTuple):
    verdict: int
    found: Labels | Index
    """With COVERED, each slot's column or -1. With IMPOSSIBLE, rows that are too many already."""


def decide(sets: Sets, k: int, slot_of_row: Labels, budget: Budget, *, insist: bool) -> Answer:
    """Cover every row with k columns, staying close to the slots that serve the rows now.

    Unless told to `insist`, it leaves hard cases undecided.
    """
    options = np.bincount(sets.row, minlength=sets.rows)
    if sets.rows and (k == 0 or options.min() == 0):
        return Answer(IMPOSSIBLE, np.array([options.argmin()], np.uint32))
    slots = closest_columns(*sets, slot_of_row, k)
    if swap_to_cover(sets, slots, np.ones(sets.rows, np.int64), min(FIRST_WORK, 50 * len(sets.row) + k), 0):
        return Answer(COVERED, slots)

    core = reduce(sets)
    slots = closest_columns(*core.sets, slot_of_row.take(core.rows), k)
    price = _first_prices(core.sets)
    if raise_bound(*core.sets[:2], price, np.empty(core.sets.columns), k + 1e-6, 150, 0.5)[0] > k + 1e-6:
        return Answer(IMPOSSIBLE, core.rows[price > 0])
    verdict = _search(core.sets, slots, price, budget, HARD_WORK if insist else EASY_WORK)
    if verdict == UNDECIDED and insist:
        verdict = mip(core.sets, slots, budget)
    if verdict == COVERED:
        return Answer(COVERED, np.where(slots < 0, -1, core.columns.astype(np.int32)[slots]))
    return Answer(verdict, core.rows)


def _first_prices(sets: Sets) -> Floats:
    """One over the size of each row's largest column, so that no column is overpriced."""
    size = np.diff(sets.first)
    largest = np.ones(sets.rows, np.uint32)
    np.maximum.at(largest, sets.row, np.repeat(size, size))
    return 1.0 / largest


def _search(sets: Sets, slots: Labels, price: Floats, budget: Budget, most: int) -> int:
    """Take turns at finding a cover and at ruling one out, with ever more work."""
    penalty: Longs = np.ones(sets.rows, np.int64)
    work = min(4 * FIRST_WORK, 200 * len(sets.row))
    while work <= most:
        budget.check()
        if swap_to_cover(sets, slots, penalty, work, work):
            return COVERED
        budget.check()
        taken = slots.copy()
        if (verdict := branch(*sets, taken, price, 2 * work)) != UNDECIDED:
            slots[:] = taken
            return verdict
        work *= 3
    return UNDECIDED
