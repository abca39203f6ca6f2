"""Step 1 for trips from another router: answering a matrix's questions, and turning it round."""

from dataclasses import replace

from pcenter.base.wording import counted
from pcenter.ui import choice_widgets, text
from pcenter.ui.screen import Screen
from pcenter.workspace import road_loading

_SIDES = {True: "Where its trips start (its rows)", False: "Where its trips end (its columns)"}


def question(screen: Screen) -> None:
    work, waiting = screen.work, screen.work.results.matrix_question
    if waiting is None:
        return

    def answer(value: str | None) -> None:
        options = {**waiting.upload.options, waiting.option: value}
        road_loading.read_matrix(work, replace(waiting.upload, options=options))

    text.note("warning", waiting.message, "A question about your file.")
    labels = dict(zip(waiting.choices, waiting.labels, strict=True))
    binding = screen.listed("matrix-answer", labels, None, answer, clearable=True)
    choice_widgets.dropdown("Your answer", placeholder="Choose one", disabled=work.busy, **binding)


def in_use(screen: Screen) -> None:
    network, matrix = screen.problem.network, screen.problem.network.matrix
    assert matrix is not None
    text.section("Trips in use")
    sides = f"{counted(matrix.sites, 'site')} and {counted(network.n - matrix.sites, 'place')}."
    text.note("done", sides, f"{network.name}:")
    text.small(*network.notes)
    binding = screen.listed(
        "matrix-side",
        _SIDES,
        matrix.people_start,
        lambda start: road_loading.turn_matrix(screen.work, people_start=start),
    )
    choice_widgets.dropdown(
        "The people are", help="A population file that fits only one side decides this.", **binding
    )
