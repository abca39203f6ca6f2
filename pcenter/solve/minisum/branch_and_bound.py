"""Best-first branch and bound (Land and Doig 1960) on a cost matrix, with Lagrangian bounds.

At each node, the multipliers fix the sites that no better plan can use. If the bound still falls short, it
branches on a set of neighbouring sites: either one of them is open, or none is. Plans come from rounding the
relaxation's solution, and from interchange.
"""

import heapq
import math
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from itertools import count

import numpy as np

from pcenter.base.arrays import Bools
from pcenter.solve.budget import Budget
from pcenter.solve.kernels import Float32s, Index, Int32s
from pcenter.solve.minisum import linear_program
from pcenter.solve.minisum.branching import branching_sets
from pcenter.solve.minisum.cost_matrix import CostMatrix
from pcenter.solve.minisum.dual_ascent import BRANCH, THOROUGH, DualAscent, Effort
from pcenter.solve.minisum.evolution import Evolution
from pcenter.solve.minisum.interchange import interchange
from pcenter.solve.minisum.linear_program import LinearProgram
from pcenter.solve.minisum.relaxation import Quota
from pcenter.solve.minisum.tree import Subproblem, TreeNode

MOST_MULTIPLIERS = 8_000_000
"""A proof is saved with its plan, so the tree stops growing here."""
FIRST_DRAWS, SPLITS_A_DRAW = 6, 3
FIRST_REVIEW, FAR_SHORT = 32, 0.005
"""After so many splits, and at each doubling, it asks whether the full tree will leave this much of a gap."""
PATIENCE, EVOLVED_COLUMNS = 20, 5000
"""Evolution ends after so many children for each station with no better plan. It uses so many sites."""
_NO_COLUMNS = np.zeros(0, np.uint32)


def rounded_bound(bound: float, *, whole: bool) -> float:
    """What a bound proves once the rounding of 32-bit costs is allowed for."""
    safe = max(bound, 0.0) * (1 - 4e-7)
    return float(math.ceil(safe - 1e-7)) if whole else safe


