import bz2
import gzip
import io
import re
import zipfile

import pytest

from pcenter.base import limits
from pcenter.base.errors import InputError
from pcenter.roads import box, read_roads
from tests.roads.maps import Map, streets, town

XML = town().xml()


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return town().read(tmp_path_factory.mktemp("plain"))


def zipped(text):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("../town.osm", text)
    return packed.getvalue()


def inline(osm):
    """As Overpass writes it for `out geom`."""
    text = re.sub(r"<node.*</node>", "", osm.xml())
    return re.sub(
        r'ref="(\d{10})"', lambda ref: '{} lon="{}" lat="{}"'.format(ref[0], *osm.nodes[int(ref[1])]), text
    )


def test_the_town(plain):
    osm = town()
    assert (plain.n, plain.m) == (36, 61)
    assert (osm.node(0, 0), osm.node(200, 200), 295, True) in streets(plain)
    (curved,) = plain.oneway.nonzero()[0]
    assert plain.geography.street_names[plain.geography.street[curved]] == "Rue de l'Été, 50% = <b>"
    assert plain.speeds.kmh[curved] == pytest.approx(32.19, abs=0.01)
    assert tuple(plain.geography.piece(curved)[1]) == osm.degrees(60, 120)
    station, hospital = plain.facilities
    assert (station.kind, station.name, (station.lon, station.lat)) == (
        "fire_station",
        "Central",
        osm.degrees(410, 390),
    )
    assert (hospital.lon, hospital.lat) == pytest.approx(osm.degrees(650, 650), abs=1e-6)
    assert plain.notes == ()


FORMS = {
    "TOWN.OSM.GZ": gzip.compress(XML.encode()),
    "town.osm.bz2": bz2.compress(XML[:900].encode()) + bz2.compress(XML[900:].encode()),
    "really xml.pbf": b"\n" + XML.encode(),
    "São 東京.zip": zipped(XML),
    "utf16.osm": XML.encode("utf-16"),
    "ways first.osm": town().xml(ways_first=True).encode(),
    "joined.osm": (XML.removesuffix("</osm>") + XML.split('"0.6">')[1]).encode(),
    "inline.osm": inline(town()).encode(),
}


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_roads(tmp_path, plain, name):
    (tmp_path / name).write_bytes(FORMS[name])
    network = read_roads(tmp_path / name)
    assert network.fingerprint == plain.fingerprint
    assert network.geography.street_names == plain.geography.street_names


def test_pbf_under_another_ending(tmp_path, plain):
    path = town().save(tmp_path / "town.pbf").rename(tmp_path / "upload.osm")
    network = read_roads(path, name="town.osm")
    assert (network.fingerprint, network.facilities, network.name) == (
        plain.fingerprint,
        plain.facilities,
        "town.osm",
    )


def test_an_editor_s_file_with_new_and_deleted_objects(tmp_path):
    osm = Map(first_id=-100).grid(size=3)
    deleted, invisible = osm.way((0, 0), (200, 200)), osm.way((200, 200), (400, 400))
    text = osm.xml().replace(f'<way id="{deleted}"', f"<way id='{deleted}' action='delete' visible='true'")
    (tmp_path / "edit.osm").write_text(text.replace(f'<way id="{invisible}"', '<way id="-7" visible="false"'))
    network = read_roads(tmp_path / "edit.osm")
    assert (network.m, network.ids[0]) == (12, -100)


def test_a_missing_node_breaks_its_way_rather_than_making_a_short_cut(tmp_path):
    osm = Map().grid(size=3)
    osm.way((0, 0), (-100, 0), (-5000, 200), (-100, 400), (0, 400))
    del osm.nodes[osm.node(-5000, 200)]
    assert osm.read(tmp_path).length.sum() == pytest.approx(2600, abs=1)


@pytest.mark.parametrize(("mode", "edges", "oneways", "kmh"), [("walk", 62, 0, 5), ("bike", 61, 1, 15)])
def test_other_modes(tmp_path, mode, edges, oneways, kmh):
    network = town().read(tmp_path, mode=mode)
    assert (network.mode, network.m, network.oneway.sum()) == (mode, edges, oneways)
    assert set(network.speeds.kmh) == {kmh}


def test_longitude_180_with_a_clip_across_it(tmp_path):
    osm = town(lon=179.997, lat=-16.8)
    network = osm.read(tmp_path, clip=box(*osm.degrees(-10, -10), *osm.degrees(810, 810)))
    assert network.n == 25
    assert network.length.max() < 300
    assert len(network.facilities) == 2


def test_a_clipped_file_is_not_refused_for_what_lies_outside(tmp_path, monkeypatch):
    osm = town().grid(size=20, x=5000)
    path = tmp_path / "region.osm"
    path.write_text(osm.xml(ways_first=True), encoding="utf-8")
    monkeypatch.setattr(limits, "NODES", 12)
    with pytest.raises(InputError, match="Too many points"):
        read_roads(path)
    monkeypatch.setattr(limits, "UPLOAD_BYTES", 1000)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="Too many megabytes"):
        read_roads(path)
    network = read_roads(path, clip=box(*osm.degrees(-10, -10), *osm.degrees(450, 450)))
    assert network.n == 9
    assert [each.name for each in network.facilities] == ["Central"]
    with pytest.raises(InputError, match="inside the area"):
        read_roads(path, clip=box(0, 0, 1, 1))


def test_a_station_that_is_mapped_twice_counts_once(tmp_path):
    osm = town()
    osm.way((405, 380), (425, 380), (425, 395), (405, 380), highway=None, amenity="fire_station")
    osm.node(430, 390, amenity="fire_station", name="Volunteers")
    osm.node(900, 900, amenity="fire_station")
    osm.node(900, 100, amenity="cafe", name="amenity=school")
    assert [each.name for each in osm.read(tmp_path).facilities] == ["Central", "Volunteers", "", "General"]


def test_the_date_is_the_extract_s_or_else_the_last_edit_s(tmp_path):
    text = XML.replace('<way id="2"', '<way id="2" timestamp="2021-03-04T05:06:07Z"')
    for meta, date in ("", "2021-03-04"), ('<meta osm_base="2023-01-02T00:00:00Z"/>', "2023-01-02"):
        (tmp_path / "a.osm").write_text(text.replace('"0.6">', f'"0.6">{meta}'), encoding="utf-8")
        assert read_roads(tmp_path / "a.osm").date == date


def test_a_server_s_partial_export_is_refused(tmp_path):
    remark = "<remark> runtime error: Query timed out </remark></osm>"
    (tmp_path / "export.osm").write_text(XML.replace("</osm>", remark), encoding="utf-8")
    with pytest.raises(InputError, match="server stopped"):
        read_roads(tmp_path / "export.osm")
