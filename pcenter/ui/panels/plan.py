"""The row of questions, and the panel of the one that is open."""

from pcenter.ui import board
from pcenter.ui.panels import closures, how_many, move, new_sites, served, today, trust
from pcenter.ui.screen import Screen

QUESTIONS = {
    "Served today?": today.show,
    "Where next?": new_sites.show,
    "How many?": how_many.show,
    "Move a station": move.show,
    "Close a street": closures.show,
    "Who is badly served?": served.show,
    "Can I trust it?": trust.show,
}


def show(screen: Screen) -> None:
    p = screen.problem.settings.p
    first = "Served today?" if p == 0 else "How many?" if p is None else "Where next?"
    screen.work.scratch.setdefault("question", first)
    with screen.top:
        question = screen.switch("Question", "question", list(QUESTIONS))
    QUESTIONS[question](screen)
    board.plan_details(screen)
