"""Other ways to plan for coverage and for the average. Their distance matrices count in their times."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pcenter.base.arrays import Floats


def _trips(people: Floats, graph: csr_array) -> tuple[Floats, Floats]:
    """Each inhabited place's people, and its trips from every node."""
    if len(people) != graph.shape[0]:  # The small graph on which a rival warms up.
        people = np.ones(graph.shape[0])
    places = np.flatnonzero(people)
    trips = dijkstra(graph.T.tocsr(), indices=places)
    return people[places], np.minimum(trips, 2 * graph.sum(), out=trips)


def spopt_coverage(people: Floats, target: float, graph: csr_array, p: int) -> float:
    import pulp
    from spopt.locate import MCLP

    weight, trips = _trips(people, graph)
    model = MCLP.from_cost_matrix(trips, weight, target, p)
    model.problem.solve(pulp.HiGHS(msg=False))
    return float(weight.sum() - model.problem.objective.value())


def spopt_average(people: Floats, target: float, graph: csr_array, p: int) -> float:
    import pulp
    from spopt.locate import PMedian

    weight, trips = _trips(people, graph)
    model = PMedian.from_cost_matrix(trips, weight, p)
    model.problem.solve(pulp.HiGHS(msg=False))
    return float(model.problem.objective.value() / weight.sum())


def fasterpam(people: Floats, target: float, graph: csr_array, p: int) -> float:
    """It proves nothing. It needs a square matrix, so its stations stand on inhabited places only."""
    import kmedoids

    weight, trips = _trips(people, graph)
    if len(weight) < trips.shape[1]:
        trips = trips[:, np.flatnonzero(people)]
    trips *= weight[:, None]
    medoids = kmedoids.fasterpam(trips, p, random_state=0).medoids
    return float(trips[:, medoids].min(axis=1).sum() / weight.sum())
