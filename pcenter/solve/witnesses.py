"""Can k centers serve everyone within a radius? A few demand nodes, the witnesses, settle it."""

from collections.abc import Iterable, Iterator

import numpy as np

from pcenter.arrays import Bools
from pcenter.site import Site
from pcenter.solve.balls import Balls
from pcenter.solve.budget import Budget
from pcenter.solve.columns import Columns
from pcenter.solve.compiled import Labels
from pcenter.solve.cover.branch import COVERED, IMPOSSIBLE, UNDECIDED
from pcenter.solve.cover.decide import decide
from pcenter.solve.cover.sets import Sets
from pcenter.solve.graph import Graph
from pcenter.solve.one_center import one_center
from pcenter.solve.paths import Districts


class Witnesses:
    """The witnesses found so far. They stay useful from one radius, or one k, to the next."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._balls = Balls(graph)
        self._reach = 0.0
        self._waiting: list[int] = []
        self._columns: Columns | None = None
        self._fixed_trip = Districts(graph).trip
        self.verdict = UNDECIDED
        """How the last `attempt` ended."""
        self.proof: tuple[int, ...] = ()
        """After IMPOSSIBLE, the witnesses that show it."""

    def suggest(self, nodes: Iterable[int]) -> None:
        self._waiting.extend(nodes)

    def look_within(self, reach: float) -> None:
        """Set the largest radius that will be attempted."""
        if reach > self._reach:
            self._waiting = self._balls.node + self._waiting
            self._balls, self._columns = Balls(self.graph), None
            self._reach = reach
        elif reach < 0.97 * self._reach:
            self._balls.trim(reach)
            self._reach = reach

    def attempt(
        self, districts: Districts, k: int, radius: float, budget: Budget, *, insist: bool
    ) -> Iterator[float]:
        """Move `districts` towards k centers that serve everyone, yielding each objective on the way.

        Cover the witnesses, make witnesses of those whom that cover serves worst, and repeat.
        """
        graph, balls = self.graph, self._balls
        while True:
            columns = self._columns_at(radius, budget)
            nodes = np.array([balls.node[ball] for ball in columns.rows], np.int64)
            served = graph.weight[nodes] * districts.trip[nodes] <= radius
            slot = districts.owner[nodes] - 1
            slot[(slot < 0) | (slot >= k)] = -1
            sets = columns.sets()
            self.verdict, found = decide(sets, k, np.where(served, slot, -1), budget, insist=insist)
            if self.verdict != COVERED:
                self.proof = tuple(nodes[found].tolist()) if self.verdict == IMPOSSIBLE else ()
                return
            districts.move_to(self._place(districts, columns, sets, found.astype(np.int32), slot, served))
            worst, burden = districts.worst()
            yield float(burden.max())
            # A witness can be past the radius only by rounding.
            self.suggest(node for node in worst[burden > radius].tolist() if node not in balls.latest)
            if not self._waiting:
                return

    def _columns_at(self, radius: float, budget: Budget) -> Columns:
        balls, known = self._balls, len(self._balls)
        for node in self._waiting:
            budget.check()
            balls.of(node, self._reach)
        self._waiting = []
        columns, self._columns = self._columns, None
        if columns is None or columns.radius != radius:
            columns, known = Columns(balls, radius, absolute=self.graph.absolute), 0
        for ball in range(known, len(balls)):
            budget.check()
            if balls.weight[ball] * self._fixed_trip[balls.node[ball]] > radius:
                columns.add(ball)
        budget.check()
        self._columns = columns
        return columns

    def _place(
        self, districts: Districts, columns: Columns, sets: Sets, found: Labels, slot: Labels, served: Bools
    ) -> list[Site]:
        """Turn a cover into sites. A center stays if it can; otherwise it takes its witnesses' 1-center."""
        sites = districts.sites[: len(found)]
        groups = [sets.of(column).tolist() if column >= 0 else [] for column in found.tolist()]
        holder = np.where(served, slot, -1).tolist()
        staying = {row for own, group in enumerate(groups) for row in group if holder[row] == own}
        for own, group in enumerate(groups):
            if not staying.issuperset(group):
                staying.update(group)
                site, _ = one_center(self._balls, [columns.rows[row] for row in group], self._reach)
                assert site is not None
                sites[own : own + 1] = [site]
        return sites
