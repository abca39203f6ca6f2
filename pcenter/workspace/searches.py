"""The solver's jobs: the best sites, the fewest stations, and the best result for each number."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from pcenter import solve
from pcenter.base.errors import InputError, TooFewCentersError
from pcenter.model.plan import Plan
from pcenter.model.problem import Problem, Weighting
from pcenter.model.project import Scenario
from pcenter.model.units import Units
from pcenter.report.figures import Figures, figures
from pcenter.workspace import edits, inputs, scenarios
from pcenter.workspace.jobs import Action, Job
from pcenter.workspace.workspace import Workspace

PREPARING = "Getting the solver ready. The first start after installing can take a minute or two."
MOST_POINTS = 40


@dataclass(frozen=True)
class Point:
    """The best plan for one number of new stations."""

    plan: Plan
    figures: Figures
    objective: float
    optimal: bool


def find_sites(work: Workspace, p: int | None = None) -> None:
    """Place `p` new stations, or as many as are asked for now."""
    count = inputs.asked_p(work.project) if p is None else p
    _search(work, "Finding the best sites", max(count, len(work.project.problem.pinned)))


def find_fewest(work: Workspace) -> None:
    if work.project.problem.settings.target is None:
        raise InputError("Give a target first: the longest trip that anyone should have.")
    _search(work, "Finding the fewest stations", None)


def update(work: Workspace) -> None:
    """Answer the question as it stands now."""
    p = work.project.problem.settings.p
    if p is None:
        find_fewest(work)
    elif p == 0 and work.project.problem.existing.sites:
        work.change("judging the existing stations", inputs.judging_existing)
    else:
        find_sites(work)


def chart(work: Workspace, ps: Sequence[int], weighting: Weighting) -> None:
    if not 0 < len(ps) <= MOST_POINTS:
        raise InputError(f"Chart from a smaller number to a larger one, with at most {MOST_POINTS} points.")
    work.make_way()
    problem = _asking(work.project.problem, p=ps[-1], weighting=weighting)

    def run(job: Job) -> Action:
        _prepare(job, problem)
        found: list[Point] = []
        wanted, too_few = list(ps), None
        while wanted and not job.cancel.is_set():
            try:
                for plan in solve.solve_range(problem, wanted, cancel=job.cancel):
                    found.append(_point(plan))
                    job.fraction = len(found) / len(wanted)
                    job.status = f"{len(found)} of {len(wanted)} plans found"
                break
            except TooFewCentersError as error:
                if not min(wanted) < error.needed <= max(wanted):
                    raise
                found, wanted, too_few = [], [p for p in wanted if p >= error.needed], error.needed

        def finish() -> None:
            work.scratch["points"] = sorted(found, key=lambda point: point.plan.p)
            if too_few:
                work.say("info", f"The chart starts at {too_few}: fewer stations cannot reach everyone.")

        return finish

    work.start(Job("Finding the best plan for each number", gives_way=True), run)


def points(work: Workspace) -> list[Point]:
    """The chart's points, unless the inputs have changed since."""
    found: list[Point] = work.scratch.get("points", [])
    asked = _open_question(work.project.problem)
    return found if found and _open_question(found[0].plan.problem).shares_proofs_with(asked) else []


def open_point(work: Workspace, p: int) -> None:
    settings = work.project.problem.settings
    for point in points(work):
        if point.plan.p == p:
            weighting = point.plan.problem.settings.weighting
            problem = _asking(work.project.problem, p=p, weighting=weighting)
            work.change("opening a point of the chart", edits.adopting, replace(point.plan, problem=problem))
            if weighting != settings.weighting:
                aim = problem.aim.measure(problem, inputs.units(work.project))
                work.say("info", f"Like the chart, the plan now keeps the {aim} as small as possible.")


def progress_text(progress: solve.Progress, problem: Problem, units: Units) -> tuple[str, float | None]:
    """The closing gap in words, and as the share of the way to a proof."""
    stage = progress.stage[:1].upper() + progress.stage[1:]
    if not progress.chosen or not 0 < progress.objective < math.inf:
        return stage, None
    best = problem.aim.text(progress.objective, problem, units)
    if problem.settings.p is None:
        return f"{stage}: {len(progress.chosen) + len(problem.pinned)} new stations reach {best}", None
    shortfall = problem.aim.shortfall(progress.objective, progress.lower_bound, problem, units)
    if shortfall is None:
        return f"{stage}: best so far {best}", None
    return f"{stage}: best so far {best}, {shortfall}", min(progress.lower_bound / progress.objective, 1.0)


def _search(work: Workspace, title: str, p: int | None) -> None:
    work.make_way()
    asked = work.project.problem
    problem, units, uploads = _asking(asked, p=p), inputs.units(work.project), work.project.uploads

    def run(job: Job) -> Action:
        def report(progress: solve.Progress) -> None:
            job.status, job.fraction = progress_text(progress, problem, units)

        _prepare(job, problem)
        try:
            plan = solve.solve(problem, progress=report, cancel=job.cancel)
        except TooFewCentersError as error:
            remedy = {f"Place {error.needed} stations": partial(find_sites, work, error.needed)}
            return partial(work.say, "error", str(error), **remedy)

        def finish() -> None:
            unchanged = work.project.problem is asked
            work.change(
                title.lower(),
                lambda project: edits.with_plan(
                    replace(project, problem=problem) if unchanged else project, plan
                ),
            )
            if plan.problem.network.fingerprint != work.project.problem.network.fingerprint:
                work.change_scenarios(scenarios.adding, Scenario("Plan for the earlier roads", plan, uploads))
                work.say("info", "The roads changed during the search, so its plan is kept as a scenario.")
            elif plan.stopped is not None:
                cause = "Stopped" if plan.stopped == "cancelled" else "The time limit was reached"
                work.say("info", f"{cause}. This is the best plan found so far.")

        return finish

    work.start(Job(title, gives_way=True), run)


def _prepare(job: Job, problem: Problem) -> None:
    if not solve.kernels_ready(problem.settings.aim):
        job.status = PREPARING
        solve.warm_up(problem.settings.aim)
        job.status = ""
    job.keeps_best = True


def _asking(problem: Problem, **settings: Any) -> Problem:
    """A new search always serves the side of a closure that has the most people."""
    return problem.with_settings(main_body="people", **settings)


def _open_question(problem: Problem) -> Problem:
    return _asking(problem, p=1, weighting="equal")


def _point(plan: Plan) -> Point:
    # Copies hold none of the arrays that the originals have cached.
    return Point(replace(plan, problem=replace(plan.problem)), figures(plan), plan.objective, plan.optimal)
