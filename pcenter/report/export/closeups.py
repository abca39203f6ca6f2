"""A close-up of a new or moved station, in which a reader can find the very corner."""

import numpy as np

from pcenter.report import coverage
from pcenter.report.export import marks
from pcenter.report.export.document import Document
from pcenter.report.export.drawing import add_paths, path_of
from pcenter.report.export.frame import Frame
from pcenter.report.export.sheet import Box, Sheet
from pcenter.report.export.street_names import StreetNames, importance, streets_at
from pcenter.report.export.symbols import SYMBOLS
from pcenter.report.export.view import View
from pcenter.report.figures import StationFigures

_JUNCTIONS = 16
"""About so many are in sight, so that a village and a city centre both show a few blocks."""


def closeup(sheet: Sheet, box: Box, document: Document, station: StationFigures, size: float) -> Frame:
    """`size` is that of the names."""
    network = document.plan.problem.network
    geography, place = coverage.geography_of(network), marks.places([station])
    view = View(geography, place)
    distances = np.sort(np.hypot(*(view.nodes(np.arange(network.n)) - view.middle).T))
    reach = float(np.clip(distances[min(_JUNCTIONS, network.n - 1)], 170, 900))
    view.scale = 2 * reach / min(box.width, box.height)
    frame = Frame(sheet, box, view, miles=document.miles, north=False)
    frame.axes.set_facecolor("#eef1f4")

    corners = view.project(np.column_stack([geography.curve_lon, geography.curve_lat]))
    near = np.zeros(network.m, dtype=bool)
    near[geography.curve_edge[np.abs(corners - view.middle).max(axis=1) < 4 * reach]] = True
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
        add_paths(frame.axes, [path_of(corners[own], geography.curve_edge[own])], **style, facecolor="none")
    marks.stations(frame, document, document.colours, 2 * size)
    names = StreetNames(frame, network)
    names.at(streets_at(network, station.site), frame.points(view.middle), size)
    names.main(8, size - 0.5)
    return frame
