import pytest

from pcenter.check import check
from pcenter.solve import solve
from pcenter.workspace.sample import sample_problem, sample_project


@pytest.mark.slow
def test_the_stored_sample_is_what_its_sources_give():
    """If this fails, run `python -m scripts.solve_sample`."""
    stored, problem = sample_project().current, sample_problem()
    assert (stored.problem.settings, stored.problem.notes) == (problem.settings, problem.notes)
    assert stored.problem.cost == pytest.approx(problem.cost)
    assert stored.problem.demand.people == pytest.approx(problem.demand.people)
    assert stored.optimal and stored.objective == pytest.approx(solve(problem).objective)
    check(stored)
