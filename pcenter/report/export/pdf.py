"""The report for a council: the question, the maps, the figures, the proof and the assumptions."""

from typing import Any

from reportlab.platypus import CondPageBreak, KeepTogether, PageBreak

from pcenter.base.wording import count, percent
from pcenter.report import verdict
from pcenter.report.export import account, drawing, plates, proof
from pcenter.report.export.document import ROLES, Document
from pcenter.report.export.names import shorten
from pcenter.report.export.sheet import ACCENT, GREY
from pcenter.report.export.typesetting import (
    A4,
    LETTER,
    MARGIN,
    Picture,
    Style,
    build,
    bullets,
    paragraph,
    table,
)
from pcenter.report.export.view import View
from pcenter.report.figures import StationFigures

_TITLE = Style(19, bold=True, after=2)
_HEADING = Style(12, bold=True, colour=ACCENT, before=13, after=4)
_SMALL = Style(7.5, colour=GREY)


def write(document: Document) -> bytes:
    # Those who measure in miles mostly print on Letter paper.
    page = LETTER if document.miles else A4
    width, height = page[0] - 2 * MARGIN, page[1] - 2 * MARGIN
    view = drawing.view_of(document) if document.plan.problem.network.geography else None
    story = [
        *_front(document, view, width, height),
        *([] if view is None else [PageBreak()]),
        *_results(document, view, width, height),
        *_stations(document, width),
        *_section(f"{document.noun.title} left out", *_left_out(document, width)),
        *_section(
            "What was proven, and what was not",
            paragraph(proof.standing(document)),
            bullets(proof.caveats(document), width),
        ),
        KeepTogether([paragraph("Settings", _HEADING), _settings(document, width)]),
        KeepTogether(_small_print(document, width)),
    ]
    return build(story, page, document.title)


def _small_print(document: Document, width: float) -> list[Any]:
    parts = [paragraph("Assumptions", _HEADING), bullets(account.assumptions(document), width)]
    if notes := [shorten(note, 1500) for note in account.notes(document)]:
        parts += [paragraph("Notes on the data", _HEADING), bullets(notes, width)]
    credits = " ".join([*account.credits(document), "Made with pcenter."])
    return [*parts, paragraph("Credits", _HEADING), paragraph(credits)]


def _section(heading: str, *parts: Any) -> list[Any]:
    """A heading never stands alone at the foot of a page."""
    return [CondPageBreak(85), paragraph(heading, _HEADING), *parts]


def _front(document: Document, view: View | None, width: float, height: float) -> list[Any]:
    """The first page tells the whole story to a reader who goes no further."""
    story = [
        paragraph(document.title, _TITLE if len(document.title) < 90 else _TITLE._replace(size=13)),
        paragraph(account.question(document), Style(10.5, colour=GREY, after=10)),
        paragraph(
            verdict.headline(document.plan, document.units), Style(12, bold=True, colour=ACCENT, after=2)
        ),
        paragraph(verdict.explanation(document.plan, document.units), Style(9.5)),
        paragraph(_gist(document), Style(9.5, after=8)),
    ]
    if view is None:
        return story
    caption = paragraph(" ".join([*account.basis(document), *account.credits(document)]), _SMALL)
    used = sum(part.wrap(width, height)[1] + part.getSpaceAfter() for part in [*story, caption])
    return [*story, Picture(plates.districts(document, view, width, max(height - used - 8, 300))), caption]


def _gist(document: Document) -> str:
    found, trip = document.figures, document.units.trip
    if not found.served:
        return "Nobody is served."
    today = document.before.figures if document.before and document.before.figures.served else None
    worst, mean = (f" (before: {trip(getattr(today, name))})" if today else "" for name in ("worst", "mean"))
    sentences = [
        f"For the {document.noun.counted(found.served)} served, "
        f"the longest trip is {trip(found.worst)}{worst} "
        f"and the average trip {trip(found.mean)}{mean}."
    ]
    if (target := document.plan.problem.settings.target) is not None:
        was = f" (before: {percent(today.within_target or 0.0)})" if today else ""
        whom = "Counting those with no route too" if document.plan.stranded else "Of them"
        sentences.append(f"{whom}, {percent(found.within_target or 0.0)} are within {trip(target)}{was}.")
    if found.left_out:
        sentences.append(f"Left out: {document.noun.counted(found.left_out_total)}.")
    return " ".join(sentences)


