"""The minisum aims agree with trying every plan, and the check accepts each proof."""

import math

import pytest

from pcenter.base.errors import InputError, TooFewCentersError
from pcenter.check import check
from pcenter.solve import solve
from pcenter.solve.feasibility import require_answerable
from tests.solve.minisum import exhaustive

AIMS = ["coverage", "average", "share", "expected"]
SEEDS = [range(15), pytest.param(range(15, 130), marks=pytest.mark.slow)]


def answerable(aim, seeds, **options):
    """Most seeds must give a problem, or a test that loops over them would check nothing."""
    found = []
    for seed in seeds:
        try:
            problem = exhaustive.drawn(seed, aim, **options)
            require_answerable(problem)
        except InputError:
            continue
        if problem.settings.p != 0 or problem.settings.close:
            found.append((seed, problem))
    assert len(found) >= len(seeds) / 2
    return found


def agrees(problem):
    best = exhaustive.optimum(problem)
    if math.isinf(best):
        with pytest.raises(InputError) as refusal:
            solve(problem)
        if isinstance(refusal.value, TooFewCentersError):
            needed = refusal.value.needed
            assert exhaustive.optimum(problem, needed) < exhaustive.optimum(problem, needed - 1) == math.inf
        else:
            assert exhaustive.optimum(problem, problem.network.n + len(problem.pinned)) == math.inf
        return
    plan = solve(problem)
    assert plan.objective == pytest.approx(best, rel=1e-6, abs=1e-12)
    assert plan.optimal and plan.stopped is None and len(plan.closed_numbers) == problem.settings.close
    check(plan)
    quick = solve(problem.with_settings(method="heuristic"))
    assert quick.lower_bound <= best * (1 + 1e-6) + 1e-12 and best <= quick.objective * (1 + 1e-6)
    check(quick)


def agrees_on_fewest(problem):
    fewest = exhaustive.fewest(problem)
    if fewest is None:
        with pytest.raises(InputError):
            solve(problem)
        return
    plan = solve(problem)
    assert len(plan.new) == plan.fewest.bound == fewest
    assert plan.objective == pytest.approx(exhaustive.optimum(problem, fewest), rel=1e-6, abs=1e-12)
    assert plan.optimal
    check(plan)


@pytest.mark.parametrize("seeds", SEEDS)
@pytest.mark.parametrize("aim", AIMS)
def test_the_plan_is_the_best_of_all(aim, seeds):
    for seed, problem in answerable(aim, seeds):
        print("seed", seed)
        agrees(problem)


@pytest.mark.parametrize("seeds", [range(8), pytest.param(range(8, 80), marks=pytest.mark.slow)])
@pytest.mark.parametrize("aim", AIMS)
def test_no_fewer_stations_meet_the_target(aim, seeds):
    for seed, problem in answerable(aim, seeds, fewest=True):
        print("seed", seed)
        agrees_on_fewest(problem)
