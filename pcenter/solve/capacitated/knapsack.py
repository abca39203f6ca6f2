"""The Lagrangian relaxation with capacities (Cornuéjols, Sridharan and Thizy 1991).

A site can collect from only as many people as it has room for. So its profit is a continuous knapsack: take
the places in order of gain per person, until it is full. The gain per person of the last one is its price.
"""

from typing import NamedTuple

import numpy as np

from pcenter.base.arrays import Floats
from pcenter.solve.kernels import Float32s, Index, kernel
from pcenter.solve.minisum import simd
from pcenter.solve.minisum.cost_matrix import BLOCK, CostMatrix, SparseBlocks
from pcenter.solve.minisum.dual_ascent import DualAscent
from pcenter.solve.minisum.relaxation import (
    Ascent,
    Choice,
    Quota,
    StepRule,
    VolumeState,
    learn,
    solve_relaxation,
    trial_multipliers,
)


class Loads(NamedTuple):
    """The people in each row, and the room in each column. Both are finite, and no row is empty."""

    people: Floats
    room: Floats


@kernel
def fill(ratio: Floats, people: Floats, count: int, room: float) -> tuple[float, float, float]:
    """The best of the first `count` places: their profit, the price, and the part taken of those at it.

    It selects as quickselect does, and reorders both arrays.
    """
    low, high, profit = 0, count, 0.0
    while low < high:
        pivot, above, below, at = ratio[(low + high) // 2], low, high, low
        better = tied = gain = 0.0
        while at < below:
            own, size = ratio[at], people[at]
            if own > pivot:
                ratio[at], people[at], ratio[above], people[above] = ratio[above], people[above], own, size
                better, gain, above, at = better + size, gain + own * size, above + 1, at + 1
            elif own < pivot:
                below -= 1
                ratio[at], people[at], ratio[below], people[below] = ratio[below], people[below], own, size
            else:
                tied, at = tied + size, at + 1
        if better > room:
            high = above
        elif better + tied >= room:
            return profit + gain + pivot * (room - better), pivot, (room - better) / tied
        else:
            profit, room, low = profit + gain + pivot * tied, room - better - tied, below
    return profit, 0.0, 0.0


@kernel
def _site_profit(
    costs: SparseBlocks,
    k: int,
    multiplier: Float32s,
    people: Floats,
    room: float,
    ratio: Floats,
    size: Floats,
) -> tuple[float, float, float]:
    """As `fill`, for one column. `ratio` and `size` are working space."""
    first, row, at, cost = costs
    count, load, profit = 0, 0.0, 0.0
    for entry in range(first[k], first[k + 1]):
        v, c = np.uint64(row[entry]), np.uint64(at[entry])
        for lane in range(np.uint64(BLOCK)):
            ratio[count], size[count] = (
                np.float64(multiplier[v + lane]) - np.float64(cost[c + lane]),
                people[v + lane],
            )
            count += ratio[count] > 0
    for i in range(count):
        load, profit = load + size[i], profit + ratio[i]
        ratio[i] /= size[i]
    return (profit, 0.0, 0.0) if load <= room else fill(ratio, size, count, room)


@kernel
def _profits(costs: SparseBlocks, loads: Loads, multiplier: Float32s, columns: Index) -> Floats:
    ratio, size = np.empty(len(multiplier) + 1, np.float64), np.empty(len(multiplier) + 1, np.float64)
    profit = np.empty(len(columns), np.float64)
    for k in range(len(columns)):
        j = columns[k]
        profit[k] = _site_profit(costs, j, multiplier, loads.people, loads.room[j], ratio, size)[0]
    return profit


@kernel
def _overestimates(
    costs: SparseBlocks, multiplier: Float32s, people: Float32s, room: Floats, price: Floats, profit: Floats
) -> None:
    """Any price gives at least the true profit, and a recent one gives nearly that, with no sorting."""
    first, row, at, cost = costs
    net = np.empty(BLOCK, np.float32)
    for k in range(len(profit)):
        total, own = np.float32(0), np.float32(price[k])
        for entry in range(first[k], first[k + 1]):
            simd.copy(net, 0, multiplier, row[entry])
            simd.subtract(net, 0, people, row[entry], own)
            total += simd.excess(net, 0, cost, at[entry])
        profit[k] = total + own * room[k]


@kernel
def _volume_steps(
    costs: SparseBlocks,
    loads: Loads,
    choice: Choice,
    cap: Float32s,
    weight: Float32s,
    state: VolumeState,
    rule: StepRule,
    step_size: float,
) -> float:
    """As `volume_steps`. Only the columns that would be chosen have their knapsacks solved."""
    first, row, at, cost = costs
    people, room = loads
    rows, columns, primal = len(cap), len(room), state.primal
    trial, unserved, narrow = (
        np.empty(rows, np.float32),
        np.empty(rows, np.float32),
        np.empty(rows, np.float32),
    )
    ratio, size = np.empty(rows + 1, np.float64), np.empty(rows + 1, np.float64)
    profit, price, part = (
        np.empty(columns, np.float64),
        np.empty(columns, np.float64),
        np.empty(columns, np.float64),
    )
    solved_at, nothing = np.empty(columns, np.int64), np.empty(0, np.float64)
    for i in range(rows):
        narrow[i] = people[i]
    for k in range(columns):
        price[k], solved_at[k] = 0.0, -1
    ascent = Ascent(-np.inf, step_size, 0.0)
    for step in range(rule.steps):
        value = trial_multipliers(state, cap, weight, ascent.stride, trial)
        _overestimates(costs, trial, narrow, room, price, profit)
        while True:
            collected, picks = solve_relaxation(profit, choice, nothing)
            settled = True
            for k in picks:
                if k >= 0 and solved_at[k] < step:
                    profit[k], price[k], part[k] = _site_profit(costs, k, trial, people, room[k], ratio, size)
                    solved_at[k], settled = step, False
            if settled:
                break
        for i in range(rows):
            unserved[i] = 1.0
        for k in range(columns):
            primal[k] *= 1 - rule.smoothing
        for k in picks:
            if k >= 0:
                primal[k] += rule.smoothing
                for entry in range(first[k], first[k + 1]):
                    v, c = np.uint64(row[entry]), np.uint64(at[entry])
                    for lane in range(np.uint64(BLOCK)):
                        own = (np.float64(trial[v + lane]) - np.float64(cost[c + lane])) / people[v + lane]
                        unserved[v + lane] -= 1.0 if own > price[k] else part[k] if own == price[k] else 0.0
        ascent = learn(state, cap, weight, rule, ascent, trial, value - collected, unserved)
        if ascent.best >= rule.enough:
            break
    return ascent.step_size


class KnapsackAscent(DualAscent):
    def __init__(self, matrix: CostMatrix, quota: Quota, loads: Loads) -> None:
        super().__init__(matrix, quota)
        self._loads = loads

    def _steps(
        self, costs: SparseBlocks, choice: Choice, state: VolumeState, rule: StepRule, size: float
    ) -> float:
        loads = Loads(self._loads.people, self._loads.room[choice.columns])
        return _volume_steps(costs, loads, choice, self.cap, self._weight, state, rule, size)

    def _profits(self, multiplier: Float32s, columns: Index) -> Floats:
        return _profits(self._matrix.costs, self._loads, multiplier, columns)
