"""Merging two versions of one visitor's work, as from two browser windows, so that nothing is lost."""

from dataclasses import astuple, replace
from operator import attrgetter

from pcenter.plans.plan import Plan
from pcenter.plans.project import Project, Scenario
from pcenter.workspace import inputs, scenarios

RESCUED = "Saved from another window"


def merged(mine: Project, theirs: Project, base: Project | None) -> Project:
    """`mine`, with the scenarios of both. `base` is what both come from, where that is known.

    Their inputs and plan become a scenario too, if they changed them.
    """
    project = with_scenarios_of(mine, theirs, base)
    # Their districts and display choices are taken where only they changed them.
    before = base or Project(mine.problem)
    if _districts(mine) == _districts(before) and (theirs.districts or base):
        project = inputs.with_districts_checked(replace(project, districts=theirs.districts))
    own = {name: value for name, value in mine.view.items() if before.view.get(name) != value}
    project = replace(project, view={**theirs.view, **own})
    held = {_state(each) for each in (mine, base) if each is not None}
    held |= {_state(scenarios.as_project(each)) for each in project.scenarios + project.deleted}
    if _state(theirs) in held:
        return project
    plan = theirs.current or Plan(theirs.problem, ())
    return scenarios.add(project, Scenario(RESCUED, plan, theirs.uploads, solved=theirs.current is not None))


def with_scenarios_of(mine: Project, theirs: Project, base: Project | None) -> Project:
    """A scenario that only they renamed, deleted or brought back follows them."""
    before, by_key = _by_key(base) if base else {}, _by_key(mine)
    for key, other in _by_key(theirs).items():
        if key not in by_key or (key in before and _label(by_key[key]) == _label(before[key])):
            by_key[key] = other
    deleted = tuple(scenario for scenario, is_deleted in by_key.values() if is_deleted)
    project = replace(mine, scenarios=(), deleted=deleted[-scenarios.MOST :])
    for scenario, is_deleted in by_key.values():
        if not is_deleted:
            project = scenarios.add(project, scenario)
    return project


def same_work(first: Project, second: Project) -> bool:
    return all(part(first) == part(second) for part in (_state, _districts, attrgetter("view")))


def _districts(project: Project) -> object:
    return project.districts and astuple(project.districts)


def _by_key(project: Project) -> dict[str, tuple[Scenario, bool]]:
    kept = {each.key: (each, False) for each in project.scenarios}
    return kept | {each.key: (each, True) for each in project.deleted}


def _label(entry: tuple[Scenario, bool]) -> tuple[str, bool]:
    return entry[0].name, entry[1]


def _state(project: Project) -> object:
    return (
        project.problem.fingerprint,
        project.problem.protected,
        project.current.places if project.current else (),
        frozenset(project.uploads.items()),
    )
