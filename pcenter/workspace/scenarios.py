"""Keeping, renaming, opening and deleting named plans."""

from dataclasses import replace
from itertools import count

from pcenter.base.errors import InputError
from pcenter.model.project import Project, Scenario
from pcenter.workspace.edits import adopting
from pcenter.workspace.inputs import ROLES

MOST = 30


def suggested_name(project: Project) -> str:
    plan = project.current
    taken = {scenario.name for scenario in project.scenarios}
    if plan is not None and not plan.new and "Today" not in taken:
        return "Today"
    names = (f"Option {number}" for number in count(1))
    return next(name for name in names if name not in taken)


def keeping(project: Project, name: str) -> Project:
    if project.current is None:
        raise InputError("There is no up-to-date plan to keep. Find the best sites first.")
    if len(project.scenarios) >= MOST:
        raise InputError(f"A project holds at most {MOST} scenarios. Delete one that you no longer need.")
    scenario = Scenario(_free(project, name.strip() or suggested_name(project)), project.current)
    return replace(project, scenarios=(*project.scenarios, scenario))


def renaming(project: Project, old: str, new: str) -> Project:
    if not new.strip() or new.strip() == old:
        return project
    name = _free(project, new.strip())
    renamed = (Scenario(name, each.plan) if each.name == old else each for each in project.scenarios)
    return replace(project, scenarios=tuple(renamed))


def deleting(project: Project, name: str) -> Project:
    return replace(project, scenarios=tuple(each for each in project.scenarios if each.name != name))


def opening(project: Project, name: str) -> Project:
    """Go back to a scenario's inputs and plan. Only the files that it was made from stay attached."""
    plan = next((each.plan for each in project.scenarios if each.name == name), None)
    if plan is None:
        raise InputError("That scenario has been deleted. Pick another one.")
    now, then = project.problem, plan.problem
    same = (now.demand is then.demand, now.existing is then.existing, now.candidates is then.candidates)
    stay: set[str] = {role for role, unchanged in zip(ROLES, same, strict=True) if unchanged}
    uploads = {role: upload for role, upload in project.uploads.items() if role in stay}
    return replace(adopting(project, plan), uploads=uploads)


def _free(project: Project, name: str) -> str:
    if any(scenario.name == name for scenario in project.scenarios):
        raise InputError(f"There is already a scenario called “{name}”. Choose another name.")
    return name
