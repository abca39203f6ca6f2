"""The pictures of the PDF report, each drawn to a given size in points."""

import math

from matplotlib.ticker import FuncFormatter
from PIL import Image

from pcenter.base.wording import percent
from pcenter.report import colours, insights
from pcenter.report.export import drawing, symbols
from pcenter.report.export.document import Document
from pcenter.report.export.sheet import ACCENT, GREY, INK, RULE, Box, Sheet
from pcenter.report.export.view import View

_LEGEND = 62.0


def districts(document: Document, view: View, width: float, most: float) -> Image.Image:
    height = min(max(width * view.tallness + 30, 0.65 * width), most - _LEGEND)
    sheet = Sheet(width, height + _LEGEND)
    keys = drawing.district_map(sheet, Box(1, 1, width - 2, height), view, document)
    return sheet.image(symbols.legend(sheet, 0, height + 8, keys, width, columns=3) + 4)


def trips(document: Document, view: View, width: float, most: float) -> Image.Image:
    """Streets by trip; before and after on the same scale and in the same colours."""
    stages = document.stages
    bands = colours.trip_bands(
        document.plan, document.units, beside=document.before.plan if document.before else None
    )
    each, top = (width - 2 - 8 * (len(stages) - 1)) / len(stages), 15 if len(stages) > 1 else 1
    height = min(max(each * view.tallness + 30, 0.65 * each), most - _LEGEND - top)
    sheet = Sheet(width, top + height + _LEGEND)
    keys: dict[str, symbols.Key] = {}
    for index, (name, stage) in enumerate(stages.items()):
        box = Box(1 + index * (each + 8), top, each, height)
        sheet.text(box.left, 0, name if len(stages) > 1 else "", 9, bold=True)
        keys |= {key.label: key for key in drawing.trip_map(sheet, box, view, stage, bands)}
    steps = [
        symbols.Key(label, {"color": c, "lw": 3.5})
        for label, c in zip(bands.labels, bands.colours, strict=True)
    ]
    symbols.legend(sheet, 0, top + height + 7, steps, width, columns=len(steps))
    rest = sorted(keys.values(), key=lambda key: list(symbols.SYMBOLS).index(key.label))
    return sheet.image(symbols.legend(sheet, 0, top + height + 20, rest, width, columns=3))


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
