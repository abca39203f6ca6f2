"""The solver for the most people within the target: maximal covering (Church and ReVelle 1974)."""

from contextlib import suppress

from pcenter.aims._minisum import cut_off_weight
from pcenter.base.errors import InputError
from pcenter.model.site import Site
from pcenter.solve.aims._constraints import cover_everyone
from pcenter.solve.aims._minisum import MinisumSolver
from pcenter.solve.minisum.greedy import greedy_sites
from pcenter.solve.minisum.incumbent import MinisumIncumbent


class CoverageSolver(MinisumSolver):
    def start(self, count: int) -> list[Site]:
        return greedy_sites(self.instance, count, self.target_radius)

    def minimise(self, best: MinisumIncumbent, count: int) -> None:
        best.prove(cut_off_weight(best.problem), None)
        if not best.proven:
            covering = self.covering(self.target_radius, best.budget)
            covering.minimise(
                best, count, cut_off_weight(best.problem), lambda: self._try_everyone(best, count)
            )

    def _try_everyone(self, best: MinisumIncumbent, count: int) -> None:
        """Look for a plan that covers everyone, which the p-center solver finds sooner."""
        problem, settings = best.problem, best.problem.settings
        if best.proven or best.bound > cut_off_weight(problem) or settings.close:
            return
        best.budget.check()
        trip = min(limit for limit in (settings.target, settings.max_trip) if limit is not None)
        seconds = max(min(best.budget.left / 3, 5.0), 0.0)
        with suppress(InputError):  # No number of stations covers everyone.
            sites = cover_everyone(problem, trip, seconds, self._cancel, enough=count).sites
            if len(sites) <= count:
                best.consider(sites)


SOLVER = CoverageSolver
