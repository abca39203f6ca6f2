"""The best plan on a table, and a tree of cases that proves it.

Each case has prices. They rule out the sites that no better plan can use. If the bound still falls short,
the case is split on a set of neighbouring sites: either one of them is open, or none is.
"""

import heapq
import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import numpy as np

from pcenter.solve.budget import Budget
from pcenter.solve.compiled import Index, Labels, Singles
from pcenter.solve.sums.ascent import BRANCH, WHOLE, Ascent, Effort
from pcenter.solve.sums.cases import Case, Open
from pcenter.solve.sums.prices import Quota
from pcenter.solve.sums.splitting import neighbourhood
from pcenter.solve.sums.swaps import improve
from pcenter.solve.sums.table import Table

MOST_PRICES = 8_000_000
"""A proof is saved with its plan, so the tree stops growing here."""
FIRST_DRAWS, SPLITS_A_DRAW = 6, 3
_NO_COLUMNS = np.zeros(0, np.uint32)


def surely(bound: float, *, whole: bool) -> float:
    """What a bound proves once the rounding of 32-bit costs is allowed for."""
    safe = max(bound, 0.0) * (1 - 4e-7)
    return float(math.ceil(safe - 1e-7)) if whole else safe


class Search:
    """With `enough`, it only asks whether some plan's sum is at most that.

    `known` is the sum of a plan from elsewhere. `found` hears of each plan that is the table's best so far.
    """

    def __init__(
        self,
        table: Table,
        quota: Quota,
        budget: Budget,
        found: Callable[[Labels], object],
        *,
        enough: float | None = None,
        known: float = math.inf,
    ) -> None:
        self.table, self.quota, self.enough = table, quota, enough
        self._budget, self._found, self._known = budget, found, known
        self.tick: Callable[[], object] = lambda: None
        """Called whenever the bound may have risen."""
        self.value, self.slots = math.inf, np.full(quota.kept + quota.new, -1, np.int32)
        self.root = Case(np.zeros(len(table.cap), np.float32), 0.0)
        self.price = self.root.price
        """The best for the whole problem."""
        self._ascent, self._total = Ascent(table, quota), table.everyone
        self._random = np.random.default_rng(0)
        self._tried: set[bytes] = set()
        self._waiting: list[tuple[float, int, Open]] = []
        self._order, self._cases = count(), 0
        self._first_bound = 0.0
        """That of the whole problem, until it joins the waiting cases."""

    @property
    def cutoff(self) -> float:
        """A bound this high settles the question, with room for the rounding of 32-bit costs."""
        whole, value = self.table.whole, min(self.value, self._known)
        if self.enough is not None:
            return (math.floor(self.enough) if whole else self.enough) * (1 + 3e-7) + 1e-10 * self._total
        return min(value * (1 - 1e-7), value - 1 + 1e-6 * (value + 1) if whole and value >= 1 else math.inf)

    @property
    def satisfied(self) -> bool:
        return self.value <= (0.0 if self.enough is None else self.cutoff)

    @property
    def bound(self) -> float:
        """No plan's sum is lower, as the tree from `root` shows."""
        return min(self.cutoff, self._first_bound, *(bound for bound, _, _ in self._waiting[:1]))

    @property
    def closed(self) -> bool:
        return self.bound >= self.cutoff

    def _goal(self) -> tuple[float, float]:
        """A plan that breaks the limit on the longest trip has a sum too large to aim for."""
        return self.cutoff, max(min(self.value, self._known, 2 * self.cutoff + self._total), self.cutoff)

    def try_plan(self, slots: Labels, columns: Index | None = None) -> None:
        """Improve a plan by swaps with these columns, or with all, and keep it if it is the best yet."""
        if columns is None:
            columns = np.arange(self.table.columns, dtype=np.uint32)
        slots = slots.copy()
        try:
            improve(self.table, self.quota.kept, slots, self._random.permutation(columns), self._budget)
        finally:
            value = improve(self.table, self.quota.kept, slots, _NO_COLUMNS, self._budget)
            if value < self.value:
                self.value, self.slots = value, slots
                self._found(slots)

    def relax(self, price: Singles, effort: Effort = WHOLE) -> None:
        """Bound the whole problem, starting from these prices."""
        self._budget.check()
        size, self.root.price = self.table.columns, price
        columns, slope = np.arange(size, dtype=np.uint32), np.zeros_like(price)
        work = Open(self.root, columns, np.zeros(size, np.int32), 0, np.zeros(size), slope)
        for turn in self._ascent.rounds(work, effort, self._goal):
            self.price, self._first_bound = work.case.price, work.case.bound
            self.tick()
            self._budget.check()
            if turn > 1:
                self._draw(work)
            if self.satisfied:
                return
        for _ in range(FIRST_DRAWS):
            self._draw(work)
        self._file(work)
        self._first_bound = math.inf

    def branch(self) -> None:
        """Split the case with the lowest bound, until the question is settled or the proof is too large."""
        with ThreadPoolExecutor(1, thread_name_prefix="pcenter-case") as pool:
            for split in count():
                if self.closed or self.satisfied or self._cases * len(self.price) >= MOST_PRICES:
                    return
                parent = self._waiting[0][2]
                members = neighbourhood(self.table, parent)
                inside, outside = parent.split(members)
                halves = inside.case, outside.case
                # Neither changes what the other reads, so the result is the same on any number of cores.
                beside = pool.submit(self._raise, outside)
                self._raise(inside)
                beside.result()
                if split % SPLITS_A_DRAW == 0:
                    self._draw(min(inside, outside, key=lambda half: half.case.bound))
                heapq.heappop(self._waiting)
                parent.case.members, (parent.case.inside, parent.case.outside) = (
                    parent.columns[members],
                    halves,
                )
                self._file(inside)
                self._file(outside)
                self.tick()

    def _raise(self, work: Open) -> None:
        for _ in self._ascent.rounds(work, BRANCH, self._goal):
            self._budget.check()

    def _file(self, work: Open) -> None:
        old = int((work.columns < self.quota.closable).sum())
        if (
            work.case.bound < self.cutoff
            and old <= self.quota.kept
            and len(work.columns) - old <= self.quota.new
        ):
            self._settle(work, old)
        self._cases += work.length
        if work.case.bound < self.cutoff:
            heapq.heappush(self._waiting, (work.case.bound, next(self._order), work))

    def _settle(self, work: Open, old: int) -> None:
        """Open all the sites that are left. With each row's own cost as its price, the bound is exact."""
        slots, price = np.full_like(self.slots, -1), self._ascent.cap
        slots[:old] = work.columns[:old]
        slots[self.quota.kept :][: len(work.columns) - old] = work.columns[old:]
        self.try_plan(slots, _NO_COLUMNS)
        for j in work.columns:
            price = np.minimum(price, self.table.column(j))
        work.follow_with(Case(price, math.inf))

    def _draw(self, work: Open) -> None:
        """Draw a plan by how often the prices chose each column, and improve it among those columns.

        Neighbours have neighbouring columns, so drawing at even steps spreads the stations over the map.
        """
        if work.case.bound >= self.cutoff or self.satisfied:
            return
        slots, old = np.full_like(self.slots, -1), work.columns < self.quota.closable
        for own, kind in ((slots[: self.quota.kept], old), (slots[self.quota.kept :], ~old)):
            if len(own) and len(mass := np.cumsum(work.use[kind])):
                marks = (np.arange(len(own)) + self._random.random()) / len(own) * mass[-1]
                own[:] = work.columns[kind][np.searchsorted(mass, marks)]
        if (key := slots.tobytes()) not in self._tried:
            self._tried.add(key)
            before = self.value
            self.try_plan(slots, work.columns[work.use > 0.003])
            if self.value < before and not self.satisfied:
                self.try_plan(self.slots, work.columns[work.use > 0])
