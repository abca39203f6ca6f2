"""The row of questions, and the panel of the one that is open."""

from importlib import import_module

from pcenter.model.problem import Settings
from pcenter.ui import board
from pcenter.ui.screen import Screen

QUESTIONS = {
    "Served today?": {"Stations": "today", "Real runs": "runs"},
    "Add stations": {"Where next?": "new_sites", "How many?": "how_many"},
    "Close or move": {"Which one?": "relocate", "By hand": "move"},
    "What if?": {"A station is out": "outages", "A street closes": "closures"},
    "Who is served?": {"By district": "districts", "By street": "served"},
    "Can I trust it?": {"The proof": "trust"},
}
"""Each panel is a module of this package. It is imported when it is opened, as charts load slowly."""


def show(screen: Screen) -> None:
    group, question = _asked(screen.problem.settings)
    if "question" not in screen.work.scratch:
        screen.work.scratch |= {"question": group, f"part-{group}": question}
    with screen.top:
        group = screen.switch("Question", "question", list(QUESTIONS))
    panels = QUESTIONS[group]
    question = screen.switch(group, f"part-{group}", list(panels)) if len(panels) > 1 else next(iter(panels))
    import_module(f"{__package__}.{panels[question]}").show(screen)
    board.plan_details(screen)


def _asked(settings: Settings) -> tuple[str, str]:
    """The question that these settings belong to."""
    if settings.close:
        return "Close or move", "Which one?"
    if settings.p == 0:
        return "Served today?", "Stations"
    return "Add stations", "How many?" if settings.p is None else "Where next?"
