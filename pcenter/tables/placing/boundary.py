"""An uploaded outline, to cut roads to."""

from typing import Any

import numpy as np
import shapely

from pcenter.base.arrays import Ints
from pcenter.base.errors import AmbiguousInputError, InputError
from pcenter.tables.formats.reading import read_table
from pcenter.tables.formats.table import Table
from pcenter.tables.meaning.places import with_position
from pcenter.tables.options import DETECT, TableOptions
from pcenter.tables.placing.on_earth import Positions, by_coordinates
from pcenter.tables.placing.reasons import Reason

FORMATS = "GeoJSON, GeoPackage or a zipped shapefile"


def read_boundary(data: bytes, name: str, options: TableOptions = DETECT) -> Any:
    """All of a file's polygons as one area in degrees, split where it crosses longitude 180."""
    table = read_table(data, name, options)
    none = InputError(f"{name} holds no polygon. Give the boundary as {FORMATS}.")
    positions = with_polygons(table, options, none)
    assert positions.areas is not None
    selected = table.selected(options.only)
    if (broken := selected & (positions.reason == Reason.BAD_POSITION)).any():
        raise InputError(
            f"The shape in row {table.cells.index[broken][0]} of {name} cannot be read, so the boundary "
            "would be too small. Repair or remove it, and export the layer again."
        )
    parts, _ = valid_parts(positions.areas[selected])
    area = shapely.union_all(parts)
    if area.bounds[2] > 180:
        beyond = shapely.transform(area & shapely.box(180, -90, 360, 90), lambda xy: xy - [360, 0])
        area = (area & shapely.box(-180, -90, 180, 90)) | beyond
    if not area.area:
        raise none
    return area


def with_polygons(table: Table, options: TableOptions, none: InputError) -> Positions:
    """The rows' positions. Raises `none` unless some are polygons."""
    try:
        options = with_position(table, options)
    except InputError as error:
        raise none from error
    try:
        positions = None if options.node_column else by_coordinates(table, None, options)
    except AmbiguousInputError as error:
        message = f"{table.name} names no coordinate system. Export it in WGS 84, or with its .prj file."
        raise InputError(message) from error
    if positions is None or positions.areas is None:
        raise none
    return positions


def valid_parts(areas: Any) -> tuple[Any, Ints]:
    """Single polygons, each with the index of its area. One that crosses longitude 180 runs on past it."""
    parts, index = shapely.get_parts(areas, return_index=True)
    box = shapely.bounds(parts)
    across = box[:, 2] - box[:, 0] > 180
    parts[across] = shapely.transform(parts[across], lambda xy: np.column_stack([xy[:, 0] % 360, xy[:, 1]]))
    return shapely.make_valid(parts, method="structure", keep_collapsed=False), index
