"""The best plan on a table, and a tree of cases that proves it.

Each case has prices. They rule out the sites that no better plan can use. If the bound still falls short,
the case is split on a set of neighbouring sites: either one of them is open, or none is.
"""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from pcenter.base.arrays import Floats
from pcenter.solve.budget import Budget
from pcenter.solve.compiled import Index, Labels, Singles
from pcenter.solve.sums.prices import Quota, ascend, choose
from pcenter.solve.sums.swaps import improve
from pcenter.solve.sums.table import Table

MOST_PRICES = 8_000_000
"""A proof is saved with its plan, so the tree stops growing here."""
QUICK_ROUNDS = 4
T = dict(
    d1=1.3,
    d2=1.0,
    rows=768,
    rough=6,
    steps=30,
    blend=0.1,
    pace=0.1,
    cpace=0.1,
    rootstall=0.03,
    stall=0.15,
    over=0.0,
    core=10,
    cmin=200,
    seeds=4,
    cblend=0.1,
    win=3,
    cwin=1,
    log=0,
    pw=1.0,
    every=10,
)
_NOTHING = np.zeros(0, np.uint32)


@dataclass(eq=False)
class Case:
    price: Singles
    bound: float
    """Holds for the plans of this case that beat the cutoff."""
    members: Index = field(default_factory=_NOTHING.copy)
    inside: "Case | None" = None
    outside: "Case | None" = None


@dataclass(eq=False)
class Open:
    """A case that is still being worked on, with the sites that are left to it."""

    case: Case
    columns: Index
    label: Labels
    sets: int
    use: Floats
    slope: Singles

    def keep(self, wanted: np.ndarray) -> None:
        self.columns, self.label, self.use = self.columns[wanted], self.label[wanted], self.use[wanted]


