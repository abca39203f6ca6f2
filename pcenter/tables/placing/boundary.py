"""An uploaded outline, to cut roads to."""

from typing import Any

import numpy as np
import shapely

from pcenter.base.errors import AmbiguousInputError, InputError
from pcenter.tables.formats.reading import read_table
from pcenter.tables.meaning.places import with_position
from pcenter.tables.options import DETECT, TableOptions
from pcenter.tables.placing.on_earth import by_coordinates
from pcenter.tables.placing.reasons import Reason


def read_boundary(data: bytes, name: str, options: TableOptions = DETECT) -> Any:
    """All of a file's polygons as one area in degrees, split where it crosses longitude 180."""
    table = read_table(data, name, options)
    none = InputError(
        f"{name} holds no polygon. Give the boundary as GeoJSON, GeoPackage or a zipped shapefile."
    )
    try:
        options = with_position(table, options)
    except InputError as error:
        raise none from error
    if options.node_column:
        raise none
    try:
        positions = by_coordinates(table, None, options)
    except AmbiguousInputError as error:
        message = f"{name} names no coordinate system. Export it in WGS 84, or with its .prj file."
        raise InputError(message) from error
    if positions.areas is None:
        raise none
    selected = table.selected(options.only)
    if (broken := selected & (positions.reason == Reason.BAD_POSITION)).any():
        raise InputError(
            f"The shape in row {table.cells.index[broken][0]} of {name} cannot be read, so the boundary "
            "would be too small. Repair or remove it, and export the layer again."
        )
    parts = shapely.get_parts(positions.areas[selected])
    box = shapely.bounds(parts)
    across = box[:, 2] - box[:, 0] > 180
    parts[across] = shapely.transform(parts[across], lambda xy: np.column_stack([xy[:, 0] % 360, xy[:, 1]]))
    area = shapely.union_all(shapely.make_valid(parts, method="structure", keep_collapsed=False))
    if across.any():
        beyond = shapely.transform(area & shapely.box(180, -90, 360, 90), lambda xy: xy - [360, 0])
        area = (area & shapely.box(-180, -90, 180, 90)) | beyond
    if not area.area:
        raise none
    return area
