"""Raising one subproblem's Lagrangian bound, and fixing sites on the way.

Each round takes steps of the volume algorithm on a small core of promising sites, and then evaluates the
bound on all of them. A site whose opening would lift the bound past the best plan is fixed as closed
(reduced-cost fixing, as in Beasley 1993).
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from pcenter.base.arrays import Bools, Floats, Ints
from pcenter.solve.kernels import Float32s, Index
from pcenter.solve.minisum.cost_matrix import CostMatrix, SparseBlocks
from pcenter.solve.minisum.relaxation import (
    Choice,
    Quota,
    StepRule,
    VolumeState,
    solve_relaxation,
    volume_steps,
)
from pcenter.solve.minisum.tree import Subproblem, TreeNode

STEPS = 50
"""In one round, between two looks at all the columns."""
SMOOTHING = 0.015
"""A step's share in the running means. Larger ones start faster, but stall at a lower bound."""
HEADROOM = np.float32(1.15)
"""A round ignores costs that are more than this many times their row's multiplier."""


class Effort(NamedTuple):
    """An ascent ends after `rounds`, or when `patience` of them close less than `least` of the gap."""

    rounds: int
    patience: int
    least: float
    first_smoothing: float
    fixes_sites: bool = True


THOROUGH = Effort(200, 3, 0.03, 0.1)
QUICK = THOROUGH._replace(rounds=4)
BRANCH = Effort(30, 1, 0.25, SMOOTHING)


class DualAscent:
    def __init__(self, matrix: CostMatrix, quota: Quota) -> None:
        self._matrix, self._quota = matrix, quota
        cap = matrix.cap.astype(np.float32)
        self.cap: Float32s = np.where(cap > matrix.cap, np.nextafter(cap, np.float32(0)), cap)
        self._weight = (matrix.weight / (matrix.weight.max(initial=0.0) or 1.0)).astype(np.float32)

    def rounds(
        self, subproblem: Subproblem, effort: Effort, goal: Callable[[], tuple[float, float]]
    ) -> Iterator[int]:
        """Pauses whenever `subproblem.node` has new multipliers and their bound. Fixing adds nodes below it.

        `goal` tells the cutoff, and a sum above it that the steps should aim for.
        """
        multiplier, step_size, bounds = np.minimum(subproblem.node.multiplier, self.cap), 0.1, []
        for turn in range(effort.rounds + 1):
            bound, penalty = self._evaluate(subproblem, multiplier)
            if not turn or bound > subproblem.node.bound:
                subproblem.node.multiplier = multiplier.copy()
                subproblem.node.bound = bound
                best_penalty = penalty
            bounds.append(subproblem.node.bound)
            yield turn
            cutoff, target = goal()
            if (gap := cutoff - bounds[-1]) <= 0:
                return
            unfixed = best_penalty < gap
            stalled = (
                turn > effort.patience and bounds[-1] - bounds[-1 - effort.patience] < gap * effort.least
            )
            if stalled or turn == effort.rounds:
                break
            # Each fixing costs the proof a set of multipliers, so it has to be worth that.
            if effort.fixes_sites and len(unfixed) > max(32, 2 * unfixed.sum()):
                subproblem.keep(unfixed)
                penalty, best_penalty = penalty[unfixed], best_penalty[unfixed]
                subproblem.follow_with(TreeNode(subproblem.node.multiplier, subproblem.node.bound))
            core = self._core(subproblem, penalty)
            columns, primal = subproblem.columns[core], subproblem.primal[core]
            costs = self._matrix.packed(columns, np.nextafter(multiplier * HEADROOM, np.float32(np.inf)))
            choice = Choice(columns, subproblem.label[core], subproblem.sets, self._quota)
            state = VolumeState(multiplier, subproblem.subgradient, primal)
            smoothing = max(SMOOTHING, effort.first_smoothing / (turn + 1))
            rule = StepRule(STEPS, target, cutoff * (1 + 1e-6), smoothing)
            step_size = self._steps(costs, choice, state, rule, step_size)
            subproblem.primal[:], subproblem.primal[core] = 0.0, primal
        subproblem.keep(unfixed)

    def take(self, subproblem: Subproblem, multiplier: Float32s, primal: Floats, cutoff: float) -> None:
        """As `rounds`, with a solution of the relaxation from elsewhere."""
        multiplier = np.minimum(multiplier, self.cap)
        bound, penalty = self._evaluate(subproblem, multiplier)
        subproblem.node.multiplier, subproblem.node.bound, subproblem.primal = multiplier, bound, primal
        if bound < cutoff:
            subproblem.keep(penalty < cutoff - bound)

    def most_promising(self, multiplier: Float32s, most: int) -> Index:
        """The columns with the highest profits at these multipliers."""
        profit = self._profits(multiplier, np.arange(self._matrix.columns, dtype=np.uint32))
        return np.argsort(-profit, kind="stable")[:most].astype(np.uint32)

    def _steps(
        self, costs: SparseBlocks, choice: Choice, state: VolumeState, rule: StepRule, size: float
    ) -> float:
        return volume_steps(costs, choice, self.cap, self._weight, state, rule, size)

    def _profits(self, multiplier: Float32s, columns: Index) -> Floats:
        return self._matrix.reduced_profits(multiplier, columns)

    def _evaluate(self, subproblem: Subproblem, multiplier: Float32s) -> tuple[float, Floats]:
        """The bound at these multipliers, and how much opening each column would add to it."""
        profit = self._profits(multiplier, subproblem.columns)
        penalty = np.zeros(len(subproblem.columns))
        choice = Choice(subproblem.columns, subproblem.label, subproblem.sets, self._quota)
        collected, _ = solve_relaxation(profit, choice, penalty)
        return float(multiplier.sum(dtype=np.float64)) - collected, penalty

    def _core(self, subproblem: Subproblem, penalty: Floats) -> Bools:
        """The few columns on which the next round's steps are taken."""
        size = 350 + 10 * (self._quota.kept + self._quota.new)
        if len(penalty) <= 2 * size:
            return np.ones(len(penalty), dtype=bool)
        core = (
            (subproblem.primal > 1e-4) | (subproblem.label > 0) | (subproblem.columns < self._quota.closable)
        )
        core[np.argpartition(penalty, size // 2)[: size // 2]] = True
        # Neighbours are near twins, so those best few stand together.
        core[best_of_each_area(penalty, size)] = True
        return core


def best_of_each_area(penalty: Floats, areas: int) -> Ints:
    """Positions of the least penalties in runs of sites, whose numbers are near where they are near."""
    cut = np.linspace(0, len(penalty), min(areas, len(penalty)) + 1).astype(int)
    least = np.repeat(np.minimum.reduceat(penalty, cut[:-1]), np.diff(cut))
    tied = np.flatnonzero(penalty == least)
    return tied[np.searchsorted(tied, cut[:-1])]
