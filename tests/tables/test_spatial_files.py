"""GeoJSON, GeoPackages, shapefiles and boundaries, and that none can point the reader elsewhere."""

import json
import select
import socket
import sqlite3
import struct
from contextlib import closing, suppress

import pyproj
import pytest
import shapely

from pcenter.base.errors import AmbiguousInputError, InputError
from pcenter.tables import read_boundary
from pcenter.tables.positions.crs import declared_system
from tests.tables.files import (
    CLEAN,
    PEOPLE,
    ROWS,
    demand,
    geopackage,
    layer,
    placed,
    reasons,
    shapefile,
    sites,
    table,
    zipped,
)


@pytest.mark.parametrize("crs", [4326, 25832, 3035, 3857])
def test_each_format_in_its_declared_system(tmp_path, crs):
    frame = layer().to_crs(crs)
    for data in frame.to_json(), geopackage(tmp_path, people=frame), zipped(shapefile(tmp_path, frame)):
        assert placed(demand(data)) == PEOPLE


def test_json_as_lines_records_and_text_numbers():
    features = json.loads(layer().to_json())["features"]
    assert placed(demand("\n".join(map(json.dumps, features)))) == PEOPLE
    assert placed(demand(json.dumps([{"lat": y, "lon": x, "pop": n} for y, x, n in ROWS]))) == PEOPLE
    features[0]["geometry"]["coordinates"] = ["8.0001", "50.0001", 12]
    features.append({"type": "Feature", "geometry": None, "properties": {"population": 9}})
    result = demand(json.dumps({"features": features}).encode("utf-16"))
    assert (placed(result), result.unplaced, reasons(result)[-1]) == (PEOPLE, 9, "no position")


def test_several_layers_are_asked_about(tmp_path):
    data = geopackage(tmp_path, old=layer(population=[1, 1, 1, 1]), new=layer())
    with pytest.raises(AmbiguousInputError) as caught:
        table(data)
    assert set(caught.value.choices) == {"old", "new"}
    assert placed(demand(data, sheet="new")) == PEOPLE


@pytest.mark.parametrize(("encoding", "declared"), [("utf-8", True), ("cp1250", True), ("cp1250", False)])
def test_a_shapefiles_names(tmp_path, encoding, declared):
    names = ["Straż Łódź", "", "007", "Śródmieście"]
    members = shapefile(tmp_path, layer(name=names), encoding=encoding)
    if not declared:
        del members["blocks.cpg"]
    assert [site.name for site in sites(zipped(members)).sites] == names


def test_a_shapefile_needs_all_of_its_parts_whole(tmp_path):
    members = shapefile(tmp_path, layer().to_crs(3035))
    with pytest.raises(InputError, match="Zip it"):
        table(members["blocks.shp"])
    for part in ("blocks.shp", "blocks.shx", "blocks.dbf"):
        with pytest.raises(InputError, match="cut short"):
            table(zipped({**members, part: members[part][:-8]}))
    del members["blocks.prj"]
    assert placed(demand(zipped(members))) == PEOPLE


def test_a_boundary_is_the_union_of_a_files_polygons(tmp_path):
    halves = layer([shapely.box(8, 50, 8.1, 50.1), shapely.box(8.1, 50, 8.2, 50.1)], name=["a", "b"])
    for data in halves.to_json().encode(), zipped(shapefile(tmp_path, halves.to_crs(25832))):
        area = read_boundary(data, "town")
        assert (area.geom_type, area.bounds) == ("Polygon", pytest.approx((8, 50, 8.2, 50.1)))
    bare = read_boundary(shapely.to_geojson(shapely.box(179, 0, 181, 1)).encode(), "islands")
    assert bare.equals(shapely.box(179, 0, 180, 1) | shapely.box(-180, 0, -179, 1))
    with pytest.raises(InputError, match="no polygon"):
        read_boundary(CLEAN.encode(), "points")


