"""What portals and GIS programs hand out: wrapped JSON, curves, code pages, odd separators and packing."""

import bz2
import json
import lzma
import sqlite3
import struct
from contextlib import closing

import numpy as np
import pytest
import shapely

from pcenter.base.errors import InputError
from pcenter.tables import read_boundary
from pcenter.tables.formats.wkb import from_wkb
from tests.tables.files import CLEAN, PEOPLE, ROWS, demand, layer, lines, placed, shapefile, sites, zipped

RECORDS = [{"_id": n, "lat": y, "lon": x, "pop": n} for y, x, n in ROWS]
FEATURES = json.loads(layer().to_json())["features"]
RINGS = [
    {"attributes": {"pop": n}, "geometry": {"rings": [list(point.buffer(20).exterior.coords)]}}
    for point, (_, _, n) in zip(layer().to_crs(3857).geometry, ROWS, strict=True)
]
REPLIES = {
    "CKAN": {"success": True, "result": {"records": RECORDS, "total": 4, "_links": {"next": "/more"}}},
    "CKAN dump": {"fields": [{"id": name} for name in ("lat", "lon", "pop")], "records": ROWS},
    "Socrata": [{"pop": str(n), "location": {"latitude": str(y), "longitude": str(x)}} for y, x, n in ROWS],
    "Socrata with points": [
        {"pop": n, ":@region": 3, "spot": {"type": "Point", "coordinates": [x, y]}} for y, x, n in ROWS
    ],
    "Socrata rows": {
        "meta": {
            "view": {
                "columns": [{"name": "pop"}, {"name": "at", "subColumnTypes": ["latitude", "longitude"]}]
            }
        },
        "data": [[n, [y, x]] for y, x, n in ROWS],
    },
    "ArcGIS": {"features": [{"attributes": {"pop": n}, "geometry": {"x": x, "y": y}} for y, x, n in ROWS]},
    "ArcGIS rings": {"spatialReference": {"wkid": 102100}, "features": RINGS},
    "ArcGIS table": {"features": [{"attributes": record} for record in RECORDS]},
}


@pytest.mark.parametrize("portal", REPLIES)
def test_a_portals_json(portal):
    assert placed(demand(json.dumps(REPLIES[portal]))) == PEOPLE


@pytest.mark.parametrize(
    "reply",
    [
        {"features": FEATURES, "properties": {"exceededTransferLimit": True}},
        {"features": RINGS, "exceededTransferLimit": True},
        {"features": FEATURES, "numberMatched": 5},
        {"features": FEATURES, "links": [{"rel": "next"}]},
        {"result": {"records": RECORDS, "total": 100}},
    ],
)
def test_a_reply_that_is_cut_short_is_refused(reply):
    with pytest.raises(InputError, match=r"cut short.*Export the whole layer"):
        demand(json.dumps(reply))


def test_a_servers_error_is_repeated():
    with pytest.raises(InputError, match='error message, "Token required"'):
        demand('{"error": {"code": 499, "message": "Token required"}}')


@pytest.mark.parametrize("separator", ["^", "~", ":", "¦", "\x01", "\x1f", "~|~", "::"])
def test_any_separator_that_splits_the_rows_evenly(separator):
    text = lines("Address!lat!lon!pop", "1 High St, Town!{}!{}!{}".format).replace("!", separator)
    assert placed(demand(text)) == PEOPLE


@pytest.mark.parametrize("packer", [lzma, bz2])
def test_other_packing(packer):
    assert placed(demand(packer.compress(CLEAN.encode()))) == PEOPLE
    with pytest.raises(InputError, match="cut short"):
        demand(packer.compress(CLEAN.encode())[:-9])


@pytest.mark.parametrize(("page", "name"), [("874", "สถานี"), ("ANSI 1256", "محطة"), ("Big5", "消防局")])
def test_a_shapefiles_code_page(tmp_path, page, name):
    encoding = page if page == "Big5" else f"cp{page.split()[-1]}"
    members = shapefile(tmp_path, layer(name=[name] * 4), encoding=encoding) | {"blocks.cpg": page}
    assert sites(zipped(members)).sites[0].name == name


def part(kind, *content):
    points = not isinstance(content[0], bytes)
    return struct.pack("<BII", 1, kind, len(content)) + (
        np.array(content, "<f8").tobytes() if points else b"".join(content)
    )


def circle(x, y, radius):
    return part(10, part(8, (x - radius, y), (x + radius, y), (x - radius, y)))


@pytest.mark.parametrize("side", [1, -1])
def test_curves_keep_their_area(side):
    half = part(10, part(9, part(8, (-1, 0), (0.6, 0.8 * side), (1, 0)), part(2, (1, 0), (-1, 0))))
    whole, halved = from_wkb([part(12, circle(0, 0, 1)), half])
    assert (whole.area, halved.area) == pytest.approx((np.pi, np.pi / 2), rel=1e-3)
    assert halved.centroid.y * side > 0


def test_curved_areas_hold_their_people_and_bound_the_roads(tmp_path):
    def saved(*shapes):
        with closing(sqlite3.connect(tmp_path / "a.gpkg")) as database, database:
            for fid, shape in enumerate(shapes, 1):
                database.execute("UPDATE a SET geom = ? WHERE fid = ?", [b"GP\0\1\0\0\0\0" + shape, fid])
        return (tmp_path / "a.gpkg").read_bytes()

    layer([shapely.box(0, 0, 1, 1)] * 2, pop=[10, 3]).to_file(tmp_path / "a.gpkg", SPATIAL_INDEX="NO")
    data = saved(circle(8, 50, 0.001), part(12, circle(8.004, 50, 0.001)))
    assert placed(demand(data)) == {0: 10, 2: 3}
    assert read_boundary(data, "a").area == pytest.approx(2e-6 * np.pi, rel=1e-3)
    with pytest.raises(InputError, match=r"row 1 .* cannot be read"):
        read_boundary(saved(circle(8, 50, 0.001)[:-9]), "a")
