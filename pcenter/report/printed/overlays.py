"""What the printed maps draw over the streets: stations, moves, radii and people.

Each function returns the legend's entries for what it drew.
"""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.patches import Circle, FancyArrowPatch
from matplotlib.patheffects import withStroke

from pcenter.base.arrays import Floats, within
from pcenter.base.wording import count
from pcenter.report import colours
from pcenter.report.document import Document
from pcenter.report.figures import street_coverage
from pcenter.report.figures.trips import StationFigures, node_trips, plan_trips
from pcenter.report.printed.canvas import INK
from pcenter.report.printed.map_panel import Label, MapPanel
from pcenter.report.printed.symbols import SYMBOLS, LegendEntry, badge, kind_of, legend_entries, spread
from pcenter.report.wording.labels import left_out_label

_FEW_RINGS = 300
"""More rings than this would hide the map."""
_ROOM_A_PLACE = 9000
"""Square points of map for each town or village that is named."""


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


def places(document: Document, stations: Sequence[StationFigures]) -> Floats:
    return np.array([document.plan.problem.network.drawn_at(station.site) for station in stations]).reshape(
        -1, 2
    )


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
    true = panel.extent.project(places(document, every))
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
    entries = legend_entries({label: label in kinds for label in SYMBOLS})
    return [LegendEntry(document.facility.worded(label), style) for label, style in entries]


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
    for station, place in zip(
        document.placed, panel.extent.project(places(document, document.placed)), strict=True
    ):
        words = station.street or (station.name if station.name.startswith(("In ", "Near ")) else "")
        if words and panel.shows(place)[0]:
            tries = (Label(words, 6.5, width, lines=lines, bold=True) for width, lines in ((95, 3), (62, 4)))
            any(panel.beside(label, panel.points(place), 9.5) for label in tries)


def radii(panel: MapPanel, document: Document) -> list[LegendEntry]:
    """Around each station, the road distance of its longest trip."""
    found = document.figures.stations
    circles = zip(
        found,
        panel.extent.project(places(document, found)),
        street_coverage.road_radii(document.plan),
        strict=True,
    )
    for station, middle, radius in circles:
        if not radius:
            continue
        style = SYMBOLS["Circle of the longest trip"] | {"color": document.colour(station)}
        panel.axes.add_artist(Circle(tuple(middle), radius, fill=False, zorder=4, **style))
        label = Label(f"{station.number}: {document.units.trip(station.radius)}", 6, 80)
        turns = np.linspace(0, 2 * np.pi, 12, endpoint=False)
        rim = panel.points(middle + radius * np.column_stack([np.sin(turns), np.cos(turns)]))
        any(panel.write(label, spot) for spot in rim)
    return legend_entries({"Circle of the longest trip": document.figures.worst > 0})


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
    x, y = panel.extent.project(plan.problem.positions[served.node[shown]]).T
    panel.axes.scatter(x, y, s=np.maximum(area, 0.3), c=colour, lw=0, zorder=3)
    label = document.noun.title + ("" if target is None else f" beyond {document.units.trip(target)}")
    return [LegendEntry(f"{label}, by dot size", {"marker": "o", "ms": 4.5, "mfc": colour, "mew": 0})]


def _ink(panel: MapPanel, document: Document) -> float:
    """Square points of dot for one person, such that all together would cover a part of the map."""
    return 0.06 * panel.box.width * panel.box.height / (plan_trips(document.plan).everyone or 1.0)


def people_by_trip(panel: MapPanel, document: Document, bands: colours.Bands) -> None:
    """A dot for each row of the people's file, in the colour of its trip and with an area for its people."""
    problem, rows = document.plan.problem, document.plan.problem.demand.rows
    assert rows is not None
    trips, at_door = node_trips(document.plan)[rows.share_node], rows.share_node >= problem.network.n
    own = np.column_stack([rows.lon, rows.lat])[rows.share_row]
    metres = panel.extent.project(np.where(at_door[:, None], own, problem.positions[rows.share_node]))
    band, area = bands.of(trips), np.clip(rows.share_people * _ink(panel, document), 0.02, 30)
    for index, colour in enumerate(bands.colours):
        x, y = metres[band == index].T
        panel.axes.scatter(x, y, s=area[band == index], c=colour, lw=0, zorder=2.4)


def localities(panel: MapPanel, document: Document, size: float) -> None:
    """The main towns and villages, as far as there is room."""
    room = int(panel.box.width * panel.box.height / _ROOM_A_PLACE)
    for place in document.plan.problem.network.localities:
        metres = panel.extent.project(np.array([[place.lon, place.lat]]))
        if room and place.kind != "island" and panel.shows(metres)[0]:
            is_town = place.kind in ("city", "town")
            label = Label(place.name, size, 70, bold=is_town)
            # A town's middle is often crowded with markers, so its name may stand further off.
            gaps = (2, 16) if is_town else (2,)
            room -= any(panel.beside(label, panel.points(metres)[0], gap) for gap in gaps)


def missed(document: Document) -> tuple[Floats, Floats]:
    """Where people are left out, on the roads or off them, as rows of (lon, lat), and how many."""
    problem = document.plan.problem
    (lon, lat), rows = problem.positions.T, problem.demand.rows
    lost = problem.demand.people - document.plan.served
    if rows is not None:
        lon, lat = np.append(lon, rows.lon), np.append(lat, rows.lat)
        lost = np.append(lost, rows.unplaced)
    shown = (lost > 0) & np.isfinite(lon) & (np.abs(lat) < 89) & (not document.private)
    return np.column_stack([lon[shown], lat[shown]]), lost[shown]


def left_out(panels: Sequence[MapPanel], document: Document) -> list[LegendEntry]:
    """A ring wherever people are left out, or a dot if they are many. The legend counts those unseen."""
    where, lost = missed(document)
    drawn = np.zeros(len(lost), dtype=bool)
    for panel in panels:
        metres = panel.extent.project(where)
        drawn |= (own := panel.shows(metres))
        if len(lost) <= _FEW_RINGS:
            panel.axes.plot(*metres[own].T, ls="", zorder=5.6, **SYMBOLS["Left out"])
        else:
            area = np.minimum(lost[own] * _ink(panel, document), 12)
            x, y = metres[own].T
            panel.axes.scatter(x, y, s=area, c=colours.ALERT, alpha=0.6, lw=0, zorder=2.5)
    shown, total = float(lost[drawn].sum()), document.figures.left_out_total
    style = SYMBOLS["Left out"] | ({} if len(lost) <= _FEW_RINGS else {"mfc": colours.ALERT, "mew": 0})
    label = left_out_label(document.plan)
    keys = [LegendEntry(f"{label}: {document.noun.counted(shown)}", style)] if shown else []
    unseen = LegendEntry(f"{label}, not on this map: {count(total - shown)}", {"ls": ""})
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
