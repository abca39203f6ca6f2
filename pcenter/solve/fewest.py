"""The fewest centers that bring everyone within a target."""

from collections.abc import Callable
from itertools import islice

from pcenter import limits
from pcenter.errors import TooFewCentersError
from pcenter.site import Site
from pcenter.solve.best import Best
from pcenter.solve.budget import Budget
from pcenter.solve.cover.branch import IMPOSSIBLE
from pcenter.solve.heuristic import Heuristic
from pcenter.solve.paths import Districts
from pcenter.solve.range import range_picks
from pcenter.solve.witnesses import Witnesses

TIE = 1e-9
"""A trip meets a target that it passes by no more than this share, as in a plan's figures."""
TOO_MANY = "Raise the target, or plan one area at a time."


class FewestSearch:
    """`sites` meet the target throughout, and `proof` shows that fewer than `least` cannot."""

    def __init__(
        self, heuristic: Heuristic, target: float, report: Callable[[list[Site], float], None]
    ) -> None:
        graph = heuristic.graph
        self._heuristic, self._radius, self._report = heuristic, target * (1 + TIE), report
        room = limits.CENTERS - graph.pinned
        picks = range_picks(Districts(graph, two_way=True), self._radius)
        self.proof = tuple(node for node, _ in islice(picks, room + 1))
        self.least = len(self.proof)
        limits.require(self.least + graph.pinned, limits.CENTERS, "new stations for this target", TOO_MANY)
        self.sites: list[Site] = []
        self.objective = 0.0
        districts = Districts(graph)
        heuristic.add_centers(districts, 4 * limits.CENTERS, self._radius)
        if districts.objective > self._radius:
            limits.require(len(districts.sites), limits.CENTERS, "new stations for this target", TOO_MANY)
        self._take(districts.sites, districts.objective)
        if self.sites and not self.least:
            worst, burden = Districts(graph).worst()
            self.least, self.proof = 1, (int(worst[burden.argmax()]),)

    def _take(self, sites: list[Site], objective: float) -> None:
        self.sites, self.objective = list(sites), objective
        self._report(self.sites, objective)

    def lower_by_heuristic(self, budget: Budget) -> None:
        """Bisect on the number of centers that the heuristic is given."""
        low = self.least
        while low < len(self.sites):
            budget.check()
            count, best = (low + len(self.sites)) // 2, Best(budget)
            try:
                self._heuristic.run(count, best, budget)
            except TooFewCentersError:
                pass
            if best.objective <= self._radius:
                self._take(best.sites, best.objective)
            else:
                low = count + 1

    def lower_exactly(self, witnesses: Witnesses, budget: Budget) -> None:
        """Bisect on the number of centers, and insist only on one fewer than the best."""
        districts = Districts(witnesses.graph, self.sites)
        witnesses.suggest(self.proof)
        witnesses.look_within(self._radius)
        low = self.least
        while self.least < len(self.sites):
            count = min((low + len(self.sites)) // 2, len(self.sites) - 1)
            last = count == len(self.sites) - 1
            districts.move_to(self.sites[:count])
            for objective in witnesses.attempt(districts, count, self._radius, budget, insist=last):
                if objective <= self._radius:
                    self._take(districts.sites, objective)
                else:
                    self._report(self.sites, self.objective)
            if witnesses.verdict == IMPOSSIBLE:
                self.least, self.proof = count + 1, witnesses.proof
            if len(self.sites) > count:
                low = count + 1
                if last and witnesses.verdict != IMPOSSIBLE:
                    budget.check()
                    return
