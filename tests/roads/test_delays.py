import pytest

from tests.roads.maps import Map, streets


def town(marked):
    """A grid, a dead end to the west and a one-way loop to the south."""
    osm = Map().grid(3)
    osm.way((0, 0), (-100, 0), (-300, 0), name="West")
    osm.way((-300, 0), (-400, 0), name="West", surface="gravel" if marked else "asphalt")
    osm.way((0, 0), (100, -100), (200, 0), name="Loop", oneway="yes")
    osm.way((0, 200), (200, 400), highway="service", service="emergency_access", name="Gate")
    if marked:
        osm.node(200, 200, highway="traffic_signals")
        osm.node(100, -100, highway="traffic_signals")
        osm.node(-100, 0, highway="stop")
    return osm


@pytest.mark.slow
def test_signals_stops_and_gravel_are_summed_by_edge_and_split_none(tmp_path):
    plain, network = (town(marked).read(tmp_path) for marked in (False, True))
    assert network.fingerprint == plain.fingerprint
    known, geography = network.speeds.delays, network.geography
    west, loop = (geography.street == geography.street_names.index(name) for name in ("West", "Loop"))
    assert (known.stops[west].tolist(), known.stops.sum()) == ([0.5], 0.5)
    assert (known.rough[west][0], known.rough.sum()) == pytest.approx((0.25, 0.25), abs=1e-3)
    assert known.signals[loop].tolist() == [1]
    assert sorted(known.signals[~loop])[-5:] == [0, 0.5, 0.5, 0.5, 0.5]


@pytest.mark.slow
def test_an_emergency_vehicle_has_every_street_and_its_own_ways(tmp_path):
    drive, emergency = (town(True).read(tmp_path, mode=mode) for mode in ("drive", "emergency"))
    (gate,) = set(streets(emergency)) - set(streets(drive))
    assert gate[2] == 283 and emergency.m == drive.m + 1
    assert (emergency.mode, set(emergency.speeds.kmh)) == ("emergency", {15, 30})
