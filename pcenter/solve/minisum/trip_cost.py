"""What a trip costs each person in a p-median search: its length, or a lost chance of being in time.

The search needs only that the cost is 0 at the station's door, and never falls as the trip grows.
"""

import numpy as np

from pcenter.base.arrays import Floats
from pcenter.model.problem import Problem


class TripCost:
    """The trip itself, for the shortest average. Trips here leave out the start delay."""

    is_trip = True
    no_route = np.inf
    """The cost where no station reaches. If it is infinite, every plan must reach everyone."""

    def __init__(self, problem: Problem) -> None:
        self._at_best, self._scale = problem.delay, float(problem.weight.sum())

    def of(self, trips: Floats) -> Floats:
        return trips

    def trip_at(self, costs: Floats) -> Floats:
        """A trip such that every longer one costs at least this much."""
        return costs

    def objective(self, total: float) -> float:
        """The aim's objective, from the sum of weight times cost."""
        return self._at_best + total / self._scale

    def total(self, objective: float) -> float:
        return max(objective - self._at_best, 0.0) * self._scale
