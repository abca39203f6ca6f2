"""Raising one case's bound, and ruling sites out on the way."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from pcenter.base.arrays import Bools, Floats
from pcenter.solve.compiled import Singles
from pcenter.solve.sums.cases import Case, Open
from pcenter.solve.sums.prices import Quota, ascend, choose
from pcenter.solve.sums.table import Table

STEPS = 50
"""In one round, between two looks at all the columns."""
BLEND = 0.015
"""A step's share in the running means. Larger ones start faster, but stall at a lower bound."""
HEADROOM = np.float32(1.15)
"""A round ignores costs that are more than this many times their row's price."""


class Effort(NamedTuple):
    """An ascent ends after `rounds`, or when `patience` of them close less than `least` of the gap."""

    rounds: int
    patience: int
    least: float
    first_blend: float
    sifts: bool = True


WHOLE = Effort(200, 3, 0.03, 0.1)
QUICK = WHOLE._replace(rounds=4)
BRANCH = Effort(30, 1, 0.25, BLEND)


class Ascent:
    def __init__(self, table: Table, quota: Quota) -> None:
        self._table, self._quota = table, quota
        cap = table.cap.astype(np.float32)
        self.cap: Singles = np.where(cap > table.cap, np.nextafter(cap, np.float32(0)), cap)
        self._weight = (table.weight / (table.weight.max(initial=0.0) or 1.0)).astype(np.float32)

    def rounds(self, work: Open, effort: Effort, goal: Callable[[], tuple[float, float]]) -> Iterator[int]:
        """Pauses whenever `work.case` has new prices and their bound. It moves down a chain of cases.

        `goal` tells the cutoff, and a sum above it that the steps should aim for.
        """
        price, pace, bounds = np.minimum(work.case.price, self.cap), 0.1, []
        for turn in range(effort.rounds + 1):
            bound, loss = self._judge(work, price)
            if not turn or bound > work.case.bound:
                work.case.price, work.case.bound, best_loss = price.copy(), bound, loss
            bounds.append(work.case.bound)
            yield turn
            cutoff, target = goal()
            if (gap := cutoff - bounds[-1]) <= 0:
                return
            hopeful = best_loss < gap
            stalled = (
                turn > effort.patience and bounds[-1] - bounds[-1 - effort.patience] < gap * effort.least
            )
            if stalled or turn == effort.rounds:
                break
            # Each sifting costs the proof a set of prices, so it has to be worth that.
            if effort.sifts and len(hopeful) > max(32, 2 * hopeful.sum()):
                work.keep(hopeful)
                loss, best_loss = loss[hopeful], best_loss[hopeful]
                work.follow_with(Case(work.case.price, work.case.bound))
            core = self._core(work, loss)
            columns, use = work.columns[core], work.use[core]
            pace = ascend(
                *self._table.packed(columns, price * HEADROOM),
                columns,
                work.label[core],
                work.sets,
                *self._quota,
                self.cap,
                self._weight,
                price,
                work.slope,
                use,
                pace,
                max(BLEND, effort.first_blend / (turn + 1)),
                target,
                cutoff * (1 + 1e-6),
                STEPS,
            )
            work.use[:], work.use[core] = 0.0, use
        work.keep(hopeful)

    def _judge(self, work: Open, price: Singles) -> tuple[float, Floats]:
        """The bound at these prices, and how much opening each column would add to it."""
        worth, loss = self._table.worths(price, work.columns), np.zeros(len(work.columns))
        collected, _ = choose(worth, work.columns, work.label, work.sets, *self._quota, loss)
        return float(price.sum(dtype=np.float64)) - collected, loss

    def _core(self, work: Open, loss: Floats) -> Bools:
        """The few columns on which the next round's steps are taken."""
        size = 350 + 10 * (self._quota.kept + self._quota.new)
        if len(loss) <= 2 * size:
            return np.ones(len(loss), dtype=bool)
        core = (work.use > 1e-4) | (work.label > 0) | (work.columns < self._quota.closable)
        core[np.argpartition(loss, size // 2)[: size // 2]] = True
        # Neighbours are near twins, so those best few stand together. These are the best of each area.
        cut = np.linspace(0, len(loss), size + 1).astype(int)
        least = np.repeat(np.minimum.reduceat(loss, cut[:-1]), np.diff(cut))
        tied = np.flatnonzero(loss == least)
        core[tied[np.searchsorted(tied, cut[:-1])]] = True
        return core