def cutoff_for(value: float, *, whole: bool) -> float:
    """A bound this high shows that no plan is better than `value`, but for rounding."""
    return min(value * (1 - 1e-7), value - 1 + 1e-6 * (value + 1) if whole and value else math.inf)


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
        self._cap = table.cap.astype(np.float32)
        self._cap = np.where(self._cap > table.cap, np.nextafter(self._cap, np.float32(0)), self._cap)
        self._total = float(table.weight.sum())
        self._weight = (table.weight / (table.weight.max(initial=0.0) or 1.0)).astype(np.float32)
        self._random = np.random.default_rng(0)
        self._entries = np.diff(table.costs.first)
        self._tried: set[bytes] = set()
        self._waiting: list[tuple[float, int, Open]] = []
        self._order, self.cases = count(), 0
        self.root = Case(np.zeros(len(table.cap), np.float32), 0.0)
        self.price = self.root.price
        """The best for the whole problem."""
        self._working: Open | None = self._whole_problem()

    def _whole_problem(self) -> Open:
        size = self.table.columns
        columns, slope = np.arange(size, dtype=np.uint32), np.zeros_like(self._cap)
        return Open(self.root, columns, np.zeros(size, np.int32), 0, np.zeros(size), slope)

    @property
    def cutoff(self) -> float:
        if self.enough is None:
            return cutoff_for(min(self.value, self._known), whole=self.table.whole)
        most = math.floor(self.enough) if self.table.whole else self.enough
        return most * (1 + 3e-7) + 1e-10 * self._total

    @property
    def satisfied(self) -> bool:
        return self.value <= (0.0 if self.enough is None else self.cutoff)

    @property
    def bound(self) -> float:
        """No plan's sum is lower, as the tree from `root` shows."""
        working = [self._working.case.bound] if self._working else []
        return min([self.cutoff, *working, *(bound for bound, _, _ in self._waiting[:1])])

    @property
    def closed(self) -> bool:
        return self.bound >= self.cutoff

    def try_plan(self, slots: Labels, columns: Index | None = None) -> None:
        """Improve a plan by swaps with these columns, or with all, and keep it if it is the best yet."""
        if columns is None:
            columns = np.arange(self.table.columns, dtype=np.uint32)
        slots = slots.astype(np.int32)
        try:
            improve(self.table, self.quota.kept, slots, self._random.permutation(columns), self._budget)
        finally:
            value = improve(self.table, self.quota.kept, slots, _NOTHING, self._budget)
            if value < self.value:
                self.value, self.slots = value, slots
                self._found(slots)

    def relax(self, price: Singles, rounds: int | None = None, *, sift: bool = True) -> None:
        """Bound the whole problem, starting from these prices. With `sift`, rule sites out on the way."""
        assert self._working is not None
        self._raise(self._working, np.minimum(price, self._cap), rounds or 200, root=True, sift=sift)
        self._file(self._working)
        self._working = None

    def branch(self) -> None:
        """Split the case with the lowest bound, until the question is settled or the proof is too large."""
        while not (self.closed or self.satisfied) and self.cases * len(self._cap) < MOST_PRICES:
            parent = self._waiting[0][2]
            inside = self._neighbourhood(parent)
            case, old = parent.case, parent.label[inside][0]
            number = old or parent.sets + 1
            label = np.where(inside, number, np.where(parent.label == number, 0, parent.label))
            children = []
            for own, sets in (
                (label.astype(np.int32), max(parent.sets, number)),
                (parent.label, parent.sets),
            ):
                start = Case(case.price, case.bound)
                child = Open(start, parent.columns, own, int(sets), parent.use.copy(), parent.slope.copy())
                if children:
                    child.keep(~inside)
                self._raise(child, case.price, 30, root=False)
                children.append((start, child))
            heapq.heappop(self._waiting)
            case.members, case.inside, case.outside = parent.columns[inside], children[0][0], children[1][0]
            for _, child in children:
                self._file(child)
            self.tick()
            if T["log"] and next(self._order) % 100 == 0:
                print(
                    "tree",
                    self.cases,
                    len(self._waiting),
                    self.bound,
                    self.value,
                    len(parent.columns),
                    round(self._budget.elapsed, 2),
                )

    def _file(self, work: Open) -> None:
        if work.case.bound < self.cutoff:
            heapq.heappush(self._waiting, (work.case.bound, next(self._order), work))

    def _judge(self, work: Open, price: Singles) -> tuple[float, Floats, Labels]:
        """The bound at these prices, how much opening each column would add to it, and the chosen columns."""
        worth, loss = self.table.worths(price, work.columns), np.zeros(len(work.columns))
        collected, picks = choose(worth, work.columns, work.label, work.sets, *self.quota, loss)
        chosen = np.append(work.columns.astype(np.int32), -1)[picks]
        return float(price.sum(dtype=np.float64)) - collected, loss, chosen

    def _raise(self, work: Open, price: Singles, rounds: int, *, root: bool, sift: bool = True) -> None:
        """Raise a case's bound, and rule sites out on the way. `work.case` moves down the chain so made."""
        self.cases += 1
        price, pace, history = price.copy(), T["pace"] if root else T["cpace"], []
        core = np.zeros(self.table.columns, dtype=bool)
        best_loss = None
        for turn in range(rounds + 1):
            self._budget.check()
            bound, loss, chosen = self._judge(work, price)
            if best_loss is None or bound > work.case.bound:
                work.case.price, work.case.bound, best_loss = price.copy(), bound, loss
                if root:
                    self.price = work.case.price
            history.append(work.case.bound)
            if root and turn and turn % 2 == 0 and work.case.bound < self.cutoff:
                self._try_chosen(work, chosen)
            self.tick()
            if T["log"] and root:
                print(
                    turn,
                    round(bound, 1),
                    round(self.value, 1),
                    len(work.columns),
                    core[work.columns].sum(),
                    round(pace, 4),
                    round(self._budget.elapsed, 2),
                )
            if work.case.bound >= self.cutoff or self.satisfied:
                return
            gap, window = self.cutoff - work.case.bound, T["win"] * 2 if root else T["cwin"]
            stalled = turn > window and history[-1] - history[-1 - window] < gap * (
                T["rootstall"] if root else T["stall"]
            )
            hopeful = best_loss < gap
            if stalled or turn == rounds:
                break
            if sift and len(hopeful) > max(32, 2 * hopeful.sum()):
                work.keep(hopeful)
                loss, best_loss = loss[hopeful], best_loss[hopeful]
                work.case.inside = work.case = Case(work.case.price, work.case.bound)
                self.cases += 1
            inner = self._core(work, core, loss)
            use = work.use[inner]
            target = min(self.value, self._known, 2 * self.cutoff + self._total)
            target += T["over"] * target
            _, pace = ascend(
                *self.table.costs,
                work.columns[inner],
                work.label[inner],
                work.sets,
                *self.quota,
                self._cap,
                self._weight,
                price,
                work.slope,
                use,
                pace,
                T["blend"] if root else T["cblend"],
                target,
                self.cutoff + 1e-6 * abs(self.cutoff),
                T["steps"],
            )
            work.use[:] = 0.0
            work.use[inner] = use
        work.keep(hopeful)
        if root or next(self._order) % T["every"] == 0:
            self._try_chosen(work, chosen)
        if self._is_decided(work):
            self._settle(work)

    def _core(self, work: Open, core: np.ndarray, loss: Floats) -> np.ndarray:
        """The few columns on which the next steps are taken. The others are only looked at in between."""
        size = T["cmin"] + T["core"] * len(self.slots)
        if len(loss) <= 2 * size:
            return np.ones(len(loss), dtype=bool)
        inner = (work.use > 1e-4) | (work.label > 0) | (work.columns < self.quota.closable)
        inner[np.argpartition(loss, size // 2)[: size // 2]] = True
        # Neighbours are near twins, so the best few all stand together. These are spread over the map.
        cut = np.linspace(0, len(loss), size + 1).astype(int)
        least = np.repeat(np.minimum.reduceat(loss, cut[:-1]), np.diff(cut))
        inner |= loss <= least
        core[:] = False
        core[work.columns[inner]] = True
        return inner

    def _try_chosen(self, work: Open, chosen: Labels) -> None:
        if (key := np.sort(chosen).tobytes()) not in self._tried:
            self._tried.add(key)
            before = self.value
            self.try_plan(chosen, work.columns[work.use > 1e-3])
            if self.value < before and not self.satisfied:
                self.try_plan(self.slots, work.columns)

    def _is_decided(self, work: Open) -> bool:
        """Whether all the sites that are left can be open at once."""
        old = int((work.columns < self.quota.closable).sum())
        return old <= self.quota.kept and len(work.columns) - old <= self.quota.new

    def _settle(self, work: Open) -> None:
        """With each row's own cost as its price, no site is worth anything, and the bound is exact."""
        slots, price = np.full_like(self.slots, -1), self._cap
        old = work.columns < self.quota.closable
        slots[: old.sum()] = work.columns[old]
        slots[self.quota.kept :][: (~old).sum()] = work.columns[~old]
        self.try_plan(slots, _NOTHING)
        for j in work.columns:
            price = np.minimum(price, self.table.column(j))
        work.case.inside = work.case = Case(price, math.inf)

    def _neighbourhood(self, work: Open) -> np.ndarray:
        """A set of like columns, all with one label, that the prices leave about half open."""
        use, price, columns = work.use, work.case.price, work.columns
        kind = 2 * work.label + (columns < self.quota.closable)
        # Requiring a set that is required already would change nothing.
        splits = (work.label == 0) | (np.bincount(work.label)[work.label] > 1)
        doubt = np.where(splits, np.minimum(use, 1 - use), -1.0)
        worth = self.table.worths(price, columns)
        best, score = np.arange(len(columns)) == doubt.argmax(), 0.0
        for _ in range(T["seeds"]):
            seed = int(doubt.argmax())
            if doubt[seed] < 0.01:
                break
            peers = np.flatnonzero(kind == kind[seed])
            rest = self.table.worths(np.minimum(price, self.table.column(columns[seed])), columns[peers])
            apart = worth[seed] - worth[peers] + 2 * rest
            order = np.argsort(apart, kind="stable")
            peers, apart = peers[order], apart[order]
            mass, moved = np.cumsum(use[peers])[:-1], np.cumsum(use[peers] * apart)[:-1]
            if len(mass):
                # How far the open share would have to move to get out of the set, and to fill it.
                out = mass * apart[1:] - moved
                merit = np.minimum(mass, 1 - mass) * np.maximum(out / np.maximum(mass, 1e-9), 0) ** T["pw"]
                last = int(merit.argmax())
                if merit[last] > score:
                    best, score = np.zeros(len(columns), dtype=bool), merit[last]
                    best[peers[: last + 1]] = True
                doubt[peers[: last + 1]] = -1.0
            doubt[seed] = -1.0
        return best
