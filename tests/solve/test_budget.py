"""Stopping, progress, and searches side by side."""

import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import count, pairwise

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from pcenter.plans.plan import Plan
from pcenter.solve import budget, incumbent, solve, solve_range
from pcenter.solve.minimax import polish
from pcenter.solve.set_cover import decide
from tests.builders import witnesses
from tests.solve import brute
from tests.solve.cases import town


class Countdown:
    """A cancel that comes at the given look."""

    def __init__(self, looks):
        self.left = looks

    def is_set(self):
        self.left -= 1
        return self.left < 0


def centers_needed(case, nodes, radius):
    """For vertex centers, by scipy's MIP on the full table."""
    nodes = list(nodes)
    serves = (brute.distances(case)[:, nodes] * case.weight[nodes] <= radius).T.astype(float)
    return round(milp(np.ones(case.network.n), constraints=LinearConstraint(serves, lb=1), integrality=1).fun)


@pytest.mark.parametrize("options", [{"p": 7}, {"p": 7, "weighting": "equal"}, {"p": None, "target": 260}])
def test_a_search_that_is_cancelled_at_any_point_has_a_plan_and_a_true_bound(options):
    case, unlimited = town(3, 10, one_way=0.4, **options), Countdown(10**9)
    finished = solve(case, cancel=unlimited)
    assert finished.optimal
    stops = []
    for looks in np.linspace(0, 10**9 - unlimited.left, 14).astype(int):
        plan = solve(case, cancel=Countdown(looks))
        stops.append(plan.stopped)
        assert plan.feasible and len(plan.chosen) == plan.p and (plan.optimal or plan.stopped == "cancelled")
        if plan.lower_bound:
            assert centers_needed(case, witnesses(plan), plan.lower_bound * (1 - 1e-6)) > plan.p
        if plan.fewest:
            assert plan.objective <= 260 * (1 + 1e-9)
            assert centers_needed(case, plan.fewest.proof.nodes, 260 * (1 + 1e-9)) >= plan.fewest.bound
    assert stops[0] == "cancelled" and stops[-1] is None


def test_a_range_goes_on_soundly_after_a_p_runs_out_of_time(monkeypatch):
    optima = [solve(town(4, 10, p=p, weighting="equal")).objective for p in range(3, 8)]
    ticks = count()
    monkeypatch.setattr(budget, "perf_counter", lambda: next(ticks))
    stops = set()
    for limit in range(10, 330, 40):
        plans = solve_range(town(4, 10, weighting="equal", time_limit=limit), range(3, 8))
        for plan, optimum in zip(plans, optima, strict=True):
            assert plan.lower_bound <= optimum * (1 + 1e-9) and optimum <= plan.objective * (1 + 1e-9)
            stops.add(plan.stopped)
    assert stops == {"time", None}


def test_a_cancel_ends_a_range():
    cancel = threading.Event()
    cancel.set()
    assert [plan.stopped for plan in solve_range(town(0, 10), [4, 5], cancel=cancel)] == ["cancelled"]


def test_progress_shows_true_plans_and_a_gap_that_only_closes(monkeypatch):
    monkeypatch.setattr(incumbent, "REPORT_SECONDS", 0.0)
    case, seen = town(5, 14, p=8, weighting="equal"), []
    plan = solve(case, progress=seen.append)
    assert len({step.lower_bound for step in seen}) > 2 and len({step.stage for step in seen}) == 4
    for before, after in pairwise(seen):
        assert before.seconds <= after.seconds and before.lower_bound <= after.lower_bound
        assert after.lower_bound <= after.objective <= before.objective * (1 + 1e-9)
        assert Plan(case, after.chosen).objective == pytest.approx(after.objective)
    assert (seen[-1].chosen, seen[-1].lower_bound) == (plan.chosen, plan.lower_bound)


def test_the_proven_plan_is_shown_before_the_polish():
    case, seen = town(5, 14, p=8, weighting="equal"), []
    plan = solve(case, progress=seen.append)
    first = next(step for step in seen if step.proven is not None)
    assert first.stage == "Shortening the average trip" and first.proven.optimal
    assert first.proven.objective == pytest.approx(plan.objective) and first.proven.proof == plan.proof
    assert (
        first.proven.assignment.catchments.cost @ case.people > plan.assignment.catchments.cost @ case.people
    )
    assert seen[-1].proven is plan


@pytest.mark.parametrize("with_mip", [False, True])
@pytest.mark.slow
def test_eight_searches_at_once_each_give_the_plan_that_they_give_alone(monkeypatch, with_mip):
    monkeypatch.setattr(polish, "LARGE", 10)
    if with_mip:
        monkeypatch.setattr(decide, "HARD_WORK", 0)
        monkeypatch.setattr(decide, "EASY_WORK", 0)
    side = 8 if with_mip else 11
    cases = [
        town(k, side, p=4 + k, weighting="equal", centers=["vertex", "absolute"][k % 2]) for k in range(8)
    ]
    with ThreadPoolExecutor(8) as pool:
        together = list(pool.map(solve, cases))
    for case, plan in zip(cases, together, strict=True):
        alone = solve(case)
        assert plan.optimal and (plan.chosen, witnesses(plan)) == (alone.chosen, witnesses(alone))
