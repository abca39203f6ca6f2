from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pcenter import tables
from pcenter.base.errors import InputError
from pcenter.model.plan import Plan
from pcenter.model.site import BY_HAND, Site
from pcenter.solve import solve
from pcenter.workspace import edits, inputs
from tests import town


def bridge():
    return tables.nearest_edge(town.network(), *town.at(*town.BRIDGE))[0]


def test_a_move_keeps_the_bound_and_moving_back_restores_the_proof():
    project = town.solved()
    moved = edits.moving(project, 0, town.junction(0, 0))
    assert moved.current.chosen == (town.junction(0, 0), *project.plan.chosen[1:])
    assert moved.current.lower_bound == project.plan.lower_bound < moved.current.objective
    assert edits.reference(moved) is project.plan
    back = edits.moving(moved, 0, project.plan.chosen[0])
    assert back.current is project.plan and edits.reference(back) is None


def test_pinning_changes_the_problem_and_so_drops_the_bound():
    project = town.solved(stations=True)
    pinned = edits.pinning(project, 3)
    assert pinned.problem.pinned == (project.plan.chosen[1],) and pinned.current.lower_bound == 0
    assert set(pinned.current.centers) == set(project.plan.centers)
    assert edits.pinning(pinned, 2).current is edits.unpinning_all(pinned).current is project.plan
    with pytest.raises(InputError, match="existing station"):
        edits.pinning(project, 0)


def test_solving_around_pins_keeps_the_free_optimum_in_sight():
    project = town.solved()
    pinned = edits.pinning(edits.moving(project, 0, town.junction(0, 0)), 0)
    assert edits.with_plan(pinned, solve(pinned.problem)).best is project.plan
    other = inputs.with_settings(pinned, p=4)
    assert edits.with_plan(other, solve(other.problem)).best is None


def test_a_moved_existing_station_keeps_its_name():
    moved = edits.moving(town.solved(stations=True), 0, town.junction(0, 0))
    assert moved.problem.existing.sites[0] == replace(town.junction(0, 0), name="West")


def test_stations_changed_by_hand_no_longer_pass_for_their_file():
    project = town.solved(stations=True)
    problem = replace(project.problem, existing=replace(project.problem.existing, source="old.csv"))
    project = replace(project, problem=problem, plan=replace(project.plan, problem=problem))
    moved = edits.moving(project, 0, town.junction(0, 0))
    assert inputs.without_existing(project, 0).problem.existing.source.endswith("by hand")
    assert moved.problem.existing.notes.count(BY_HAND) == 1
    assert moved.current.lower_bound == 0


def test_adding_raises_p_unless_it_fills_a_gap():
    project = town.solved()
    more = edits.adding(project, town.junction(0, 0))
    assert (more.problem.settings.p, more.current.lower_bound) == (4, 0)
    refilled = edits.adding(edits.removing(project, 0), town.junction(0, 0))
    assert (refilled.problem.settings.p, refilled.current.lower_bound) == (3, project.plan.lower_bound)


def test_a_closure_leaves_the_stations_and_reopening_restores_the_plan():
    project = town.solved()
    closed = edits.with_closed(project, [bridge()])
    assert closed.current.chosen == project.plan.chosen and closed.current.lower_bound == 0
    assert edits.with_streets_open(closed.current).objective == project.plan.objective
    assert edits.with_closed(closed, []).current is project.plan


def test_stations_that_a_new_plan_leaves_in_place_keep_their_numbers():
    project = town.solved()
    a, b, c = project.plan.chosen
    other = town.junction(0, 0)
    assert edits.with_plan(project, Plan(project.problem, (c, other, a))).plan.chosen == (a, other, c)
    assert edits.with_plan(project, Plan(project.problem, (c, b))).plan.chosen == (c, b)


def test_an_edit_of_the_fewest_stations_is_judged_by_the_longest_trip():
    project = town.solved(p=None, target=500.0)
    moved = edits.moving(project, 0, town.junction(0, 0)).current
    assert (moved.p, moved.fewest, moved.problem.weighted) == (len(project.plan.new), None, False)
    assert moved.lower_bound == solve(moved.problem).objective


def test_a_stale_plan_cannot_be_edited_and_a_plan_for_other_roads_is_dropped():
    project = town.solved()
    with pytest.raises(InputError, match="up-to-date"):
        edits.removing(inputs.with_settings(project, p=5), 0)
    elsewhere = inputs.with_roads(project, replace(town.network(), length=town.network().length * 2))
    assert edits.with_plan(elsewhere, project.plan) is elsewhere


def test_an_earlier_proof_returns_with_its_problem():
    project = town.solved()
    bare = replace(project, plan=Plan(project.problem, project.plan.chosen[::-1]))
    assert edits.with_known_proof(bare, [town.solved(p=2), project]).plan is project.plan
    assert edits.with_known_proof(bare, [town.solved(p=2)]) is bare


@settings(max_examples=40)
@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 4), st.integers(0, 40)), max_size=7))
def test_no_series_of_edits_claims_a_false_bound(steps):
    history = [town.solved(stations=True)]
    for kind, index, place in steps:
        edit, *arguments = [
            (edits.moving, index, Site(node=place)),
            (edits.removing, index),
            (edits.pinning, index),
            (edits.adding, Site(node=place)),
            (edits.with_closed, [place] * (index % 2)),
            (lambda project: edits.with_plan(project, solve(project.problem)),),
            (inputs.with_target, 100.0 * place),
        ][kind]
        try:
            history.append(edits.with_known_proof(edit(history[-1], *arguments), history))
        except InputError:
            continue
        plan = history[-1].current
        assert plan.lower_bound == 0 or plan.lower_bound <= solve(plan.problem).objective * (1 + 1e-9)
