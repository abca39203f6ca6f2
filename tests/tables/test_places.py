"""Second positions, rarer ways to spell one, and tables that have none."""

import h3
import pyproj
import pytest
import shapely

from pcenter.base.errors import InputError, NeedsAreasError
from pcenter.tables import positions_of
from tests.builders import grid_network
from tests.tables.files import CLEAN, PEOPLE, ROWS, asked, demand, layer, lines, noted, placed, sites, table

MERCATOR = pyproj.Transformer.from_crs(4326, 3857, always_xy=True).transform
STATION = "50.00601,8.00001"


@pytest.mark.parametrize(
    "header",
    ["station_lat,station_lon,call_lat,call_lon", "lat,lon,Breite Einsatz,Länge Einsatz", "y,x,ort_y,ort_x"],
)
def test_two_places_in_a_row_are_asked_about(header):
    text = lines(f"{header},pop", lambda y, x, n: f"{STATION},{y},{x},{n}")
    question = asked(text)
    assert "4 rows at 1 place" in question.labels[0]
    assert placed(demand(text, **{question.option: question.choices[1]})) == PEOPLE


def test_a_second_place_in_another_form_is_asked_about_too():
    text = lines("lat,lon,scene,pop", lambda y, x, n: f"{STATION},POINT ({x} {y}),{n}")
    assert placed(demand(text, position_column=asked(text).choices[1])) == PEOPLE
    assert placed(demand(text, position_column=asked(text).choices[0])) == {15: 3692}
    points = [shapely.Point(x, y) for y, x, _ in ROWS]
    drawn = layer(points, lat=[50.006] * 4, lon=[8.0] * 4, pop=[n for _, _, n in ROWS]).to_json()
    assert placed(demand(drawn, position_column=asked(drawn).choices[0])) == PEOPLE


def test_blank_degrees_are_mended_from_x_and_y():
    result = demand(lines("X,Y,lat,lon,pop", lambda y, x, n: f"{x},{y},{f'{y},{x}' if n > 99 else ','},{n}"))
    assert placed(result) == PEOPLE
    assert noted(result, "Took 2 positions")


@pytest.mark.slow
@pytest.mark.parametrize("wrong", ["{x},{y}", "{y},-{x}", "0,0"])
def test_one_wrong_row_is_mended_from_another_system(wrong):
    def row(y, x, n):
        return "{},{},".format(*MERCATOR(x, y)) + (wrong if n == 2450 else "{y},{x}").format(x=x, y=y)

    assert [site.node for site in sites(lines("X,Y,lat,lon", row)).sites] == [0, 7, 19, 7]


FORMS = {
    "hex WKB": lambda y, x: shapely.Point(x, y).wkb_hex,
    "hex WKB with a system": lambda y, x: (
        "\\x"
        + shapely.to_wkb(
            shapely.set_srid(shapely.multipoints([MERCATOR(x, y)]), 3857), hex=True, include_srid=True
        )
    ),
    "H3": lambda y, x: h3.latlng_to_cell(y, x, 11),
    "H3 as a number": lambda y, x: h3.str_to_int(h3.latlng_to_cell(y, x, 14)),
}


@pytest.mark.parametrize("form", FORMS)
def test_positions_in_one_coded_cell(form):
    text = lines("g,pop,floor_area", lambda y, x, n: f"{FORMS[form](y, x)},{n},{31 * n}")
    assert placed(demand(text)) == PEOPLE


@pytest.mark.parametrize("digits", ["٠١٢٣٤٥٦٧٨٩٫", "۰۱۲۳۴۵۶۷۸۹.", "०१२३४५६७८९."])
def test_digits_of_other_scripts(digits):
    assert placed(demand(CLEAN.translate(str.maketrans("0123456789.", digits)))) == PEOPLE


def test_o_is_whichever_side_fits_the_roads():
    text = "lat;lon;pop\n50°00'00''N;8°00'00''O;5\n"
    for lon, side in (8, "east"), (-8, "west"):
        result = demand(text, grid_network(lon=lon))
        assert (placed(result), noted(result, side)) == ({0: 5}, True)
    with pytest.raises(InputError, match="Write E or W"):
        demand("lat;lon;pop\n50 N;0,002 O;5\n", grid_network(lon=-0.004))


@pytest.mark.parametrize("code", ["1001{n:04}", "24510{n:06}", "E0100{n:04}", "TQ{n:04}"])
def test_a_table_of_codes_is_told_what_it_lacks(code):
    text = lines("zone,population,homes,income", lambda y, x, n: f"{code.format(n=n)},{n},{n // 2},{41 * n}")
    with pytest.raises(NeedsAreasError, match="--population-areas") as caught:
        demand(text)
    assert caught.value.column == "zone"


@pytest.mark.slow
def test_coordinates_under_unknown_names_are_not_called_missing():
    text = lines("Address,X_CD,Y_CD", lambda y, x, n: "{} High St,{:.0f},{:.0f}".format(n, *MERCATOR(x, y)))
    assert asked(text, sites).choices == ("X_CD", "Y_CD")
    assert [site.node for site in sites(text, lon_column="X_CD").sites] == [0, 7, 19, 7]


def test_positions_need_neither_roads_nor_people():
    square = shapely.box(8, 50, 8.1, 50.1)
    found = positions_of(table(layer([square, shapely.Point(9, 51)], name=["a", "b"]).to_json()))
    assert (found.areas[0], found.areas[1], found.lon[1], found.lat[1]) == (square, None, 9, 51)
