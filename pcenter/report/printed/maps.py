"""The printed maps: streets by station or by trip, shaded districts, and close-ups of new stations."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.path import Path

from pcenter.base.arrays import Bools, Floats, Ints
from pcenter.report import colours
from pcenter.report.document import Document
from pcenter.report.figures import street_coverage
from pcenter.report.figures.place_cells import merged_cells
from pcenter.report.figures.service_areas import service_areas
from pcenter.report.figures.shifts import shaded_streets, shift_of
from pcenter.report.figures.trips import StationFigures, node_trips
from pcenter.report.printed import overlays
from pcenter.report.printed.canvas import INK, Box, Canvas
from pcenter.report.printed.map_extent import MapExtent
from pcenter.report.printed.map_panel import Label, MapPanel
from pcenter.report.printed.street_names import StreetNames, importance, streets_at
from pcenter.report.printed.symbols import SAMPLE, SYMBOLS, LegendEntry, legend_entries
from pcenter.report.wording import shifts
from pcenter.report.wording.labels import left_out_label

_CHUNK = 2000
"""Lines in one path: a path for each is slow, and one for all overflows the renderer."""
_ROOM_A_NAME = 7000
"""Square points of map for each main street that is named."""
_NAMED_DISTRICTS = 80
_PLAIN_STREET = "#1c243040"


def extent_of(document: Document) -> MapExtent:
    """It widens a little for people who are left out, but not for a whole state's."""
    shown = np.concatenate([overlays.route(document), overlays.places(document, overlays.vacated(document))])
    extent, missed = MapExtent.of(document.plan, shown), overlays.missed(document)[0]
    near = (np.abs(extent.project(missed) - extent.middle) <= extent.size / 2 + 0.1 * extent.size.max()).all(
        axis=1
    )
    return MapExtent(extent.geography, np.concatenate([extent.places, missed[near]]))


def _shades_people(document: Document) -> bool:
    return document.plan.problem.demand.doors is not None and not document.private


def _panels(canvas: Canvas, whole: Box, region: MapExtent, document: Document) -> list[MapPanel]:
    return [MapPanel(canvas, box, extent, miles=document.miles) for extent, box in region.panels(whole)]


def service_map(canvas: Canvas, whole: Box, region: MapExtent, document: Document) -> list[LegendEntry]:
    """Each station's streets and service area in its colour. Door to door, the people by their trip."""
    if _shades_people(document):
        bands = colours.trip_bands(
            document.plan, document.units, beside=document.before.plan if document.before else None
        )
        steps = zip(bands.labels, bands.colours, strict=True)
        dots = [
            LegendEntry(f"{document.noun.title} {label}", {"marker": "o", "ms": 5, "mfc": colour, "mew": 0})
            for label, colour in steps
        ]
        return dots + trip_map(canvas, whole, region, document, bands, leading=True)
    shapes, parts = service_areas(document.plan), street_coverage.stretches(document.plan)
    of_places = document.plan.problem.network.matrix is not None
    tints = [colours.tint(colour, 0.4 if of_places else 0.14) for colour in document.colours]
    palette, shade = np.unique(document.colours, return_inverse=True)
    for panel in (panels := _panels(canvas, whole, region, document)):
        _areas(panel, shapes, facecolors=tints, linewidths=0)
        keys = overlays.stations(panel, document, document.colours)
        keys += [
            LegendEntry(
                f"{'Places' if of_places else 'Streets'}, in their {document.facility.one}'s colour",
                {"color": SAMPLE, "lw": 1.5},
            )
        ]
        keys += _streets(panel, document, parts, np.append(shade, -1)[parts.center], list(palette))
        keys += overlays.people(panel, document) + overlays.longest_trip(panel, document)
        overlays.addresses(panel, document)
        keys += overlays.radii(panel, document) if document.radii else []
        overlays.localities(panel, document, 6.5)
        _main_streets(panel, document, 6.0)
    return keys + overlays.left_out(panels, document)


