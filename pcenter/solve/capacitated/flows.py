"""Pricing plans quickly during the search: a transportation problem with few stations, and swaps on top.

The search prices thousands of plans that differ in one station, so this starts from the last plan's prices,
which a general solver cannot. It is the successive shortest path method on a graph of the stations alone
(Tokuyama and Nakano 1995). A plan's own figures come from HiGHS, in `model/transportation.py`.
"""

from typing import NamedTuple

import numpy as np

from pcenter.base.arrays import Floats
from pcenter.solve.capacitated.knapsack import Loads, fill
from pcenter.solve.kernels import Index, Int32s, kernel
from pcenter.solve.minisum.cost_matrix import BLOCK, CostMatrix

WORK = 30_000_000
"""Costs to look at between two looks at the clock."""


class FlowTable(NamedTuple):
    """A plan's costs per person, with `sinks` to a row: one for each slot, and last one for having no place.

    One more row than the matrix has holds the spare room, at no cost anywhere.
    """

    cost: Floats
    people: Floats
    room: Floats
    price: Floats
    flow: Floats
    members: Int32s
    """For each sink, the rows that send people to it."""

    @classmethod
    def empty(cls, matrix: CostMatrix, people: Floats, slots: int) -> "FlowTable":
        rows, sinks = len(people) + 1, slots + 1
        cost, room = np.zeros((rows, sinks)), np.zeros(sinks)
        cost[:-1, -1], room[-1] = matrix.cap / people, 2 * people.sum()
        flow, members = np.zeros(rows * sinks), np.zeros(rows * sinks, np.int32)
        return cls(cost.ravel(), np.append(people, 0.0), room, np.zeros(sinks), flow, members)


@kernel
def put(table: FlowTable, matrix: CostMatrix, loads: Loads, slot: int, column: int) -> None:
    """Open this column in this slot, or with -1 none."""
    first, row, at, cost = matrix.costs
    sinks = len(table.room)
    for i in range(len(loads.people)):
        table.cost[i * sinks + slot] = np.inf
    table.room[slot] = loads.room[column] if column >= 0 else 0.0
    if column >= 0:
        for entry in range(first[column], first[column + 1]):
            for lane in range(BLOCK):
                i = row[entry] + lane
                table.cost[i * sinks + slot] = cost[at[entry] + lane] / loads.people[i]


@kernel
def _join(table: FlowTable, size: Int32s, step: Floats, mover: Int32s, i: int, j: int) -> None:
    """Row i starts to send people to sink j. `step` holds the cheapest move from each sink to each other."""
    cost, sinks = table.cost, len(table.room)
    table.members[j * len(table.people) + size[j]] = i
    size[j] += 1
    for to in range(sinks):
        extra = cost[i * sinks + to] - cost[i * sinks + j]
        if extra < step[j * sinks + to]:
            step[j * sinks + to], mover[j * sinks + to] = extra, i


@kernel
def _leave(table: FlowTable, size: Int32s, step: Floats, mover: Int32s, i: int, j: int) -> None:
    cost, members, sinks, base = table.cost, table.members, len(table.room), j * len(table.people)
    at = base
    while members[at] != i:
        at += 1
    size[j] -= 1
    members[at] = members[base + size[j]]
    for to in range(sinks):
        if mover[j * sinks + to] == i and to != j:
            before, least, who = step[j * sinks + to], np.inf, -1
            for at in range(base, base + size[j]):
                extra = cost[members[at] * sinks + to] - cost[members[at] * sinks + j]
                if extra < least:
                    least, who = extra, members[at]
                    if least <= before:
                        break
            step[j * sinks + to], mover[j * sinks + to] = least, who


@kernel
def transport(table: FlowTable, give_up: float) -> float:
    """The least total cost, with the least prices that prove it; or infinity once it is past `give_up`."""
    cost, people, room, price, flow, members = table
    rows, sinks = len(people), len(room)
    size, mover = np.empty(sinks, np.int32), np.empty(sinks * sinks, np.int32)
    step, excess = np.empty(sinks * sinks, np.float64), np.empty(sinks, np.float64)
    far, back, done = np.empty(sinks, np.float64), np.empty(sinks, np.int32), np.empty(sinks, np.bool_)
    spare = bound = 0.0
    for j in range(sinks):
        size[j], excess[j], spare, bound = 0, -room[j], spare + room[j], bound - price[j] * room[j]
        for to in range(sinks):
            step[j * sinks + to], mover[j * sinks + to] = np.inf, -1
    noise = 1e-13 * spare
    for i in range(rows):
        if i == rows - 1:
            people[i] = spare
        best, least = sinks - 1, np.inf
        for j in range(sinks):
            flow[i * sinks + j] = 0.0
            if cost[i * sinks + j] + price[j] < least:
                best, least = j, cost[i * sinks + j] + price[j]
        flow[i * sinks + best] = people[i]
        excess[best], spare, bound = excess[best] + people[i], spare - people[i], bound + least * people[i]
        _join(table, size, step, mover, i, best)

    while True:
        # Dijkstra from all sinks that are over-full, to the nearest that has room.
        for j in range(sinks):
            far[j], back[j], done[j] = 0.0 if excess[j] > noise else np.inf, -1, False
        while True:
            end = -1
            for j in range(sinks):
                if not done[j] and far[j] < np.inf and (end < 0 or far[j] < far[end]):
                    end = j
            if end < 0 or excess[end] < -noise:
                break
            done[end] = True
            for to in range(sinks):
                through = far[end] + max(step[end * sinks + to] + price[to] - price[end], 0.0)
                if not done[to] and through < far[to]:
                    far[to], back[to] = through, end
        if end < 0:
            break
        for j in range(sinks):
            if done[j]:
                price[j] += far[end] - far[j]
                bound += (far[end] - far[j]) * excess[j]
        if bound > give_up:
            return np.inf
        amount, start = -excess[end], end
        while back[start] >= 0:
            amount = min(amount, flow[mover[back[start] * sinks + start] * sinks + back[start]])
            start = back[start]
        amount = min(amount, excess[start])
        excess[start], excess[end] = excess[start] - amount, excess[end] + amount
        while back[end] >= 0:
            source = back[end]
            i = mover[source * sinks + end]
            if flow[i * sinks + end] == 0:
                _join(table, size, step, mover, i, end)
            flow[i * sinks + end] += amount
            flow[i * sinks + source] -= amount
            if flow[i * sinks + source] <= 0:
                _leave(table, size, step, mover, i, source)
            end = source

    total = 0.0
    for j in range(sinks):
        price[j] = 0.0
        for at in range(j * rows, j * rows + size[j]):
            own = members[at] * sinks + j
            total += flow[own] * cost[own] if flow[own] > noise else 0.0
    # Bellman-Ford: raise each price just until nobody would rather go there.
    for _ in range(sinks):
        risen = False
        for j in range(sinks):
            for to in range(sinks - 1):
                if price[j] - step[j * sinks + to] > price[to]:
                    price[to], risen = price[j] - step[j * sinks + to], True
        if not risen:
            break
    return total


