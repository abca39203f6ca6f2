"""Read a layer of lines from a GeoPackage, a geodatabase or a bare .shp file. GDAL may crash on one.

Arguments: the path of a private copy, and the most lines to read. Standard input names the wanted layer, as
JSON. The output is a pickled dict: `refused`, or `layers` and, once one is chosen, that layer's content.
"""

import json
import os
import pickle
import re
import sqlite3
import sys
from contextlib import closing
from typing import Any

_OWN_TABLE = re.compile(r'(?is)CREATE\s+(TABLE\s|VIRTUAL\s+TABLE\s+("[^"]*"|\w+)\s+USING\s+(rtree|fts\d)\b)')


def disarm(path: str) -> bool:
    """Remove the SQL that GDAL would run. False if a virtual table could name another file or a server."""
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.executescript("PRAGMA trusted_schema = OFF; PRAGMA synchronous = OFF;")
        for kind, name, sql in database.execute(
            "SELECT lower(type), name, sql FROM sqlite_master"
        ).fetchall():
            if kind in ("view", "trigger"):
                quoted = name.replace('"', '""')
                database.execute(f'DROP {kind} IF EXISTS "{quoted}"')
            elif kind != "index" and not _OWN_TABLE.match(sql):
                return False
    return True


def read(path: str, wanted: str | None, most: int) -> dict[str, Any]:
    if path.endswith(".gpkg") and not disarm(path):
        return {"refused": True}
    # pyogrio does without these, and they take most of its time to start.
    sys.modules.update(dict.fromkeys(("geopandas", "pandas", "pyarrow", "pyproj", "shapely")))  # type: ignore[arg-type]
    import pyogrio

    kinds = {str(name): str(kind) for name, kind in pyogrio.list_layers(path)}
    layers = [name for name, kind in kinds.items() if "LineString" in kind]
    layers += [name for name, kind in kinds.items() if kind.startswith(("Unknown", "GeometryCollection"))]
    if wanted is None and len(layers) == 1:
        wanted = layers[0]
    if wanted not in layers:
        return {"layers": layers}
    # Curves arrive as short straight pieces.
    about, _, wkb, fields = pyogrio.raw.read(
        path, layer=wanted, force_2d=True, datetime_as_string=True, max_features=most + 1
    )
    if len(wkb) < min(most, pyogrio.read_info(path, layer=wanted)["features"]):
        raise ValueError("some of its lines are missing")
    columns = list(zip(map(str, about["fields"]), fields, strict=True))
    return {"layers": layers, "layer": wanted, "crs": about["crs"], "wkb": wkb, "columns": columns}


if __name__ == "__main__":
    os.environ.update(PROJ_NETWORK="OFF", SHAPE_RESTORE_SHX="YES")
    pickle.dump(read(sys.argv[1], json.loads(sys.stdin.readline()), int(sys.argv[2])), sys.stdout.buffer)
