import pytest

from pcenter.roads.tags import road


def tags(text):
    return {"highway": "residential", **dict(pair.split("=") for pair in text.split())}


@pytest.mark.parametrize(
    ("text", "drive", "walk", "bike"),
    [
        ("", 0, 0, 0),
        ("oneway=yes", 1, 0, 1),
        ("oneway=-1", -1, 0, -1),
        ("oneway=reversible", None, 0, 0),
        ("oneway=alternating", 0, 0, 0),
        ("oneway=yes oneway:bicycle=no", 1, 0, 0),
        ("oneway=yes cycleway=opposite_lane", 1, 0, 0),
        ("oneway:motor_vehicle=yes", 1, 0, 0),
        ("junction=roundabout", 1, 0, 1),
        ("junction=circular", 1, 0, 1),
        ("highway=motorway", 1, None, None),
        ("highway=motorway oneway=no", 0, None, None),
        ("highway=trunk motorroad=yes", 0, None, None),
        ("highway=footway", None, 0, None),
        ("highway=footway bicycle=yes", None, 0, 0),
        ("highway=service", None, 0, 0),
        ("highway=construction", None, None, None),
        ("highway=proposed", None, None, None),
        ("area=yes", None, 0, None),
        ("access=private", None, None, None),
        ("access=destination", 0, 0, 0),
        ("access=no motorcar=yes", 0, None, None),
        ("vehicle=no", None, 0, None),
        ("motor_vehicle=agricultural;forestry", None, 0, 0),
        ("motor_vehicle=agricultural;destination", 0, 0, 0),
    ],
)
def test_who_may_go_which_way(text, drive, walk, bike):
    found = [road(tags(text), mode) for mode in ("drive", "walk", "bike")]
    assert [each and each.direction for each in found] == [drive, walk, bike]
    assert road(tags(text), "emergency") == found[0]


@pytest.mark.parametrize(
    ("text", "way"),
    [
        ("access=no emergency=yes", 0),
        ("access=emergency oneway=yes", 1),
        ("motor_vehicle=psv;emergency", 0),
        ("highway=service service=emergency_access", 0),
        ("highway=pedestrian emergency=designated", 0),
        ("highway=busway emergency=yes", 0),
        ("oneway=yes oneway:emergency=no", 0),
        ("highway=service service=emergency_access emergency=no", None),
        ("highway=service emergency=fire_hydrant", None),
        ("highway=steps emergency=yes", None),
        ("highway=construction emergency=yes", None),
        ("highway=pedestrian area=yes emergency=yes", None),
    ],
)
def test_ways_for_emergency_vehicles(text, way):
    found, ordinary = road(tags(text), "emergency"), road(tags(text), "drive")
    assert (found and found.direction) == way
    assert ordinary is None or ordinary.direction != way


@pytest.mark.parametrize(("oneway", "kmh"), [("yes", 70), ("-1", 50), ("no", 50)])
def test_speeds_by_direction(oneway, kmh):
    assert road(tags(f"oneway={oneway} maxspeed=70 maxspeed:backward=50"), "drive").kmh == kmh


def test_a_road_without_a_name_goes_by_its_number():
    assert road(tags("ref=B2"), "drive").name == "B2"