def trip_map(
    canvas: Canvas,
    whole: Box,
    region: MapExtent,
    document: Document,
    bands: colours.Bands,
    *,
    leading: bool = False,
) -> list[LegendEntry]:
    """Streets or people coloured by the trip to them. The legend entries are for all but the bands.

    The `leading` map of a report also says where its new stations are.
    """
    parts = street_coverage.stretches(document.plan, bands.cuts)
    for panel in (panels := _panels(canvas, whole, region, document)):
        keys = _plain_stations(panel, document)
        if (network := document.plan.problem.network).matrix is not None:
            cells = merged_cells(network, bands.of(node_trips(document.plan)), len(bands.colours))
            _areas(panel, cells, facecolors=bands.colours, linewidths=0)
        elif _shades_people(document):
            keys += _streets(panel, document, parts, np.minimum(parts.center, 0), [_PLAIN_STREET])
            overlays.people_by_trip(panel, document, bands)
        else:
            keys += _streets(panel, document, parts, bands.of(parts.trip), bands.colours)
        keys += overlays.longest_trip(panel, document)
        if leading:
            overlays.addresses(panel, document)
            keys += overlays.radii(panel, document) if document.radii else []
        overlays.localities(panel, document, 6.5 if leading else 5.5)
        _main_streets(panel, document, 5.5)
    return keys + [
        LegendEntry(left_out_label(document.plan), key.style)
        for key in overlays.left_out(panels, document)
        if "marker" in key.style
    ]


def district_map(
    canvas: Canvas, whole: Box, region: MapExtent, document: Document, shaded: Mapping[str, tuple[Any, str]]
) -> list[LegendEntry]:
    """Each district's outline in its colour. Those that come first get their names first."""
    parts = street_coverage.stretches(document.plan)
    # A small district may lie within a larger one.
    layered = sorted(shaded.values(), key=lambda each: -each[0].area)
    for panel in _panels(canvas, whole, region, document):
        shapes = [shape for shape, _ in layered]
        _areas(panel, shapes, facecolors=[colour for _, colour in layered], linewidths=0)
        keys = _streets(panel, document, parts, np.zeros(len(parts), dtype=np.int64), ["#1c243026"])
        _areas(panel, shapes, facecolors="none", edgecolors=INK, linewidths=0.5, zorder=3)
        keys += _plain_stations(panel, document, 8.5)
        for rank, (name, (shape, _)) in enumerate(list(shaded.items())[:_NAMED_DISTRICTS]):
            _name_area(panel, name, shape, insist=rank < 5)
    return keys


def _name_area(panel: MapPanel, name: str, shape: Any, *, insist: bool) -> None:
    drawn = shapely.transform(shape, lambda places, own=panel: own.points(own.extent.project(places)))
    visible = shapely.make_valid(drawn) & panel.outline
    if not visible.area:
        return
    label, middle = Label(name, 6, 60, lines=2), shapely.get_coordinates(visible.point_on_surface())[0]
    spots = middle + np.array([(0, 0), (0, 9), (0, -9), (14, 0), (-14, 0), (0, 17), (0, -17)])
    if not any(panel.write(label, spot) for spot in spots[shapely.contains_xy(visible, spots)]) and insist:
        panel.beside(label, middle, 2)


def _plain_stations(panel: MapPanel, document: Document, size: float | None = None) -> list[LegendEntry]:
    keys = overlays.stations(panel, document, [INK] * len(document.colours), size)
    return [
        LegendEntry(label, style | {"mfc": INK} if style.get("mfc") == SAMPLE else style)
        for label, style in keys
    ]


def _main_streets(panel: MapPanel, document: Document, size: float) -> None:
    most = int(panel.box.width * panel.box.height / _ROOM_A_NAME)
    if document.plan.problem.network.matrix is None:
        StreetNames(panel, document.plan.problem.network).main(most, size)


def _areas(panel: MapPanel, shapes: Sequence[Any], **style: Any) -> None:
    paths = []
    for shape in shapely.orient_polygons(np.array(shapes, dtype=object)):
        rings = shapely.get_rings(shapely.get_parts(shapely.get_parts(shape)))
        corners, ring = shapely.get_coordinates(rings, return_index=True)
        paths.append(path_of(panel.extent.project(corners), ring))
    add_paths(panel.axes, paths, **{"zorder": 1, **style})


def path_of(points: Floats, line: Ints) -> Path:
    return Path(points, np.where(np.diff(line, prepend=-1) != 0, Path.MOVETO, Path.LINETO))


def add_paths(axes: Axes, paths: list[Path], **style: Any) -> None:
    collection = PathCollection(paths, capstyle="round", joinstyle="round", snap=False, zorder=2)
    collection.set(transform=axes.transData, **style)
    axes.add_collection(collection, autolim=False)


def _streets(
    panel: MapPanel, document: Document, parts: street_coverage.Stretches, shade: Ints, palette: Sequence[str]
) -> list[LegendEntry]:
    problem, network = document.plan.problem, document.plan.problem.network
    if not len(parts):
        return []
    lines = street_coverage.lines(network, parts)
    points, line = panel.extent.project(lines.points), lines.index
    # Strokes cover about a quarter of a built-up block, whatever the scale.
    width = float(np.clip(0.22 * np.median(network.length) / panel.scale, 0.33, 1.0)) if network.m else 1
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
        add_paths(panel.axes, paths, **style, facecolor="none")
    return legend_entries({"Street not served": unserved.any(), "Closed street": closed.any()})


