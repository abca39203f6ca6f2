"""The check of a p-center plan.

At a radius just under the lower bound, list which witnesses each possible site covers, and show that
no p of those sets cover them all, with the sets of as many closable stations as may stay.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import coo_array

from pcenter.aims import Proof
from pcenter.aims.worst import WitnessProof
from pcenter.base.errors import CheckError, UndecidedCheckError
from pcenter.check.plain_graph import ROUNDING, PlainGraph, dijkstra
from pcenter.plans.plan import TOLERANCE, Plan


def verify(plan: Plan, seconds: float) -> None:
    problem, graph = plan.problem, PlainGraph(plan.problem)
    trip = graph.trips_from(plan.centers)
    served = {node: people for node, people in enumerate(plan.served.tolist()) if people > 0}
    delay, weighted = problem.delay, problem.weighted
    burdens = ((delay + trip.get(v, math.inf)) * (people if weighted else 1) for v, people in served.items())
    objective = max(burdens, default=0.0)
    if not math.isclose(objective, plan.objective, rel_tol=ROUNDING):
        raise CheckError(
            f"The plan's centers give the objective {objective:.10g}, not {plan.objective:.10g}."
        )

    witnesses = [v for v in _nodes(plan.proof) if not plan.evaluation_only or v in served]
    radius = plan.lower_bound * (1 - TOLERANCE)
    if plan.lower_bound > 0 and _can_cover(graph, witnesses, radius, plan.p, seconds):
        raise CheckError(f"The witnesses do not prove the lower bound {plan.lower_bound:.10g}.")

    if plan.fewest is not None:
        target = (problem.settings.target or 0.0) * (1 + ROUNDING)
        if problem.settings.p is not None or objective > target * (1 + ROUNDING):
            raise CheckError("The plan's centers do not bring everyone within the target.")
        if _can_cover(graph, _nodes(plan.fewest.proof), target, plan.fewest.bound - 1, seconds):
            raise CheckError(f"The witnesses do not prove that {plan.fewest.bound} new centers are needed.")


def _nodes(proof: Proof | None) -> tuple[int, ...]:
    return proof.nodes if isinstance(proof, WitnessProof) else ()


def _can_cover(graph: PlainGraph, witnesses: Sequence[int], radius: float, p: int, seconds: float) -> bool:
    """Whether p new centers, pinned ones included, bring all to weight x (delay + trip) <= radius."""
    problem = graph.problem
    free, weight = p - len(problem.pinned), problem.weight
    fixed = graph.trips_from(problem.fixed)
    reach = {v: radius / weight[v] - problem.delay for v in witnesses if weight[v] > 0}
    waiting = [v for v in reach if fixed.get(v, math.inf) > reach[v]]
    if free < 0 or not waiting:
        return free >= 0

    slack: dict[int, dict[int, float]] = defaultdict(dict)  # By node and witness: the trip still allowed.
    for row, witness in enumerate(waiting):
        for node, trip in dijkstra(graph.back, [(0.0, witness)], reach[witness]).items():
            slack[node][row] = reach[witness] - trip
    allowed = problem.allowed_sites
    sets = {frozenset(rows) for node, rows in slack.items() if allowed.node[node]}
    for edge in np.flatnonzero(allowed.whole_edge).tolist():
        if edge in graph.edges:
            u, v, cost, two_way = graph.edges[edge]
            # Slide a center towards v until a witness reached by u is about to be lost. On a one-way
            # edge that never happens, so its end v is as good as any point inside.
            for stop in [stop for stop in slack[u].values() if two_way and stop < cost]:
                by_u = [row for row, left in slack[u].items() if left >= stop]
                by_v = [row for row, left in slack[v].items() if left >= cost - stop]
                sets.add(frozenset(by_u + by_v))
    stations = [
        frozenset(
            row for cost, node in graph.exits(site) for row, left in slack[node].items() if left >= cost
        )
        for site in problem.closable
    ]
    keep = len(stations) - problem.settings.close
    return _has_cover(_maximal(sets), free, stations, keep, len(waiting), seconds)


def _maximal(sets: set[frozenset[int]]) -> list[frozenset[int]]:
    kept: list[frozenset[int]] = []
    holding: dict[int, list[frozenset[int]]] = defaultdict(list)
    for own in sorted(sets, key=len, reverse=True):
        if own and not any(own <= other for other in holding[min(own)]):
            kept.append(own)
            for row in own:
                holding[row].append(own)
    return kept


def _has_cover(
    sites: list[frozenset[int]],
    new: int,
    stations: list[frozenset[int]],
    keep: int,
    rows: int,
    seconds: float,
) -> bool:
    """With at most `new` of the sites. Those that are not used leave room for more stations than `keep`."""
    columns = sites + stations
    if new + keep == 0 or len(frozenset().union(*columns)) < rows:
        return False
    cells = [(row, column) for column, own in enumerate(columns) for row in own]
    covers = coo_array(([1] * len(cells), tuple(zip(*cells, strict=True))), shape=(rows, len(columns)))
    ones = [1] * len(columns)
    limits = [LinearConstraint(covers, lb=1), LinearConstraint([ones], ub=new + keep)]
    if keep:
        limits.append(LinearConstraint([[1] * len(sites) + [0] * len(stations)], ub=new))
    result = milp(ones, constraints=limits, integrality=ones, bounds=(0, 1), options={"time_limit": seconds})
    if result.x is None and result.status != 2:  # 2 is "infeasible"; a time-out proves nothing.
        raise UndecidedCheckError(f"The proof was neither confirmed nor refuted within {seconds:,.0f} s.")
    return result.x is not None
