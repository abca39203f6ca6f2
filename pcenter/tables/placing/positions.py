"""Where each row of a table is."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import shapely

from pcenter.base.arrays import Bools, Floats, Ints
from pcenter.base.errors import AmbiguousInputError, InputError
from pcenter.base.wording import listed
from pcenter.model.network import Network
from pcenter.tables import headers
from pcenter.tables.formats.table import Table
from pcenter.tables.meaning import coordinates
from pcenter.tables.meaning.columns import node_column, with_position
from pcenter.tables.numbers import arrow, matches
from pcenter.tables.options import DETECT, TableOptions
from pcenter.tables.placing import node_ids
from pcenter.tables.placing.reasons import Reason
from pcenter.tables.placing.streets import Streets, streets_of
from pcenter.tables.placing.systems import Placement, declared_system, find_placement, system


@dataclass(eq=False)
class Positions:
    options: TableOptions
    """With the columns that were used."""
    lon: Floats
    """NaN where unknown; for an area, a point inside it."""
    lat: Floats
    reason: Ints
    """Why a row has no position, or 0."""
    node: Ints | None = None
    """For rows that name their place on the roads: the node, or -1."""
    edge: Ints | None = None
    fraction: Floats | None = None
    areas: Any = None
    """Each row's polygon in degrees, or None."""
    marks: set[str] = field(default_factory=set)
    """The decimal marks that the coordinates use."""
    notes: tuple[str, ...] = ()


def locate(table: Table, network: Network, options: TableOptions) -> Positions:
    if network.geography is None:
        return _by_id(table, network, options, node_column(table, options))
    options = with_position(table, options)
    if options.node_column:
        return _by_id(table, network, options, options.node_column)
    return by_coordinates(table, streets_of(network), options)


def positions_of(table: Table, options: TableOptions = DETECT, network: Network | None = None) -> Positions:
    """Each row's point, and its polygon if it has one, in degrees.

    Roads are needed only to find an undeclared coordinate system, swapped columns or node ids.
    """
    if network is not None:
        return locate(table, network, options)
    options = with_position(table, options)
    if options.node_column:
        raise InputError(f"{table.name} gives node ids, but coordinates or shapes are needed here.")
    return by_coordinates(table, None, options)


def by_coordinates(table: Table, streets: Streets | None, options: TableOptions) -> Positions:
    """Read the position columns that `with_position` chose."""
    shapes, declared, marks, notes = None, table.crs, set[str](), tuple[str, ...]()
    if options.lon_column and options.lat_column:
        across, up = table.cells[options.lon_column], table.cells[options.lat_column]
        x, y, marks = coordinates.axes(across, up)
        blank, declared = ((across == "") | (up == "")).to_numpy(), None
        if headers.role(options.lon_column) not in ("lon", "x"):
            notes = (
                f"Positions were taken from the columns {listed([up.name, across.name])} of {table.name}.",
            )
    elif options.position_column:
        column = table.cells[options.position_column]
        blank, declared = (column == "").to_numpy(), None
        kind = coordinates.spelling(column, named=True)
        if kind == "wkt":
            shapes, declared = coordinates.wkt_shapes(column)
        elif kind == "grid":
            x, y, declared = coordinates.grid_centres(column)
            notes = (f"Each grid cell in {table.name} was placed at its middle.",)
        else:
            y, x, marks = coordinates.pairs(column)
            if (
                headers.key(options.position_column).startswith(("lon", "lng", "x"))
                or (np.abs(y) > 360).mean() > 0.5
            ):
                x, y = y, x
    else:
        shapes = table.shapes
        blank = shapely.is_missing(shapes)
    reason = np.zeros(len(blank), dtype=np.int8)
    if shapes is not None:
        x, y, dimensions = _anchors(shapes)
        reason[(dimensions == 1) | ((dimensions == 0) & (shapely.get_num_geometries(shapes) > 1))] = (
            Reason.LINE
        )
    blank = blank | (
        (x == 0) & (y == 0) & (streets is None or not streets.around(np.zeros(1), np.zeros(1), 0)[0])
    )
    x = np.where(blank, np.nan, x)
    # A grid id says what system it is in, whatever the option says.
    fixed = shapes is None and declared
    crs = (
        system(options.crs) if options.crs and not fixed else declared_system(declared) if declared else None
    )
    placement = find_placement(x, y, streets, table.name, crs)
    lon, lat = placement(x, y)
    reason[np.isnan(lon)] = Reason.BAD_POSITION
    reason[blank] = Reason.NO_POSITION
    areas = None
    if shapes is not None and (dimensions == 2).any():
        areas = _areas(shapes, (dimensions == 2) & (reason == 0), placement)
        reason[(dimensions == 2) & (reason == 0) & shapely.is_missing(areas)] = Reason.BAD_POSITION
    return Positions(options, lon, lat, reason, areas=areas, marks=marks, notes=notes + placement.notes)


