"""Changes to the plan: a solver's answer, and stations or streets changed by hand.

A lower bound is only ever taken from a plan for the very same problem.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from pcenter.base.errors import InputError
from pcenter.base.memo import per_object
from pcenter.model.plan import Plan
from pcenter.model.problem import Problem
from pcenter.model.project import Project
from pcenter.model.site import Site
from pcenter.workspace.inputs import changed_by_hand, with_upload


def with_plan(project: Project, plan: Plan) -> Project:
    """Take a solver's answer. If the inputs changed during the search, it arrives out of date."""
    if plan.problem.network.fingerprint != project.problem.network.fingerprint:
        return project
    free = project.best or project.plan
    # The optimum without pins or closures stays in sight, to show what they cost.
    restricted = bool(plan.problem.pinned or plan.problem.closed)
    if free is None or not restricted or _question(free.problem) != _question(plan.problem, free=True):
        free = None
    return replace(project, plan=_numbered_as(project.plan, plan), best=free)


def _numbered_as(earlier: Plan | None, plan: Plan) -> Plan:
    """With as many stations as before, those that stay where they were keep their numbers."""
    if earlier is None or (len(earlier.centers), len(earlier.chosen)) != (
        len(plan.centers),
        len(plan.chosen),
    ):
        return plan
    rest = {site.place: site for site in plan.chosen}
    staying = [rest.pop(site.place, None) for site in earlier.chosen]
    others = iter(rest.values())
    chosen = tuple(site or next(others) for site in staying)
    return plan if chosen == plan.chosen else replace(plan, chosen=chosen)


def adopting(project: Project, plan: Plan) -> Project:
    """Take a plan together with the inputs that it answers."""
    return replace(project, problem=plan.problem, plan=plan, best=None)


def reference(project: Project) -> Plan | None:
    """The solver's plan that the current one departs from, if it does."""
    return None if project.current is None or project.best is project.plan else project.best


def moving(project: Project, index: int, site: Site) -> Project:
    """Move center `index`, counted over existing, pinned and chosen ones."""
    plan = _editable(project, index)
    name = plan.centers[index].name if index < len(plan.problem.existing.sites) else site.name
    return _splicing(project, plan, index, (replace(site, name=name),))


def removing(project: Project, index: int) -> Project:
    plan = _editable(project, index)
    if len(plan.centers) == 1:
        raise InputError("That is the only station. Move it instead, or add another one first.")
    return _splicing(project, plan, index, ())


def adding(project: Project, site: Site) -> Project:
    plan = _editable(project)
    if any(site.place == center.place for center in plan.centers):
        raise InputError("A station already stands there. Click another place.")
    settings = replace(plan.problem.settings, p=max(plan.p, len(plan.new) + 1))
    return _by_hand(project, plan, replace(plan.problem, settings=settings), (*plan.chosen, site))


def pinning(project: Project, index: int) -> Project:
    """Pin a chosen center, or free a pinned one."""
    plan = _editable(project, index)
    problem, site = plan.problem, plan.centers[index]
    existing, fixed = len(problem.existing.sites), len(problem.fixed)
    if index < existing:
        raise InputError("An existing station always stays where it is. Pin one of the new stations.")
    if index < fixed:
        pinned, chosen = _spliced(problem.pinned, index - existing, ()), (site, *plan.chosen)
    else:
        pinned, chosen = (*problem.pinned, site), _spliced(plan.chosen, index - fixed, ())
    return _by_hand(project, plan, replace(problem, pinned=pinned), chosen)


def unpinning_all(project: Project) -> Project:
    if project.current is None:
        return replace(project, problem=replace(project.problem, pinned=()))
    plan = _editable(project)
    return _by_hand(project, plan, replace(plan.problem, pinned=()), plan.new)


def with_closed(project: Project, edges: Iterable[int]) -> Project:
    """Close exactly these streets, and leave every station where it stands."""
    closed = tuple(sorted({int(edge) for edge in edges}))
    if project.current is None:
        return replace(project, problem=replace(project.problem, closed=closed))
    plan = _editable(project)
    return _by_hand(project, plan, replace(plan.problem, closed=closed), plan.chosen)


@per_object
def with_streets_open(plan: Plan) -> Plan:
    """The same stations without the closures."""
    return Plan(replace(plan.problem, closed=()), plan.chosen)


def with_known_proof(project: Project, earlier: Iterable[Project]) -> Project:
    """Where an edit leads back to a problem that was solved before, take up that proof again."""
    plan = project.current
    if plan is None or plan.method != "manual" or plan.p == 0:
        return project
    for solved in (each.plan for each in earlier if each.plan is not None and each.plan.method != "manual"):
        if solved.problem.fingerprint == plan.problem.fingerprint:
            if _same_places(solved.chosen, plan.chosen):
                return replace(project, plan=solved)
            return project if plan.lower_bound > 0 else replace(project, plan=solved.edited(plan.chosen))
    return project


def _same_places(first: Sequence[Site], second: Sequence[Site]) -> bool:
    return sorted(site.place for site in first) == sorted(site.place for site in second)


def _question(problem: Problem, *, free: bool = False) -> str:
    """A fingerprint that ignores the rule for cut-off people, and if `free`, the pins and closures."""
    problem = replace(problem, settings=replace(problem.settings, serve_cut_off=False))
    return (replace(problem, pinned=(), closed=()) if free else problem).fingerprint


def _editable(project: Project, index: int | None = None) -> Plan:
    plan = project.current
    if plan is None:
        raise InputError("There is no up-to-date plan to change. Find the best sites first.")
    if index is not None and not 0 <= index < len(plan.centers):
        raise InputError("That station is no longer in the plan. Pick one on the map.")
    return _with_given_p(plan)


def _with_given_p(plan: Plan) -> Plan:
    """The fewest stations for a target are also a plan for that number, with all places weighing alike."""
    if plan.problem.settings.p is not None:
        return plan
    settings = replace(plan.problem.settings, p=plan.p, weighting="equal")
    return replace(plan, problem=replace(plan.problem, settings=settings), fewest=None)


def _spliced(sites: tuple[Site, ...], index: int, instead: tuple[Site, ...]) -> tuple[Site, ...]:
    return sites[:index] + instead + sites[index + 1 :]


def _splicing(project: Project, plan: Plan, index: int, instead: tuple[Site, ...]) -> Project:
    problem, chosen = plan.problem, plan.chosen
    existing, fixed = len(problem.existing.sites), len(problem.fixed)
    if index < existing:
        sites = _spliced(problem.existing.sites, index, instead)
        problem = replace(problem, existing=changed_by_hand(problem.existing, sites))
        project = with_upload(project, "existing", None)
    elif index < fixed:
        problem = replace(problem, pinned=_spliced(problem.pinned, index - existing, instead))
    else:
        chosen = _spliced(chosen, index - fixed, instead)
    return _by_hand(project, plan, problem, chosen)


def _by_hand(project: Project, before: Plan, problem: Problem, chosen: Sequence[Site]) -> Project:
    best = project.best or before
    if problem.fingerprint == best.problem.fingerprint:
        if _same_places(chosen, best.chosen):
            return adopting(project, best)
        plan = best.edited(chosen)
    elif problem.fingerprint == before.problem.fingerprint:
        plan = before.edited(chosen)
    else:
        plan = Plan(problem, tuple(chosen))
    return replace(project, problem=problem, plan=plan, best=best)