@pytest.fixture
def url():
    """The address of a loopback socket that nothing may call."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield f"http://127.0.0.1:{server.getsockname()[1]}/data.csv"
        assert not select.select([server], [], [], 0)[0]


@pytest.fixture
def private(tmp_path):
    """A file of the server's, which would give people if it were read."""
    path = tmp_path / "private.csv"
    path.write_text(CLEAN)
    return path


def test_a_virtual_source_is_not_followed_under_any_ending(tmp_path, private, url):
    members = shapefile(tmp_path, layer())
    for source in private, f"/vsicurl/{url}":
        vrt = (
            f'<OGRVRTDataSource><OGRVRTLayer name="private"><SrcDataSource>{source}</SrcDataSource>'
            "</OGRVRTLayer></OGRVRTDataSource>"
        )
        for ending in ("geojson", "gpkg", "shp", "csv"):
            for data in vrt, zipped({f"a.{ending}": vrt}), zipped({**members, "blocks.shp": vrt}):
                with pytest.raises(InputError):
                    table(data, f"a.{ending}")
        disguised = members["blocks.shp"][:100] + vrt.encode().ljust(len(members["blocks.shp"]))
        with suppress(InputError):
            assert "lat" not in table(zipped({**members, "blocks.shp": disguised})).columns


def test_a_crs_link_is_not_followed(url):
    document = {**json.loads(layer().to_json()), "crs": {"type": "link", "properties": {"href": url}}}
    assert placed(demand(json.dumps(document))) == PEOPLE


def test_a_system_that_names_a_file_is_not_used(private):
    for extra in "", f" +nadgrids={private}":
        crs = pyproj.CRS(f"+proj=tmerc +lon_0=9 +ellps=bessel{extra}")
        for version in "WKT1_GDAL", "WKT2_2019":
            assert (declared_system(crs.to_wkt(version)) is None) == bool(extra)
    assert declared_system(f"+init={private}:1") is None


@pytest.mark.parametrize("kind", ["view", "virtual"])
def test_only_a_geopackages_stored_tables_are_read(tmp_path, private, kind):
    geopackage(tmp_path, people=layer())
    sql = {
        "view": "CREATE VIEW other AS WITH r(geom) AS (SELECT 1 UNION ALL SELECT 1 FROM r) SELECT * FROM r",
        "virtual": f"CREATE VIRTUAL TABLE other USING VirtualOGR('{private}')",
    }[kind]
    with closing(sqlite3.connect(tmp_path / "layers.gpkg")) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        database.execute("UPDATE gpkg_geometry_columns SET table_name = 'other'")
        row = ("view" if kind == "view" else "table", sql)
        database.execute("INSERT INTO sqlite_master VALUES (?, 'other', 'other', 0, ?)", row)
    with pytest.raises(InputError, match="no stored layer"):
        table((tmp_path / "layers.gpkg").read_bytes())


def test_names_in_a_zip_never_become_paths(tmp_path):
    members = shapefile(tmp_path, layer())
    target = tmp_path / "target"
    target.mkdir()
    assert placed(demand(zipped({f"../..{target}/{name}": data for name, data in members.items()}))) == PEOPLE
    assert not list(target.iterdir())


def test_a_geopackage_with_heights_and_an_endlessly_nested_shape(tmp_path):
    islands = shapely.force_3d(
        shapely.box(7.999, 49.999, 8.001, 50.001) | shapely.box(8.003, 49.999, 8.005, 50.001)
    )
    layer([islands, islands], pop=[10, 3]).to_file(tmp_path / "a.gpkg", SPATIAL_INDEX="NO")
    nested = b"GP\0\1\0\0\0\0" + struct.pack("<BII", 1, 1007, 1) * 200_000
    with closing(sqlite3.connect(tmp_path / "a.gpkg")) as database, database:
        database.execute("UPDATE a SET geom = ? WHERE pop = 3", [nested])
    result = demand((tmp_path / "a.gpkg").read_bytes())
    assert (placed(result), result.unplaced) == ({0: 5, 2: 5}, 3)
