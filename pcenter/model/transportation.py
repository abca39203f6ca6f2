"""The transportation problem (Hitchcock 1941): sending people to stations that have limited room.

HiGHS solves it, on groups of places that want the same stations. A group whose members disagree at the
stations' prices is split, and it is solved again, until none does. The result is then exact for every single
place, though the linear programs stay small (Park and Klabjan 2016 call this aggregate and disaggregate).
"""

from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from pcenter.base.arrays import Bools, Floats, Ints

_TIE = 1e-9
"""Of the largest cost. Choices that differ by less are equally good."""


class _Optimum(NamedTuple):
    value: float
    group: Ints
    """Each place's."""
    flow: Floats
    """The people that each group sends to each column."""
    price: Floats
    """What one more person's room in each column would save. These are the dual values."""
    best: Bools
    """For each place, the columns with the least cost plus price."""


class Transportation:
    """Rows are places, and columns are stations. One last column, with room for all, is having no place.

    Each call of `minimise` keeps only the best of the assignments that are left, so aims can be ranked.
    """

    def __init__(self, people: Floats, room: Floats, reachable: Bools) -> None:
        self.people, self._room = people, np.append(room, np.inf)
        self._allowed = np.column_stack([reachable, np.ones(len(people), dtype=bool)])
        self._full = np.zeros(len(self._room), dtype=bool)
        """The stations that every assignment still in question fills."""
        self._last: _Optimum | None = None

    def least(self, cost: Floats | Bools, no_place: Floats | float) -> float:
        """The least total of a cost per person, which is given by place and station."""
        return self._solve(cost, no_place).value

    def minimise(self, cost: Floats | Bools, no_place: Floats | float) -> None:
        """An assignment is among the best if it uses only cheapest columns, and fills those with a price."""
        self._last = self._solve(cost, no_place)
        self._allowed, self._full = self._last.best, self._full | (self._last.price > _TIE)

    def shorten_longest(self, trips: Floats) -> None:
        """Keep the assignments whose longest trip is shortest (the bottleneck transportation problem)."""
        self.minimise(
            trips > self.shortest_limit(trips, lambda beyond: self.least(beyond, 0.0) <= self.noise), 0.0
        )

    def shortest_limit(self, trips: Floats, enough: Callable[[Bools], bool]) -> float:
        """The shortest trip such that `enough` holds of the pairs beyond it; infinite if there is none."""
        limits = np.append(np.unique(trips[self._allowed[:, :-1]]), np.inf)
        return float(limits[bisect_left(limits[:-1], True, key=lambda limit: enough(trips > limit))])

    @property
    def noise(self) -> float:
        """So few people are only rounding."""
        return 1e-12 * float(self.people.sum())

    def entries(self) -> tuple[Ints, Ints, Floats]:
        """One of the assignments that are left: place, station or -1, and people, in order of place."""
        assert self._last is not None
        group, flow = self._last.group, self._last.flow
        used = flow > 1e-11 * flow.sum(axis=1, keepdims=True)
        whole = np.flatnonzero(used.sum(axis=1)[group] <= 1)
        parts: list[tuple[Ints, Ints, Floats]] = [
            (whole, flow.argmax(axis=1)[group[whole]], self.people[whole])
        ]
        for shared in np.flatnonzero(used.sum(axis=1) > 1):
            columns = np.flatnonzero(used[shared])
            parts.append(self._poured(np.flatnonzero(group == shared), columns, flow[shared, columns]))
        place, column, people = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
        order = np.argsort(place, kind="stable")
        return place[order], np.where(column == len(self._room) - 1, -1, column)[order], people[order]

    def _poured(self, places: Ints, columns: Ints, amounts: Floats) -> tuple[Ints, Ints, Floats]:
        """Fill one column after the other with a group's places, so that few of them are split."""
        by_place, by_column = np.cumsum(self.people[places]), np.cumsum(amounts)[:-1]
        # A column that ends with a place, but for rounding, must not leave a sliver of it to the next.
        nearest = by_place[np.abs(by_place[:, None] - by_column).argmin(axis=0)]
        by_column = np.where(np.abs(nearest - by_column) <= 1e-11 * by_place[-1], nearest, by_column)
        ends = np.union1d(by_place, by_column[by_column < by_place[-1]])
        place, people = np.searchsorted(by_place, ends), np.diff(ends, prepend=0.0)
        alone = np.bincount(place)[place] == 1
        people[alone] = self.people[places[place[alone]]]
        return places[place], columns[np.searchsorted(by_column, ends)], people

    def _solve(self, by_station: Floats | Bools, no_place: Floats | float) -> _Optimum:
        cost = np.column_stack([by_station, np.broadcast_to(no_place, len(self.people))]).astype(np.float64)
        cost[~self._allowed] = 0.0
        scale = float(cost.max(initial=0.0)) or 1.0
        cost /= scale
        weighted = cost * self.people[:, None]
        cost[~self._allowed] = np.inf
        group = _split(np.zeros(len(cost), np.int64), self._allowed, _cheapest(cost))
        while True:
            first = np.unique(group, return_index=True)[1]
            members = csc_array((np.ones(len(group)), group, np.arange(len(group) + 1)))
            people = members @ self.people
            mean = (members @ weighted) / people[:, None]
            flow, price = self._linear_program(people, mean, self._allowed[first])
            best = _cheapest(cost + price)
            content = ~((flow > 1e-11 * people[:, None])[group] & ~best).any(axis=1)
            unsettled = (np.bincount(group, ~content) > 0)[group]
            finer = _split(group, best & unsettled[:, None])
            if finer.max() == group.max():
                best |= (flow > 1e-11 * people[:, None])[
                    group
                ]  # Whatever rounding did, this flow stays possible.
                return _Optimum(float((flow * mean).sum()) * scale, group, flow, price, best)
            group = finer

    def _linear_program(self, people: Floats, cost: Floats, allowed: Bools) -> tuple[Floats, Floats]:
        import highspy

        (group, column), groups = np.nonzero(allowed), len(people)
        program = highspy.HighsLp()
        program.num_col_, program.num_row_ = len(group), groups + len(self._room)
        program.col_cost_ = cost[group, column]
        program.col_lower_, program.col_upper_ = np.zeros(len(group)), np.full(len(group), np.inf)
        program.row_lower_ = np.append(people, np.where(self._full, self._room, -np.inf))
        program.row_upper_ = np.append(people, self._room)
        program.a_matrix_.start_ = np.arange(0, 2 * len(group) + 1, 2)
        program.a_matrix_.index_ = np.column_stack([group, groups + column]).ravel()
        program.a_matrix_.value_ = np.ones(2 * len(group))
        solver = highspy.Highs()
        options: dict[str, bool | float | str] = {
            "output_flag": False,
            "threads": 1,
            "presolve": "off",
            "dual_feasibility_tolerance": _TIE / 10,
        }
        for name, value in options.items():
            solver.setOptionValue(name, value)
        solver.passModel(program)
        solver.run()
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise RuntimeError(f"A transportation problem ended as {solver.getModelStatus()}. This is a bug.")
        solution, flow = solver.getSolution(), np.zeros(allowed.shape)
        flow[group, column] = np.maximum(solution.col_value, 0.0)
        return flow, -np.array(solution.row_dual)[groups:]


def _cheapest(cost: Floats) -> Bools:
    return cost <= cost.min(axis=1, keepdims=True) + _TIE


def _split(group: Ints, *marks: Bools) -> Ints:
    """Number the places anew, so that those of one group also have the same marks."""
    key = np.column_stack(
        [group.astype(">u4")[:, None].view(np.uint8), *(np.packbits(each, axis=1) for each in marks)]
    )
    return np.unique(np.ascontiguousarray(key).view(f"V{key.shape[1]}").ravel(), return_inverse=True)[1]
