import pytest

from pcenter.roads import tags
from pcenter.roads.speeds import MPH, parse_maxspeed
from tests.roads.maps import Map

STREET = {"highway": "residential"}


@pytest.mark.parametrize(
    ("more", "mode", "direction"),
    [
        ({"motor_vehicle:forward": "no"}, "drive", -1),
        ({"vehicle:backward": "no"}, "bike", 1),
        ({"motor_vehicle:backward": "no"}, "bike", 0),
        ({"vehicle:forward": "no"}, "walk", 0),
        ({"vehicle:forward": "no", "oneway": "yes"}, "drive", None),
        ({"vehicle:forward": "no", "emergency": "yes"}, "emergency", 0),
        ({"emergency": "no"}, "emergency", None),
        ({"emergency": "no"}, "drive", 0),
    ],
)
def test_bans_on_a_direction_or_on_emergency_vehicles(more, mode, direction):
    road = tags.road(STREET | more, mode)
    assert (road and road.direction) == direction


def test_the_restricted_roads_of_wales_have_20_mph():
    assert parse_maxspeed("GB-WLS:nsl_restricted") == pytest.approx(20 * MPH)


@pytest.mark.parametrize(
    ("node", "mode", "passes"),
    [
        ({"barrier": "bollard"}, "drive", False),
        ({"barrier": "bollard"}, "walk", True),
        ({"barrier": "bollard"}, "emergency", False),
        ({"barrier": "bollard", "emergency": "yes"}, "emergency", True),
        ({"barrier": "gate"}, "drive", True),
        ({"barrier": "gate", "access": "private"}, "emergency", True),
        ({"barrier": "lift_gate", "motor_vehicle": "no"}, "drive", False),
        ({"barrier": "lift_gate", "motor_vehicle": "no", "emergency": "yes"}, "emergency", True),
        ({"barrier": "kissing_gate"}, "drive", False),
        ({"barrier": "gate", "locked": "yes"}, "drive", False),
    ],
)
def test_a_barrier_cuts_its_street(tmp_path, node, mode, passes):
    town = Map().grid()
    town.way((200, 200), (230, 240), (400, 400))
    whole = town.read(tmp_path, mode=mode).length.sum()
    town.node(230, 240, **node)
    assert whole - town.read(tmp_path, mode=mode).length.sum() == pytest.approx(0 if passes else 50, abs=0.5)
