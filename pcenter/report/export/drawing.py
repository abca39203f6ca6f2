"""The printed maps: streets by station or by trip, and districts by how well they are served."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import to_hex, to_rgb
from matplotlib.path import Path

from pcenter.base.arrays import Bools, Floats, Ints
from pcenter.report import colours, coverage
from pcenter.report.export import marks
from pcenter.report.export.areas import service_areas
from pcenter.report.export.document import Document
from pcenter.report.export.frame import Frame, Label
from pcenter.report.export.sheet import INK, Box, Sheet
from pcenter.report.export.street_names import StreetNames
from pcenter.report.export.symbols import SAMPLE, SYMBOLS, Key, keys_for
from pcenter.report.export.view import View

_CHUNK = 2000
"""Lines in one path: a path for each is slow, and one for all overflows the renderer."""
_ROOM_A_NAME = 7000
"""Square points of map for each main street that is named."""
_NAMED_DISTRICTS = 80


def view_of(document: Document) -> View:
    """It widens a little for people who are left out, but not for a whole state's."""
    shown = np.concatenate([marks.route(document), marks.places(marks.vacated(document))])
    view, missed = View.of(document.plan, shown), marks.missed(document)[0]
    near = (np.abs(view.project(missed) - view.middle) <= view.size / 2 + 0.1 * view.size.max()).all(axis=1)
    return View(view.geography, np.concatenate([view.places, missed[near]]))


def _frames(sheet: Sheet, whole: Box, region: View, document: Document) -> list[Frame]:
    return [Frame(sheet, box, view, miles=document.miles) for view, box in region.frames(whole)]


def service_map(sheet: Sheet, whole: Box, region: View, document: Document) -> list[Key]:
    """Each station's streets and service area in its colour."""
    shapes, parts = service_areas(document.plan), coverage.stretches(document.plan)
    tints = [tint(colour, 0.14) for colour in document.colours]
    palette, shade = np.unique(document.colours, return_inverse=True)
    for frame in (frames := _frames(sheet, whole, region, document)):
        _areas(frame, shapes, facecolors=tints, linewidths=0)
        keys = marks.stations(frame, document, document.colours)
        keys += [Key("Streets, in their station's colour", {"color": SAMPLE, "lw": 1.5})]
        keys += _streets(frame, document, parts, np.append(shade, -1)[parts.center], list(palette))
        keys += marks.people(frame, document) + marks.longest_trip(frame, document)
        marks.addresses(frame, document)
        keys += marks.radii(frame, document) if document.radii else []
        _main_streets(frame, document, 6.0)
    return keys + marks.left_out(frames, document)


def trip_map(sheet: Sheet, whole: Box, region: View, document: Document, bands: colours.Bands) -> list[Key]:
    """Streets coloured by the trip to them. The keys are for all but the bands."""
    parts = coverage.stretches(document.plan, bands.cuts)
    for frame in (frames := _frames(sheet, whole, region, document)):
        keys = _plain_stations(frame, document)
        keys += _streets(frame, document, parts, bands.of(parts.trip), bands.colours)
        keys += marks.longest_trip(frame, document)
        _main_streets(frame, document, 5.5)
    return keys + [
        Key("Left out", key.style) for key in marks.left_out(frames, document) if "marker" in key.style
    ]


def district_map(
    sheet: Sheet, whole: Box, region: View, document: Document, shaded: Mapping[str, tuple[Any, str]]
) -> list[Key]:
    """Each district's outline in its colour. Those that come first get their names first."""
    parts = coverage.stretches(document.plan)
    # A small district may lie within a larger one.
    layered = sorted(shaded.values(), key=lambda each: -each[0].area)
    for frame in _frames(sheet, whole, region, document):
        shapes = [shape for shape, _ in layered]
        _areas(frame, shapes, facecolors=[colour for _, colour in layered], linewidths=0)
        keys = _streets(frame, document, parts, np.zeros(len(parts), dtype=np.int64), ["#1c243026"])
        _areas(frame, shapes, facecolors="none", edgecolors=INK, linewidths=0.5, zorder=3)
        keys += _plain_stations(frame, document, 8.5)
        for rank, (name, (shape, _)) in enumerate(list(shaded.items())[:_NAMED_DISTRICTS]):
            _name_area(frame, name, shape, insist=rank < 5)
    return keys


