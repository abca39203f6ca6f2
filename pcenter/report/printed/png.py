"""The map as one A4 picture at print resolution, with close-ups, figures, legend and stations."""

import math

from pcenter.base.wording import count
from pcenter.report.document import Document
from pcenter.report.printed import maps, overlays, symbols
from pcenter.report.printed.canvas import ACCENT, GREY, LEADING, Box, Canvas, text_height
from pcenter.report.printed.fonts import Face
from pcenter.report.printed.maps import closeup
from pcenter.report.wording import description, verdict
from pcenter.report.wording.recommendation import lead

_A4 = (841.92, 595.2)
_MARGIN, _PANEL, _ROW = 28.0, 200.0, 13.0
_FIGURES = ("share", "observed", "p90", "mean", "worst", "served")
_CLOSEUPS, _TILE = 12, 112.0


def write(document: Document) -> bytes:
    extent, placed = (
        maps.extent_of(document),
        document.placed[: 0 if document.plan.problem.network.matrix else _CLOSEUPS],
    )
    height, columns = _A4[1], math.ceil(len(placed) / 4)
    strip = min(columns, 2) * (_TILE + 5)
    # A tall city gets a narrower picture, which prints at the same size.
    width = min(_A4[0], round(2 * _MARGIN + _PANEL + strip + max(450 / extent.tallness + 70, 330)))
    canvas, inner = Canvas(width, height), width - 2 * _MARGIN
    top = canvas.text(_MARGIN, _MARGIN - 8, document.title, 17, width=inner, most=2, bold=True)
    result = lead(document.plan, document.units)
    top = canvas.text(_MARGIN, top + 1, result, 10.5, width=inner, bold=True, color=ACCENT) + 8

    footer = [*description.basis(document), *description.credits(document), "Made with pcenter."]
    if len(placed) < len(document.placed):
        footer.insert(
            0, f"Close-ups of {len(placed)} of the {len(document.placed):,} sites; the report has more."
        )
    bottom = height - _MARGIN + 6 - text_height(" ".join(footer), 6.5, inner, 8)
    canvas.text(_MARGIN, bottom, " ".join(footer), 6.5, width=inner, most=8, color=GREY)

    box = Box(_MARGIN, top, inner - _PANEL - 14 - strip, bottom - top - 6)
    keys = maps.service_map(canvas, box, extent, document)
    for station, tile in zip(placed, _tiles(box, len(placed), min(columns, 2)), strict=True):
        closeup(canvas, tile, document, station, 5.5)
    x = width - _MARGIN - _PANEL
    y = canvas.text(x, top - 2, description.question(document), 7.5, width=_PANEL, color=GREY)
    y = canvas.text(x, y + 2, verdict.brief(document), 7.5, width=_PANEL, bold=True)
    # The figures and the legend must fit, and the rest of the column is for words and stations.
    spare = box.top + box.height - y - 50 - 11.5 * len(_shown(document)) - 12.5 * len(keys)
    if (lines := int(spare // (7.5 * LEADING))) > 0:
        y = canvas.text(x, y + 2, description.change(document), 7.5, width=_PANEL, most=lines)
    y = _results(canvas, x, y + 7, document)
    y = symbols.legend(canvas, x, _heading(canvas, x, y + 7, "Legend"), keys, _PANEL)
    _stations(canvas, x, y + 6, box.top + box.height, document)
    return canvas.png()


def _tiles(beside: Box, number: int, columns: int) -> list[Box]:
    """Boxes for the close-ups, to the right of the map."""
    if not number:
        return []
    rows = math.ceil(number / columns)
    height = min((beside.height - 5 * (rows - 1)) / rows, 1.5 * _TILE)
    left = beside.left + beside.width + 5
    return [
        Box(left + index % columns * (_TILE + 5), beside.top + index // columns * (height + 5), _TILE, height)
        for index in range(number)
    ]


def _heading(canvas: Canvas, x: float, y: float, text: str) -> float:
    y = canvas.text(x, y, text, 8.5, bold=True) + 1
    canvas.line([x, x + _PANEL], [y, y])
    return y + 4


def _shown(document: Document) -> list[str]:
    results, losses = description.results(document), any(s.figures.left_out for s in document.stages.values())
    return [key for key in _FIGURES if key in results] + (["left_out"] if losses else [])


def _results(canvas: Canvas, x: float, y: float, document: Document) -> float:
    stages = {name: description.results(stage) for name, stage in document.stages.items()}
    shown = _shown(document)
    top, right = _heading(canvas, x, y, "Results"), x + _PANEL
    for index, (name, results) in enumerate(reversed(stages.items())):
        canvas.text(right, y + 1, name if len(stages) > 1 else "", 7.5, color=GREY, ha="right")
        for row, key in enumerate(shown):
            canvas.text(right, top + row * 11.5, results[key].text, 7.5, bold=not index, ha="right")
        right -= 8 + max(
            Face(results[key].text, 7.5, bold=not index).width(results[key].text) for key in shown
        )
    for row, key in enumerate(shown):
        canvas.text(x, top + row * 11.5, results[key].label, 7.5, width=right - x + 5, most=1)
    return top + len(shown) * 11.5


def _stations(canvas: Canvas, x: float, y: float, bottom: float, document: Document) -> None:
    """As many as fit."""
    facility = document.facility
    placed = document.placed
    stations = [*placed, *overlays.vacated(document), *(s for s in document.new_first if s not in placed)]
    room = int((bottom - y - 16) // _ROW)
    if not stations or room < 2:
        return
    canvas.text(x + _PANEL, y + 1, f"{document.noun.title} served", 7.5, color=GREY, ha="right")
    y = _heading(canvas, x, y, facility.title)
    shown = stations if len(stations) <= room else stations[: room - 1]
    moving = {move.origin.number for move in document.changes.moves}
    for station in shown:
        gone = station.role == "closed"
        people = ("moves" if station.number in moving else "closes") if gone else count(station.people)
        symbols.badge(canvas.top, x + 7, y + 5, station, "white" if gone else document.colour(station), 10.5)
        canvas.text(x + 19, y, station.name, 7.5, width=_PANEL - 24 - 4.6 * len(people), most=1)
        canvas.text(x + _PANEL, y, people, 7.5, ha="right")
        y += _ROW
    if len(shown) < len(stations):
        canvas.text(
            x + 19, y, f"and {len(stations) - len(shown):,} more, listed in the PDF report", 7.5, color=GREY
        )
