"""Every aim agrees with a linear program for each possible plan, where stations fill up."""

import math
import random
from bisect import bisect_left
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

from pcenter.base.errors import CheckError, InputError, TooFewCentersError
from pcenter.check import check
from pcenter.model.site import Site, Sites
from pcenter.plans.plan import Plan
from pcenter.solve import solve
from tests.builders import edge_network, problem
from tests.solve import test_site_limits

AIMS = ["worst", "coverage", "average", "share"]


def drawn(seed, aim):
    """Whole lengths make ties, and about a third of the cases have too little room."""
    rng = random.Random(f"capacities {aim} {seed}")
    n = rng.randint(4, 7)
    pairs = [(rng.randrange(v), v) for v in range(1, n)] + [tuple(rng.sample(range(n), 2)) for _ in range(3)]
    network = edge_network([(*pair, rng.randint(1, 5), rng.random() < 0.25) for pair in pairs], n)
    scale = rng.choice([1, 1, 1.37])
    people = [scale * rng.choice([0, 1, 2, 5, 9]) for _ in range(n - 1)] + [3]

    def sites(count):
        own = [rng.choice([None, 0, *range(2, int(sum(people)))]) for _ in range(count)]
        return Sites(
            tuple(
                Site(node, capacity=each) for node, each in zip(rng.sample(range(n), count), own, strict=True)
            )
        )

    existing, p = sites(rng.choice([0, 0, 1, 2])), rng.choice([1, 2, 2, 3])
    return problem(
        network,
        people,
        aim=aim,
        p=p,
        target=rng.randint(1, 6),
        share=rng.choice([50, 80, 100]) if aim == "share" else None,
        max_trip=rng.choice([None, None, None, 7]) if aim != "worst" else None,
        capacity=math.ceil(sum(people) * rng.uniform(0.7, 1.5) / (p + len(existing.sites))),
        uptake=rng.choice([100, 100, 80]),
        direction=rng.choice(["outbound", "inbound", "ignore"]),
        weighting=rng.choice(["population", "population", "equal"]),
        close=int(len(existing.sites) == 2 and rng.random() < 0.5),
        existing=existing,
        candidates=sites(n - 1) if rng.random() < 0.3 else None,
        pinned=(Site(rng.randrange(n)),) if rng.random() < 0.2 else (),
    )


def trip_table(asked):
    """From each node to each place with people, by networkx."""
    network, graph = asked.network, nx.MultiDiGraph()
    for tail, head, length, oneway in zip(
        network.tail, network.head, network.length, network.oneway, strict=True
    ):
        two_way = not oneway or asked.settings.direction == "ignore"
        ends = (head, tail) if asked.settings.direction == "inbound" else (tail, head)
        graph.add_edges_from([ends, ends[::-1]] if two_way else [ends], weight=length)
    return nx.floyd_warshall_numpy(graph, range(network.n))[:, asked.inhabited]


def value(asked, trips, room):
    """The best objective of any assignment to these stations, or infinity if none is feasible."""
    settings, people = asked.settings, asked.demand.people[asked.inhabited]
    weight = people if settings.weighting == "population" and settings.aim != "worst" else np.sign(people)
    allowed = trips <= (settings.max_trip or 1e9)

    def least(cost, no_place):
        """With a variable for the part of each place that goes to each station, or to none."""
        if not allowed.any(axis=0).all() and no_place is None:
            return math.inf
        cost = np.vstack([np.where(allowed, cost, 0), np.full(len(people), no_place or 0)]) * weight
        upper = np.vstack([allowed, np.full(len(people), no_place is not None)]).ravel()
        loads, once = np.kron(np.eye(len(cost))[:-1], people), np.tile(np.eye(len(people)), len(cost))
        found = linprog(
            cost.ravel(), loads, np.minimum(room, 1e6), once, np.ones(len(people)), np.c_[0 * upper, upper]
        )
        return math.inf if found.x is None else found.fun

    no_place = 1 if settings.max_trip is None else None
    if settings.aim == "average":
        return least(trips, None) / weight.sum()
    if settings.aim == "coverage":
        return least(trips > settings.target, no_place)
    spared = weight.sum() * (1 - (settings.share or 100) / 100) + 1e-7
    limits = np.unique(trips[allowed])
    at = bisect_left(limits, True, key=lambda limit: least(trips > limit, no_place) <= spared)
    return limits[at] if at < len(limits) else math.inf


def optimum(asked, p):
    settings, trips, best = asked.settings, trip_table(asked), math.inf
    listed = {site.node: site.capacity for site in asked.candidates.sites} if asked.candidates else {}
    pins = [site.node for site in asked.pinned]
    for staying in combinations(asked.existing.sites, len(asked.existing.sites) - settings.close):
        vacated = [site.node for site in asked.existing.sites if site not in staying]
        free = sorted({*(listed or range(asked.network.n)), *vacated} - set(pins))
        for new in combinations(free, min(p - len(pins), len(free))):
            nodes = [*(site.node for site in staying), *pins, *new]
            own = [*(site.capacity for site in staying), *map(listed.get, [*pins, *new])]
            room = (
                np.array([settings.capacity if each is None else each for each in own])
                * 100
                / settings.uptake
            )
            if nodes and value_at_best(asked, trips[nodes]) < best:
                best = min(best, value(asked, trips[nodes], room))
    return best


def value_at_best(asked, trips):
    """A bound that spares most linear programs: the objective with room for everyone."""
    people = asked.demand.people[asked.inhabited]
    if asked.settings.aim == "worst":
        return trips.min(axis=0).max()
    if asked.settings.aim == "average":
        return np.average(
            trips.min(axis=0), weights=people if asked.settings.weighting == "population" else None
        )
    return 0.0


