"""Step 3, the plan: the row of questions, and the panel of the one that is open."""

from functools import partial
from importlib import import_module

from pcenter.model.network import BY_CAR
from pcenter.model.problem import Problem
from pcenter.model.settings import Settings
from pcenter.ui import choice_widgets, plan_tables
from pcenter.ui.screen import Screen
from pcenter.workspace.workspace import Workspace

QUESTIONS = {
    "Served today?": {"Stations": "today", "Real runs": "runs"},
    "Add stations": {"Where next?": "new_sites", "How many?": "how_many", "How far off?": "shift"},
    "Close or move": {"Which one?": "relocate", "By hand": "move"},
    "What if?": {"A station is out": "outages", "A street closes": "closures"},
    "Who is served?": {"By district": "districts", "By street": "served", "By band": "bands"},
    "Can I trust it?": {"The proof": "trust"},
}
"""Each panel is a module of this package. It is imported when it is opened, as charts load slowly."""


def show(screen: Screen) -> None:
    form = screen.work.form
    if form.question is None:
        form.question, subquestion = _asked(screen.problem.settings)
        form.subquestions[form.question] = subquestion
    with screen.top:
        question = screen.switch("Question", "question", list(QUESTIONS))
    panels = QUESTIONS[question]
    panels = {label: panel for label, panel in panels.items() if _applies(panel, screen.problem)}
    subquestion = form.subquestions.get(question, "")
    subquestion = subquestion if subquestion in panels else next(iter(panels))
    if len(panels) > 1:
        choose = partial(form.subquestions.__setitem__, question)
        labels = {label: screen.facility.worded(label) for label in panels}
        choice_widgets.switch(
            screen.facility.worded(question), **screen.listed(f"part-{question}", labels, subquestion, choose)
        )
    problem = screen.problem
    by_car = problem.settings.cost == "time" and _applies("runs", problem)
    if by_car and problem.travel.arrivals is None and subquestion != "Real runs":
        screen.scene.offer_runs = partial(_open_runs, screen.work)
    import_module(f"{__package__}.{panels[subquestion]}").show(screen)
    plan_tables.plan_details(screen)


def _applies(panel: str, problem: Problem) -> bool:
    if panel == "runs":  # Nobody is dispatched on foot, and a run is not turned away.
        return problem.network.mode in BY_CAR and not problem.has_capacities
    if panel in ("closures", "shift"):
        return problem.network.matrix is None
    return True


def _open_runs(work: Workspace) -> None:
    work.form.question = "Served today?"
    work.form.subquestions["Served today?"] = "Real runs"


def _asked(settings: Settings) -> tuple[str, str]:
    """The question that these settings belong to."""
    if settings.close:
        return "Close or move", "Which one?"
    if settings.p == 0:
        return "Served today?", "Stations"
    return "Add stations", "How many?" if settings.p is None else "Where next?"