def shift_map(canvas: Canvas, box: Box, document: Document, station: StationFigures) -> list[LegendEntry]:
    """The streets round a station, by what the plan would lose with it there. Letters mark alternatives."""
    plan, network = document.plan, document.plan.problem.network
    shift = shift_of(plan, station.number)
    extent = MapExtent(street_coverage.geography_of(network), overlays.places(document, [station]))
    offsets = np.abs(extent.nodes(shift.node) - extent.middle) / [box.width, box.height]
    shown = max(
        np.quantile(offsets.max(axis=1), 0.9) if len(offsets) else 0,
        offsets[shift.alternatives].max(initial=0),
    )
    extent.scale = max(2.25 * float(shown), 300 / box.height)
    panel = MapPanel(canvas, box, extent, miles=document.miles, north=False)
    parts = shaded_streets(plan.problem, shift)
    near = np.abs(extent.nodes(np.arange(network.n)) - extent.middle).max(axis=1) < extent.scale * box.width
    parts = parts[near[network.tail[parts.edge]] | near[network.head[parts.edge]]]
    lines, labels = street_coverage.lines(network, parts), shifts.legend(plan, shift, document.units)
    points, line = extent.project(lines.points), lines.index
    for band in (-1, *reversed(range(len(labels)))):
        own = (parts.center == band)[line]
        style = (
            {"color": colours.SHIFT[band], "lw": 1.5}
            if band >= 0
            else {"color": colours.UNREACHED, "lw": 0.5}
        )
        add_paths(panel.axes, [path_of(points[own], line[own])], **style, facecolor="none")
    _plain_stations(panel, document, 11)
    for letter, node in zip(shifts.LETTERS, shift.node[shift.alternatives], strict=False):
        place = extent.nodes(np.array([node]))[0]
        panel.axes.plot(*place, "o", ms=4, mfc="white", mec=INK, zorder=6)
        panel.beside(Label(letter, 7.5, 20, bold=True), panel.points(place), 3)
    return [
        LegendEntry(label, {"color": colour, "lw": 3})
        for label, colour in zip(labels, colours.SHIFT, strict=False)
    ]


_JUNCTIONS = 16
"""About so many are in sight, so that a village and a city centre both show a few blocks."""


def closeup(canvas: Canvas, box: Box, document: Document, station: StationFigures, size: float) -> MapPanel:
    """`size` is that of the names."""
    network = document.plan.problem.network
    geography, place = street_coverage.geography_of(network), overlays.places(document, [station])
    extent = MapExtent(geography, place)
    distances = np.sort(np.hypot(*(extent.nodes(np.arange(network.n)) - extent.middle).T))
    reach = float(np.clip(distances[min(_JUNCTIONS, network.n - 1)], 170, 900))
    extent.scale = 2 * reach / min(box.width, box.height)
    panel = MapPanel(canvas, box, extent, miles=document.miles, north=False)
    panel.axes.set_facecolor("#eef1f4")

    corners = extent.project(np.column_stack([geography.curve_lon, geography.curve_lat]))
    near = np.zeros(network.m, dtype=bool)
    near[geography.curve_edge[np.abs(corners - extent.middle).max(axis=1) < 4 * reach]] = True
    near[[] if station.site.edge is None else [station.site.edge]] = True
    main, closed = importance(network) > 1, np.isin(np.arange(network.m), document.plan.problem.closed_edges)
    styles = [
        (near & ~main, {"color": "#b9c0ca", "lw": 3.4}),
        (near & main, {"color": "#c9ad66", "lw": 5.0}),
        (near & ~main, {"color": "white", "lw": 2.4}),
        (near & main, {"color": "#fbecc0", "lw": 4.0}),
        (near & closed, SYMBOLS["Closed street"] | {"capstyle": "butt"}),
    ]
    for edges, style in styles:
        own = edges[geography.curve_edge]
        add_paths(panel.axes, [path_of(corners[own], geography.curve_edge[own])], **style, facecolor="none")
    overlays.stations(panel, document, document.colours, 2 * size)
    overlays.localities(panel, document, size)
    names = StreetNames(panel, network)
    names.at(streets_at(network, station.site), panel.points(extent.middle), size)
    names.main(8, size - 0.5)
    return panel
