"""The shortest mean trip."""

from collections.abc import Sequence

from pcenter.base import limits
from pcenter.base.arrays import Floats
from pcenter.model.problem import Problem
from pcenter.model.site import Site
from pcenter.solve.aims._sums import SumSolver
from pcenter.solve.sums.best import Answer, Best
from pcenter.solve.sums.median import Median
from pcenter.solve.sums.start import first_sites


class AverageSolver(SumSolver):
    counts_people = False

    @property
    def _enough(self) -> float:
        """The total travel that meets the target."""
        return min(self.target_radius, self.ground.longest) * float(self.graph.weight.sum())

    def minimise(self, best: Best, count: int) -> None:
        best.prove(self.graph.delay, None)
        if not best.proven:
            Median(self.ground, best, count).run(best.sites, insist=best.exact)

    def enough_sites(self, problem: Problem) -> list[Site]:
        weight, inhabited = self.graph.weight, self.graph.weight > 0

        def done(trip: Floats) -> bool:
            own = trip[inhabited]
            return own.max() <= self.ground.longest and (weight[inhabited] * own).sum() <= self._enough

        return first_sites(self.ground, 4 * limits.CENTERS, done=done)

    def ask(self, best: Best, count: int, start: Sequence[Site], insist: bool) -> Answer:
        trial = Best(best.problem, best.budget, None)
        trial.offer(start := first_sites(self.ground, count))
        median = Median(self.ground, trial, count, self._enough)
        median.run(start, insist=insist)
        best.report()
        return Answer(proof=median.refutation) if median.refutation else Answer(trial.sites)


SOLVER = AverageSolver