@pytest.mark.parametrize("seeds", [range(14), pytest.param(range(14, 100), marks=pytest.mark.slow)])
@pytest.mark.parametrize("aim", AIMS)
def test_the_plan_is_the_best_of_all(aim, seeds):
    binding = unproven = 0
    for seed in seeds:
        print("seed", seed)
        asked = drawn(seed, aim)
        if math.isinf(best := optimum(asked, asked.settings.p)):
            with pytest.raises(InputError):
                solve(asked)
            continue
        plan, quick = solve(asked), solve(asked.with_settings(method="heuristic"))
        assert plan.objective == pytest.approx(best, abs=1e-6) and quick.lower_bound <= best + 1e-6
        # Only a new station in the place of a closed one, where none may stand otherwise, can leave a gap.
        assert plan.optimal or (asked.settings.close and asked.candidates)
        check(plan)
        check(quick)
        binding, unproven = binding + (plan.assignment.turned_away is not None), unproven + (not plan.optimal)
    assert binding >= len(seeds) / 8 and unproven <= len(seeds) / 30


@pytest.mark.parametrize("seeds", [range(4), pytest.param(range(4, 25), marks=pytest.mark.slow)])
@pytest.mark.parametrize("aim", AIMS)
def test_the_fewest_stations_are_one_more_than_those_that_fail(aim, seeds):
    for seed in seeds:
        print("seed", seed)
        asked = drawn(seed, aim).with_settings(p=None, close=0)
        most, counts = (
            0 if aim == "coverage" else asked.settings.target,
            range(len(asked.pinned), asked.network.n + 1),
        )
        fewest = next((p for p in counts if optimum(asked, p) <= most + 1e-7), None)
        if fewest is None:
            with pytest.raises(InputError):
                solve(asked)
            continue
        check(plan := solve(asked))
        assert len(plan.new) == plan.fewest.bound == fewest and plan.optimal


@pytest.mark.parametrize("aim", AIMS)
def test_any_stations_get_their_best_assignment_also_with_too_little_room(aim):
    short = 0
    for seed in range(40):
        print("seed", seed)
        asked = replace(drawn(seed, aim), pinned=()).with_settings(close=0, p=2)
        plan = Plan(asked, (Site(0), Site(2)))
        check(plan)
        nodes = [site.node for site in plan.centers]
        if math.isfinite(best := value(asked, trip_table(asked)[nodes], plan.room)):
            assert plan.feasible and plan.objective == pytest.approx(best, abs=1e-7)
        short += plan.without_a_place > 0
    assert short >= 4


@pytest.mark.parametrize("aim", AIMS)
def test_capacities_that_do_not_bind_leave_the_optimum_and_work_with_doors_and_barred_sites(aim):
    solved = 0
    for seed in range(12):
        print("seed", seed)
        asked = test_site_limits.limited(seed, aim).with_settings(centers="vertex", weighting="equal")
        try:
            free = solve(asked)
        except InputError:
            continue
        roomy = solve(asked.with_settings(capacity=1000))
        assert roomy.optimal and roomy.objective == pytest.approx(free.objective)
        check(roomy)
        with suppress(InputError):
            tight = solve(asked.with_settings(capacity=1.05 * asked.people.sum() / len(free.centers)))
            assert tight.on_allowed_sites and tight.objective >= free.objective * (1 - 1e-9)
            check(tight)
            solved += 1
    assert solved >= 3


ROAD = edge_network([(0, 1, 1), (1, 2, 1), (2, 3, 1)])


@pytest.mark.parametrize("aim", AIMS)
def test_the_check_rejects_an_over_full_or_a_worse_assignment(aim):
    asked = problem(ROAD, [5, 5, 1, 1], aim=aim, p=2, capacity=6, target=1)
    plan = Plan(asked, (Site(0), Site(3)))
    check(plan)
    nearest = plan.without_capacities.assignment
    crossed = replace(nearest, center=np.array([1, 0, 0, 1]), trip=np.array([3.0, 1.0, 2.0, 0.0]))
    worse = replace(nearest, center=np.array([1, 0, 1, 0]), trip=np.array([3.0, 1.0, 1.0, 3.0]))
    for assignment, words in (
        (nearest, "over its capacity"),
        (worse, "better assignment"),
        (crossed, "better"),
    ):
        forged = replace(plan)
        vars(forged)["assignment"] = assignment
        with pytest.raises(CheckError, match=words):
            check(forged)


@pytest.mark.parametrize("aim", AIMS)
def test_the_check_rejects_a_proof_for_smaller_stations(aim):
    asked = problem(
        ROAD,
        [10, 0, 0, 2],
        aim=aim,
        p=2,
        capacity=6,
        target=0.5,
        candidates=Sites((Site(0), Site(2), Site(3))),
    )
    plan = solve(asked)
    assert plan.optimal and plan.objective > 0
    roomier = replace(plan, problem=asked.with_settings(capacity=10))
    with pytest.raises(CheckError):
        check(replace(roomier, chosen=(Site(2), Site(3))))


def test_too_little_room_says_how_many_places_are_missing_and_how_many_stations_that_takes():
    asked = problem(ROAD, [500, 500, 100, 100], p=1, capacity=50, uptake=10, aim="average")
    with pytest.raises(TooFewCentersError, match=r"by 70 places: 120 are needed.*at least 3 new") as refusal:
        solve(asked)
    assert refusal.value.needed == 3
    assert solve(asked.with_settings(aim="coverage", target=9)).without_a_place == pytest.approx(700)
    with pytest.raises(InputError, match="points inside streets"):
        solve(asked.with_settings(centers="absolute"))
