import pytest

from pcenter.base.errors import AmbiguousInputError, InputError
from pcenter.roads import NO_FIELD, LineOptions, line_fields, read_roads, with_speeds
from tests.roads.lines.layers import blocks, geojson, line, notes, read, trips
from tests.roads.maps import town

ENDS = [(100, 100), (200, 200)]


def diagonal(folder, usual, own, **options):
    """Whether the diagonal of a block can be driven as it is drawn, and in reverse."""
    network = read(folder, [*blocks(ONEWAY=usual), line(*ENDS, ONEWAY=own)], **options)
    metres = trips(network, ENDS)
    return metres[0, 1] < 150, metres[1, 0] < 150


@pytest.mark.parametrize(
    ("usual", "own", "ways"),
    [
        ("B", "FT", (True, False)),
        (None, "tf", (False, True)),
        ("B", "F", (True, False)),
        ("B", "T", (False, True)),
        ("no", "yes", (True, False)),
        (0, -1.0, (False, True)),
        (False, True, (True, False)),
        ("Two-Way", "From-To", (True, False)),
    ],
)
def test_one_way_codes(tmp_path, usual, own, ways):
    assert diagonal(tmp_path, usual, own) == ways


def test_n_is_closed_only_where_another_code_is_two_way(tmp_path):
    one_way = line((0, 0), (100, 100), ONEWAY="FT")
    for usual, metres in ("N", 141), ("", 200):
        network = read(tmp_path, [*blocks(ONEWAY=usual), one_way, line(*ENDS, ONEWAY="N")])
        assert round(trips(network, ENDS)[0, 1]) == metres


@pytest.mark.parametrize(("usual", "own"), [("F", "T"), (2, 1)])
def test_open_codes_are_asked_about(tmp_path, usual, own):
    with pytest.raises(AmbiguousInputError) as question:
        diagonal(tmp_path, usual, own)
    assert (question.value.option, question.value.choices) == (
        "oneway_along",
        (str(usual), str(own), NO_FIELD),
    )
    assert diagonal(tmp_path, usual, own, oneway_along=str(own), oneway_against=NO_FIELD) == (True, False)
    assert diagonal(tmp_path, usual, own, oneway_along=NO_FIELD, oneway_against=str(own)) == (False, True)
    assert diagonal(tmp_path, usual, own, oneway_field=NO_FIELD) == (True, True)
    assert diagonal(tmp_path, usual, own, mode="walk") == (True, True)


def test_the_two_answers_must_differ(tmp_path):
    with pytest.raises(InputError, match="both directions"):
        diagonal(tmp_path, 2, 1, oneway_along="1", oneway_against="1")


@pytest.mark.parametrize(
    ("fields", "unit", "kmh"),
    [
        ({"SPEED_MPH": 25}, None, 40.2336),
        ({"speed_kph": "40,0"}, None, 40),
        ({"SPEEDLIMIT": "25 mph"}, None, 40.2336),
        ({"SPEEDLIMIT": 100}, None, 100),
        ({"SPEEDLIMIT": 25}, "mph", 40.2336),
        ({"SPEEDLIMIT": 25}, "km/h", 25),
        ({"SPEED_MPH": 99}, None, 30),
        ({"maxspeed": 50, "highway": "primary"}, None, 50),
    ],
)
def test_speeds(tmp_path, fields, unit, kmh):
    assert read(tmp_path, blocks(2, **fields), speed_unit=unit).speeds.kmh == pytest.approx(kmh)


def test_an_open_unit_is_asked_about(tmp_path):
    with pytest.raises(AmbiguousInputError) as question:
        read(tmp_path, blocks(2, SPEED=30))
    assert (question.value.option, question.value.choices) == ("speed_unit", ("mph", "km/h"))


def test_with_no_speeds_one_is_stated_and_can_be_edited(tmp_path):
    network = read(tmp_path, blocks())
    assert "30 km/h (19 mph)" in notes(network)
    assert set(with_speeds(network, {"road": 42}).speeds.kmh) == {42}
    assert set(read(tmp_path, blocks(), speed_kmh=42).speeds.kmh) == {42}
    assert set(read(tmp_path, blocks(), speed_kmh=42, mode="walk").speeds.kmh) == {5}
    assert network.credit == ""


def test_classes(tmp_path):
    kinds = ["Freeway", "Minor Arterial", "3", "Trail", "Private road"]
    spurs = [line((0, 0), (-100, 50 * at), FUNC_CLASS=kind) for at, kind in enumerate(kinds)]
    network = read(tmp_path, [*blocks(FUNC_CLASS="Local"), *spurs])
    assert network.speeds.defaults == {"motorway": 100, "secondary": 50, "residential": 30, "class 3": 30}
    assert not network.oneway.any()
    assert 'Left out 1 line closed to this way of travelling. Their classes are "Trail"' in notes(network)


def test_only_openstreetmap_s_classes_bring_its_rules_and_its_credit(tmp_path):
    others = [line(*ENDS, waterway="river"), line((0, 0), (100, 100), highway="raceway")]
    network = read(tmp_path, [*blocks(highway="residential"), *others])
    assert network.length.sum() == pytest.approx(2400, abs=0.5)
    assert "OpenStreetMap" in network.credit
    assert read(tmp_path, blocks(FCLASS=3, HIGHWAY="US 101")).credit == ""


def test_odd_spaces_do_not_make_another_street(tmp_path):
    features = [line((0, 0), (100, 0), NAME="Elm St"), line((100, 0), (200, 0), NAME="Elm\xa0 St\0")]
    assert read(tmp_path, features).geography.street_names == ("Elm St",)


def test_fields_are_shown_and_can_be_changed(tmp_path):
    fields = {"FULLNAME": "N Elm St", "ALIAS": "Elm", "DIR": "N", "TYPE": "TRL", "F_ELEV": 120, "SPEED": 25}
    path = geojson(tmp_path, blocks(**fields))
    found = line_fields(path)
    assert found.fields == tuple(fields)
    used = {name: value for name, value in vars(found.options).items() if value not in (None, NO_FIELD)}
    assert used == {"name_field": "FULLNAME", "speed_field": "SPEED"}
    network = read_roads(path, lines=LineOptions(name_field="alias", speed_field=NO_FIELD))
    assert network.geography.street_names == ("Elm",)
    with pytest.raises(AmbiguousInputError, match="no field") as question:
        line_fields(path, LineOptions(oneway_field="WAY"))
    assert question.value.option == "oneway_field"
    assert line_fields(town().save(tmp_path / "town.osm")) is None


@pytest.mark.parametrize(
    "given", [{"speed_unit": "knots"}, {"speed_kmh": 0}, {"join_metres": "2"}, {"crs": 4326}]
)
def test_bad_options(given):
    with pytest.raises(InputError, match=next(iter(given))):
        LineOptions(**given)
