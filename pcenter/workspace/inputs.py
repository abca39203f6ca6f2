"""Changes to a project's roads, people, stations and settings. Each returns a new project."""

from dataclasses import replace
from typing import Any, Literal

from pcenter.base.errors import InputError
from pcenter.base.memo import per_object
from pcenter.model.demand import Demand
from pcenter.model.network import Network
from pcenter.model.plan import Plan
from pcenter.model.problem import Problem
from pcenter.model.project import Project, Upload
from pcenter.model.site import BY_HAND, Site, Sites
from pcenter.model.units import Units

Role = Literal["people", "existing", "candidates"]
ROLES: tuple[Role, ...] = ("people", "existing", "candidates")
USUAL_P = 3


def with_view(project: Project, **choices: Any) -> Project:
    return replace(project, view={**project.view, **choices})


def viewed(project: Project, name: str, default: Any, choices: Any = None) -> Any:
    """A display choice. A project file may hold anything, so an unfit value gives the default."""
    value = project.view.get(name, default)
    return value if type(value) is type(default) and (choices is None or value in choices) else default


def miles(project: Project) -> bool:
    return viewed(project, "miles", False)


def units(project: Project, plan: Plan | None = None) -> Units:
    return Units.of(plan.problem if plan else project.problem, miles=miles(project))


@per_object
def today(problem: Problem) -> Plan | None:
    """The existing stations alone."""
    if not problem.existing.sites:
        return None
    return Plan(replace(problem, settings=replace(problem.settings, p=0), pinned=()), ())


def judging_today(project: Project) -> Project:
    """Make the existing stations alone the plan."""
    plan = today(project.problem)
    if plan is None:
        return replace(project, plan=None, best=None)
    return replace(with_view(project, p=asked_p(project)), problem=plan.problem, plan=plan, best=None)


def with_problem(project: Project, **changes: Any) -> Project:
    """Change the inputs. A verdict on today's stations needs no search, so it follows at once."""
    changed = replace(project, problem=replace(project.problem, **changes))
    first_stations = project.plan is None and "existing" in changes and not changed.problem.pinned
    return judging_today(changed) if first_stations or changed.problem.settings.p == 0 else changed


def with_settings(project: Project, **changes: Any) -> Project:
    return with_problem(project, settings=replace(project.problem.settings, **changes))


def asked_p(project: Project) -> int:
    """The number of new stations to offer, also after judging today's or finding the fewest."""
    p = project.problem.settings.p
    if p is None and project.plan is not None:
        p = len(project.plan.new)
    return p or max(viewed(project, "p", USUAL_P), 1)


def with_target(project: Project, target: float | None) -> Project:
    """With a given number of stations the target only reports, so plans and their proofs stand."""
    settings = project.problem.settings
    if target is None and settings.p is None:
        return with_settings(project, p=asked_p(project), target=None)

    def retargeted(plan: Plan | None) -> Plan | None:
        if plan is None or plan.problem.settings.p is None or plan.problem.settings.cost != settings.cost:
            return plan
        problem = replace(plan.problem, settings=replace(plan.problem.settings, target=target))
        return replace(plan, problem=problem)

    kept = replace(project, plan=retargeted(project.plan), best=retargeted(project.best))
    return with_settings(kept, target=target)


def with_unit(project: Project, unit: str) -> Project:
    """Measure in "min", "km" or "mi". Time and distance each remember their own target."""
    settings = project.problem.settings
    cost = "time" if unit == "min" else "distance"
    if cost == "distance":
        project = with_view(project, miles=unit == "mi")
    if cost == settings.cost:
        return project
    earlier = viewed(project, f"{cost} target", -1.0)
    target = earlier if earlier >= 0 else None
    leaving = -1.0 if settings.target is None else float(settings.target)
    project = with_view(project, **{f"{settings.cost} target": leaving})
    p = asked_p(project) if settings.p is None and target is None else settings.p
    return with_settings(project, cost=cost, target=target, p=p)


def with_roads(project: Project, network: Network) -> Project:
    """Start afresh on other roads. Only the settings and the saved scenarios carry over."""
    if network.speeds is None:
        project = with_unit(project, "km")
    settings = replace(project.problem.settings, p=asked_p(project), serve_cut_off=False)
    if network.geography is None or project.problem.network.geography is None:
        settings = replace(settings, target=None)
    problem = Problem(network, Demand.uniform(network.n), settings)
    return Project(problem, scenarios=project.scenarios, view=project.view)


def with_people(project: Project, demand: Demand, upload: Upload | None = None) -> Project:
    return with_problem(with_upload(project, "people", upload), demand=demand)


def with_existing(project: Project, sites: Sites, upload: Upload | None = None) -> Project:
    """Stations changed by hand part from their file, as reading it again would undo the changes."""
    return with_problem(with_upload(project, "existing", upload), existing=sites)


def with_candidates(project: Project, sites: Sites | None, upload: Upload | None = None) -> Project:
    """Candidate sites are junctions, so choosing from them ends the search along streets."""
    if sites is not None:
        project = with_settings(project, centers="vertex")
    return with_problem(with_upload(project, "candidates", upload), candidates=sites)


def changed_by_hand(existing: Sites, sites: tuple[Site, ...]) -> Sites:
    """Stations that no longer match their source say so, in the app and in every export."""
    if not existing.source or BY_HAND in existing.notes:
        return replace(existing, sites=sites)
    source = f"{existing.source}, changed by hand"
    return replace(existing, sites=sites, source=source, notes=(*existing.notes, BY_HAND))


def adding_existing(project: Project, site: Site) -> Project:
    existing = project.problem.existing
    if any(site.place == other.place for other in existing.sites):
        raise InputError("A station already stands there. Click another place.")
    return with_existing(project, changed_by_hand(existing, (*existing.sites, site)))


def without_existing(project: Project, index: int) -> Project:
    existing = project.problem.existing
    sites = existing.sites[:index] + existing.sites[index + 1 :]
    return with_existing(project, changed_by_hand(existing, sites))


def with_upload(project: Project, role: Role, upload: Upload | None) -> Project:
    others = {name: file for name, file in project.uploads.items() if name != role}
    return replace(project, uploads=others if upload is None else {**others, role: upload})
