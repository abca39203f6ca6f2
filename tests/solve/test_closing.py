"""Closing and moving stations for the aim worst, against brute force."""

import random
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest

from pcenter.base.errors import CheckError, InputError, TooFewCentersError
from pcenter.check import check
from pcenter.model.site import Site, Sites
from pcenter.plans.plan import Plan
from pcenter.solve import incumbent, solve, solve_range
from pcenter.solve.set_cover import reserved_slots
from tests.builders import edge_network, problem, witnesses
from tests.solve import brute
from tests.solve.cases import tiny, town
from tests.solve.test_budget import Countdown
from tests.solve.test_solver import CASES


def some_stations(rng, network, count):
    return Sites(
        tuple(
            Site(edge=rng.randrange(network.m), fraction=rng.choice([0.5, rng.random()]))
            if network.m and rng.random() < 0.5
            else Site(node=rng.randrange(network.n))
            for _ in range(count)
        )
    )


def closing(seed, **options):
    rng = random.Random(-seed)
    case = tiny(seed, **options)
    stations = rng.randint(1, 4)
    protected = (rng.randint(1, stations),) if stations > 1 and rng.random() < 0.3 else ()
    p = len(case.pinned) + rng.choice([0, 0, 1, 1, 2, 3])
    close = rng.randint(1, stations - len(protected))
    case = replace(case, existing=some_stations(rng, case.network, stations), protected=protected)
    return case.with_settings(p=p, close=close, start_delay=rng.choice([0, 0, 0.1, 5]))


def optima(case, nodes=None, *, close=None, count=None):
    """The optimum by the number of new centers that stand where no closed station stood, at most."""
    close = case.settings.close if close is None else close
    count = case.settings.p - len(case.pinned) if count is None else count
    keep = len(case.closable) - close
    return {
        count - (staying - keep): min(
            brute.optimum(case, count - (staying - keep), nodes, stations)
            for stations in combinations(case.closable, staying)
        )
        for staying in range(keep, min(keep + count, len(case.closable)) + 1)
    }


def optimum(case, nodes=None, **options):
    return min(optima(case, nodes, **options).values())


def plans(first_seed, cases, **options):
    for seed in range(first_seed, first_seed + cases):
        print("seed", seed)
        case = closing(seed, **options)
        close, count = case.settings.close, case.settings.p - len(case.pinned)
        try:
            plan = solve(case)
        except TooFewCentersError as error:
            needed = error.needed - len(case.pinned)
            assert needed > count and optimum(case, count=needed) < optimum(case, count=needed - 1) == np.inf
        except InputError as error:
            assert not case.people.any() or optimum(case) == np.inf
            if "no route to any" in str(error):
                most = max(k for k in range(close) if optimum(case, close=k) < np.inf)
                assert (f"Close at most {most}," if most else "Close none") in str(error)
        else:
            assert plan.allowed and plan.feasible and len(plan.closed_numbers) == close
            assert plan.objective == pytest.approx(brute.objective(case, plan.staying + plan.chosen))
            assert plan.lower_bound <= optimum(case, witnesses(plan)) * (1 + 2e-8)
            yield plan


@pytest.mark.parametrize(
    ("centers", "cases"),
    [("vertex", 25), *(pytest.param(kind, CASES, marks=pytest.mark.slow) for kind in ("vertex", "absolute"))],
)
def test_exact_closings_are_optimal_with_the_fewest_moves_and_pass_the_check(centers, cases):
    solved = 0
    for plan in plans(cases, cases, centers=centers):
        by_new = optima(plan.problem)
        assert plan.optimal and plan.objective == pytest.approx(min(by_new.values()), rel=2e-8)
        fewest = min(new for new, value in by_new.items() if value <= min(by_new.values()) * (1 + 1e-12))
        assert len(plan.chosen) - len(plan.reopened) <= fewest
        check(plan)
        solved += 1
    assert solved > cases / 2


@pytest.mark.slow
def test_the_mip_alone_finds_the_optimum(monkeypatch):
    monkeypatch.setattr(reserved_slots, "swap_to_cover", lambda sets, *_: not sets.rows)
    for plan in plans(10**6, CASES):
        assert plan.optimal and plan.objective == pytest.approx(optimum(plan.problem), rel=2e-8)


@pytest.mark.parametrize("options", [{"method": "heuristic"}, {"time_limit": 0.0}])
@pytest.mark.slow
def test_a_quick_closing_has_a_true_bound_and_a_move_never_makes_things_worse(options):
    for plan in plans(2 * 10**6, CASES, **options):
        case = plan.problem
        if case.settings.p - len(case.pinned) >= case.settings.close:
            assert plan.objective <= brute.objective(case, case.closable) * (1 + 1e-9)


