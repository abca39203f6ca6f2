import numpy as np
import pytest

from pcenter.model.site import Site, Sites
from pcenter.solve import solve
from pcenter.solve.aims.worst import UNPOLISHED
from pcenter.solve.budget import Budget
from pcenter.solve.graph import SearchGraph
from pcenter.solve.minimax import polish
from pcenter.solve.voronoi import Voronoi
from tests.builders import edge_network, problem
from tests.solve import brute
from tests.solve.cases import tiny, town
from tests.solve.test_solver import answered


def assert_no_move_helps(plan, steps):
    """Try each center on every allowed node, and at `steps` points of each street."""
    case, table, populated = plan.problem, brute.distances(plan.problem), plan.problem.people > 0
    sites = list(case.candidates.sites) if case.candidates else [Site(node=v) for v in range(len(table))]
    if case.settings.centers == "absolute":
        sites += [Site(edge=e, fraction=k / steps) for e in range(case.network.m) for k in range(1, steps)]
    options = np.array([brute.trips_from(case, site, table)[populated] for site in sites])
    travel = plan.assignment.catchments.cost[populated] @ case.people[populated]
    for slot in range(len(plan.chosen)):
        others = brute.trips(case, plan.chosen[:slot] + plan.chosen[slot + 1 :], table)
        trips = np.minimum(options, others[populated])
        allowed = (trips * case.weight[populated]).max(axis=1) <= plan.objective
        assert (trips[allowed] @ case.people[populated] >= travel * (1 - 1e-8)).all()


def test_no_single_move_helps_in_tiny_cases():
    plans = [plan for seed in range(200) if (plan := answered(tiny(seed)))]
    assert len(plans) > 100
    for plan in plans:
        assert_no_move_helps(plan, 16)


@pytest.mark.parametrize("centers", ["vertex", "absolute"])
@pytest.mark.parametrize("weighting", ["population", "equal"])
def test_no_single_move_helps_in_a_town_with_sampling_and_two_threads(monkeypatch, centers, weighting):
    monkeypatch.setattr(polish, "LARGE", 10)
    for seed in range(3):
        existing = Sites((Site(edge=40, fraction=0.3),) * (seed % 2))
        case = town(
            seed, 14, one_way=0.3, p=3 + 2 * seed, centers=centers, weighting=weighting, existing=existing
        )
        plan = solve(case)
        assert plan.optimal and plan.notes == ()
        assert_no_move_helps(plan, 8)


@pytest.mark.parametrize("centers", ["vertex", "absolute"])
def test_sites_are_tried_again_after_a_move_that_concerns_them(centers):
    for seed in range(12):
        weighting = ("population", "equal")[seed % 2]
        case = town(seed, 12, one_way=0.3 * (seed % 3 == 0), p=5 + seed, centers=centers, weighting=weighting)
        assert_no_move_helps(solve(case), 12)


def test_a_center_slides_towards_the_people_until_the_objective_stops_it():
    # The first road sets the objective at 6, so the second's center may be 6 from its lighter end.
    network = edge_network([(0, 1, 12.0), (2, 3, 10.0)])
    plan = solve(problem(network, [1, 1, 1, 9], p=2, centers="absolute", weighting="equal"))
    assert plan.objective == 6
    assert {site.edge: site.fraction for site in plan.chosen} == pytest.approx({0: 0.5, 1: 0.6})


def test_polishing_lowers_the_mean_and_keeps_the_objective():
    graph = SearchGraph(town(0, 15))
    voronoi = Voronoi(graph, [graph.site(node) for node in range(5)])
    objective, travel = voronoi.objective, voronoi.travel
    assert polish.Polish(voronoi, Budget()).run(lambda: None)
    assert voronoi.objective <= objective and voronoi.travel < 0.8 * travel


def test_the_plan_says_when_the_work_ran_out(monkeypatch):
    monkeypatch.setattr(polish, "WORK", 100)
    plan = solve(town(0, 15, p=5))
    assert plan.optimal and plan.stopped is None and plan.notes == (UNPOLISHED,)
