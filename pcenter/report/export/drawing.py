"""The printed maps: streets by station or by trip, the stations, and who is served worst."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgb
from matplotlib.path import Path

from pcenter.base.arrays import Bools, Floats, Ints
from pcenter.model.trips import within
from pcenter.report import colours, coverage
from pcenter.report.export.areas import service_areas
from pcenter.report.export.document import Document
from pcenter.report.export.sheet import INK, Box, Sheet
from pcenter.report.export.symbols import SAMPLE, SYMBOLS, Key, badge, keys_for, kind_of, spread
from pcenter.report.export.view import View

_CHUNK = 2000
"""Lines in one path: a path for each is slow, and one for all overflows the renderer."""


def view_of(document: Document) -> View:
    return View.of(document.plan, _route(document))


def _route(document: Document) -> Floats:
    found = document.figures
    return np.empty((0, 2)) if found.worst_node is None else coverage.route(document.plan, found.worst_node)


def district_map(sheet: Sheet, whole: Box, region: View, document: Document) -> list[Key]:
    """Each station's streets and service area in its colour."""
    shapes = shapely.orient_polygons(np.array(service_areas(document.plan), dtype=object))
    parts = coverage.stretches(document.plan)
    palette, shade = np.unique(document.colours, return_inverse=True)
    for view, box in region.frames(whole):
        axes = view.axes(sheet, box, miles=document.miles)
        _areas(axes, view, shapes, document.colours)
        keys = _stations(axes, box, view, document, document.colours)
        keys += [Key("Streets, in their station's colour", {"color": SAMPLE, "lw": 1.5})]
        keys += _streets(axes, box, view, document, parts, np.append(shade, -1)[parts.center], list(palette))
        keys += _people(axes, box, view, document) + _troubles(axes, view, document)
    return keys


def trip_map(sheet: Sheet, whole: Box, region: View, document: Document, bands: colours.Bands) -> list[Key]:
    """Streets coloured by the trip to them. The keys are for all but the bands."""
    parts = coverage.stretches(document.plan, bands.cuts)
    for view, box in region.frames(whole):
        axes = view.axes(sheet, box, miles=document.miles)
        marks = _stations(axes, box, view, document, [INK] * len(document.colours))
        keys = [Key(label, style | {"mfc": INK}) for label, style in marks]
        keys += _streets(axes, box, view, document, parts, bands.of(parts.trip), bands.colours)
        keys += _troubles(axes, view, document)
    return keys


def _areas(axes: Axes, view: View, shapes: np.ndarray, fills: Sequence[str]) -> None:
    paths = []
    for shape in shapes:
        corners, ring = shapely.get_coordinates(
            shapely.get_rings(shapely.get_parts(shape)), return_index=True
        )
        paths.append(_path(view.project(corners), ring))
    tints = [tuple(0.86 + 0.14 * part for part in to_rgb(fill)) for fill in fills]
    _add_paths(axes, paths, facecolors=tints, linewidths=0, zorder=1)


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
    styles: list[tuple[Bools, dict[str, Any]]] = [
        (chosen, {"color": colour, "lw": width}) for chosen, colour in groups
    ]
    for chosen, style in [*styles, (closed, SYMBOLS["Closed street"] | {"capstyle": "butt", "zorder": 5.5})]:
        own = np.flatnonzero(chosen[line])
        breaks = np.searchsorted(line[own], np.flatnonzero(chosen)[_CHUNK::_CHUNK])
        paths = [_path(points[piece], line[piece]) for piece in np.split(own, breaks) if len(piece)]
        _add_paths(axes, paths, **style, facecolor="none")
    return keys_for({"Street not served": unserved.any(), "Closed street": closed.any()})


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
    label = document.noun.title + ("" if target is None else f" beyond {document.units.trip(target)}")
    return [Key(f"{label}, by dot size", {"marker": "o", "ms": 4.5, "mfc": colour, "mew": 0})]


def _troubles(axes: Axes, view: View, document: Document) -> list[Key]:
    plan, found = document.plan, document.figures
    missed = np.flatnonzero(plan.problem.demand.people > plan.served)
    rings: dict[str, Any] = SYMBOLS["Not served"] | ({"ms": 1.6, "mew": 0.4} if len(missed) > 300 else {})
    axes.plot(*view.nodes(missed).T, ls="", zorder=5.6, **rings)
    if found.worst_node is not None and found.worst > 0:
        route = view.project(_route(document)).T
        axes.plot(*route, color="white", lw=3, zorder=5)
        axes.plot(*route, zorder=5, **SYMBOLS["Route to it"])
        axes.plot(*route[:, -1:], zorder=9, **SYMBOLS["Place with the longest trip"])
    return keys_for(
        {
            "Place with the longest trip": found.worst > 0,
            "Route to it": found.worst > 0,
            "Not served": len(missed),
        }
    )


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
    kinds = set(map(kind_of, stations))
    return keys_for({label: label in kinds for label in SYMBOLS})
