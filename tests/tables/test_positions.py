import numpy as np
import pyproj
import pytest

from pcenter.base.errors import AmbiguousInputError, InputError
from tests.builders import edge_network, grid_network
from tests.tables.files import CLEAN, PEOPLE, ROWS, demand, lines, noted, placed, reasons


def projected(crs, form="{x:.2f},{y:.2f},{n}", header="x,y,population"):
    forward = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
    return lines(header, lambda lat, lon, n: form.format(x=forward(lon, lat)[0], y=forward(lon, lat)[1], n=n))


def dms(degrees):
    return f"{int(degrees)}°{int(degrees * 60 % 60)}′{degrees * 3600 % 60:.2f}″"


FORMS = {
    "one cell": lines("where,pop", lambda y, x, n: f'"{y}, {x}",{n}'),
    "one cell, longitude first": lines("lon_lat;pop", lambda y, x, n: f"[{x}, {y}];{n}"),
    "one cell, decimal commas": lines("Koordinaten\tpop", lambda y, x, n: f"{y}; {x}\t{n}".replace(".", ",")),
    "one cell, after an address": lines("Location 1,pop", lambda y, x, n: f'"1 High St\n({y}, {x})",{n}'),
    "wkt": lines("geom,pop", lambda y, x, n: f"POINT Z ({x} {y} 3),{n}"),
    "ewkt": projected(3857, "SRID=3857;POINT({x} {y}),{n}", "shape,pop"),
    "minutes and seconds": lines("lat,lon,pop", lambda y, x, n: f"{dms(y)}N,{dms(x)} E,{n}"),
    "minutes and seconds in one cell": lines("gps,pop", lambda y, x, n: f"{dms(y)}N {dms(x)}E,{n}"),
    "x and y in degrees": lines("X,Y,pop", lambda y, x, n: f"{x},{y},{n}"),
    "three decimals": lines("lat;lon;pop", lambda y, x, n: f"{y:.3f};{x:.3f};{n}".replace(".", ",")),
    "projected": projected(3035),
    "projected, with thousands points": projected(3035, "{x:,.0f};{y:,.0f};{n}", "x;y;pop").replace(",", "."),
    "projected, with decimal commas": projected(3035, "{x:.6f};{y:.6f};{n}", "x;y;pop").replace(".", ","),
    "projected, in one cell": projected(3035, "{x:.0f} {y:.0f},{n}", "xy,pop"),
    "web mercator": projected(3857),
    "node ids": "node,population\n1000,1200\n1007.0,35\nn1019,2450\n1.007E+03,7\n",
    "osm ids": "osmid;population\n1.000;1200\n1.007;42\n1.019;2450\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_each_way_to_give_a_position(form):
    result = demand(FORMS[form])
    assert (placed(result), result.unplaced) == (PEOPLE, 0)
    assert not noted(result, "swapped")


def test_swapped_columns_are_read_the_right_way_and_said_so():
    for text in CLEAN.replace("lat,lon", "lon,lat"), projected(3035, header="y,x,population"):
        result = demand(text)
        assert placed(result) == PEOPLE
        assert noted(result, "swapped")


def test_one_swapped_row_is_left_out_with_a_hint():
    result = demand(CLEAN + "8.0021,50.0021,5\n")
    assert (placed(result), result.unplaced) == (PEOPLE, 5)
    assert "swapped" in reasons(result)[-1]


def test_columns_are_not_swapped_where_both_ways_fit():
    town = grid_network(lon=8.0, lat=8.0)
    assert placed(demand("lat,lon,pop\n8.002,8.004,5\n", town)) == {7: 5}


def test_west_and_south_may_be_letters():
    town = grid_network(lon=-8.0, lat=-50.0)
    assert placed(demand("lat,lon,pop\n50.0 S,W 8.0,5\n−50,352.002,6\n", town)) == {0: 5, 1: 6}


def test_the_only_fitting_system_is_named():
    assert noted(demand(projected(3035)), "read as EPSG:3035")


def test_a_system_that_fits_by_chance_is_only_offered():
    with pytest.raises(AmbiguousInputError, match="may be from elsewhere") as caught:
        demand(projected(3035) + "9000000,-500000,5\n" * 4)
    assert caught.value.choices == ("EPSG:3035",)


def test_projected_positions_across_longitude_180():
    islands = grid_network(lon=179.996, lat=-16.8)
    x, y = pyproj.Transformer.from_crs(4326, 3460, always_xy=True).transform(-179.996, -16.8)
    text = f"x,y,pop\n{x},{y},5\n"
    assert placed(demand(text, islands)) == placed(demand(text, islands, crs="3460")) == {4: 5}


def test_systems_that_disagree_are_offered():
    text = projected(25832)
    with pytest.raises(AmbiguousInputError, match="ED50") as caught:
        demand(text)
    assert caught.value.option == "crs"
    assert caught.value.choices[0] == "EPSG:25832"
    assert "EPSG:23032" in caught.value.choices
    assert "EPSG:32632" not in caught.value.choices  # It agrees with the first.
    for code in ("EPSG:25832", "epsg:32632", "25832"):
        assert placed(demand(text, crs=code)) == PEOPLE


def test_thousands_points_in_an_easting_follow_the_northing():
    text = projected(25832, "{x:,.0f};{y:,.0f};{n}", "Rechtswert;Hochwert;EW").replace(",", ".")
    assert placed(demand(text, crs="EPSG:25832")) == PEOPLE


def test_feet_in_a_state_plane_are_offered():
    town = grid_network(lon=-76.6, lat=39.3)
    x, y = pyproj.Transformer.from_crs(4326, 2248, always_xy=True).transform(-76.6, 39.3)
    result = demand(f"x,y,pop\n{x},{y},5\n", town)
    assert placed(result) == {0: 5}
    assert noted(result, "Maryland")


def test_projected_positions_that_fit_nowhere_say_so():
    with pytest.raises(AmbiguousInputError, match="no usual coordinate system"):
        demand("x,y,pop\n91000000,92000000,5\n")


@pytest.mark.parametrize("crs", ["EPSG:999999", "+proj=longlat +nadgrids=grid.gsb", "EPSG:5703", "UTM"])
def test_only_codes_of_map_systems_are_taken(crs):
    with pytest.raises(InputError, match="no known coordinate system"):
        demand(CLEAN, crs=crs)


@pytest.mark.parametrize(
    ("cell", "x", "y"),
    [
        ("1kmN2989E4177", 4177500, 2989500),
        ("1kmE4177N2989", 4177500, 2989500),
        ("100mN29893E41779", 4177950, 2989350),
        ("250mN298925E417775", 4177875, 2989375),
        ("CRS3035RES1000mN2989000E4177000", 4177500, 2989500),
        ("CRS3035RES200mN2989200E4177800", 4177900, 2989300),
    ],
)
def test_a_grid_id_stands_for_the_middle_of_its_cell(cell, x, y):
    rows = demand(f"GRD_ID,TOT_P\n{cell},9\n", snap_limit=5000).rows
    expected = pyproj.Transformer.from_crs(3035, 4326, always_xy=True).transform(x, y)
    assert (rows.lon[0], rows.lat[0]) == pytest.approx(expected, abs=1e-9)


def test_a_node_merged_away_is_found_on_its_street():
    result = demand("node,pop\n5000000000,4\n5000000001.0,5\n77,6\n1.23457E+11,7\n0,8\n")
    assert (result.people[[0, 1, 2]].sum(), result.unplaced) == (9, 21)
    assert result.rows.lon[0] == pytest.approx(8.0012)
    assert "not in the roads" in reasons(result)[2]
    assert "rounded" in reasons(result)[3]


def test_ids_beyond_floats_and_ids_in_words_stay_exact():
    network = edge_network([(0, 1, 1), (1, 2, 1)])
    object.__setattr__(network, "ids", np.array([2**53, 2**53 + 1, 5]))
    assert placed(demand(f"node,population\n{2**53 + 1},3\n", network)) == {1: 3}
    object.__setattr__(network, "ids", np.array(["007", "7", "=A"], dtype=object))
    assert placed(demand("node,population\n007,1\n7.0,2\n'=A,3\n", network)) == {0: 1, 1: 2, 2: 3}


def test_roads_with_no_map_need_node_ids():
    with pytest.raises(InputError, match="no map"):
        demand(CLEAN, edge_network([(0, 1, 1)]))


def test_rows_without_a_usable_position_are_counted():
    result = demand(CLEAN + ",,1\n0,0,2\n95,8,4\nsoon,8,8\n")
    assert (placed(result), result.unplaced) == (PEOPLE, 15)
    assert [reason[:10] for reason in reasons(result)[len(ROWS) :]] == ["no positio"] * 2 + ["a position"] * 2
