"""The PDF report's figures: its maps and charts, each drawn as an image of a given size in points."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from matplotlib.ticker import FuncFormatter
from PIL import Image

from pcenter.base.wording import count, percent, titled
from pcenter.report import colours
from pcenter.report.district_colours import DistrictBands
from pcenter.report.document import Document
from pcenter.report.figures.districts import district_shapes
from pcenter.report.figures.trips import StationFigures, expected_curve, trip_curve
from pcenter.report.printed import maps, symbols
from pcenter.report.printed.canvas import ACCENT, GREY, INK, RULE, Box, Canvas
from pcenter.report.printed.map_extent import MapExtent
from pcenter.report.printed.maps import closeup
from pcenter.report.wording import listings
from pcenter.report.wording.labels import labels_for, unserved

_LEGEND = 62.0
_BARS = 15


def overview(document: Document, extent: MapExtent, width: float, most: float) -> Image.Image:
    height = min(max(width * extent.tallness + 30, 0.65 * width), most - _LEGEND)
    canvas = Canvas(width, height + _LEGEND + 20)
    keys = maps.service_map(canvas, Box(1, 1, width - 2, height), extent, document)
    return canvas.image(symbols.legend(canvas, 0, height + 8, keys, width, columns=3) + 4)


def closeups(document: Document, stations: Sequence[StationFigures], width: float) -> Image.Image:
    """A row of up to three, each over its station's name."""
    each, height = (width - 18) / 3, 134.0
    canvas = Canvas(width, height + 26)
    for index, station in enumerate(stations):
        box = Box(1 + index * (each + 8), 1, each, height)
        closeup(canvas, box, document, station, 6.5)
        name = titled(station.number, station.name, document.facility)
        canvas.text(box.left, height + 3, name, 7.5, width=each, most=2, bold=True)
    return canvas.image()


def site(document: Document, station: StationFigures, width: float) -> Image.Image:
    """The site close up, how far it may shift, and the legend for that."""
    height, close, wide = 135.0, 0.3 * width, 0.39 * width
    canvas = Canvas(width, height + 4)
    closeup(canvas, Box(1, 1, close, height), document, station, 6.5)
    keys = maps.shift_map(canvas, Box(close + 8, 1, wide, height), document, station)
    left = close + wide + 16
    y = canvas.text(left, 1, "There, the plan loses", 7.5, width=width - left, most=1, bold=True)
    symbols.legend(canvas, left, y + 3, keys, width - left, columns=1)
    return canvas.image()


def trips(document: Document, extent: MapExtent, width: float, most: float) -> Image.Image:
    """Streets by trip; before and after on the same scale and in the same colours."""
    bands = colours.trip_bands(
        document.plan, document.units, beside=document.before.plan if document.before else None
    )

    def draw(canvas: Canvas, box: Box, stage: Document) -> list[symbols.LegendEntry]:
        return maps.trip_map(canvas, box, extent, stage, bands)

    return _side_by_side(
        document, extent, width, most, draw, dict(zip(bands.labels, bands.colours, strict=True))
    )


def districts(document: Document, extent: MapExtent, width: float, most: float) -> Image.Image:
    """Shaded by the share within the target, or without one by the trip that 90% are within."""
    assert document.districts is not None and document.district_table is not None
    shapes = district_shapes(document.plan.problem, document.districts)
    rows = [row for row in document.district_table.rows if row.real and row.people and row.name in shapes]
    bands = DistrictBands(document.plan, document.units)

    def draw(canvas: Canvas, box: Box, stage: Document) -> list[symbols.LegendEntry]:
        shaded = {
            row.name: (shapes[row.name], bands.of(row.plan if stage is document else row.today).colour)
            for row in rows
        }
        unserved = any(colour == colours.UNREACHED for _, colour in shaded.values())
        grey = [symbols.LegendEntry("None served", {"color": colours.UNREACHED, "lw": 6})] if unserved else []
        return maps.district_map(canvas, box, extent, stage, shaded) + grey

    return _side_by_side(document, extent, width, most, draw, dict(bands.bands))


