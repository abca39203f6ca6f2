"""What a plan changes: before and after, the spread of trips, backup, winners and losers, islands."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pcenter.base.arrays import TIE, Floats, within
from pcenter.base.errors import InputError
from pcenter.model.network import Network
from pcenter.model.problem import Problem
from pcenter.model.site import Site
from pcenter.plans.plan import Plan, today
from pcenter.report.figures import node_trips


def before(plan: Plan) -> Plan | None:
    """Today, unless there are no existing stations or the plan is today."""
    problem = plan.problem
    return (
        today(problem)
        if plan.new or plan.closed_numbers or problem.closed_edges or problem.as_loaded
        else None
    )


@dataclass(frozen=True, eq=False)
class Curve:
    """`people[k]`, which is `share[k]` of those served or stranded, have a trip of at most `trip[k]`.

    It starts at a trip of 0 and ends at the longest. Draw it as steps that rise at each point.
    """

    trip: Floats
    people: Floats
    share: Floats


def curve(plan: Plan, *, points: int = 400) -> Curve:
    """People against trip, thinned to about `points` exact points, the target's among them."""
    served = plan.assignment.served
    trip, place = np.unique(np.append(served.trip, 0.0), return_inverse=True)
    people = np.cumsum(np.bincount(place, np.append(served.people, 0.0)), dtype=np.float64)
    if len(trip) > points:
        # Even steps along both axes keep the steep start and the long tail alike.
        steps = np.linspace(0.0, 1.0, max(points // 2, 2))
        keep = [np.searchsorted(trip, steps * trip[-1]), np.searchsorted(people, steps * people[-1])]
        if (target := plan.problem.settings.target) is not None:
            keep.append(np.flatnonzero(within(trip, target))[-1:])
        kept = np.unique(np.concatenate(keep))
        trip, people = trip[kept], people[kept]
    return Curve(trip, people, people / (plan.assignment.people.sum() or 1.0))


def second_trips(plan: Plan) -> Floats:
    """Each node's trip from its second-nearest station; infinite where only one reaches it.

    Such a trip enters the nearest station's district for the last time somewhere, and up to there it
    is a nearest trip. So one search that starts from all borders and crosses none finds them all.
    """
    arcs = plan.problem.arcs
    first = arcs.shortest_paths(plan.centers)
    start = np.repeat(np.arange(arcs.n), np.diff(arcs.matrix.indptr))
    end, cost = arcs.matrix.indices, arcs.matrix.data
    border = first.center[start] != first.center[end]
    entry = np.full(arcs.n, np.inf)
    np.minimum.at(entry, end[border], first.cost[start[border]] + cost[border])
    for index, site in enumerate(plan.centers):
        for node, so_far in arcs.exits(site):
            if first.center[node] != index:
                entry[node] = min(entry[node], so_far)
    entered = np.flatnonzero(np.isfinite(entry))
    degree = np.append(np.bincount(start[~border], minlength=arcs.n), len(entered))
    graph = csr_array(
        (
            np.concatenate([cost[~border], entry[entered]]),
            np.concatenate([end[~border], entered]).astype(np.int32),
            np.concatenate([[0], np.cumsum(degree)]).astype(np.int32),
        ),
        shape=(arcs.n + 1, arcs.n + 1),
    )
    return dijkstra(graph, indices=arcs.n)[: arcs.n]


def backup_trips(plan: Plan) -> Floats:
    """For each entry of the assignment, the trip from the nearest station other than its own."""
    entries, nearest = plan.assignment, plan.problem.arcs.shortest_paths(plan.centers)
    goes_to_nearest = entries.center == nearest.center[entries.node]
    trips = np.where(goes_to_nearest, second_trips(plan)[entries.node], nearest.cost[entries.node])
    return np.where(entries.is_served, trips, np.inf)


def second_station_share(plan: Plan) -> float | None:
    """The share of people with two stations within the target; None without a target."""
    target = plan.problem.settings.target
    if target is None:
        return None
    lacking = plan.served[~within(second_trips(plan), target)].sum() + plan.stranded
    return float(1 - lacking / plan.assignment.people.sum()) if plan.served.any() else 0.0


@dataclass(frozen=True, eq=False)
class Comparison:
    """What becomes of people's trips on going from one plan to another.

    The six counts, from `gain` to `unserved`, add up to `people.sum()`.
    """

    people: Floats
    """Who is counted at each node: the second plan's people."""
    change: Floats
    """The second trip less the first: +inf where cut off, -inf where newly served, NaN if never served."""
    gain: float
    lose: float
    same: float
    cut_off: float
    """Served by the first plan only."""
    newly_served: float
    unserved: float
    mean_gain: float
    """How much shorter the trip gets, on average over those who gain."""
    mean_loss: float
    largest_gain: float
    notes: tuple[str, ...]
    """What differs between the plans besides their stations."""


def compare(a: Plan, b: Plan) -> Comparison:
    """Who gains and who loses if `b` replaces `a`. Raises InputError where trips cannot be compared."""
    if not same_roads(a.problem.network, b.problem.network):
        raise InputError(
            "These plans use different roads, so their trips cannot be compared place by place. "
            "Solve both on the same roads."
        )
    if a.problem.settings.cost != b.problem.settings.cost:
        raise InputError(
            "One plan measures distance and the other travel time, so their trips cannot be compared. "
            "Solve both with the same measure."
        )
    first, second, people = node_trips(a), node_trips(b), b.problem.demand.people
    with np.errstate(invalid="ignore"):
        change = second - first
    change[np.isfinite(change) & (np.abs(change) <= TIE * first)] = 0.0
    counted = np.isfinite(change) & (people > 0)
    better, worse = counted & (change < 0), counted & (change > 0)
    return Comparison(
        people=people,
        change=change,
        gain=float(people[better].sum()),
        lose=float(people[worse].sum()),
        same=float(people[change == 0].sum()),
        cut_off=float(people[np.isposinf(change)].sum()),
        newly_served=float(people[np.isneginf(change)].sum()),
        unserved=float(people[np.isnan(change)].sum()),
        mean_gain=float(np.average(-change[better], weights=people[better])) if better.any() else 0.0,
        mean_loss=float(np.average(change[worse], weights=people[worse])) if worse.any() else 0.0,
        largest_gain=float((-change[better]).max(initial=0.0)),
        notes=_differences(a.problem, b.problem),
    )


def same_roads(a: Network, b: Network) -> bool:
    return a is b or replace(a, speeds=None).fingerprint == replace(b, speeds=None).fingerprint


def _differences(a: Problem, b: Problem) -> tuple[str, ...]:
    notes = []
    if not np.array_equal(a.demand.people, b.demand.people):
        notes.append("The plans have different people. Those of the second plan are counted.")
    if a.delay != b.delay:
        notes.append("The plans have different start delays, which changes trips too.")
    if not np.allclose(a.cost, b.cost, rtol=TIE, atol=0.0):
        notes.append("The plans use different speeds, which changes trips too.")
    if a.settings.direction != b.settings.direction and a.network.oneway.any():
        notes.append("The plans treat one-way streets differently, which changes trips too.")
    if set(a.closed_edges) != set(b.closed_edges):
        notes.append("The plans close different streets, which changes trips too.")
    return tuple(notes)


@dataclass(frozen=True)
class Island:
    part: int
    """Its value in `network.component`, and so in `problem.skipped_components`."""
    people: float
    name: str
    """That of its most populated place."""


def islands(problem: Problem) -> tuple[Island, ...]:
    """The populated parts that no road joins to the most populated one, largest first."""
    network, part, living = problem.network, problem.network.component, problem.demand.people
    people, junctions = np.bincount(part, living), np.bincount(part)
    fullest = np.lexsort((-living, part))[np.cumsum(junctions) - junctions]
    return tuple(
        Island(
            part=index,
            people=float(people[index]),
            name=network.place_name(Site(node=int(fullest[index]))),
        )
        for index in np.argsort(-people, kind="stable")[1:].tolist()
        if people[index] > 0
    )
