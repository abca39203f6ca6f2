"""The symbols of the printed maps, and their legend. They match those of the interactive map."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from scipy.spatial.distance import cdist

from pcenter.base.arrays import Floats
from pcenter.report import colours
from pcenter.report.figures.trips import StationFigures
from pcenter.report.printed.canvas import INK, Canvas

SAMPLE = colours.DISTRICTS[0]
_RING = Path.unit_circle()
_BULLSEYE = Path.make_compound_path(
    *(_RING.transformed(Affine2D().scale(r, abs(r))) for r in (1, -0.68, 0.38))
)
_ARROW = Path([(-1, 0.1), (0.3, 0.1), (0.3, 0.35), (1, 0), (0.3, -0.35), (0.3, -0.1), (-1, -0.1), (-1, 0.1)])

SYMBOLS: dict[str, dict[str, Any]] = {
    "New station": {"marker": "o", "ms": 9, "mfc": SAMPLE, "mec": INK, "mew": 0.9},
    "New station, between junctions": {"marker": "D", "ms": 7.5, "mfc": SAMPLE, "mec": INK, "mew": 0.9},
    "Existing station": {"marker": "s", "ms": 7, "mfc": SAMPLE, "mec": "white", "mew": 0.8},
    "Closed, or moved from here": {"marker": "X", "ms": 9, "mfc": colours.ALERT, "mec": "white", "mew": 0.5},
    "Move": {"marker": _ARROW, "ms": 11, "color": colours.ALERT, "mew": 0.5},
    "Circle of the longest trip": {"color": SAMPLE, "lw": 0.8, "ls": (0, (4, 3))},
    "Place with the longest trip": {"marker": _BULLSEYE, "ms": 9, "mfc": INK, "mec": "white", "mew": 0.5},
    "Route to it": {"color": INK, "lw": 1.5},
    "Closed street": {"color": colours.ALERT, "lw": 2.4, "ls": (0, (1.6, 0.9))},
    "Left out": {"marker": "o", "ms": 4, "mfc": "white", "mec": colours.ALERT, "mew": 0.9},
    "Street not served": {"color": colours.UNREACHED, "lw": 1.5},
}


class LegendEntry(NamedTuple):
    """One line of a legend, with the matplotlib style of its sample."""

    label: str
    style: dict[str, Any]


def legend_entries(shown: dict[str, Any]) -> list[LegendEntry]:
    return [LegendEntry(label, SYMBOLS[label]) for label, present in shown.items() if present]


def kind_of(station: StationFigures) -> str:
    if station.role == "closed":
        return "Closed, or moved from here"
    if station.role == "existing":
        return "Existing station"
    return "New station" if station.site.edge is None else "New station, between junctions"


def spread(places: Floats, gap: float) -> Floats:
    """Move each marker that would cover an earlier one to a free spot nearby, where there is one."""
    turns = np.linspace(0, 2 * np.pi, 12, endpoint=False) + 0.5
    around = np.column_stack([np.cos(turns), np.sin(turns)])
    steps = gap * np.concatenate([[[0, 0]], 1.2 * around, 2 * around])
    shown = places.copy()
    for index in range(1, len(places)):
        spots = places[index] + steps
        free = cdist(spots, shown[:index]).min(axis=1) >= 0.75 * gap
        # A marker that moves must not take the true place of another either.
        free[1:] &= cdist(spots[1:], places).min(axis=1) >= gap
        shown[index] = spots[free.argmax()]
    return shown


def badge(axes: Axes, x: float, y: float, station: StationFigures, colour: str, size: float) -> None:
    """A station's numbered marker, `size` points across."""
    symbol, existing = SYMBOLS[kind_of(station)], station.role == "existing"
    style = {**symbol, "mfc": colour, "mew": size / 10, "ms": size * symbol["ms"] / 9}
    size *= 0.85 if existing else 1
    # Each number lies on its own marker, so that one marker hides the whole of another.
    order = (6 if existing else 7) + station.number / 1e6
    if station.role == "closed":
        # A cross, with the number in a white disc on its middle.
        order, size = order - 1.05, 0.8 * size
        cross: dict[str, Any] = symbol | {"ms": 1.6 * size}
        axes.plot(x, y, zorder=order, **cross)
        style = {"marker": "o", "ms": 0.9 * size, "mfc": "white", "mec": colours.ALERT, "mew": size / 14}
    axes.plot(x, y, zorder=order, **style)
    light = np.dot(to_rgb(colour), (0.3, 0.59, 0.11)) > 0.55
    digits = len(str(station.number))
    axes.text(
        x,
        y,
        str(station.number),
        size=size * min(0.58, 1.02 / digits + 0.02 * (digits > 2)),
        family="DejaVu Sans",
        weight="bold",
        color=INK if light else "white",
        ha="center",
        va="center_baseline",
        zorder=order,
        usetex=False,
        clip_on=True,
    )


def legend(
    canvas: Canvas, x: float, y: float, keys: Sequence[LegendEntry], width: float, columns: int = 1
) -> float:
    """Draw the legend entries down each column in turn, and return the `y` below them."""
    rows = math.ceil(len(keys) / columns)
    for index, (label, style) in enumerate(keys):
        left, top = x + index // rows * width / columns, y + index % rows * 12.5
        xs = [left + 7] if "marker" in style else [left + 1, left + 13]
        canvas.top.plot(xs, [top + 5] * len(xs), solid_capstyle="butt", **style)
        canvas.text(left + 19, top, label, 7.5, width=width / columns - 19, most=1)
    return y + rows * 12.5
