"""GeoJSON, KML and GeoPackage, each read by something other than what wrote it."""

import html
import json
import re
import sqlite3
from contextlib import closing
from xml.dom import minidom

import numpy as np
import pyogrio
import pytest
import shapely

from pcenter.plans.plan import Plan
from pcenter.report.export import export
from pcenter.report.figures.trips import figures
from tests.report.plans import ODD_NAMES, town

LONGITUDES = [8.0, 179.995, 179.9905]


def saved(plan, ending, folder, **options):
    path = folder / f"plan{ending}"
    path.write_bytes(export(plan, ending, **options))
    return path


def check_areas(plan, numbers, shapes):
    """On the globe, cut at 180, wound by the right-hand rule, and around the right junctions."""
    geography = plan.problem.network.geography
    assert list(numbers) == [1, 2, 3]
    for number, shape in zip(numbers, shapes, strict=True):
        assert shape.is_valid
        for part in shapely.get_parts(shape):
            west, _, east, _ = part.bounds
            assert -180 <= west < east <= min(180, west + 1)
            assert part.exterior.is_ccw
            assert not any(hole.is_ccw for hole in part.interiors)
        inside = shapely.intersects_xy(shape, geography.lon, geography.lat)
        assert inside.tolist() == (plan.assignment.catchments.center == number - 1).tolist()


@pytest.mark.parametrize("lon", LONGITUDES)
def test_geojson_through_gdal(lon, tmp_path):
    plan = town(lon=lon)
    path, stations = saved(plan, ".geojson", tmp_path), figures(plan).stations
    table = pyogrio.read_dataframe(path)
    centers, areas = table[table.kind == "center"], table[table.kind == "service_area"]
    assert centers.people.tolist() == areas.people.tolist() == [s.people for s in stations]
    assert centers.longest_trip_km.tolist() == pytest.approx([s.radius / 1e3 for s in stations])
    assert centers.geometry.x.tolist() == pytest.approx([s.lon for s in stations], abs=1e-8)
    check_areas(plan, areas.number, areas.geometry)
    whole = json.loads(path.read_bytes())
    assert "crs" not in whole
    assert dict(whole["summary"])["Verdict"].startswith("Changed by hand, not re-solved")


@pytest.mark.parametrize("lon", LONGITUDES)
def test_kml_through_gdal(lon, tmp_path):
    plan = town(lon=lon)
    path = saved(plan, ".kml", tmp_path)
    centers, areas = (pyogrio.read_dataframe(path, layer=name) for name in ("Stations", "Service areas"))
    assert centers.geometry.y.tolist() == pytest.approx([s.lat for s in figures(plan).stations], abs=1e-8)
    check_areas(plan, [int(name.split(".")[0]) for name in areas.Name], areas.geometry)
    data = minidom.parse(str(path)).getElementsByTagName("Data")
    people = [
        float(item.firstChild.firstChild.data) for item in data if item.getAttribute("name") == "people"
    ]
    assert people == [s.people for s in figures(plan).stations] * 2


def test_names_stay_text_in_kml_and_geojson():
    plan, names = town(names=ODD_NAMES), [*ODD_NAMES[:5], "bell nul line break"]
    page = minidom.parseString(export(plan, ".kml", title="<i>\x0b\ud800"))
    assert page.getElementsByTagName("name")[0].firstChild.data == "<i>"
    for name, mark in zip(names, page.getElementsByTagName("Placemark"), strict=False):
        assert mark.getElementsByTagName("name")[0].firstChild.data.endswith(name)
        description = mark.getElementsByTagName("description")[0].firstChild.data
        assert set(re.findall("<[^>]*>", description)) == {"<b>", "</b>", "<br>"}
        assert name in html.unescape(description)
    features = json.loads(export(plan, ".geojson"))["features"]
    assert [f["properties"]["name"] for f in features if f["properties"]["kind"] == "center"][:6] == names


def shape_of(blob):
    """A GeoPackage geometry is WKB behind a header and an envelope."""
    return shapely.from_wkb(blob[8 + (0, 32, 48, 48, 64)[blob[3] >> 1 & 7] :])


@pytest.mark.parametrize("lon", LONGITUDES)
def test_geopackage_through_sqlite(lon, tmp_path):
    corner = (41, 81)  # The two streets to the north-east junction.
    plan = town(lon=lon, closed_edges=corner)
    found = figures(plan)
    with closing(sqlite3.connect(saved(plan, ".gpkg", tmp_path))) as base:

        def column(query):
            return [row[0] for row in base.execute(query)]

        layers = column("select table_name from gpkg_geometry_columns where srs_id = 4326")
        assert set(layers) == {"centers", "service_areas", "bands", "streets", "demand"}
        loads = [station.people for station in found.stations]
        assert column("select people from centers") == loads
        assert column("select sum(people) from demand where station > 0 group by station") == loads
        assert column("select max(trip_km) from demand") == pytest.approx([found.worst / 1e3])
        missed = dict(base.execute("select reason, sum(people) from demand where station is null group by 1"))
        assert missed == found.left_out != {}
        assert column("select sum(length_m) from streets") == pytest.approx(
            [plan.problem.network.length.sum()]
        )
        assert column("select station from streets where closed") == [None, None]
        reach = column("select max(max(trip_start_km, trip_end_km)) from streets where within_target")
        assert reach == pytest.approx([0.5])
        streets = shapely.get_parts([shape_of(blob) for blob in column("select geom from streets")])
        assert shapely.length(streets).max() < 0.003
        assert np.abs(shapely.get_coordinates(streets)[:, 0]).max() <= 180
        areas = [shape_of(blob) for blob in column("select geom from service_areas")]
        check_areas(plan, column("select number from service_areas"), areas)
        assert column("select value from summary where item = 'People included'") == [f"{found.served:,.0f}"]


def test_a_plan_with_no_stations_has_empty_layers(tmp_path):
    plan = Plan(town(names=()).problem, ())
    assert json.loads(export(plan, ".geojson"))["features"] == []
    assert not minidom.parseString(export(plan, ".kml")).getElementsByTagName("Placemark")
    assert pyogrio.read_info(saved(plan, ".gpkg", tmp_path), layer="centers")["features"] == 0