def _results(document: Document, view: View | None, width: float, height: float) -> list[Any]:
    columns = [account.results(stage).values() for stage in document.stages.values()]
    rows = [[same[0].label, *(result.text for result in same)] for same in zip(*columns, strict=True)]
    widths = [width - 125 * len(columns), *[125] * len(columns)]
    parts = [table([["", *document.stages], *rows], widths, numbers=len(columns), header=True)]
    if document.before is not None:
        parts.append(paragraph(f"Before is today's stations, on open streets. {account.change(document)}"))
    if cautions := account.cautions(document):
        parts.append(paragraph(" ".join(cautions)))
    story = [
        KeepTogether([paragraph("Before and after" if document.before else "Results", _HEADING), *parts])
    ]
    if not document.figures.served:
        return story
    if view is not None:
        # The trip maps may take what the table and two headings leave of the page.
        room = height - sum(part.wrap(width, height)[1] + 6 for part in parts) - 75
        streets = Picture(plates.trips(document, view, width, room))
        caption = paragraph("Every street is coloured, inhabited or not.", _SMALL)
        story.append(KeepTogether([paragraph("Trips, street by street", _HEADING), streets, caption]))
    curve = Picture(plates.curve(document, width, 180))
    return [
        *story,
        KeepTogether([paragraph(f"How far {document.noun.many} are from a station", _HEADING), curve]),
    ]


def _stations(document: Document, width: float) -> list[Any]:
    if not document.figures.stations:
        return []
    trip, mapped = document.units.trip, document.plan.problem.network.geography is not None
    rows: list[list[str | tuple[str, str]]] = [
        [
            "No.",
            "Station and street" if mapped else "Station",
            "Role",
            "Latitude, longitude" if mapped else "Place",
        ]
    ]
    rows[0] += [document.noun.title, "Longest trip", "Average trip"]
    for station in document.new_first:
        name: str | tuple[str, str] = shorten(station.name, 200)
        if station.street and station.street != station.name:
            name = shorten(station.name, 200), shorten(station.street, 200)
        served = [trip(station.radius), trip(station.mean)] if station.people else ["–", "–"]
        place = _place(document, station)
        rows.append([str(station.number), name, ROLES[station.role], place, count(station.people), *served])
    # A number must never break over two lines, so these columns grow with their longest.
    number, *numbers = (6 + 5.1 * max(len(row[column]) for row in rows[1:]) for column in (0, 4, 5, 6))
    fixed = [max(number, 24), 44, 108, *(max(needed, 50) for needed in numbers)]
    widths = [fixed[0], width - sum(fixed), *fixed[1:]]
    return _section("The stations", table(rows, widths, numbers=3, header=True, size=8))


def _place(document: Document, station: StationFigures) -> str:
    network, site = document.plan.problem.network, station.site
    if station.lat is not None:
        return f"{station.lat:.5f}, {station.lon:.5f}"
    if site.edge is None:
        return shorten(f"node {network.ids[site.node]}", 200)
    tail, head = network.ids[network.tail[site.edge]], network.ids[network.head[site.edge]]
    offset = document.units.trip(float(network.length[site.edge]) * site.fraction)
    return shorten(f"{offset} from {tail} towards {head}", 200)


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
        f"They are in {effect}. The workbook gives the reason for each row."
    )
    return [paragraph(text), bullets(account.left_out(document), width)]


def _settings(document: Document, width: float) -> Any:
    rows = [[label, shorten(value, 600)] for label, value in account.settings(document)]
    return table(rows, [110, width - 110], numbers=0, header=False)
