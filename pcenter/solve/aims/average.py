"""The solver for the shortest mean trip, which is the p-median problem (Hakimi 1964)."""

from collections.abc import Sequence

from pcenter.base import limits
from pcenter.base.arrays import Floats
from pcenter.model.problem import Problem
from pcenter.model.site import Site
from pcenter.solve.aims._minisum import MinisumSolver
from pcenter.solve.fewest import Decision
from pcenter.solve.minisum.greedy import greedy_sites
from pcenter.solve.minisum.incumbent import LazyProof, MinisumIncumbent
from pcenter.solve.minisum.p_median import PMedian


class AverageSolver(MinisumSolver):
    counts_people = False

    @property
    def _enough(self) -> float:
        """The total travel that meets the target."""
        return min(self.target_radius, self.instance.longest) * float(self.graph.weight.sum())

    def minimise(self, best: MinisumIncumbent, count: int) -> None:
        best.prove(self.graph.delay, None)
        if not best.proven:
            PMedian(self.instance, best, count).run(best.sites, insist=best.exact)

    def enough_sites(self, problem: Problem) -> list[Site]:
        weight, inhabited = self.graph.weight, self.graph.weight > 0

        def done(trip: Floats) -> bool:
            own = trip[inhabited]
            return own.max() <= self.instance.longest and (weight[inhabited] * own).sum() <= self._enough

        return greedy_sites(self.instance, 4 * limits.CENTERS, done=done)

    def ask(
        self, best: MinisumIncumbent, count: int, start: Sequence[Site], insist: bool
    ) -> Decision[LazyProof]:
        trial = MinisumIncumbent(best.problem, best.budget, None)
        trial.consider(start := greedy_sites(self.instance, count))
        median = PMedian(self.instance, trial, count, self._enough)
        median.run(start, insist=insist)
        best.report()
        return Decision(proof=median.refutation) if median.refutation else Decision(trial.sites)


SOLVER = AverageSolver
