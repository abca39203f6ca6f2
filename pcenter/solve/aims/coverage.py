"""The most people within the target."""

from pcenter.aims._sums import cut_off
from pcenter.model.site import Site
from pcenter.solve.aims._sums import SumSolver
from pcenter.solve.sums.best import Best
from pcenter.solve.sums.start import first_sites


class CoverageSolver(SumSolver):
    def start(self, count: int) -> list[Site]:
        return first_sites(self.ground, count, self.target_radius)

    def minimise(self, best: Best, count: int) -> None:
        best.prove(cut_off(best.problem), None)
        if not best.proven:
            self.covering(self.target_radius, best.budget).minimise(best, count, cut_off(best.problem))


SOLVER = CoverageSolver
