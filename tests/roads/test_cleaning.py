import pytest

from pcenter.base.errors import InputError
from tests.roads.maps import Map


def mainland():
    """11 by 11 junctions, with 44 km of road."""
    return Map().grid(size=11)


def island(osm, x, y=600):
    """2.4 km of road."""
    osm.grid(size=3, x=x, y=y)
    return osm.node(x, y)


def test_fragments_and_traps_are_dropped_and_counted(tmp_path):
    osm = mainland()
    osm.way((5000, 0), (5300, 0))
    osm.way((200, 200), (200, 300), oneway="yes")
    osm.way((450, 400), (400, 400), oneway="yes")
    osm.way((450, 400), (500, 400))
    network = osm.read(tmp_path)
    assert network.n == 121
    assert network.notes == (
        "Dropped 1 stray road fragment with no link to the other roads: 300 m, 0.7% of all roads.",
        "Dropped one-way traps, which can be entered but not left, or left but not entered: "
        "200 m, 0.4% of all roads.",
    )


def test_islands_stay_and_their_lookalikes_go(tmp_path):
    osm = mainland()
    real, second = island(osm, 5000), island(osm, 7000)
    beside_the_mainland, beside_an_island = island(osm, 2100), island(osm, 7500)
    by_ferry = island(osm, -500)
    osm.way((0, 600), (-100, 600), highway=None, route="ferry")
    by_track = island(osm, -3000)
    osm.way((0, 1000), (-2600, 1000), highway="track")
    cut_off = island(osm, -6000)
    osm.way((-6000, 600), (-7000, 600))
    del osm.nodes[osm.node(-7000, 600)]
    osm.way((7000, 600), (6900, 600))

    network = osm.read(tmp_path)
    kept = set(network.ids)
    assert kept >= {real, second, by_ferry}
    assert not kept & {beside_the_mainland, beside_an_island, by_track, cut_off}
    assert "4 separate parts, such as islands (44.0 km, 2.5 km, 2.4 km, 2.4 km of road)" in network.notes[-1]


@pytest.mark.parametrize("declared", [True, False])
def test_a_piece_at_the_frame_is_no_island(tmp_path, declared):
    osm = mainland()
    inner, at_frame = island(osm, 5000), island(osm, 8000, 1600)
    for x in [8000] if declared else [*range(0, 2001, 200), 8000]:
        osm.way((x, 2000), (x, 2400))
    if declared:
        osm.bounds = (*osm.degrees(-500, -500), *osm.degrees(9000, 2300))
    ids = osm.read(tmp_path).ids
    assert inner in ids
    assert at_frame not in ids


def test_two_halves_of_a_town_with_one_way_between_them_both_stay(tmp_path):
    osm = Map().grid().grid(x=1100)
    osm.way((1000, 0), (1100, 0), oneway="yes")
    network = osm.read(tmp_path)
    assert (network.n, network.m, network.component.max()) == (72, 120, 1)


def test_nothing_but_traps(tmp_path):
    osm = Map()
    osm.way((0, 0), (100, 0), oneway="yes")
    with pytest.raises(InputError, match="no way back"):
        osm.read(tmp_path)
