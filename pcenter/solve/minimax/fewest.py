"""The fewest centers that bring everyone within a target."""

from contextlib import suppress
from itertools import islice

from pcenter.base import limits
from pcenter.base.errors import TooFewCentersError
from pcenter.model.site import Site
from pcenter.solve.budget import Budget
from pcenter.solve.cover.branch import IMPOSSIBLE
from pcenter.solve.minimax.best import Best
from pcenter.solve.minimax.heuristic import Heuristic
from pcenter.solve.minimax.range import range_picks
from pcenter.solve.minimax.witnesses import Witnesses
from pcenter.solve.paths import Districts


def radius_of(target: float) -> float:
    """The longest trip that meets a target, allowing for rounding as a plan's figures do."""
    return target * (1 + 1e-9)


class FewestSearch:
    """The sites in `best` meet the target throughout, and `proof` shows that fewer than `least` cannot."""

    def __init__(self, heuristic: Heuristic, target: float, best: Best) -> None:
        graph = heuristic.graph
        self._heuristic, self._radius, self._best = heuristic, radius_of(target), best
        # Two picks are twice the way allowed apart, and the delay counts once between them.
        picks = range_picks(Districts(graph, two_way=True), self._radius - graph.start / 2)
        self.proof = tuple(node for node, _ in islice(picks, limits.CENTERS + 1))
        self.least = len(self.proof)
        self.require_within_limit(self.least)
        districts = Districts(graph)
        worst, burden = districts.worst()
        if not self.least and burden.max() > self._radius:
            self.least, self.proof = 1, (int(worst[burden.argmax()]),)
        # This greedy start may well take a few times the fewest.
        heuristic.add_centers(districts, 4 * limits.CENTERS, self._radius)
        if districts.objective > self._radius:
            self.require_within_limit(len(districts.sites))
        self._take(districts.sites, districts.objective)

    def require_within_limit(self, count: int) -> None:
        count += self._heuristic.graph.pinned
        remedy = "Raise the target, or plan one area at a time."
        limits.require(count, limits.CENTERS, "new stations for this target", remedy)

    def _take(self, sites: list[Site], objective: float) -> None:
        self._best.sites, self._best.objective = list(sites), objective
        self._best.report()

    def lower_by_heuristic(self, budget: Budget) -> None:
        """Bisect on the number of centers that the heuristic is given."""
        low = self.least
        while low < len(self._best.sites):
            budget.check()
            count, trial = (low + len(self._best.sites)) // 2, Best(budget)
            with suppress(TooFewCentersError):
                self._heuristic.run(count, trial, budget)
            if trial.objective <= self._radius:
                self._take(trial.sites, trial.objective)
            else:
                low = count + 1

    def lower_exactly(self, witnesses: Witnesses, budget: Budget) -> None:
        """Bisect on the number of centers, and insist only on one fewer than the best."""
        best, low = self._best, self.least
        districts = Districts(witnesses.graph, best.sites)
        witnesses.suggest(self.proof)
        witnesses.look_within(self._radius)
        while self.least < (high := len(best.sites)):
            count = min((low + high) // 2, high - 1)
            last = count == high - 1
            districts.move_to(best.sites[:count])
            for objective in witnesses.attempt(districts, count, self._radius, budget, insist=last):
                if objective <= self._radius:
                    self._take(districts.sites, objective)
                best.report()
            if witnesses.verdict == IMPOSSIBLE:
                self.least, self.proof = count + 1, witnesses.proof
            if len(best.sites) > count:
                low = count + 1
                if last and witnesses.verdict != IMPOSSIBLE:
                    budget.check()
                    return
