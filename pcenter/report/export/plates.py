"""The pictures of the PDF report, each drawn to a given size in points."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.ticker import FuncFormatter
from PIL import Image

from pcenter.base.wording import count, percent, titled
from pcenter.report import colours, insights, listings
from pcenter.report.districts import district_shapes
from pcenter.report.export import drawing, symbols
from pcenter.report.export.closeups import closeup
from pcenter.report.export.document import Document
from pcenter.report.export.sheet import ACCENT, GREY, INK, RULE, Box, Sheet
from pcenter.report.export.view import View
from pcenter.report.figures import StationFigures, TripFigures

_LEGEND = 62.0
_BARS = 15
_SHARES = {
    0.99: ("99% or more", colours.WITHIN[2]),
    0.9: ("90–99%", colours.WITHIN[1]),
    0.75: ("75–90%", colours.WITHIN[0]),
    0.5: ("50–75%", colours.BEYOND[0]),
    0.25: ("25–50%", colours.BEYOND[1]),
    0.0: ("under 25%", colours.BEYOND[2]),
}
"""By the least share within the target that gets each colour."""


def overview(document: Document, view: View, width: float, most: float) -> Image.Image:
    height = min(max(width * view.tallness + 30, 0.65 * width), most - _LEGEND)
    sheet = Sheet(width, height + _LEGEND + 20)
    keys = drawing.service_map(sheet, Box(1, 1, width - 2, height), view, document)
    return sheet.image(symbols.legend(sheet, 0, height + 8, keys, width, columns=3) + 4)


def closeups(
    document: Document, stations: Sequence[StationFigures], width: float, columns: int
) -> Image.Image:
    """One row of them, each over its station's name."""
    each, height = (width - 2 - 8 * (columns - 1)) / columns, 165.0 if columns < 3 else 134.0
    sheet, bottom = Sheet(width, height + 50), 0.0
    for index, station in enumerate(stations):
        box = Box(1 + index * (each + 8), 1, each, height)
        closeup(sheet, box, document, station, 6.5)
        y = sheet.text(
            box.left, height + 3, titled(station.number, station.name), 7.5, width=each, most=2, bold=True
        )
        serves = f"Serves {document.noun.counted(station.people)}"
        bottom = max(bottom, sheet.text(box.left, y, serves, 7, width=each, most=1, color=GREY))
    return sheet.image(bottom + 4)


def trips(document: Document, view: View, width: float, most: float) -> Image.Image:
    """Streets by trip; before and after on the same scale and in the same colours."""
    bands = colours.trip_bands(
        document.plan, document.units, beside=document.before.plan if document.before else None
    )

    def draw(sheet: Sheet, box: Box, stage: Document) -> list[symbols.Key]:
        return drawing.trip_map(sheet, box, view, stage, bands)

    return _side_by_side(
        document, view, width, most, draw, dict(zip(bands.labels, bands.colours, strict=True))
    )


def districts(document: Document, view: View, width: float, most: float) -> Image.Image:
    """Shaded by the share within the target, or without one by the trip that 90% are within."""
    assert document.districts is not None and document.district_table is not None
    shapes = district_shapes(document.plan.problem, document.districts)
    rows = [row for row in document.district_table.rows if row.real and row.people and row.name in shapes]
    target, earlier = document.plan.problem.settings.target, document.before
    bands = colours.trip_bands(document.plan, document.units, beside=earlier.plan if earlier else None)
    steps = dict(zip(bands.labels, bands.colours, strict=True) if target is None else _SHARES.values())
    steps = {label: drawing.tint(colour, 0.65) for label, colour in steps.items()}

    def fill(found: TripFigures | None) -> str:
        if found is None or not (found.served or (found.stranded and target is not None)):
            return colours.UNREACHED
        if found.within_target is None:
            return steps[bands.labels[bands.of(np.array([found.p90]))[0]]]
        share = round(found.within_target, 3)  # As the table prints it.
        return next(steps[label] for least, (label, _) in _SHARES.items() if share >= least)

    def draw(sheet: Sheet, box: Box, stage: Document) -> list[symbols.Key]:
        shaded = {
            row.name: (shapes[row.name], fill(row.plan if stage is document else row.today)) for row in rows
        }
        unserved = any(colour == colours.UNREACHED for _, colour in shaded.values())
        grey = [symbols.Key("None served", {"color": colours.UNREACHED, "lw": 6})] * unserved
        return drawing.district_map(sheet, box, view, stage, shaded) + grey

    return _side_by_side(document, view, width, most, draw, steps)


