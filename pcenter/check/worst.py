"""Check a plan from first principles, sharing no code with the solver.

The objective is recomputed with the Dijkstra below. The lower bound is proven again: at a radius just
under it, list which witnesses each possible site covers, and show that no p of those sets cover them all.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from scipy.optimize import LinearConstraint, milp
from scipy.sparse import coo_array

from pcenter.base.errors import CheckError, UndecidedCheckError
from pcenter.model.plan import TOLERANCE, Plan
from pcenter.model.problem import Problem
from pcenter.model.site import Site

_ROUNDING = 1e-9


def check(plan: Plan, *, seconds: float = 1800.0) -> None:
    """Raise `CheckError` unless the plan is allowed, has its objective, and has its bounds.

    Each bound's set cover may take `seconds`.
    """
    problem, streets = plan.problem, _Streets(plan.problem, seconds)
    if plan.method != "manual":
        if len(plan.new) > plan.p or not all(problem.allows(site) for site in plan.chosen):
            raise CheckError("The plan has more centers than p, or a center where none is allowed.")
        if plan.p > 0 and not plan.complete:
            raise CheckError("The plan's centers do not reach everyone.")

    trip = streets.trips_from(plan.centers)
    served = {node: people for node, people in enumerate(plan.served.tolist()) if people > 0}
    burdens = (trip.get(v, math.inf) * (people if problem.weighted else 1) for v, people in served.items())
    objective = max(burdens, default=0.0)
    if not math.isclose(objective, plan.objective, rel_tol=_ROUNDING):
        raise CheckError(
            f"The plan's centers give the objective {objective:.10g}, not {plan.objective:.10g}."
        )

    if (plan.complete or plan.p == 0) and plan.lower_bound > objective * (1 + _ROUNDING):
        raise CheckError(f"The lower bound {plan.lower_bound:.10g} is above the plan's own objective.")
    witnesses = [v for v in plan.witnesses if plan.p > 0 or v in served]
    radius = plan.lower_bound * (1 - TOLERANCE)
    if plan.lower_bound > 0 and streets.can_cover(witnesses, radius, plan.p):
        raise CheckError(f"The witnesses do not prove the lower bound {plan.lower_bound:.10g}.")

    if plan.fewest is not None:
        target = (problem.settings.target or 0.0) * (1 + _ROUNDING)
        if problem.settings.p is not None or objective > target * (1 + _ROUNDING):
            raise CheckError("The plan's centers do not bring everyone within the target.")
        if streets.can_cover(plan.fewest.witnesses, target, plan.fewest.bound - 1):
            raise CheckError(f"The witnesses do not prove that {plan.fewest.bound} new centers are needed.")


class _Streets:
    def __init__(self, problem: Problem, seconds: float) -> None:
        network, direction = problem.network, problem.settings.direction
        self.problem, self.seconds = problem, seconds
        self.edges: dict[int, tuple[int, int, float, bool]] = {}
        """Open edges as (u, v, cost, two-way), where a trip traced from a center may go from u to v."""
        self.onward: dict[int, list[tuple[int, float]]] = defaultdict(list)
        self.back: dict[int, list[tuple[int, float]]] = defaultdict(list)
        closed = set(problem.closed)
        columns = (column.tolist() for column in (network.tail, network.head, problem.cost, network.oneway))
        for edge, (u, v, cost, oneway) in enumerate(zip(*columns, strict=True)):
            if edge in closed:
                continue
            if direction == "inbound":
                u, v = v, u
            two_way = direction == "ignore" or not oneway
            self.edges[edge] = u, v, cost, two_way
            for start, end in [(u, v), (v, u)] if two_way else [(u, v)]:
                self.onward[start].append((end, cost))
                self.back[end].append((start, cost))

    def trips_from(self, sites: Iterable[Site]) -> dict[int, float]:
        starts = []
        for site in sites:
            if site.node is not None:
                starts.append((0.0, int(site.node)))
            elif site.edge in self.edges:
                u, v, cost, two_way = self.edges[site.edge]
                from_u = 1 - site.fraction if self.problem.settings.direction == "inbound" else site.fraction
                starts.append((cost * (1 - from_u), v))
                if two_way:
                    starts.append((cost * from_u, u))
        return _dijkstra(self.onward, starts, math.inf)

    def can_cover(self, witnesses: Sequence[int], radius: float, p: int) -> bool:
        """Whether p new centers, pinned ones included, bring weight x trip within the radius for all."""
        problem = self.problem
        free, weight = p - len(problem.pinned), problem.weight
        fixed = self.trips_from(problem.fixed)
        waiting = [v for v in set(witnesses) if weight[v] > 0 and weight[v] * fixed.get(v, math.inf) > radius]
        if free < 0 or not waiting:
            return free >= 0

        spare: dict[int, dict[int, float]] = defaultdict(dict)  # By node and witness: the trip still allowed.
        for row, witness in enumerate(waiting):
            reach = radius / weight[witness]
            for node, trip in _dijkstra(self.back, [(0.0, witness)], reach).items():
                spare[node][row] = reach - trip
        nodes = list(spare) if problem.candidates is None else [s.place[0] for s in problem.candidates.sites]
        sets = {frozenset(spare[node]) for node in nodes}
        if problem.settings.centers == "absolute" and problem.candidates is None:
            for u, v, cost, two_way in self.edges.values():
                # Slide a center towards v until a witness reached by u is about to be lost. On a one-way
                # edge that never happens, so its end v is as good as any point inside.
                for stop in [stop for stop in spare[u].values() if two_way and stop < cost]:
                    by_u = [row for row, left in spare[u].items() if left >= stop]
                    by_v = [row for row, left in spare[v].items() if left >= cost - stop]
                    sets.add(frozenset(by_u + by_v))
        return _has_cover(sets, len(waiting), free, self.seconds)


def _dijkstra(
    arcs: dict[int, list[tuple[int, float]]], starts: list[tuple[float, int]], reach: float
) -> dict[int, float]:
    found: dict[int, float] = {}
    queue = sorted(starts)
    while queue:
        trip, node = heapq.heappop(queue)
        if node not in found and trip <= reach:
            found[node] = trip
            for other, cost in arcs[node]:
                if other not in found:
                    heapq.heappush(queue, (trip + cost, other))
    return found


def _has_cover(sets: set[frozenset[int]], rows: int, most: int, seconds: float) -> bool:
    kept: list[frozenset[int]] = []
    holding: dict[int, list[frozenset[int]]] = defaultdict(list)
    for own in sorted(sets, key=len, reverse=True):
        if own and not any(own <= other for other in holding[min(own)]):
            kept.append(own)
            for row in own:
                holding[row].append(own)
    if most == 0 or not all(holding[row] for row in range(rows)):
        return False
    cells = [(row, column) for column, own in enumerate(kept) for row in own]
    covers = coo_array(([1] * len(cells), tuple(zip(*cells, strict=True))))
    ones = [1] * len(kept)
    limits = [LinearConstraint(covers, lb=1), LinearConstraint([ones], ub=most)]
    result = milp(ones, constraints=limits, integrality=ones, bounds=(0, 1), options={"time_limit": seconds})
    if result.x is None and result.status != 2:  # 2 is "infeasible"; a time-out proves nothing.
        raise UndecidedCheckError(f"The proof was neither confirmed nor refuted within {seconds:,.0f} s.")
    return result.x is not None