ROAD = edge_network([(v, v + 1, 10.0) for v in range(6)])


def test_a_station_that_stands_best_mid_street_is_opened_again_in_place():
    existing = Sites((Site(edge=0, fraction=0.5, name="Old"),))
    plan = solve(problem(edge_network([(0, 1, 10.0)]), p=1, close=1, existing=existing))
    assert (plan.objective, plan.closed_numbers, plan.reopened, plan.optimal) == (5, (1,), (1,), True)
    assert [(station.number, station.role) for station in plan.stations] == [(2, "new"), (1, "closed")]


def test_closing_and_opening_are_one_problem():
    # Alone, the station at 2 would be kept. With one to open, the one at 1 is the better to keep.
    existing = Sites((Site(node=1), Site(node=2)))
    road = problem(edge_network([(v, v + 1, 10.0) for v in range(5)]), close=1, existing=existing)
    alone, moved = solve_range(road, [0, 1])
    assert (alone.closed_numbers, alone.objective) == ((1,), 30)
    assert (moved.closed_numbers, moved.chosen, moved.objective) == ((2,), (Site(node=4),), 10)
    assert solve(replace(road, protected=(2,)).with_settings(p=1)).objective == 20


def test_among_closings_with_one_objective_the_least_missed_station_goes():
    existing = Sites(tuple(Site(node=v) for v in (0, 1, 2, 3)))
    for spare in range(3):
        people = [9 - 8 * (v == spare) for v in range(7)]
        case = problem(ROAD, people, p=0, close=1, existing=existing, weighting="equal")
        assert solve(case).closed_numbers == (spare + 1,)


def test_the_check_refutes_a_bound_that_overlooks_a_closing_or_a_reopening():
    existing = Sites((Site(node=0), Site(node=3)))
    plan = solve(problem(ROAD, p=0, close=1, existing=existing))
    with pytest.raises(CheckError, match="do not prove"):
        check(replace(plan, closed_numbers=(2,), lower_bound=60.0))
    street = problem(
        edge_network([(0, 1, 10.0)]), p=1, close=1, existing=Sites((Site(edge=0, fraction=0.5),))
    )
    with pytest.raises(CheckError, match="do not prove"):
        check(replace(solve(street), chosen=(Site(node=0),), lower_bound=10.0))


def test_a_range_serves_those_whom_only_a_new_station_can_reach():
    network = edge_network([(0, 1, 1.0), (2, 3, 5.0)])
    case = problem(network, close=1, existing=Sites((Site(node=0), Site(node=1))))
    assert [(plan.objective, plan.stranded) for plan in solve_range(case, [0, 1, 0])] == [
        (1, 2),
        (5, 0),
        (1, 2),
    ]


def moving_town(seed, **options):
    case = town(seed, 12, one_way=0.3, **options)
    return replace(case, existing=some_stations(random.Random(seed), case.network, 8))


@pytest.mark.parametrize("centers", ["vertex", "absolute"])
@pytest.mark.slow
def test_a_range_in_a_town_has_proofs_that_pass_the_check(centers):
    for seed in range(2):
        case = moving_town(seed, close=3 + seed, centers=centers, weighting=("equal", "population")[seed])
        for plan in solve_range(case, [0, 1, 3, 6, 2]):
            assert plan.optimal and len(plan.chosen) == plan.p
            assert plan.objective == pytest.approx(solve(plan.problem).objective)
            check(plan)


@pytest.mark.slow
def test_a_relocation_that_is_cancelled_at_any_point_has_a_plan_and_a_true_bound():
    case, unlimited = moving_town(2, p=4, close=4), Countdown(10**9)
    finished = solve(case, cancel=unlimited)
    for looks in np.linspace(0, 10**9 - unlimited.left, 20).astype(int):
        plan = solve(case, cancel=Countdown(looks))
        assert len(plan.chosen) == len(plan.closed_numbers) == 4 and (
            plan.optimal or plan.stopped == "cancelled"
        )
        assert plan.lower_bound <= finished.objective * (1 + 1e-9)
        check(plan)


def test_progress_names_the_stations_that_close(monkeypatch):
    monkeypatch.setattr(incumbent, "REPORT_SECONDS", 0.0)
    case, seen = moving_town(3, p=2, close=3), []
    solve(case, progress=seen.append)
    assert len(seen) > 4
    for before, after in pairwise(seen):
        shown = Plan(case, after.chosen, closed_numbers=after.closed_numbers)
        assert shown.allowed and shown.objective == pytest.approx(after.objective)
        assert after.objective <= before.objective * (1 + 1e-9)
