import gzip
import lzma
import sqlite3
import struct
from contextlib import closing, suppress

import numpy as np
import pytest
import shapely

from pcenter.base.errors import AmbiguousInputError, InputError
from pcenter.roads import LineOptions, line_fields, read_roads
from pcenter.snapping.street_index import street_index
from tests.roads.lines.layers import blocks, degrees, geojson, line, notes, read, write, zipped
from tests.standin import StandIn

STREETS = [*blocks(NAME="Rue de l'Été", ONEWAY="B"), line((0, 0), (100, 100), NAME="Cut", ONEWAY="FT")]
POINT = {"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": [-122.4, 37.7]}}


def saved(folder, ending):
    driver = {"driver": "OpenFileGDB"} if ending == "gdb" else {}
    path = write(folder / "export" / f"streets.{ending}", STREETS, **driver)
    return zipped(path.parent) if ending in ("shp", "gdb") else path


def edit(path, *statements):
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        for statement in statements:
            database.execute(*statement if isinstance(statement, tuple) else [statement])


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["shp", "gpkg", "geojson", "gdb"])
def test_each_format_in_feet_whatever_its_ending(tmp_path, ending):
    path = saved(tmp_path, ending).rename(tmp_path / "upload")
    network = read_roads(path, lines=line_fields(path).options)
    assert network.length.sum() == pytest.approx(2541.4, abs=0.1)
    assert network.length[network.oneway].round() == [141]
    assert network.geography.street_names == ("Cut", "Rue de l'Été")


@pytest.mark.slow
def test_a_shapefile_with_parts_missing(tmp_path):
    folder = write(tmp_path / "export" / "streets.shp", STREETS).parent
    assert "have no fields" in notes(read_roads(zipped(folder, without=[".dbf", ".shx"])))
    with pytest.raises(AmbiguousInputError, match="not in degrees") as question:
        read_roads(zipped(folder, without=[".prj"]))
    assert question.value.option == "crs"
    assert read_roads(zipped(folder, without=[".prj"]), lines=LineOptions(crs="2227")).oneway.sum() == 1
    with pytest.raises(InputError, match="Zip it"):
        read_roads(folder / "streets.shp")


@pytest.mark.slow
@pytest.mark.parametrize("names", [("a.shp", "b.shp", "c.shp"), ("a.gpkg",) * 3])
def test_only_layers_of_lines_are_offered(tmp_path, names):
    for name, layer, features in zip(names, "abc", ([POINT], blocks(2), STREETS), strict=True):
        write(tmp_path / "export" / name, features, layer=layer)
    with pytest.raises(AmbiguousInputError) as question:
        read_roads(zipped(tmp_path / "export"))
    assert (question.value.option, len(question.value.choices)) == ("layer", 2)
    options = LineOptions(layer=question.value.choices[1])
    assert read_roads(tmp_path / "packed.zip", lines=options).oneway.sum() == 1


@pytest.mark.slow
def test_a_curve_in_a_geopackage_keeps_its_length(tmp_path):
    path = write(tmp_path / "a.gpkg", blocks(2)[:1], crs="EPSG:32610", SPATIAL_INDEX="NO")
    arc = struct.pack("<2sBBiBII6d", b"GP", 0, 1, 32610, 1, 8, 3, 5e5, 4e6, 500_100, 4_000_100, 500_200, 4e6)
    edit(path, ("UPDATE a SET geom = ?", [arc]))
    assert read_roads(path).length.sum() == pytest.approx(100 * np.pi, rel=0.005)


def test_broken_and_foreign_shapes_are_skipped_and_counted(tmp_path):
    broken = [line((0, 0)), line((5, 5), (5, 5)), line((0, 0), (0, 1e8)), {**POINT, "geometry": None}]
    parts = [each["geometry"]["coordinates"] for each in blocks()]
    whole = {**POINT, "geometry": {"type": "MultiLineString", "coordinates": parts}}
    network = read(tmp_path, [whole, POINT, *broken])
    assert network.length.sum() == pytest.approx(2400, abs=0.5)
    assert "Skipped 4 broken or empty shapes and 1 point or area shape." in network.notes


@pytest.mark.parametrize("packer", [gzip, lzma])
def test_packed_geojson(tmp_path, packer):
    (tmp_path / "a.gz").write_bytes(packer.compress(geojson(tmp_path, STREETS).read_bytes()))
    assert read_roads(tmp_path / "a.gz").fingerprint == read(tmp_path, STREETS).fingerprint


def test_geojson_under_a_comment_is_not_taken_for_an_edge_list(tmp_path):
    (tmp_path / "a.txt").write_text("// Streets\n" + geojson(tmp_path, STREETS).read_text())
    with pytest.raises(InputError, match="not valid JSON"):
        read_roads(tmp_path / "a.txt")


@pytest.mark.parametrize("features", [[], [POINT]])
def test_a_layer_with_no_lines(tmp_path, features):
    with pytest.raises(InputError, match="holds no lines"):
        read(tmp_path, features)


@pytest.mark.slow
def test_a_file_that_names_an_address_is_refused(tmp_path):
    with StandIn() as server:
        url = server.environment["PCENTER_NOMINATIM_URL"]
        virtual = tmp_path / "streets.vrt"
        virtual.write_text(f"<OGRVRTDataSource><SrcDataSource>{url}</SrcDataSource></OGRVRTDataSource>")
        linked = geojson(tmp_path, STREETS, crs={"type": "link", "properties": {"href": url}})
        package, table = saved(tmp_path, "gpkg"), f"CREATE VIRTUAL TABLE t USING VirtualOGR('{url}')"
        edit(
            package,
            "PRAGMA writable_schema = ON",
            ("INSERT INTO sqlite_master VALUES ('table', 't', 't', 0, ?)", [table]),
        )
        for path in virtual, linked, package:
            with pytest.raises(InputError, match="names another file or an address"):
                read_roads(path)
        assert not server.requests


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["shp", "gpkg", "gdb"])
def test_damage_gives_a_message_or_roads_and_never_a_crash(tmp_path, ending):
    saved(tmp_path, ending)
    parts = [
        path for path in (tmp_path / "export").rglob("*.*") if path.suffix in (".shp", ".gpkg", ".gdbtable")
    ]
    part = max(parts)
    data, random = part.read_bytes(), np.random.default_rng(0)
    part.write_bytes(data[: len(data) * 2 // 3])
    with pytest.raises(InputError, match="damaged or cut short"):
        read_roads(zipped(tmp_path / "export"))
    for _ in range(3):
        noisy = np.frombuffer(data, dtype=np.uint8).copy()
        noisy[random.integers(100, len(data), 30)] = random.integers(0, 256, 30)
        part.write_bytes(noisy.tobytes())
        with suppress(InputError):
            assert np.isfinite(read_roads(zipped(tmp_path / "export")).length).all()


def test_everyone_between_the_streets_of_an_even_grid_is_inside_its_area(tmp_path):
    steps = [(600 * across, 600 * along) for across in range(12) for along in range(11)]
    lines = [line((x, y), (x, y + 600)) for x, y in steps] + [line((y, x), (y + 600, x)) for x, y in steps]
    middles = degrees([(x + 300, y + 300) for x, y in steps if x < 6600])
    assert shapely.intersects_xy(street_index(read(tmp_path, lines)).outline(), *middles.T).all()