class BranchAndBound:
    """With `enough`, it only asks whether some plan's sum is at most that.

    `known` is the sum of a plan from elsewhere. `found` hears of each plan that is the matrix's best so far.
    """

    uncapacitated = True
    """Whether each row simply goes to its cheapest column, as the linear program and evolution assume."""

    def __init__(
        self,
        matrix: CostMatrix,
        quota: Quota,
        budget: Budget,
        found: Callable[[Int32s], object],
        *,
        enough: float | None = None,
        known: float = math.inf,
    ) -> None:
        self.matrix, self.quota, self.enough = matrix, quota, enough
        self._budget, self._found, self._known = budget, found, known
        self.tick: Callable[[], object] = lambda: None
        """Called whenever the bound may have risen."""
        self.value, self.slots = math.inf, np.full(quota.kept + quota.new, -1, np.int32)
        self.root = TreeNode(np.zeros(len(matrix.cap), np.float32), 0.0)
        self.multiplier = self.root.multiplier
        """The best for the whole problem."""
        self._dual_ascent, self._total = DualAscent(matrix, quota), matrix.everyone
        self._random = np.random.default_rng(0)
        self._tried: set[bytes] = set()
        self._waiting: list[tuple[float, int, Subproblem]] = []
        self._order, self._tree_size = count(), 0
        self._programs: list[LinearProgram] = []
        """One for each thread, if they are used."""
        self._evolution: Evolution | None = None
        self._first_bound = 0.0
        """That of the whole problem, until it joins the waiting nodes."""
        self._always_open = _NO_COLUMNS
        """Columns that every plan has. Without capacities, such stations are in the rows' caps instead."""

    @property
    def cutoff(self) -> float:
        """A bound this high settles the question, with room for the rounding of 32-bit costs."""
        whole, value = self.matrix.whole, min(self.value, self._known)
        if self.enough is not None:
            return (math.floor(self.enough) if whole else self.enough) * (1 + 3e-7) + 1e-10 * self._total
        return min(value * (1 - 2e-7), value - 1 + 1e-6 * (value + 1) if whole and value >= 1 else math.inf)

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

    @property
    def settled(self) -> bool:
        return self.closed or self.satisfied

    def _goal(self) -> tuple[float, float]:
        """A plan that breaks the limit on the longest trip has a sum too large to aim for."""
        return self.cutoff, max(min(self.value, self._known, 2 * self.cutoff + self._total), self.cutoff)

    def try_plan(self, slots: Int32s, columns: Index | None = None) -> None:
        """Improve a plan by swaps with these columns, or with all, and keep it if it is the best yet."""
        if columns is None:
            columns = np.arange(self.matrix.columns, dtype=np.uint32)
        slots = slots.copy()
        try:
            interchange(self.matrix, self.quota.kept, slots, self._random.permutation(columns), self._budget)
        finally:
            value = interchange(self.matrix, self.quota.kept, slots, _NO_COLUMNS, self._budget)
            if value < self.value:
                self.value, self.slots = value, slots
                self._found(slots)

    def relax(self, multiplier: Float32s, effort: Effort = THOROUGH) -> None:
        """Bound the whole problem, starting from these multipliers."""
        self._budget.check()
        size, self.root.multiplier = self.matrix.columns, multiplier
        columns, subgradient = np.arange(size, dtype=np.uint32), np.zeros_like(multiplier)
        label = np.zeros(size, np.int32)
        label[self._always_open] = 1 + np.arange(len(self._always_open))
        subproblem = Subproblem(
            self.root, columns, label, len(self._always_open), np.zeros(size), subgradient
        )
        for turn in self._dual_ascent.rounds(subproblem, effort, self._goal):
            self.multiplier, self._first_bound = subproblem.node.multiplier, subproblem.node.bound
            self.tick()
            self._budget.check()
            if turn > 1:
                self._round_primal(subproblem)
            if self.satisfied:
                return
        for _ in range(FIRST_DRAWS):
            self._round_primal(subproblem)
        self._enqueue(subproblem)
        self._first_bound = math.inf

    def branch(self) -> None:
        """Split the node with the lowest bound, until the question is settled or the proof is too large.

        Once a proof looks out of reach, the plan matters more than the bound, and is evolved first.
        """
        self._consider_linear_program()
        room = MOST_MULTIPLIERS / len(self.multiplier) if len(self.multiplier) else math.inf
        review, reviewed_bound, splits = FIRST_REVIEW // 2, -math.inf, 0
        with ThreadPoolExecutor(1, thread_name_prefix="pcenter-case") as pool:
            while not self.settled and self._tree_size < room:
                self._split(pool, draws=splits % SPLITS_A_DRAW == 0)
                splits += 1
                if splits == review and not self.settled:
                    # Each doubling of the tree raises the bound by about as much as the last.
                    rise = (self.bound - reviewed_bound) * math.log2(max(room / self._tree_size, 1.01))
                    review, reviewed_bound = 2 * review, self.bound
                    if self.bound + rise < self.cutoff * (1 - FAR_SHORT):
                        self.evolve()
                        review = 0
        self.evolve()

    def evolve(self) -> None:
        """Improve the plan until that has long stopped paying."""
        if self.settled or not self.uncapacitated:
            return
        if self._evolution is None:
            best = self._dual_ascent.most_promising(
                self.multiplier, max(EVOLVED_COLUMNS, 10 * self.quota.new)
            )
            columns = np.union1d(np.arange(self.quota.closable), [*best, *self.slots[self.slots >= 0]])
            self._evolution = Evolution(
                self.matrix, self.quota.kept, columns.astype(np.uint32), self.slots, self._budget
            )
        idle = 0
        for child in self._evolution.children():
            idle += 1
            if child.value < self.value * (1 - 1e-9):
                self.try_plan(child.slots)
                idle = 0
            self.tick()
            if self.settled or idle >= PATIENCE * len(self.slots):
                return

    def _split(self, pool: Executor, *, draws: bool) -> None:
        parent = self._waiting[0][2]
        members, inside, outside = self._best_split(parent, pool)
        if draws:
            self._round_primal(min(inside, outside, key=lambda half: half.node.bound))
        for half in (inside, outside):
            if self._programs and np.allclose(half.primal, half.primal.round()):
                self._round_primal(half)
        heapq.heappop(self._waiting)
        parent.node.members = parent.columns[members]
        parent.node.inside, parent.node.outside = inside.head, outside.head
        self._enqueue(inside)
        self._enqueue(outside)
        self.tick()

    def _best_split(self, parent: Subproblem, pool: Executor) -> tuple[Bools, Subproblem, Subproblem]:
        """A linear program is solved again so fast that several splits can be tried (strong branching)."""
        tried = []
        for members in branching_sets(self.matrix, parent)[: None if self._programs else 1]:
            inside, outside = parent.split(members)
            # Neither changes what the other reads, so the result is the same on any number of cores.
            beside = pool.submit(self._bound_subproblem, outside, 1)
            self._bound_subproblem(inside, 0)
            beside.result()
            gap = self.cutoff - parent.node.bound
            gains = np.clip(
                [(half.node.bound - parent.node.bound) / gap for half in (inside, outside)], 1e-3, 1
            )
            tried.append((gains.prod(), (members, inside, outside)))
            if gains.max() == 1 and gains.min() > 0.1:
                break
        return max(tried, key=lambda each: each[0])[1]

    def _consider_linear_program(self) -> None:
        if self.settled or not self.uncapacitated or self._programs or len(self._waiting) > 1:
            return
        top = self._waiting[0][2]
        if not linear_program.suits(self.matrix, self.quota, top.columns, self.bound, self.cutoff):
            return
        self._programs = [LinearProgram(self.matrix, self.quota, top, self._budget) for _ in range(2)]
        if solved := self._programs[0].solve(top):
            # The node so far has fixed sites, so its multipliers must stay in the proof.
            top.follow_with(TreeNode(top.node.multiplier, top.node.bound))
            self._dual_ascent.take(top, *solved, self.cutoff)
            self._waiting.clear()
            self._enqueue(top)
            self._round_primal(top)
            self.tick()

    def _bound_subproblem(self, subproblem: Subproblem, thread: int) -> None:
        if self._programs and (solved := self._programs[thread].solve(subproblem)):
            self._dual_ascent.take(subproblem, *solved, self.cutoff)
            return
        for _ in self._dual_ascent.rounds(subproblem, BRANCH, self._goal):
            self._budget.check()

    def _enqueue(self, subproblem: Subproblem) -> None:
        old = int((subproblem.columns < self.quota.closable).sum())
        if (
            subproblem.node.bound < self.cutoff
            and old <= self.quota.kept
            and len(subproblem.columns) - old <= self.quota.new
        ):
            self._solve_leaf(subproblem, old)
        self._tree_size += subproblem.length
        if subproblem.node.bound < self.cutoff:
            heapq.heappush(self._waiting, (subproblem.node.bound, next(self._order), subproblem))

    def _solve_leaf(self, subproblem: Subproblem, old: int) -> None:
        """Open all the sites that are left. With each row's cost as its multiplier, the bound is exact."""
        slots, multiplier = np.full_like(self.slots, -1), self._dual_ascent.cap
        slots[:old] = subproblem.columns[:old]
        slots[self.quota.kept :][: len(subproblem.columns) - old] = subproblem.columns[old:]
        self.try_plan(slots, _NO_COLUMNS)
        for j in subproblem.columns:
            multiplier = np.minimum(multiplier, self.matrix.column(j))
        subproblem.follow_with(TreeNode(multiplier, math.inf))

    def _round_primal(self, subproblem: Subproblem) -> None:
        """Draw a plan by how often the multipliers chose each column, and improve it among those columns.

        Neighbours have neighbouring columns, so drawing at even steps spreads the stations over the map.
        """
        if subproblem.node.bound >= self.cutoff or self.satisfied:
            return
        slots, old = np.full_like(self.slots, -1), subproblem.columns < self.quota.closable
        for own, kind in ((slots[: self.quota.kept], old), (slots[self.quota.kept :], ~old)):
            if len(own) and len(mass := np.cumsum(subproblem.primal[kind])):
                marks = (np.arange(len(own)) + self._random.random()) / len(own) * mass[-1]
                own[:] = subproblem.columns[kind][np.searchsorted(mass, marks)]
        if (key := slots.tobytes()) not in self._tried:
            self._tried.add(key)
            before = self.value
            self.try_plan(slots, subproblem.columns[subproblem.primal > 0.003])
            if self.value < before and not self.satisfied:
                self.try_plan(self.slots, subproblem.columns[subproblem.primal > 0])
