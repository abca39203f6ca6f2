"""Other ways to solve the vertex problem with equal weights on two-way streets.

Each returns the proven radius. Both need the full distance matrix, which counts towards their time.
"""

import multiprocessing
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pcenter.model.problem import Problem

Rival = Callable[[csr_array, int], float]


def with_spopt(graph: csr_array, p: int) -> float:
    import pulp
    from spopt.locate import PCenter

    model = PCenter.from_cost_matrix(dijkstra(graph), p)
    model.problem.solve(pulp.HiGHS(msg=False))
    return float(model.problem.objective.value())


def with_matrix(graph: csr_array, p: int) -> float:
    """Bisection over the distances within a factor 2 of a farthest-first plan, with a HiGHS cover at each."""
    table = dijkstra(graph)
    nearest, ones = table[0], np.ones(len(table))
    for _ in range(p - 1):
        nearest = np.minimum(nearest, table[nearest.argmax()])
    radii = np.unique(table[(table >= nearest.max() / 2) & (table <= nearest.max())])
    low, high = 0, len(radii) - 1
    while low < high:
        middle = (low + high) // 2
        rules = [LinearConstraint(csr_array(radii[middle] >= table.T), lb=1), LinearConstraint(ones, ub=p)]
        # Any cover of p will do, so the gap may be as wide as it likes.
        result = milp(ones, constraints=rules, integrality=ones, bounds=(0, 1), options={"mip_rel_gap": 1.0})
        low, high = (low, middle) if result.success else (middle + 1, high)
    return float(radii[low])


def _timed(rival: Rival, graph: csr_array, p: int, pipe: Any) -> None:
    warnings.simplefilter("ignore")
    rival(csr_array(np.ones((2, 2))), 1)  # Imports are not timed.
    pipe.send("ready")
    start = time.perf_counter()
    pipe.send((rival(graph, p), time.perf_counter() - start))


def race(rival: Rival, problem: Problem, cap: float) -> tuple[float, float] | None:
    """The radius and the seconds taken, or None past `cap`. HiGHS overruns its own limit on large models."""
    context = multiprocessing.get_context("spawn")
    answers, pipe = context.Pipe(duplex=False)
    process = context.Process(target=_timed, args=(rival, problem.arcs.matrix, problem.settings.p, pipe))
    process.start()
    pipe.close()
    try:
        answers.recv()
        return answers.recv() if answers.poll(cap) else None
    finally:
        process.kill()
        process.join()
