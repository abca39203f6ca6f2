"""The solver for the shortest mean trip, which is the p-median problem (Hakimi 1964)."""

from pcenter.model.problem import Problem
from pcenter.solve.aims._median import MedianSolver
from pcenter.solve.minisum.trip_cost import TripCost


class AverageSolver(MedianSolver):
    @property
    def trip_cost(self) -> TripCost:
        return TripCost(self.problem)

    def enough(self, problem: Problem) -> float:
        return min(self.target_radius, self.instance.longest) * float(self.graph.weight.sum())


SOLVER = AverageSolver
