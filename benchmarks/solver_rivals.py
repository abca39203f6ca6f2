"""Other ways to solve the vertex problem with equal weights on two-way streets.

Each returns the proven radius, or None if it has none within `seconds`. Both need the full distance
matrix, and making it counts towards their time.
"""

import time
import warnings

import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pcenter.problem import Problem


def with_spopt(problem: Problem, seconds: float) -> float | None:
    import pulp
    from spopt.locate import PCenter

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = PCenter.from_cost_matrix(dijkstra(problem.arcs.matrix), problem.settings.p)
        model.problem.solve(pulp.HiGHS(msg=False, timeLimit=seconds))
    return (
        float(model.problem.objective.value()) if model.problem.sol_status == pulp.LpSolutionOptimal else None
    )


def with_matrix(problem: Problem, seconds: float) -> float | None:
    """Bisection over the sorted distances, with one HiGHS set cover at each."""
    deadline = time.perf_counter() + seconds
    table = dijkstra(problem.arcs.matrix)
    radii, ones = np.unique(table), np.ones(len(table))
    low, high = 0, len(radii) - 1
    while low < high:
        middle, left = (low + high) // 2, deadline - time.perf_counter()
        if left <= 0:
            return None
        covers = LinearConstraint(csr_array(radii[middle] >= table.T), lb=1)
        result = milp(ones, constraints=covers, integrality=ones, bounds=(0, 1), options={"time_limit": left})
        if result.status != 0:
            return None
        if round(result.fun) <= (problem.settings.p or 0):
            high = middle
        else:
            low = middle + 1
    return float(radii[low])