@kernel
def two_best(table: FlowTable, best: Floats, second: Floats, owner: Int32s) -> None:
    """Each row's least and second least cost plus price, per person, and the sink with the least."""
    sinks = len(table.room)
    for i in range(len(best)):
        best[i] = second[i] = table.cost[i * sinks + sinks - 1]
        owner[i] = sinks - 1
        for j in range(sinks - 1):
            own = table.cost[i * sinks + j] + table.price[j]
            owner[i] = j if own < best[i] else owner[i]
            second[i] = min(second[i], max(own, best[i]))
            best[i] = min(best[i], own)


class Swaps(NamedTuple):
    """The plan, and what may change in it. A column and its `rival` cannot both be open."""

    slots: Int32s
    first_free: int
    """The slots before it hold the stations that every plan has."""
    kept: int
    columns: Index
    rival: Int32s


@kernel
def swap(
    table: FlowTable, matrix: CostMatrix, loads: Loads, swaps: Swaps, turn: int, idle: int
) -> tuple[float, int, int]:
    """As `interchange`'s kernel. Each column is tried for the station that it overlaps most, and the weakest.

    At the plan's prices a knapsack bounds what the swap can gain, which rules out nearly all of them.
    """
    first, row, at, cost = matrix.costs
    slots, first_free, kept, columns, rival = swaps
    people, rows, count = loads.people, len(loads.people), len(slots)
    best, second, owner = np.empty(rows, np.float64), np.empty(rows, np.float64), np.empty(rows, np.int32)
    loss, overlap, price = (
        np.empty(count + 1, np.float64),
        np.empty(count + 1, np.float64),
        np.empty(count + 1, np.float64),
    )
    ratio, size = np.empty(rows + 1, np.float64), np.empty(rows + 1, np.float64)
    work = 0
    while True:
        total, swapped = transport(table, np.inf), False
        two_best(table, best, second, owner)
        for s in range(count + 1):
            price[s] = table.price[s]
            loss[s] = price[s] * table.room[s]
        for i in range(rows):
            loss[owner[i]] += (second[i] - best[i]) * people[i]
        while not swapped:
            if idle >= len(columns) or work > WORK or total == 0:
                return total, turn, len(columns) if total == 0 else idle
            j, turn, idle = columns[turn], (turn + 1) % len(columns), idle + 1
            low, high = (first_free, kept) if j < matrix.closable else (kept, count)
            for s in range(count):
                overlap[s] = 0.0
                high = low if slots[s] == j or (slots[s] >= 0 and slots[s] == rival[j]) else high
            if low == high:
                continue
            for entry in range(first[j], first[j + 1]):
                for lane in range(BLOCK):
                    i = row[entry] + lane
                    gain = second[i] * people[i] - cost[at[entry] + lane]
                    if gain > 0:
                        overlap[owner[i]] += gain
            nearest = weakest = low
            for s in range(low, high):
                nearest = s if overlap[s] > overlap[nearest] else nearest
                weakest = s if loss[s] < loss[weakest] else weakest
            for attempt in range(1 if nearest == weakest else 2):
                slot, found = weakest if attempt else nearest, 0
                for entry in range(first[j], first[j + 1]):
                    for lane in range(BLOCK):
                        i = row[entry] + lane
                        now = second[i] if owner[i] == slot else best[i]
                        ratio[found], size[found] = (
                            now - cost[at[entry] + lane] / people[i],
                            people[i],
                        )
                        found += ratio[found] > 0
                work += 4 * BLOCK * int(first[j + 1] - first[j]) + count
                profit, own_price, _ = fill(ratio, size, found, loads.room[j])
                if profit - loss[slot] <= 1e-9 * total:
                    continue
                put(table, matrix, loads, slot, j)
                table.price[slot], work = own_price, work + 3 * rows * count
                if transport(table, total) < total * (1 - 1e-9):
                    slots[slot], idle, swapped = j, 0, True
                    break
                put(table, matrix, loads, slot, slots[slot])
                for s in range(count + 1):
                    table.price[s] = price[s]
