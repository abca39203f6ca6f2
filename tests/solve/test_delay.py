"""The start delay for the aim worst, against brute force."""

import random
from dataclasses import replace

import numpy as np
import pytest

from pcenter.base.errors import CheckError
from pcenter.check import check
from pcenter.model.network import Speeds
from pcenter.model.site import Site
from pcenter.solve import solve
from tests.builders import edge_network, problem
from tests.solve import brute
from tests.solve.cases import tiny, town
from tests.solve.test_polish import assert_no_move_helps
from tests.solve.test_solver import CASES, answered, assert_sound


def at_one_metre_a_second(network):
    speeds = Speeds(("road",), np.zeros(network.m, int), np.full(network.m, np.nan), {"road": 3.6})
    return replace(network, speeds=speeds)


def plans(first_seed, cases, **options):
    for seed in range(first_seed, first_seed + cases):
        print("seed", seed)
        delay = random.Random(-seed).choice([0.01, 0.1, 0.5, 60])
        case = tiny(seed, cost="time", start_delay=delay, **options)
        if case.settings.p is None:
            case = case.with_settings(target=case.settings.target / 8 + delay * (0.9 if seed % 9 == 0 else 1))
        if plan := answered(case):
            assert_sound(plan)
            yield plan


@pytest.mark.parametrize("cases", [25, pytest.param(2 * CASES, marks=pytest.mark.slow)])
def test_exact_plans_are_optimal_polished_and_pass_the_check(cases):
    for plan in plans(cases, cases):
        assert plan.optimal and plan.objective == pytest.approx(brute.optimum(plan.problem), rel=2e-8)
        assert_no_move_helps(plan, 16)
        check(plan)


@pytest.mark.slow
def test_the_heuristic_is_within_twice_its_bound():
    for plan in plans(10**6, CASES, method="heuristic", direction="ignore", candidates=None):
        assert plan.objective <= 2 * plan.lower_bound * (1 + 1e-12)


@pytest.mark.slow
def test_the_fewest_centers_meet_the_target_after_the_delay():
    for plan in plans(2 * 10**6, CASES, p=None):
        assert plan.optimal
        assert len(plan.new) == brute.fewest(plan.problem, plan.problem.settings.target * (1 + 1e-9))
        check(plan)


def test_a_delay_draws_the_center_towards_the_crowd():
    road = at_one_metre_a_second(edge_network([(0, 1, 100.0)]))
    case = problem(road, [1, 3], p=1, centers="absolute", cost="time", start_delay=20)
    plan = solve(case)  # 1 × (20 + 85) = 3 × (20 + 15)
    assert (plan.chosen[0].fraction, plan.objective) == pytest.approx((0.85, 105))
    assert solve(case.with_settings(start_delay=60)).chosen == (Site(node=1),)
    with pytest.raises(CheckError, match="do not prove"):
        check(replace(plan, chosen=(Site(node=1),), lower_bound=106.0))


@pytest.mark.parametrize("centers", ["vertex", "absolute"])
@pytest.mark.slow
def test_a_town_with_a_delay_is_proven_and_polished(centers):
    for seed in range(3):
        case = town(seed, 12, one_way=0.3, p=5 + 2 * seed, centers=centers, cost="time", start_delay=90)
        plan = solve(replace(case, network=at_one_metre_a_second(case.network)))
        assert plan.optimal
        assert_no_move_helps(plan, 8)
        check(plan)
