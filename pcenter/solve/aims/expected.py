"""The solver for the most people expected in time: gradual covering (Berman, Krass and Drezner 2003).

It is a p-median problem in which a trip costs the chance that it loses.
"""

import numpy as np

from pcenter.aims.expected import out_of_reach
from pcenter.base.errors import InputError
from pcenter.model.problem import Problem
from pcenter.model.site import Site
from pcenter.solve.aims._median import MedianSolver
from pcenter.solve.minisum.trip_cost import LostChance


class ExpectedSolver(MedianSolver):
    @property
    def trip_cost(self) -> LostChance:
        return LostChance(self.problem)

    def enough(self, problem: Problem) -> float:
        # No plan that keeps to the longest trip allowed costs more than that trip for everyone.
        most = float(self.trip_cost.of(np.array(self.instance.longest)) * self.graph.weight.sum())
        return min(self.trip_cost.total(self.aim.allowed_uncovered(problem)), most)

    def enough_sites(self, problem: Problem) -> list[Site]:
        if reason := out_of_reach(problem, self.aim.share(problem.settings)):
            raise InputError(reason)
        return super().enough_sites(problem)


SOLVER = ExpectedSolver