def _anchors(shapes: Any) -> tuple[Floats, Floats, Ints]:
    """A point on each shape, and whether the shape is a point (0), a line (1) or an area (2)."""
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    usable = np.bincount(owner, minlength=len(shapes)) > 0
    usable[owner[~(np.abs(xy) < 1e9).all(axis=1)]] = False
    points = np.where(usable, shapes, np.array(None))
    other = usable & (shapely.get_type_id(shapes) != shapely.GeometryType.POINT)
    points[other] = shapely.point_on_surface(shapes[other])
    x, y = np.full((2, len(shapes)), np.nan)
    xy, owner = shapely.get_coordinates(points, return_index=True)
    x[owner], y[owner] = xy.T
    return x, y, shapely.get_dimensions(shapes)


def _areas(shapes: Any, wanted: Bools, placement: Placement) -> Any:
    chosen = shapely.force_2d(shapes[wanted])
    xy, owner = shapely.get_coordinates(chosen, return_index=True)
    degrees = np.column_stack(placement(xy[:, 0], xy[:, 1]))
    chosen = shapely.set_coordinates(chosen, np.nan_to_num(degrees))
    chosen[owner[np.isnan(degrees[:, 0])]] = None
    areas = np.full(len(shapes), None, dtype=object)
    areas[wanted] = chosen
    return areas


def _by_id(table: Table, network: Network, options: TableOptions, name: str | None) -> Positions:
    rows, geography = len(table.cells), network.geography
    node, edge, fraction = np.full(rows, -1), np.full(rows, -1), np.zeros(rows)
    lon, lat = np.full((2, rows), np.nan)
    reason = np.full(rows, Reason.NO_POSITION, dtype=np.int8)
    along = node_ids.edge_columns(table) if geography is None else {}
    if along:
        edge, fraction = node_ids.find_edge_points(table, network, options.decimal)
        reason[(table.cells[along["from"]] != "").to_numpy()] = Reason.UNKNOWN_EDGE
    elif name is None:
        raise _no_ids(table)
    if name is not None:
        column = table.cells[name]
        node = node_ids.find_nodes(column, network)
        reason[(column != "").to_numpy()] = Reason.UNKNOWN_NODE
        lost = np.flatnonzero(node < 0)
        reason[lost[matches(arrow(column.iloc[lost]), node_ids.EXPONENT)]] = Reason.ROUNDED_ID
        if geography is not None:
            point = np.full(rows, -1)
            point[lost] = node_ids.find_curve_points(column.iloc[lost], geography.curve_id)
            at, inner = node >= 0, point >= 0
            lon[at], lat[at] = geography.lon[node[at]], geography.lat[node[at]]
            lon[inner], lat[inner] = geography.curve_lon[point[inner]], geography.curve_lat[point[inner]]
            edge[inner], fraction[inner] = (
                geography.curve_edge[point[inner]],
                geography.curve_fraction[point[inner]],
            )
    reason[(node >= 0) | (edge >= 0)] = Reason.USED
    return Positions(replace(options, node_column=name), lon, lat, reason, node, edge, fraction)


def _no_ids(table: Table) -> InputError:
    problem = f"These roads have no map, so {table.name} must give node ids, but it has no column 'node'."
    others = [name for name in table.columns if headers.role(name) in ("", "code", "name")]
    if others:
        return AmbiguousInputError(f"{problem} Which of {listed(others)} holds them?", "node_column", others)
    return InputError(f"{problem} Add one, or load roads that have a map.")
