"""The printed maps: streets by station or by trip, the stations, and who is served worst."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgb
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from scipy.spatial.distance import cdist

from pcenter.arrays import Floats, Ints
from pcenter.report import colours, coverage
from pcenter.report.export.areas import service_areas
from pcenter.report.export.document import Document
from pcenter.report.export.sheet import INK, Box, Sheet
from pcenter.report.export.view import View
from pcenter.report.figures import Station, within

_CHUNK = 2000
"""Lines in one path: a path for each is slow, and one for all overflows the renderer."""
_SAMPLE = colours.DISTRICTS[0]
_RING = Path.unit_circle()
_BULLSEYE = Path.make_compound_path(
    *(_RING.transformed(Affine2D().scale(r, abs(r))) for r in (1, -0.68, 0.38))
)

SYMBOLS: dict[str, dict[str, Any]] = {
    "New station": {"marker": "o", "ms": 9, "mfc": _SAMPLE, "mec": INK, "mew": 0.9},
    "New station, between junctions": {"marker": "D", "ms": 7.5, "mfc": _SAMPLE, "mec": INK, "mew": 0.9},
    "Existing station": {"marker": "s", "ms": 7, "mfc": _SAMPLE, "mec": "white", "mew": 0.8},
    "Place with the longest trip": {"marker": _BULLSEYE, "ms": 9, "mfc": INK, "mec": "white", "mew": 0.5},
    "Route to it": {"color": INK, "lw": 1.5},
    "Closed street": {"color": colours.ALERT, "lw": 2.4, "ls": (0, (1.6, 0.9))},
    "People not served": {"marker": "o", "ms": 4, "mfc": "white", "mec": colours.ALERT, "mew": 0.9},
    "Street not served": {"color": colours.UNREACHED, "lw": 1.5},
}


class Key(NamedTuple):
    """One line of a legend, with the matplotlib style of its sample."""

    label: str
    style: dict[str, Any]


def view_of(document: Document) -> View:
    return View(document.plan, _route(document))


def _route(document: Document) -> Floats:
    found = document.figures
    return np.empty((0, 2)) if found.worst_node is None else coverage.route(document.plan, found.worst_node)


def district_map(sheet: Sheet, box: Box, view: View, document: Document) -> list[Key]:
    """Each station's streets and service area in its colour."""
    plan, axes = document.plan, view.axes(sheet, box, miles=document.miles)
    shapes = shapely.orient_polygons(np.array(service_areas(plan), dtype=object))
    for shape, colour in zip(shapes, document.colours, strict=True):
        if len(rings := shapely.get_rings(shapely.get_parts(shape))):
            corners, ring = shapely.get_coordinates(rings, return_index=True)
            tint = tuple(0.86 + 0.14 * part for part in to_rgb(colour))
            _add_paths(axes, [_path(view.project(corners), ring)], facecolors=[tint], linewidths=0, zorder=1)
    parts = coverage.stretches(plan)
    palette, shade = np.unique(document.colours, return_inverse=True)
    keys = [Key("Streets, in their station's colour", {"color": _SAMPLE, "lw": 1.5})]
    keys += _streets(axes, box, view, document, parts, np.append(shade, -1)[parts.center], palette.tolist())
    keys += _people(axes, box, view, document)
    return _stations(axes, box, view, document, document.colours) + keys + _troubles(axes, view, document)


def trip_map(sheet: Sheet, box: Box, view: View, document: Document, bands: colours.Bands) -> list[Key]:
    """Streets coloured by the trip to them."""
    axes, parts = view.axes(sheet, box, miles=document.miles), coverage.stretches(document.plan, bands.cuts)
    keys = [Key(label, {"color": c, "lw": 3.5}) for label, c in zip(bands.labels, bands.colours, strict=True)]
    keys += _streets(axes, box, view, document, parts, bands.of(parts.trip), bands.colours)
    marks = _stations(axes, box, view, document, [INK] * len(document.colours))
    marks = [Key(label, {k: INK if v == _SAMPLE else v for k, v in style.items()}) for label, style in marks]
    return keys + marks + _troubles(axes, view, document)


def _path(points: Floats, line: Ints) -> Path:
    return Path(points, np.where(np.diff(line, prepend=-1) != 0, Path.MOVETO, Path.LINETO))


def _add_paths(axes: Axes, paths: list[Path], **style: Any) -> None:
    collection = PathCollection(paths, capstyle="round", joinstyle="round", snap=False, zorder=2)
    collection.set(transform=axes.transData, **style)
    axes.add_collection(collection, autolim=False)


