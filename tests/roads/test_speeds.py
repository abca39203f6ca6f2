import math

import pytest

from pcenter.base.errors import InputError
from pcenter.roads import with_speeds
from pcenter.roads.speeds import MPH, parse_maxspeed
from tests.builders import edge_network, grid_network

SPELLINGS = {
    "50": 50, "50 km/h": 50, "50kph": 50, "7,5": 7.5, "30 mph": 30 * MPH, "30 MPH": 30 * MPH,
    "10 knots": 18.52, "50;70": 50, "70|50": 50, "30,50": 30, "40-60": 40, "25;35 mph": 25 * MPH,
    "none": 130, "walk": 7, "DE:urban": 50, "RU:urban": 60, "DE:zone30": 30, "DE:zone:30": 30,
    "UK:nsl_single": 60 * MPH, "signals;80": 80, "30mph": 30 * MPH,
}  # fmt: skip


@pytest.mark.parametrize(("text", "kmh"), SPELLINGS.items())
def test_spellings(text, kmh):
    assert parse_maxspeed(text) == pytest.approx(kmh)


@pytest.mark.parametrize("text", ["", "0", "-30", "signals", "999", "inf", "nan", "1e2", "fast"])
def test_a_speed_that_is_not_believable_is_missing(text):
    assert math.isnan(parse_maxspeed(text))


def test_new_defaults_leave_tagged_streets_and_the_original_alone():
    network = grid_network()
    network.speeds.tagged[0] = 70
    slower = with_speeds(network, {"residential": 20, "motorway": 90})
    assert slower.speeds.kmh[:2].tolist() == [70, 20]
    assert network.speeds.kmh[:2].tolist() == [70, 30]


@pytest.mark.parametrize("defaults", [{"residential": bad} for bad in (0, math.nan, None, 900)] + [{"x": 30}])
def test_bad_defaults(defaults):
    with pytest.raises(InputError):
        with_speeds(grid_network(), defaults)


def test_an_edge_list_has_no_speeds():
    with pytest.raises(InputError, match="no road classes"):
        with_speeds(edge_network([(0, 1, 1)]), {})
