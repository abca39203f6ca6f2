"""A script that reads one layer of a GeoPackage, a geodatabase or a bare .shp file with GDAL.

GDAL may crash on a damaged file, so it gets a process of its own. The arguments are the path of a private
copy, the most rows, and the most bytes of text. Standard input names the wanted layer as JSON, or null for
the only one. The output is a pickled dict with `layers`, and once one is chosen, that layer's content.
"""

import json
import os
import pickle
import re
import sqlite3
import sys
from contextlib import closing
from operator import length_hint
from typing import Any

_OWN_TABLE = re.compile(r'(?is)CREATE\s+(TABLE\s|VIRTUAL\s+TABLE\s+("[^"]*"|\w+)\s+USING\s+(rtree|fts\d)\b)')


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def disarm(path: str) -> set[str]:
    """Remove the SQL that GDAL would run, and return its kinds. A "table" could name a file or a server."""
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.executescript("PRAGMA trusted_schema = OFF; PRAGMA writable_schema = ON;")
        removed = set()
        schema = database.execute("SELECT rowid, lower(type), sql FROM sqlite_master").fetchall()
        for row, kind, sql in schema:
            if kind != "index" and not _OWN_TABLE.match(sql):
                database.execute("DELETE FROM sqlite_master WHERE rowid = ?", [row])
                removed.add(kind)
    return removed


def stored_rows(path: str, layer: str, geometry: str, most_bytes: int) -> dict[int, bool]:
    """The id of each row of a GeoPackage's layer, and whether it holds a shape, readable or not."""
    with closing(sqlite3.connect(path)) as database:
        database.text_factory = bytes
        found = {}
        for fid, shape, *cells in database.execute(
            f"SELECT rowid, {_quoted(geometry)}, * FROM {_quoted(layer)}"
        ):
            # A long default value stands once in the file, but in every row that is read.
            most_bytes -= sum(map(length_hint, cells))
            if most_bytes < 0:
                raise ValueError("it unpacks to too much")
            found[fid] = bool(shape)
    return found


def read(path: str, wanted: str | None, most_rows: int, most_bytes: int) -> dict[str, Any]:
    is_package = path.endswith(".gpkg")
    removed = disarm(path) if is_package else set()
    # pyogrio does without these, and they take most of its time to start.
    sys.modules.update(dict.fromkeys(("geopandas", "pandas", "pyarrow", "pyproj", "shapely")))  # type: ignore[arg-type]
    import pyogrio

    try:
        layers = {str(name): str(kind) for name, kind in pyogrio.list_layers(path) if kind}
    except pyogrio.errors.DataSourceError:
        if not removed & {"table", "view"}:
            raise ValueError("it holds no layer that can be read") from None
        layers = {}
    found: dict[str, Any] = {"layers": layers, "foreign": "table" in removed}
    if wanted is None and len(layers) == 1:
        wanted = next(iter(layers))
    if wanted is None or wanted not in layers:
        return found

    info = pyogrio.read_info(path, layer=wanted)
    stored = stored_rows(path, wanted, info["geometry_name"], most_bytes) if is_package else {}
    # Curves arrive as short straight pieces.
    options = {
        "force_2d": True,
        "datetime_as_string": True,
        "return_fids": True,
    }
    try:
        about, fids, wkb, fields = pyogrio.raw.read(path, layer=wanted, max_features=most_rows + 1, **options)
    except pyogrio.errors.FeatureError:
        if not stored:
            raise
        # One damaged shape fails a whole scan. Asked for row by row, only that shape is missing.
        about, fids, wkb, fields = pyogrio.raw.read(
            path, layer=wanted, fids=list(stored)[: most_rows + 1], **options
        )
    drawn = [fid for fid, has_shape in stored.items() if has_shape]
    if len(wkb) < min(most_rows, info["features"]):
        raise ValueError("some of its rows are missing")
    fields = [field.astype(int) if field.dtype == bool else field for field in fields]  # As they are stored.
    columns = list(zip(map(str, about["fields"]), fields, strict=True))
    content = {"crs": about["crs"], "wkb": wkb, "columns": columns, "drawn": drawn}
    return found | content | {"layer": wanted, "ids": (info["fid_column"], fids)}


if __name__ == "__main__":
    os.environ.update(PROJ_NETWORK="OFF", SHAPE_RESTORE_SHX="YES")
    result = read(sys.argv[1], json.loads(sys.stdin.readline()), int(sys.argv[2]), int(sys.argv[3]))
    pickle.dump(result, sys.stdout.buffer)