def _name_area(frame: Frame, name: str, shape: Any, *, insist: bool) -> None:
    drawn = shapely.transform(shape, lambda places, own=frame: own.points(own.view.project(places)))
    visible = shapely.make_valid(drawn) & frame.outline
    if not visible.area:
        return
    label, middle = Label(name, 6, 60, lines=2), shapely.get_coordinates(visible.point_on_surface())[0]
    spots = middle + np.array([(0, 0), (0, 9), (0, -9), (14, 0), (-14, 0), (0, 17), (0, -17)])
    if not any(frame.write(label, spot) for spot in spots[shapely.contains_xy(visible, spots)]) and insist:
        frame.beside(label, middle, 2)


def _plain_stations(frame: Frame, document: Document, size: float | None = None) -> list[Key]:
    keys = marks.stations(frame, document, [INK] * len(document.colours), size)
    return [
        Key(label, style | {"mfc": INK} if style.get("mfc") == SAMPLE else style) for label, style in keys
    ]


def _main_streets(frame: Frame, document: Document, size: float) -> None:
    most = int(frame.box.width * frame.box.height / _ROOM_A_NAME)
    StreetNames(frame, document.plan.problem.network).main(most, size)


def tint(colour: str, strength: float) -> str:
    red, green, blue = (1 - strength * (1 - part) for part in to_rgb(colour))
    return to_hex((red, green, blue))


def _areas(frame: Frame, shapes: Sequence[Any], **style: Any) -> None:
    paths = []
    for shape in shapely.orient_polygons(np.array(shapes, dtype=object)):
        rings = shapely.get_rings(shapely.get_parts(shapely.get_parts(shape)))
        corners, ring = shapely.get_coordinates(rings, return_index=True)
        paths.append(path_of(frame.view.project(corners), ring))
    add_paths(frame.axes, paths, **{"zorder": 1, **style})


def path_of(points: Floats, line: Ints) -> Path:
    return Path(points, np.where(np.diff(line, prepend=-1) != 0, Path.MOVETO, Path.LINETO))


def add_paths(axes: Axes, paths: list[Path], **style: Any) -> None:
    collection = PathCollection(paths, capstyle="round", joinstyle="round", snap=False, zorder=2)
    collection.set(transform=axes.transData, **style)
    axes.add_collection(collection, autolim=False)


def _streets(
    frame: Frame, document: Document, parts: coverage.Stretches, shade: Ints, palette: Sequence[str]
) -> list[Key]:
    problem, network = document.plan.problem, document.plan.problem.network
    lines = coverage.lines(network, parts)
    points, line = frame.view.project(lines.points), lines.index
    # Strokes cover about a quarter of a built-up block, whatever the scale.
    width = float(np.clip(0.22 * np.median(network.length) / frame.scale, 0.33, 1.0)) if network.m else 1
    closed = np.isin(parts.edge, problem.closed_edges)
    shade = np.where(problem.skipped[network.tail[parts.edge]], -1, shade)
    unserved = (shade < 0) & ~closed
    groups = [(unserved, colours.UNREACHED), *((shade == k, colour) for k, colour in enumerate(palette))]
    styles: list[tuple[Bools, dict[str, Any]]] = [
        (chosen, {"color": colour, "lw": width}) for chosen, colour in groups
    ]
    for chosen, style in [*styles, (closed, SYMBOLS["Closed street"] | {"capstyle": "butt", "zorder": 5.5})]:
        own = np.flatnonzero(chosen[line])
        breaks = np.searchsorted(line[own], np.flatnonzero(chosen)[_CHUNK::_CHUNK])
        paths = [path_of(points[piece], line[piece]) for piece in np.split(own, breaks) if len(piece)]
        add_paths(frame.axes, paths, **style, facecolor="none")
    return keys_for({"Street not served": unserved.any(), "Closed street": closed.any()})