def _side_by_side(
    document: Document,
    extent: MapExtent,
    width: float,
    most: float,
    draw: Callable[[Canvas, Box, Document], list[symbols.LegendEntry]],
    steps: dict[str, str],
) -> Image.Image:
    """A map for each stage, over the colours' steps and the legend entries of both."""
    stages = document.stages
    each, top = (width - 2 - 8 * (len(stages) - 1)) / len(stages), 15 if len(stages) > 1 else 1
    height = min(max(each * extent.tallness + 30, 0.65 * each), most - _LEGEND - top)
    canvas = Canvas(width, top + height + _LEGEND + 20)
    keys: dict[str, symbols.LegendEntry] = {}
    for index, (name, stage) in enumerate(stages.items()):
        box = Box(1 + index * (each + 8), top, each, height)
        canvas.text(box.left, 0, name if len(stages) > 1 else "", 9, bold=True)
        keys |= {key.label: key for key in draw(canvas, box, stage)}
    colour_keys = [symbols.LegendEntry(label, {"color": colour, "lw": 5}) for label, colour in steps.items()]
    symbols.legend(canvas, 0, top + height + 7, colour_keys, width, columns=len(steps))
    order = [*map(document.facility.worded, symbols.SYMBOLS), *keys]
    rest = sorted(keys.values(), key=lambda key: order.index(key.label))
    return canvas.image(symbols.legend(canvas, 0, top + height + 20, rest, width, columns=3))


def outages(document: Document, width: float) -> Image.Image:
    """A bar for each of the worst outages, in which the plan's own figure is the pale part."""
    found, units, now = document.outages[:_BARS], document.units, document.figures
    if document.plan.problem.settings.target is not None:
        title = labels_for(document.plan.problem, units).beyond
        base, values = now.lead_beyond, [each.lead_beyond for each in found]
        bases = [base] * len(found)
        texts = [f"{count(value)} (+{count(max(round(value) - round(base), 0))})" for value in values]
    else:
        title = f"Longest trip for its {document.noun.many}"
        radii = {s.number: s.radius for s in now.stations}
        bases, values = [radii[each.number] for each in found], [each.own_worst for each in found]
        texts = [units.trip(each.own_worst) if each.people > each.cut_off else "–" for each in found]
    texts = [
        text + (f", {count(each.cut_off)} {unserved(document.plan.problem).lower()}" if each.cut_off else "")
        for text, each in zip(texts, found, strict=True)
    ]
    canvas, left = Canvas(width, 20 + 12.5 * len(found)), 0.36 * width
    scale = (width - left - 6 - 4.4 * max(map(len, texts))) / (max(values) or 1.0)
    canvas.text(0, 0, title, 8, bold=True, width=left - 6, most=1)
    legend = {f"With every {document.facility.one}": RULE, "Added by the outage": colours.LOSS}
    keys = [symbols.LegendEntry(label, {"color": colour, "lw": 7}) for label, colour in legend.items()]
    symbols.legend(canvas, left, 0.5, keys, 240, columns=2)
    for row, (each, base, value, text) in enumerate(zip(found, bases, values, texts, strict=True)):
        y, own = 17 + 12.5 * row, left + scale * min(base, value)
        canvas.text(0, y, listings.called(each, document.facility), 7.5, width=left - 6, most=1)
        canvas.line([left, own], [y + 5] * 2, RULE, 8.5)
        canvas.line([own, left + scale * value], [y + 5] * 2, colours.LOSS, 8.5)
        canvas.text(left + scale * value + 4, y, text, 7.5)
    return canvas.image()


def curve(document: Document, width: float, height: float) -> Image.Image:
    """The share of people against their trip."""
    canvas, units = Canvas(width, height), document.units
    axes = canvas.axes(Box(46, 12, width - 58, height - 44))
    target = document.plan.problem.settings.target
    curves = {
        name: expected_curve(stage.plan) or trip_curve(stage.plan) for name, stage in document.stages.items()
    }
    longest = max(points.trip[-1] for points in curves.values())
    # A target far past every trip would squeeze the curve against the axis.
    end = 1.04 * (max(longest, min(target or 0.0, 2 * longest)) / units.size or 1.0)
    for name, stage in document.stages.items():
        if not stage.figures.served:
            continue
        points, colour = curves[name], ACCENT if stage is document else colours.LOSS
        share = stage.figures.lead_share
        if target is not None and share is not None:
            how = "expected" if stage.figures.expected else "modelled"
            name = f"{name}: {percent(share)} {how} within {units.trip(target)}"
            axes.plot(target / units.size, share, "o", color=colour, ms=4, zorder=4)
        xs, ys = [0, *(points.trip / units.size), end], [0, *points.share, points.share[-1]]
        line: dict[str, Any] = {"color": colour, "lw": 1.7 if stage is document else 1.0, "label": name}
        if stage.figures.expected is None:
            axes.step(xs, ys, where="post", **line)
        else:
            axes.plot(xs[:-1], ys[:-1], **line)
    if target is not None and target / units.size < end:
        axes.axvline(target / units.size, color=INK, lw=0.7, ls=(0, (4, 3)))
        canvas.text(46 + (width - 58) * target / units.size / end, 0, "Target", 7.5, ha="center")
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
    return canvas.image()
