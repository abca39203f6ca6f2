import gc
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from pcenter.base.errors import InputError
from pcenter.model.geography import great_circle
from pcenter.model.site import Site
from pcenter.snapping.nearest import edges_within, nearest_edge, nearest_site
from pcenter.snapping.street_index import street_index
from tests.builders import edge_network, grid_network
from tests.tables.files import TOWN

FIJI = grid_network(lon=179.996, lat=-16.8)
DENSE = {
    network: np.array(
        [network.position(Site(edge=e, fraction=f)) for e in range(31) for f in np.linspace(0, 1, 120)]
    )
    for network in (TOWN, FIJI)
}


@given(st.sampled_from([TOWN, FIJI]), st.floats(-0.003, 0.011), st.floats(-0.003, 0.009))
def test_the_nearest_point_beats_every_sampled_point(network, east, north):
    lon, lat = network.geography.lon[0] + east, network.geography.lat[0] + north
    site, metres = nearest_site(network, lon, lat, nodes_only=False)
    assert great_circle(lon, lat, *network.position(site)) == pytest.approx(metres, abs=0.11)
    assert metres <= great_circle(lon, lat, *DENSE[network].T).min() + 0.01
    assert nearest_edge(network, lon, lat)[1] == metres


def test_the_nearest_junction_and_its_distance():
    site, metres = nearest_site(TOWN, 8.002, 49.999, nodes_only=True)
    assert (site, round(metres)) == (Site(1), 111)


def test_streets_in_an_area_or_across_it():
    assert edges_within(TOWN, shapely.box(8.0004, 49.9999, 8.0006, 50.0002)) == (0,)
    assert edges_within(TOWN, shapely.box(7, 49, 9, 51)) == tuple(range(TOWN.m))
    assert edges_within(TOWN, shapely.box(9, 49, 10, 51)) == edges_within(TOWN, shapely.Polygon()) == ()
    assert edges_within(FIJI, shapely.box(179.999, -16.8005, -179.999, -16.7995)) == (1, 2, 18)


def test_no_map_and_no_place_are_refused():
    with pytest.raises(InputError, match="no map"):
        nearest_edge(edge_network([(0, 1, 1)]), 8, 50)
    with pytest.raises(InputError, match="no place"):
        nearest_edge(TOWN, float("nan"), 50)


def test_indexes_die_with_their_network_and_are_bounded():
    networks = [grid_network() for _ in range(20)]
    indexes = [weakref.ref(street_index(network)) for network in networks]
    assert street_index(networks[-1]) is indexes[-1]()
    gc.collect()
    assert sum(index() is not None for index in indexes) == 8
    del networks
    gc.collect()
    assert not any(index() for index in indexes)


def test_threads_get_their_own_networks_answers():
    networks = [grid_network(lon=8 - 0.002 * (k % 5)) for k in range(12)]
    with ThreadPoolExecutor(8) as pool:
        found = pool.map(lambda k: nearest_site(networks[k % 12], 8, 50, nodes_only=False)[0], range(240))
        assert list(found) == [Site(k % 12 % 5) for k in range(240)]
