"""`solve` against brute force, across every option."""

import os
from dataclasses import replace

import numpy as np
import pytest

from pcenter.base.errors import InputError, TooFewCentersError
from pcenter.check import check
from pcenter.model.site import Site, Sites
from pcenter.report.wording.verdict import too_few_sites
from pcenter.solve import solve, solve_range
from tests.builders import edge_network, problem, witnesses
from tests.solve import brute
from tests.solve.cases import tiny, town

CASES = int(os.environ.get("PCENTER_TEST_CASES", "120"))
"""Raise it for a longer hunt."""


def answered(case):
    """The plan, or None after checking that the refusal is the right one."""
    try:
        return solve(case)
    except TooFewCentersError as error:
        assert case.settings.p < error.needed == brute.fewest(case, np.inf)
        assert f"{error.needed} are needed" in str(error)
    except InputError:
        within = np.inf if case.settings.p is not None else case.settings.target * (1 + 1e-9)
        assert not case.people.any() or brute.fewest(case, within) is None
    return None


def assert_sound(plan):
    """The objective is the centers' own, the sites are allowed, and the witnesses alone prove the bound."""
    case, count = plan.problem, plan.p - len(plan.problem.pinned)
    assert plan.objective == pytest.approx(brute.objective(case, plan.chosen), rel=1e-12)
    assert plan.lower_bound <= plan.objective
    assert plan.lower_bound <= brute.optimum(case, count, witnesses(plan)) * (1 + 2e-8)
    assert all(site in case.allowed_sites for site in plan.chosen)
    nodes = range(case.network.n) if case.candidates is None else [s.node for s in case.candidates.sites]
    free = set(nodes) - {site.node for site in case.fixed}
    assert min(count, len(free)) <= len(set(plan.chosen)) == len(plan.chosen) <= count
    assert not set(plan.chosen) & set(case.fixed)


def plans(first_seed, **options):
    """Most cases must have an answer, or a test that loops over them would check nothing."""
    solved = 0
    for seed in range(first_seed, first_seed + CASES):
        print("seed", seed)
        if plan := answered(tiny(seed, **options)):
            assert_sound(plan)
            solved += 1
            yield plan
    assert solved > CASES / 2


@pytest.mark.parametrize("centers", ["vertex", "absolute"])
def test_exact_plans_are_optimal_and_proven(centers):
    for plan in plans(0, centers=centers):
        assert plan.objective == pytest.approx(brute.optimum(plan.problem), rel=2e-8)
        assert plan.optimal and plan.stopped is None and plan.method == "exact"
        assert plan.heuristic_objective >= plan.objective * (1 - 1e-9)


def test_the_heuristic_is_within_twice_its_bound_on_two_way_streets_with_free_sites():
    for plan in plans(10**6, method="heuristic", direction="ignore", candidates=None):
        assert plan.objective <= 2 * plan.lower_bound * (1 + 1e-12)


def test_the_heuristic_has_a_true_bound_everywhere_and_is_what_the_exact_search_starts_from():
    for plan in plans(2 * 10**6, method="heuristic"):
        case = plan.problem
        exact = solve(replace(case, settings=replace(case.settings, method="exact")))
        assert exact.heuristic_objective == pytest.approx(plan.objective)


@pytest.mark.parametrize("options", [{}, {"method": "heuristic"}, {"time_limit": 0.0}])
@pytest.mark.slow
def test_the_fewest_centers_meet_the_target(options):
    for plan in plans(3 * 10**6, p=None, **options):
        case, within = plan.problem, plan.problem.settings.target * (1 + 1e-9)
        assert plan.objective <= within
        assert plan.fewest.bound <= brute.fewest(case, within, plan.fewest.proof.nodes)
        if not options:
            assert plan.optimal and len(plan.new) == brute.fewest(case, within)


def test_the_bound_is_true_when_there_is_no_time_at_all():
    stopped = [plan for plan in plans(4 * 10**6, time_limit=0.0) if not plan.optimal]
    assert stopped and all(plan.stopped == "time" for plan in stopped)


def test_one_edge_has_its_absolute_center_where_the_burdens_balance():
    road = edge_network([(0, 1, 2.0)])
    assert solve(problem(road, p=1)).objective == 2
    for method in ("exact", "heuristic"):
        plan = solve(problem(road, [1, 3], p=1, centers="absolute", method=method))
        assert plan.chosen == (Site(edge=0, fraction=0.75),) and plan.objective == 1.5


def test_p_0_judges_the_existing_stations_and_leaves_the_unreached_out():
    network = edge_network([(0, 1, 5.0), (2, 3, 1.0)])
    plan = solve(problem(network, p=0, existing=Sites((Site(node=0),))))
    assert (plan.chosen, plan.objective, plan.lower_bound, witnesses(plan)) == ((), 5, 5, (1,))
    assert plan.served.tolist() == [1, 1, 0, 0]


def test_no_new_center_may_be_the_fewest():
    plan = solve(problem(edge_network([(0, 1, 5.0)]), p=None, target=5, existing=Sites((Site(node=0),))))
    assert plan.chosen == () and plan.fewest.bound == 0 and plan.optimal


def test_a_target_is_met_despite_rounding():
    network = edge_network([(0, 1, 0.1), (1, 2, 0.2)])
    assert solve(problem(network, p=None, target=0.3, existing=Sites((Site(node=0),)))).chosen == ()


def test_spare_centers_are_explained():
    network = edge_network([(0, 1, 1.0), (1, 2, 1.0)])
    assert solve(problem(network, p=3)).notes == ()
    plan = solve(problem(network, [1, 0, 1], p=5))
    short, (idle,) = too_few_sites(plan), plan.notes
    assert "3 of the 5" in short and "1 of the new stations is nobody's nearest" in idle


@pytest.mark.parametrize("centers", ["vertex", "absolute"])
def test_a_range_in_any_order_has_the_optimum_of_each_p(centers):
    case, ps = town(1, 12, one_way=0.3, centers=centers, existing=Sites((Site(node=7),))), [0, 1, 2, 6, 9, 3]
    found = list(solve_range(case, ps))
    assert [plan.problem.settings.p for plan in found] == [len(plan.chosen) for plan in found] == ps
    for plan in found:
        assert plan.optimal and plan.objective == pytest.approx(solve(plan.problem).objective)


def test_weights_that_differ_vastly_still_end_in_a_proof():
    for seed in range(60):
        case = tiny(seed, centers="absolute", weighting="population", direction="ignore")
        people = case.demand.people * 10.0 ** np.random.RandomState(seed).randint(-3, 4, case.network.n)
        if plan := answered(replace(case, demand=replace(case.demand, people=people))):
            assert plan.optimal and plan.objective == pytest.approx(brute.optimum(plan.problem), rel=1e-6)


@pytest.mark.parametrize("centers", ["vertex", "absolute"])
@pytest.mark.parametrize("options", [{"p": 9}, {"p": 14, "weighting": "equal"}, {"p": None, "target": 300}])
@pytest.mark.slow
def test_proofs_for_towns_pass_the_independent_check(centers, options):
    for seed in range(max(CASES // 60, 1)):
        existing = Sites((Site(edge=50, fraction=0.4),) * (seed % 2))
        plan = solve(town(seed, 16, one_way=0.3, centers=centers, existing=existing, **options))
        assert plan.optimal
        check(plan)
