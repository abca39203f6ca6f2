"""GeoJSON, and plain JSON lists of records. Links in the file are never followed."""

import json
import re
from typing import Any

import numpy as np
import shapely

from pcenter.base.errors import InputError
from pcenter.base.files import parse_json
from pcenter.tables.formats.encodings import decode
from pcenter.tables.formats.layout import require_shape, typed_frame
from pcenter.tables.formats.table import Table

_QUOTED = re.compile(r'"(-?\d[\d.eE+-]*)"')


def read_geojson(data: bytes, name: str, encoding: str | None) -> Table:
    text, notes = decode(data, name, encoding)
    if re.match(r"\s*\x1e?\{.*\}\s*\n\x1e?\{", text[: 2**20]):  # One feature a line.
        text = "[" + ",".join(line for line in text.replace("\x1e", "").split("\n") if line.strip()) + "]"
    document = parse_json(text, name)
    items = document.get("features", [document]) if isinstance(document, dict) else document
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise InputError(f"{name} is JSON, but not a list of features. Export it as GeoJSON.")
    require_shape(len(items), 1, name)
    shapes = None
    if isinstance(document, dict) or any(item.get("type") == "Feature" for item in items[:100]):
        shapes = _shapes([item.get("geometry", item) for item in items])
        if items and shapely.is_missing(shapes).all() and not any("properties" in item for item in items):
            raise InputError(f"{name} is JSON, but not GeoJSON. Export it as GeoJSON.")
        items = [item["properties"] if isinstance(item.get("properties"), dict) else {} for item in items]
    labels = dict.fromkeys(label for item in items for label in item)
    require_shape(len(items), len(labels), name)
    cells = typed_frame([(label, [item.get(label) for item in items]) for label in labels], len(items), name)
    return Table(name, cells, notes=notes, shapes=shapes, crs=_crs(document))


def _shapes(geometries: list[Any]) -> Any:
    shapes = np.full(len(geometries), None, dtype=object)
    points: dict[int, list[float]] = {}
    for index, geometry in enumerate(geometries):
        if not isinstance(geometry, dict):
            continue
        xy = geometry.get("coordinates")
        if geometry.get("type") == "Point" and isinstance(xy, list) and [*map(type, xy)] == [float, float]:
            points[index] = xy  # Far quicker than parsing each point again.
        else:
            shapes[index] = _QUOTED.sub(r"\1", json.dumps(geometry))
    shapes = shapely.from_geojson(shapes, on_invalid="ignore")
    if points:
        shapes[list(points)] = shapely.points(list(points.values()))
    return shapes


def _crs(document: Any) -> str | None:
    """GeoJSON before RFC 7946 could name a coordinate system, and GIS programs still do."""
    declared = json.dumps(document.get("crs")) if isinstance(document, dict) else ""
    code = re.search(r"(?i)\b(EPSG|ESRI)(?:[:/][\d.]*)?[:/](\d{4,6})\b", declared)
    return f"{code[1].upper()}:{code[2]}" if code else None
