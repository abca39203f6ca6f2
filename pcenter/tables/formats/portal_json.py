"""Finding the records in the JSON that data portals send: CKAN, Socrata, ArcGIS and others like them."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from pcenter.base.errors import InputError
from pcenter.base.wording import counted, quoted
from pcenter.tables.formats.layout import distinct
from pcenter.tables.formats.wkb import arc

Record = dict[str, Any]

_MATCHED = ("numberMatched", "totalFeatures", "total", "total_count", "totalCount", "nhits", "count")
_MORE = ("exceededTransferLimit", "@odata.nextLink", "next", "has_more", "truncated")
_ABOUT = ("fields", "columns", "links", "errors", "facets", "facet_groups")


def rows_of(document: Any, name: str) -> list[Any]:
    """The features or records in a reply. Refuses one that its server has marked as cut short."""
    if not isinstance(document, dict):
        return _under_header(document) if isinstance(document, list) else [document]
    if document.get("error") and "features" not in document:
        error = document["error"]
        words = (error if isinstance(error, dict) else document).get("message", error)
        raise InputError(f"{name} is a server's error message, {quoted(words)}. Download the data again.")
    wrappers = list(_wrappers(document))
    if "features" in document:
        rows = document["features"]
    elif document.keys() & {"geometry", "coordinates", "geometries"}:
        return [document]
    else:
        rows = max((rows for wrapper in wrappers for rows in _lists(wrapper)), key=len, default=None)
    if not isinstance(rows, list):
        raise InputError(f"{name} is JSON, but holds no list of records or features. Export it as GeoJSON.")
    for wrapper in wrappers:
        # Beside a map's features, a "total" may be its people.
        _require_whole(wrapper, _MATCHED[:2] if "features" in document else _MATCHED, len(rows), name)
    return rows


def _under_header(rows: list[Any]) -> list[Any]:
    """The US Census's API sends a list of lists, the first with the columns' names."""
    if len(rows) < 2 or not all(isinstance(row, list) and len(row) == len(rows[0]) for row in rows):
        return rows
    if not all(isinstance(name, str) for name in rows[0]):
        return rows
    return [dict(zip(distinct(rows[0]), row, strict=True)) for row in rows[1:]]


def _wrappers(document: Record, depth: int = 2) -> Iterator[Record]:
    yield document
    for key, value in document.items() if depth else ():
        # CKAN links to a next page even from its last.
        if isinstance(value, dict) and key != "_links":
            yield from _wrappers(value, depth - 1)


def _lists(wrapper: Record) -> Iterator[list[Any]]:
    """Lists of records, also where rows are bare lists under the columns' names."""
    described = (each.get(key) for each in _wrappers(wrapper) for key in ("fields", "columns"))
    columns = next((found for found in described if isinstance(found, list)), [])
    for key, rows in wrapper.items():
        if key in _ABOUT or not isinstance(rows, list) or not rows:
            continue
        if isinstance(rows[0], dict):
            yield rows
        elif all(isinstance(row, list) and len(row) == len(columns) for row in rows):
            yield [dict(_named(columns, row)) for row in rows]


def _named(columns: list[Any], row: list[Any]) -> Iterator[tuple[str, Any]]:
    for column, value in zip(columns, row, strict=True):
        about = column if isinstance(column, dict) else {"id": column}
        parts = about.get("subColumnTypes")
        if isinstance(parts, list) and isinstance(value, list):
            value = dict(zip(map(str, parts), value, strict=False))
        yield str(about.get("fieldName") or about.get("name") or about.get("id")), value


def _require_whole(wrapper: Record, counts: tuple[str, ...], rows: int, name: str) -> None:
    matched = next((wrapper[key] for key in counts if type(wrapper.get(key)) is int), None)
    more = any(wrapper.get(key) for key in _MORE) or (matched is not None and matched > rows)
    if matched is None and isinstance(links := wrapper.get("links"), list):
        more |= any(isinstance(link, dict) and link.get("rel") == "next" for link in links)
    if more:
        held = f"{rows:,} of {counted(matched)}" if matched and matched > rows else counted(rows)
        raise InputError(
            f"{name} is cut short: its server sent only {held} and marked that there are more. Export the "
            "whole layer with the portal's Download button, or load the service in a GIS program such as "
            "QGIS and save it as a GeoPackage."
        )


def flat(record: Record, prefix: str = "") -> Record:
    """A record with its nested parts as columns, like location.latitude, and its shapes as WKT."""
    found = {}
    for key, value in record.items():
        if key.startswith(":"):  # Socrata's own bookkeeping.
            continue
        if not isinstance(value, dict):
            found[prefix + key] = value
        elif "coordinates" in value and "type" in value:
            shape = shapely.from_geojson(json.dumps(value), on_invalid="ignore")
            found[prefix + key] = "unreadable shape" if shape is None else shape.wkt
        else:
            found |= flat(value, prefix if key in ("fields", "attributes") else f"{prefix}{key}.")
    return found


def esri_shape(geometry: Record) -> Any:
    """A shape as ArcGIS writes it, or None if it cannot be read."""
    try:
        if "x" in geometry:
            return shapely.Point(float(geometry["x"]), float(geometry["y"]))
        if "points" in geometry:
            return shapely.MultiPoint([point[:2] for point in geometry["points"]])
        if paths := geometry.get("paths") or geometry.get("curvePaths"):
            return shapely.MultiLineString([_esri_path(path) for path in paths])
        rings = [
            shapely.Polygon(_esri_path(ring)) for ring in geometry.get("rings") or geometry["curveRings"]
        ]
        if len(rings) == 1:
            return rings[0]
        # A ring inside another is a hole.
        return shapely.make_valid(shapely.MultiPolygon(rings), method="linework")
    except (KeyError, IndexError, TypeError, ValueError, OverflowError, shapely.errors.ShapelyError):
        return None


def _esri_path(steps: list[Any]) -> list[Any]:
    points: list[Any] = []
    for step in steps:
        if isinstance(step, dict):
            end, through = (np.array(point[:2], dtype=float) for point in step["c"])
            points += arc(np.array(points[-1], dtype=float), through, end)[1:].tolist()
        else:
            points.append(step[:2])
    return points


def esri_system(document: Any, rows: list[Record]) -> str | None:
    holders = [document, *(row.get("geometry") for row in rows[:1])]
    for declared in (each.get("spatialReference") for each in holders if isinstance(each, dict)):
        if isinstance(declared, dict):
            code = declared.get("latestWkid") or declared.get("wkid")
            if isinstance(code, int):
                return f"{'ESRI' if code > 32767 else 'EPSG'}:{code}"
            return str(declared.get("wkt", "")) or None
    return None
