"""GeoPackages, read from memory as plain SQLite tables.

GDAL would also open the file's views and virtual tables, which can name other files and servers.
"""

import sqlite3
from contextlib import closing
from itertools import count
from operator import length_hint
from typing import Any

import numpy as np
import shapely

from pcenter.base import limits
from pcenter.base.errors import InputError
from pcenter.tables.formats.layout import require_shape, typed_frame
from pcenter.tables.formats.table import Table, choose_sheet
from pcenter.tables.formats.wkb import from_wkb

_ENVELOPE_BYTES = (0, 32, 48, 48, 64, 0, 0, 0)


def read_geopackage(data: bytes, name: str, wanted: str | None) -> Table:
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            # A database in memory cannot have a write-ahead log, which bytes 18 and 19 would ask for.
            database.deserialize(data[:18] + b"\1\1" + data[20:])
            database.text_factory = lambda text: text.decode(errors="replace")
            steps = count()
            database.set_progress_handler(lambda: next(steps) > 100 + len(data) // 1000, 10_000)
            database.executescript("PRAGMA trusted_schema = OFF; PRAGMA cell_size_check = ON;")
            return _read(database, name, wanted, len(data))
    except InputError:
        raise
    except (sqlite3.Error, KeyError, ValueError, MemoryError) as error:
        raise InputError(f"{name} is damaged or is no GeoPackage. Export the layer again.") from error


def _read(database: sqlite3.Connection, name: str, wanted: str | None, size: int) -> Table:
    schema = database.execute("SELECT name, sql FROM sqlite_master WHERE type = 'table' AND rootpage > 0")
    stored = {
        str(table).lower() for table, sql in schema if str(sql).upper().split()[:2] == ["CREATE", "TABLE"]
    }

    def columns(table: str) -> dict[str, Any]:
        if table.lower() not in stored:
            raise ValueError(table)
        # Unlike table_xinfo, this leaves out computed columns.
        labels = [row[1] for row in database.execute(f"PRAGMA table_info({_quote(table)})")]
        (rows,) = database.execute(f"SELECT count(*) FROM {_quote(table)}").fetchone()
        require_shape(rows, len(labels), name)
        query = f"SELECT {', '.join(map(_quote, labels))} FROM {_quote(table)} LIMIT {limits.ROWS}"
        found, room = [], limits.grown(size) // 4 + size
        for row in database.execute(query):
            # A long default value stands once in the file, but in every row that is read.
            room -= sum(map(length_hint, row))
            if room < 0:
                raise ValueError(table)
            found.append(row)
        return {label: [row[index] for row in found] for index, label in enumerate(labels)}

    listing = columns("gpkg_geometry_columns")
    layers = {
        str(table): (str(column), system)
        for table, column, system in zip(
            listing["table_name"], listing["column_name"], listing["srs_id"], strict=True
        )
        if str(table).lower() in stored
    }
    if not layers:
        raise InputError(
            f"{name} has no stored layer of points or polygons. Export the layer itself, not a view."
        )
    lines = {
        str(t)
        for t, kind in zip(listing["table_name"], listing["geometry_type_name"], strict=True)
        if "LINE" in str(kind) or str(kind).endswith(("CURVE", "STRING"))
    }
    layer = choose_sheet(name, list(layers), wanted, [each for each in layers if each not in lines], "layer")
    geometry, system = layers[layer]
    values = columns(layer)
    blobs = values.pop({label.lower(): label for label in values}[geometry.lower()])
    shapes = from_wkb([_wkb(blob) for blob in blobs])
    unread = tuple(int(row) + 1 for row in np.flatnonzero(shapely.is_missing(shapes)) if blobs[row])
    cells = typed_frame(list(values.items()), len(blobs), name)
    crs = _crs(columns("gpkg_spatial_ref_sys"), system)
    return Table(name, cells, tuple(layers), layer, shapes=shapes, crs=crs, unread=unread)


def _quote(identifier: str) -> str:
    return '"' + identifier.replace('"', '""') + '"'


def _wkb(blob: object) -> bytes | None:
    if not isinstance(blob, bytes) or len(blob) < 13 or not blob.startswith(b"GP"):
        return None
    return blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :]


def _crs(systems: dict[str, Any], system: object) -> str | None:
    if system in (0, -1) or system not in systems["srs_id"]:
        return None
    row = systems["srs_id"].index(system)
    authority, code = str(systems["organization"][row]).upper(), systems["organization_coordsys_id"][row]
    return f"{authority}:{code}" if authority in ("EPSG", "ESRI") else str(systems["definition"][row])
