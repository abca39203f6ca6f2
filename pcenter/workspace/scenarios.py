"""Keeping, renaming, opening, deleting and restoring named plans."""

from dataclasses import replace
from itertools import chain, count

from pcenter.base.errors import InputError
from pcenter.plans.plan import Plan
from pcenter.plans.project import Project, Scenario
from pcenter.report.figures import comparison
from pcenter.workspace import inputs

MOST = 30


def suggested_name(project: Project) -> str:
    plan = project.current
    taken = {scenario.name for scenario in project.scenarios}
    if plan is not None and not plan.new and comparison.before(plan) is None and "Today" not in taken:
        return "Today"
    names = (f"Option {number}" for number in count(1))
    return next(name for name in names if name not in taken)


def keep(project: Project, name: str, shown: Project | None = None) -> Project:
    """`shown` is the project as the planner's tab shows it. Another tab may have changed it since."""
    shown = shown or project
    if shown.current is None:
        raise InputError("There is no up-to-date plan to keep. Find the best sites first.")
    if len(project.scenarios) >= MOST:
        raise InputError(f"A project holds at most {MOST} scenarios. Delete one that you no longer need.")
    name = _free(project, name.strip() or suggested_name(replace(shown, scenarios=project.scenarios)))
    return add(project, Scenario(name, shown.current, shown.uploads, districts=shown.districts))


def add(project: Project, scenario: Scenario) -> Project:
    """Under its own name or, if that is taken, with a number after it."""
    taken = {each.name for each in project.scenarios}
    names = chain([scenario.name], (f"{scenario.name} ({number})" for number in count(2)))
    scenario = replace(scenario, name=next(name for name in names if name not in taken))
    return replace(project, scenarios=(*project.scenarios, scenario))


def rename(project: Project, old: str, new: str) -> Project:
    if not new.strip() or new.strip() == old:
        return project
    name = _free(project, new.strip())
    renamed = (replace(each, name=name) if each.name == old else each for each in project.scenarios)
    return replace(project, scenarios=tuple(renamed))


def delete(project: Project, name: str) -> Project:
    """The latest `MOST` that were deleted can be brought back."""
    gone = _named(project, name)
    kept = tuple(each for each in project.scenarios if each is not gone)
    return replace(project, scenarios=kept, deleted=(*project.deleted, gone)[-MOST:])


def restore(project: Project, key: str) -> Project:
    back = next((each for each in project.deleted if each.key == key), None)
    if back is None:
        return project
    return add(replace(project, deleted=tuple(each for each in project.deleted if each is not back)), back)


def load(project: Project, name: str) -> Project:
    """Go back to a scenario's inputs, files and plan. If it has no districts, those of its city stay."""
    scenario = _named(project, name)
    then = as_project(scenario)
    same_city = comparison.same_roads(then.problem.network, project.problem.network)
    districts = scenario.districts or (project.districts if same_city else None)
    return inputs.with_districts_checked(
        replace(
            project,
            problem=then.problem,
            plan=then.plan,
            best=None,
            uploads=then.uploads,
            districts=districts,
        )
    )


def as_project(scenario: Scenario) -> Project:
    plan = scenario.plan
    return Project(plan.problem, plan if scenario.solved else None, uploads=scenario.uploads)


def plans(project: Project) -> dict[str, Plan]:
    """The scenarios that hold a plan, by name."""
    return {each.name: each.plan for each in project.scenarios if each.solved}


def _named(project: Project, name: str) -> Scenario:
    scenario = next((each for each in project.scenarios if each.name == name), None)
    if scenario is None:
        raise InputError("That scenario has been deleted. Pick another one.")
    return scenario


def _free(project: Project, name: str) -> str:
    if any(scenario.name == name for scenario in project.scenarios):
        raise InputError(f"There is already a scenario called “{name}”. Choose another name.")
    return name
