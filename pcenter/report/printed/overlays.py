"""What the printed maps draw over the streets: stations, moves, radii and people.

Each function returns the legend's entries for what it drew.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.patches import Circle, FancyArrowPatch
from matplotlib.patheffects import withStroke

from pcenter.base.arrays import Floats, within
from pcenter.base.wording import count
from pcenter.report.document import Document
from pcenter.report.figures import street_coverage
from pcenter.report.figures.trips import StationFigures
from pcenter.report.printed.canvas import INK
from pcenter.report.printed.map_panel import Label, MapPanel
from pcenter.report.printed.symbols import SYMBOLS, LegendEntry, badge, kind_of, legend_entries, spread


def vacated(document: Document) -> list[StationFigures]:
    """The stations that close or move away, where they stand today."""
    found, network = document.changes, document.plan.problem.network
    marks = []
    for number, _, site in (*(move.origin for move in found.moves if not move.in_place), *found.closed):
        lon, lat = network.position(site) or (None, None)
        marks.append(
            StationFigures(number, site, "closed", network.place_name(site), "", lon, lat, 0.0, 0.0, 0.0)
        )
    return marks


def places(stations: Sequence[StationFigures]) -> Floats:
    return np.array([(station.lon, station.lat) for station in stations]).reshape(-1, 2)


def stations(
    panel: MapPanel, document: Document, fills: Sequence[str], size: float | None = None
) -> list[LegendEntry]:
    """Open and closed stations, with an arrow for each move."""
    gone, placed = vacated(document), {station.number for station in document.placed}
    every = [*document.figures.stations, *gone]
    if size is None:
        across = math.sqrt(panel.extent.size.prod()) / panel.scale
        least = 6.5 if len(every) > 60 else 9.5
        size = float(np.clip(0.16 * across / math.sqrt(max(len(every), 1)), least, 14))
    true = panel.extent.project(places(every))
    shown, inside = true.copy(), np.flatnonzero(panel.shows(true))
    # Those with a new site come first, and so keep their true place.
    inside = inside[
        np.argsort([every[k].number not in placed or every[k] in gone for k in inside], kind="stable")
    ]
    shown[inside] = spread(true[inside], 1.1 * size * panel.scale)
    for index in inside.tolist():
        place, (x, y) = true[index], shown[index]
        if (place != (x, y)).any():
            panel.axes.plot(
                [place[0], x], [place[1], y], color=INK, lw=0.6, marker="o", ms=size / 7, zorder=5.8
            )
        badge(panel.axes, x, y, every[index], fills[index] if index < len(fills) else "white", size)
        panel.reserve(shown[index], 0.6 * size)
    at = {
        (station.role == "closed", station.number): spot for station, spot in zip(every, shown, strict=True)
    }
    moves = [move for move in document.changes.moves if not move.in_place]
    for move in moves:
        _arrow(panel, at[True, move.origin.number], at[False, move.destination.number], size)
    kinds = {*map(kind_of, every), *(["Move"] if moves else [])}
    return legend_entries({label: label in kinds for label in SYMBOLS})


def _arrow(panel: MapPanel, start: Floats, end: Floats, size: float) -> None:
    length = float(np.hypot(*(end - start))) / panel.scale
    if length < 1.3 * size + 3:  # The two markers all but touch.
        return
    arrow = FancyArrowPatch(
        tuple(start),
        tuple(end),
        arrowstyle="-|>",
        mutation_scale=min(11, length - size),
        shrinkA=0.6 * size,
        shrinkB=0.6 * size,
        color=SYMBOLS["Move"]["color"],
        lw=1.5,
        zorder=5.9,
        path_effects=[withStroke(linewidth=3.4, foreground="white")],
    )
    panel.axes.add_artist(arrow)
    panel.reserve(np.array([start, end]), 1.5)


def addresses(panel: MapPanel, document: Document) -> None:
    """The streets at each new or moved station, beside its marker."""
    for station, place in zip(document.placed, panel.extent.project(places(document.placed)), strict=True):
        if station.street and panel.shows(place)[0]:
            tries = (
                Label(station.street, 6.5, width, lines=lines, bold=True)
                for width, lines in ((95, 3), (62, 4))
            )
            any(panel.beside(label, panel.points(place), 9.5) for label in tries)


def radii(panel: MapPanel, document: Document) -> list[LegendEntry]:
    """Around each station, the road distance of its longest trip."""
    found = document.figures.stations
    circles = zip(
        found, panel.extent.project(places(found)), street_coverage.road_radii(document.plan), strict=True
    )
    for station, middle, radius in circles:
        if not radius:
            continue
        style = SYMBOLS["Longest trip, as a radius"] | {"color": document.colour(station)}
        panel.axes.add_artist(Circle(tuple(middle), radius, fill=False, zorder=4, **style))
        label = Label(f"{station.number}: {document.units.trip(station.radius)}", 6, 80)
        turns = np.linspace(0, 2 * np.pi, 12, endpoint=False)
        rim = panel.points(middle + radius * np.column_stack([np.sin(turns), np.cos(turns)]))
        any(panel.write(label, spot) for spot in rim)
    return legend_entries({"Longest trip, as a radius": document.figures.worst > 0})


def people(panel: MapPanel, document: Document) -> list[LegendEntry]:
    """Dots with areas in proportion to the people: those beyond the target, or else everyone."""
    plan, target = document.plan, document.plan.problem.settings.target
    served = plan.assignment.served
    shown = np.ones(len(served.node), dtype=bool) if target is None else ~within(served.trip, target)
    living = served.people[shown]
    if document.private or not len(living) or (target is None and np.ptp(living) == 0):
        return []
    ink = 0.012 * panel.box.width * panel.box.height / plan.served.sum()
    area = living * min(ink * (1 if target is None else 3), 70 / living.max())
    colour = "#1c243066" if target is None else "#1c2430b0"
    x, y = panel.extent.nodes(served.node[shown]).T
    panel.axes.scatter(x, y, s=np.maximum(area, 0.3), c=colour, lw=0, zorder=3)
    label = document.noun.title + ("" if target is None else f" beyond {document.units.trip(target)}")
    return [LegendEntry(f"{label}, by dot size", {"marker": "o", "ms": 4.5, "mfc": colour, "mew": 0})]


def missed(document: Document) -> tuple[Floats, Floats]:
    """Where people are left out, on the roads or off them, as rows of (lon, lat), and how many."""
    problem = document.plan.problem
    geography, rows = street_coverage.geography_of(problem.network), problem.demand.rows
    lon, lat, lost = geography.lon, geography.lat, problem.demand.people - document.plan.served
    if rows is not None:
        lon, lat = np.append(lon, rows.lon), np.append(lat, rows.lat)
        lost = np.append(lost, rows.unplaced)
    shown = (lost > 0) & np.isfinite(lon) & (np.abs(lat) < 89) & (not document.private)
    return np.column_stack([lon[shown], lat[shown]]), lost[shown]


def left_out(panels: Sequence[MapPanel], document: Document) -> list[LegendEntry]:
    """A ring wherever people are left out. The legend entry counts those for whom there is none."""
    where, lost = missed(document)
    drawn = np.zeros(len(lost), dtype=bool)
    for panel in panels:
        metres = panel.extent.project(where)
        drawn |= (own := panel.shows(metres))
        small = {"ms": 1.6, "mew": 0.4} if own.sum() > 300 else {}
        rings: dict[str, Any] = SYMBOLS["Left out"] | small
        panel.axes.plot(*metres[own].T, ls="", zorder=5.6, **rings)
    shown, total = float(lost[drawn].sum()), document.figures.left_out_total
    keys = [LegendEntry(f"Left out: {document.noun.counted(shown)}", SYMBOLS["Left out"])] if shown else []
    unseen = LegendEntry(f"Left out, not on this map: {count(total - shown)}", {"ls": ""})
    return keys + ([unseen] if total - shown > 1e-9 * total else [])


def route(document: Document) -> Floats:
    node = document.figures.worst_node
    return (
        np.empty((0, 2)) if node is None or document.private else street_coverage.route(document.plan, node)
    )


def longest_trip(panel: MapPanel, document: Document) -> list[LegendEntry]:
    way = panel.extent.project(route(document))
    if len(way) < 2:
        return []
    panel.axes.plot(*way.T, color="white", lw=3, zorder=5)
    panel.axes.plot(*way.T, zorder=5, **SYMBOLS["Route to it"])
    panel.axes.plot(*way[-1], zorder=9, **SYMBOLS["Place with the longest trip"])
    panel.reserve(way[-1], 5)
    return legend_entries({"Place with the longest trip": True, "Route to it": True})