def _streets(
    axes: Axes,
    box: Box,
    view: View,
    document: Document,
    parts: coverage.Stretches,
    shade: Ints,
    palette: Sequence[str],
) -> list[Key]:
    problem, network = document.plan.problem, document.plan.problem.network
    lines = coverage.lines(network, parts)
    points, line = view.project(lines.points), lines.index
    # Strokes cover about a quarter of a built-up block, whatever the scale.
    width = (
        float(np.clip(0.22 * np.median(network.length) / view.metres_per_point(box), 0.33, 1.0))
        if network.m
        else 1
    )
    closed = np.isin(parts.edge, problem.closed)
    shade = np.where(problem.skipped[network.tail[parts.edge]], -1, shade)
    unserved = (shade < 0) & ~closed
    groups = [(unserved, colours.UNREACHED), *((shade == k, colour) for k, colour in enumerate(palette))]
    styles = [(chosen, {"color": colour, "lw": width}) for chosen, colour in groups]
    for chosen, style in [*styles, (closed, SYMBOLS["Closed street"] | {"capstyle": "butt", "zorder": 5.5})]:
        own = np.flatnonzero(chosen[line])
        breaks = np.searchsorted(line[own], np.flatnonzero(chosen)[_CHUNK::_CHUNK])
        paths = [_path(points[piece], line[piece]) for piece in np.split(own, breaks) if len(piece)]
        _add_paths(axes, paths, **style, facecolor="none")
    return _keys({"Street not served": unserved.any(), "Closed street": closed.any()})


def _keys(shown: dict[str, Any]) -> list[Key]:
    return [Key(label, SYMBOLS[label]) for label, present in shown.items() if present]


def _people(axes: Axes, box: Box, view: View, document: Document) -> list[Key]:
    """Dots with areas in proportion to the people: those beyond the target, or else everyone."""
    plan, target = document.plan, document.plan.problem.settings.target
    shown = plan.served > 0
    if target is not None:
        shown &= ~within(plan.trips.cost, target)
    if not shown.any() or (target is None and np.ptp(plan.served[shown]) == 0):
        return []
    people = plan.served[shown]
    ink = 0.012 * box.width * box.height / plan.served.sum()
    area = people * min(ink * (1 if target is None else 3), 70 / people.max())
    colour = "#1c243066" if target is None else "#1c2430b0"
    x, y = view.nodes(np.flatnonzero(shown)).T
    axes.scatter(x, y, s=np.maximum(area, 0.3), c=colour, lw=0, zorder=3)
    label = "People" if target is None else f"People beyond {document.units.trip(target)}"
    return [Key(f"{label}, by dot size", {"marker": "o", "ms": 4.5, "mfc": colour, "mew": 0})]


def _troubles(axes: Axes, view: View, document: Document) -> list[Key]:
    plan, found = document.plan, document.figures
    missed = np.flatnonzero(plan.problem.demand.people > plan.served)
    rings = SYMBOLS["People not served"] | ({"ms": 1.6, "mew": 0.4} if len(missed) > 300 else {})
    axes.plot(*view.nodes(missed).T, ls="", zorder=5.6, **rings)
    if found.worst_node is not None and found.worst > 0:
        route = view.project(_route(document)).T
        axes.plot(*route, color="white", lw=3, zorder=5)
        axes.plot(*route, zorder=5, **SYMBOLS["Route to it"])
        axes.plot(*route[:, -1:], zorder=9, **SYMBOLS["Place with the longest trip"])
    return _keys(
        {
            "Place with the longest trip": found.worst > 0,
            "Route to it": found.worst > 0,
            "People not served": len(missed),
        }
    )


def _kind(station: Station) -> str:
    if station.role == "existing":
        return "Existing station"
    return "New station" if station.site.edge is None else "New station, between junctions"


def _stations(axes: Axes, box: Box, view: View, document: Document, fills: Sequence[str]) -> list[Key]:
    stations = document.figures.stations
    across = math.sqrt(view.size.prod()) / view.metres_per_point(box)
    size = float(
        np.clip(0.16 * across / math.sqrt(max(len(stations), 1)), 6.5 if len(stations) > 60 else 9.5, 14)
    )
    true = view.project(np.array([(station.lon, station.lat) for station in stations]).reshape(-1, 2))
    shown = spread(true, 1.1 * size * view.metres_per_point(box))
    for station, fill, place, (x, y) in zip(stations, fills, true, shown, strict=True):
        if (place != (x, y)).any():
            axes.plot([place[0], x], [place[1], y], color=INK, lw=0.6, marker="o", ms=size / 7, zorder=5.8)
        badge(axes, x, y, station, fill, size)
    kinds = set(map(_kind, stations))
    return _keys({label: label in kinds for label in SYMBOLS})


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


def badge(axes: Axes, x: float, y: float, station: Station, colour: str, size: float) -> None:
    """A station's numbered marker, `size` points across."""
    symbol, existing = SYMBOLS[_kind(station)], station.role == "existing"
    style = {**symbol, "mfc": colour, "mew": size / (16 if existing else 10), "ms": size * symbol["ms"] / 9}
    size *= 0.85 if existing else 1
    # Each number lies on its own marker, so that one marker hides the whole of another.
    order = (6 if existing else 7) + station.number / 1e6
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
    )


def legend(sheet: Sheet, x: float, y: float, keys: Sequence[Key], width: float, columns: int = 1) -> float:
    """Draw the keys down each column in turn, and return the `y` below them."""
    rows = math.ceil(len(keys) / columns)
    for index, (label, style) in enumerate(keys):
        left, top = x + index // rows * width / columns, y + index % rows * 12.5
        xs = [left + 7] if "marker" in style else [left + 1, left + 13]
        sheet.top.plot(xs, [top + 5] * len(xs), solid_capstyle="butt", **style)
        sheet.text(left + 19, top, label, 7.5, width=width / columns - 19, most=1)
    return y + rows * 12.5
