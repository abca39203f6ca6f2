"""The report for a council: first what to do and what it brings, then the detail, and last the proof."""

from typing import Any

from reportlab.platypus import KeepTogether, PageBreak

from pcenter.base.wording import count
from pcenter.report.changes import lead
from pcenter.report.export import account, drawing, effects, plates, proof, sections
from pcenter.report.export.document import Document
from pcenter.report.export.names import shorten
from pcenter.report.export.sections import HEADING, SMALL, section
from pcenter.report.export.sheet import ACCENT, GREY
from pcenter.report.export.typesetting import (
    A4,
    LETTER,
    MARGIN,
    Picture,
    Style,
    build,
    bullets,
    labelled,
    paragraph,
    table,
)
from pcenter.report.export.view import View

_TITLE = Style(19, bold=True, after=2)
_LABEL = Style(9, bold=True, colour=ACCENT)
_FRONT_CHARACTERS = 1100
"""Of the recommendation. More would crowd the map off the first page."""


def write(document: Document) -> bytes:
    # Those who measure in miles mostly print on Letter paper.
    page = LETTER if document.miles else A4
    width, height = page[0] - 2 * MARGIN, page[1] - 2 * MARGIN
    view = drawing.view_of(document) if document.plan.problem.network.geography else None
    steps = [shorten(step, 500) for step in document.recommendation]
    front = _fitting(steps)
    story = [
        *_front(document, view, front, width, height),
        *([] if view is None else [PageBreak()]),
        *(section("The recommendation in full", bullets(steps, width)) if front != steps else []),
        *([] if view is None else sections.sites(document, width)),
        *sections.results(document, width),
        *sections.options(document, width),
        *sections.trips(document, view, width),
        *sections.districts(document, view, width),
        *sections.outages(document, width),
        *sections.stations(document, width),
        *section(f"{document.noun.title} left out", *_left_out(document, width)),
        *section(
            "What was proven, and what was not",
            paragraph(proof.standing(document)),
            bullets(proof.caveats(document), width),
        ),
        KeepTogether([paragraph("Settings", HEADING), _settings(document, width)]),
        *section("Assumptions", bullets(account.assumptions(document), width)),
    ]
    if notes := [shorten(note, 1500) for note in account.notes(document)]:
        story += section("Notes on the data", bullets(notes, width))
    credits = " ".join([*account.credits(document), "Made with pcenter."])
    return build([*story, *section("Credits", paragraph(credits), room=50)], page, document.title)


def _fitting(steps: list[str]) -> list[str]:
    used = 0
    for index, step in enumerate(steps):
        used += max(len(step), 90)
        if used > _FRONT_CHARACTERS:
            return [*steps[:index], f"And {len(steps) - index:,} more, listed below in full."]
    return steps


def _front(document: Document, view: View | None, steps: list[str], width: float, height: float) -> list[Any]:
    """The first page tells the whole story to a reader who goes no further."""
    plan, units, found = document.plan, document.units, document.figures
    story = [
        paragraph(document.title, _TITLE if len(document.title) < 90 else _TITLE._replace(size=13)),
        paragraph(account.question(document), Style(9.5, colour=GREY, after=7)),
        paragraph(lead(plan, units), Style(11.5, bold=True, colour=ACCENT, after=6)),
    ]
    counted = plan.problem.demand.reading
    if found.left_out:
        counted += f" Left out of the plan: {document.noun.counted(found.left_out_total)}."
    lines = {
        "What to do": steps if document.changes else [],
        "Stations": [] if document.changes else steps,
        "Who gains": [effects.gains(document)],
        "Who loses": [effects.losses(document)],
        "Real runs": [effects.real_runs(document)],
        "Who counts": [shorten(counted.strip(), 400)],
        "How sure": [] if plan.evaluation_only else [proof.brief(document)],
    }
    story.append(labelled({label: texts for label, texts in lines.items() if any(texts)}, width, _LABEL))
    if view is None:
        return story
    caption = paragraph(" ".join([*account.basis(document), *account.credits(document)]), SMALL)
    used = sum(part.wrap(width, height)[1] + part.getSpaceAfter() for part in [*story, caption])
    return [*story, Picture(plates.overview(document, view, width, max(height - used - 16, 260))), caption]


def _left_out(document: Document, width: float) -> list[Any]:
    found = document.figures
    if not found.left_out:
        return [paragraph(f"None: all {document.noun.counted(found.read)} read are served.")]
    if document.plan.stranded:
        effect = "none of the trips above, but those with no route count in every share as beyond the target"
    else:
        effect = "none of the trips or shares above"
    text = (
        f"The plan leaves out {count(found.left_out_total)} of the {document.noun.counted(found.read)} read. "
        f"They are in {effect}.{' The workbook gives the reason for each row.' * (not document.private)}"
    )
    return [paragraph(text), bullets(account.left_out(document), width)]


def _settings(document: Document, width: float) -> Any:
    rows = [[label, shorten(value, 600)] for label, value in account.settings(document)]
    return table(rows, [110, width - 110], numbers=0, header=False)
