"""The map as one A4 picture at print resolution, with its figures, legend and stations."""

from pcenter.base.wording import count
from pcenter.report import verdict
from pcenter.report.export import account, drawing, symbols
from pcenter.report.export.document import Document
from pcenter.report.export.fonts import Face
from pcenter.report.export.sheet import ACCENT, GREY, Box, Sheet, text_height

_A4 = (841.92, 595.2)
_MARGIN, _PANEL, _ROW = 28.0, 200.0, 13.0


def write(document: Document) -> bytes:
    view = drawing.view_of(document)
    height = _A4[1]
    # A tall city gets a narrower picture, which prints at the same size.
    width = min(_A4[0], round(2 * _MARGIN + _PANEL + max(480 / view.tallness + 70, 330)))
    sheet, inner = Sheet(width, height), width - 2 * _MARGIN
    top = sheet.text(_MARGIN, _MARGIN - 6, document.title, 18, width=inner, most=2, bold=True)
    top = sheet.text(_MARGIN, top, account.question(document), 9.5, width=inner, color=GREY) + 8

    footer = " ".join([*account.basis(document), *account.credits(document), "Made with pcenter."])
    bottom = height - _MARGIN + 6 - text_height(footer, 6.5, inner, 6)
    sheet.text(_MARGIN, bottom, footer, 6.5, width=inner, most=6, color=GREY)

    box = Box(_MARGIN, top, inner - _PANEL - 14, bottom - top - 6)
    keys = drawing.district_map(sheet, box, view, document)
    x = width - _MARGIN - _PANEL
    y = sheet.text(
        x, top - 2, verdict.headline(document.plan, document.units), 11, width=_PANEL, bold=True, color=ACCENT
    )
    y = sheet.text(
        x, y + 1, verdict.explanation(document.plan, document.units), 7.5, width=_PANEL, color=GREY
    )
    y = _results(sheet, x, y + 9, document)
    y = symbols.legend(sheet, x, _heading(sheet, x, y + 9, "Legend"), keys, _PANEL)
    _stations(sheet, x, y + 8, box.top + box.height, document)
    return sheet.png()


def _heading(sheet: Sheet, x: float, y: float, text: str) -> float:
    y = sheet.text(x, y, text, 8.5, bold=True) + 1
    sheet.line([x, x + _PANEL], [y, y])
    return y + 4


def _results(sheet: Sheet, x: float, y: float, document: Document) -> float:
    stages = {name: account.results(stage) for name, stage in document.stages.items()}
    shown: list[str] = [
        key for key in ("worst", "p90", "mean", "within_target", "served") if key in account.results(document)
    ]
    if any(stage.figures.left_out for stage in document.stages.values()):
        shown.append("left_out")
    top, right = _heading(sheet, x, y, "Results"), x + _PANEL
    for index, (name, results) in enumerate(reversed(stages.items())):
        sheet.text(right, y + 1, name if len(stages) > 1 else "", 7.5, color=GREY, ha="right")
        for row, key in enumerate(shown):
            sheet.text(right, top + row * 11.5, results[key].text, 7.5, bold=not index, ha="right")
        right -= 8 + max(
            Face(results[key].text, 7.5, bold=not index).width(results[key].text) for key in shown
        )
    for row, key in enumerate(shown):
        sheet.text(x, top + row * 11.5, results[key].label, 7.5, width=right - x + 5, most=1)
    return top + len(shown) * 11.5


def _stations(sheet: Sheet, x: float, y: float, bottom: float, document: Document) -> None:
    """As many as fit."""
    stations = document.new_first
    room = int((bottom - y - 16) // _ROW)
    if not stations or room < 2:
        return
    sheet.text(x + _PANEL, y + 1, f"{document.noun.title} served", 7.5, color=GREY, ha="right")
    y = _heading(sheet, x, y, "Stations")
    shown = stations if len(stations) <= room else stations[: room - 1]
    for station in shown:
        people = count(station.people)
        symbols.badge(sheet.top, x + 7, y + 5, station, document.colour(station), 10.5)
        sheet.text(x + 19, y, station.name, 7.5, width=_PANEL - 24 - 4.6 * len(people), most=1)
        sheet.text(x + _PANEL, y, people, 7.5, ha="right")
        y += _ROW
    if len(shown) < len(stations):
        sheet.text(
            x + 19, y, f"and {len(stations) - len(shown):,} more, listed in the PDF report", 7.5, color=GREY
        )