def _side_by_side(
    document: Document,
    view: View,
    width: float,
    most: float,
    draw: Callable[[Sheet, Box, Document], list[symbols.Key]],
    steps: dict[str, str],
) -> Image.Image:
    """A map for each stage, over the colours' steps and the keys of both."""
    stages = document.stages
    each, top = (width - 2 - 8 * (len(stages) - 1)) / len(stages), 15 if len(stages) > 1 else 1
    height = min(max(each * view.tallness + 30, 0.65 * each), most - _LEGEND - top)
    sheet = Sheet(width, top + height + _LEGEND + 20)
    keys: dict[str, symbols.Key] = {}
    for index, (name, stage) in enumerate(stages.items()):
        box = Box(1 + index * (each + 8), top, each, height)
        sheet.text(box.left, 0, name if len(stages) > 1 else "", 9, bold=True)
        keys |= {key.label: key for key in draw(sheet, box, stage)}
    colour_keys = [symbols.Key(label, {"color": colour, "lw": 5}) for label, colour in steps.items()]
    symbols.legend(sheet, 0, top + height + 7, colour_keys, width, columns=len(steps))
    order = [*symbols.SYMBOLS, *keys]
    rest = sorted(keys.values(), key=lambda key: order.index(key.label))
    return sheet.image(symbols.legend(sheet, 0, top + height + 20, rest, width, columns=3))


def outages(document: Document, width: float) -> Image.Image:
    """A bar for each of the worst outages, in which the plan's own figure is the pale part."""
    found, units, now = document.outages[:_BARS], document.units, document.figures
    if (target := document.plan.problem.settings.target) is not None:
        title = f"{document.noun.title} beyond {units.trip(target)}"
        base, values = now.beyond_target or 0.0, [each.beyond_target or 0.0 for each in found]
        bases = [base] * len(found)
        texts = [f"{count(value)} (+{count(max(round(value) - round(base), 0))})" for value in values]
    else:
        title = f"Longest trip for its {document.noun.many}"
        radii = {s.number: s.radius for s in now.stations}
        bases, values = [radii[each.number] for each in found], [each.own_worst for each in found]
        texts = [units.trip(each.own_worst) if each.people > each.cut_off else "–" for each in found]
    texts = [
        text + f", {count(each.cut_off)} cut off" * bool(each.cut_off)
        for text, each in zip(texts, found, strict=True)
    ]
    sheet, left = Sheet(width, 20 + 12.5 * len(found)), 0.36 * width
    scale = (width - left - 6 - 4.4 * max(map(len, texts))) / (max(values) or 1.0)
    sheet.text(0, 0, title, 8, bold=True, width=left - 6, most=1)
    legend = {"With every station": RULE, "Added by the outage": colours.LOSS}
    keys = [symbols.Key(label, {"color": colour, "lw": 7}) for label, colour in legend.items()]
    symbols.legend(sheet, left, 0.5, keys, 240, columns=2)
    for row, (each, base, value, text) in enumerate(zip(found, bases, values, texts, strict=True)):
        y, own = 17 + 12.5 * row, left + scale * min(base, value)
        sheet.text(0, y, listings.called(each), 7.5, width=left - 6, most=1)
        sheet.line([left, own], [y + 5] * 2, RULE, 8.5)
        sheet.line([own, left + scale * value], [y + 5] * 2, colours.LOSS, 8.5)
        sheet.text(left + scale * value + 4, y, text, 7.5)
    return sheet.image()


def curve(document: Document, width: float, height: float) -> Image.Image:
    """The share of people against their trip."""
    sheet, units = Sheet(width, height), document.units
    axes = sheet.axes(Box(46, 12, width - 58, height - 44))
    target = document.plan.problem.settings.target
    longest = max(stage.figures.worst for stage in document.stages.values())
    # A target far past every trip would squeeze the curve against the axis.
    end = 1.04 * (max(longest, min(target or 0.0, 2 * longest)) / units.size or 1.0)
    for name, stage in document.stages.items():
        if not stage.figures.served:
            continue
        points, colour = insights.curve(stage.plan), ACCENT if stage is document else colours.LOSS
        share = stage.figures.within_target
        if target is not None and share is not None:
            name = f"{name}: {percent(share)} within {units.trip(target)}"
            axes.plot(target / units.size, share, "o", color=colour, ms=4, zorder=4)
        xs, ys = [0, *(points.trip / units.size), end], [0, *points.share, points.share[-1]]
        axes.step(xs, ys, where="post", color=colour, lw=1.7 if stage is document else 1.0, label=name)
    if target is not None and target / units.size < end:
        axes.axvline(target / units.size, color=INK, lw=0.7, ls=(0, (4, 3)))
        sheet.text(46 + (width - 58) * target / units.size / end, 0, "Target", 7.5, ha="center")
    axes.set(xlim=(0, end), ylim=(0, 1.02), axisbelow=True, facecolor="white")
    axes.set_xlabel(f"Trip ({units.label})" if units.label else "Trip", size=8, color=GREY)
    axes.set_ylabel(document.noun.title, size=8, color=GREY)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{share:.0%}"))
    digits = max(0, 3 - math.floor(math.log10(end)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda trip, _: f"{round(trip, digits):,.10g}"))
    axes.tick_params(labelsize=7.5, labelcolor=GREY, length=0)
    axes.grid(color=RULE, lw=0.4)
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set_color(GREY)
    if document.before is not None or target is not None:
        axes.legend(loc="lower right", fontsize=8, edgecolor="none", framealpha=0.9)
    return sheet.image()
