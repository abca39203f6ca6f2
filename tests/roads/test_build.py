import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pcenter.roads.build import build
from pcenter.roads.segments import Points, Segments
from pcenter.roads.tags import Road
from tests.builders import to_networkx

ROADS = [
    Road("A", "residential", math.nan, 0),
    Road("A", "residential", math.nan, 1),
    Road("A", "residential", math.nan, -1),
    Road("B", "residential", math.nan, 0),
    Road("A", "primary", math.nan, 0),
    Road("A", "residential", 50.0, 0),
]


def built(links, n=12):
    """From (a, b, length, road)."""
    ids, no = np.arange(1, n + 1), np.zeros(n, dtype=bool)
    a, b, length, road = np.array(links).T
    points = Points(ids, ids / 1000, ids**2 / 1000, ids, no, no, no, ~no)
    return build(Segments(points, a, b, length.astype(float), road, ROADS), mode="drive", name="test")


def test_a_street_keeps_its_curve_and_the_ids_along_it():
    network = built([(2, 1, 5, 0), (0, 1, 3, 0), (2, 3, 1, 0)])
    assert (network.ids.tolist(), network.length.tolist()) == ([1, 4], [9])
    assert network.geography.curve_id.tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize("other", [3, 4, 5])
def test_a_change_of_name_class_or_speed_is_a_node(other):
    assert built([(0, 1, 1, 0), (1, 2, 1, other)]).ids.tolist() == [1, 2, 3]


def test_a_bare_ring_is_one_loop_in_its_own_direction():
    network = built([(0, 1, 1, 2), (1, 2, 1, 2), (2, 0, 1, 2)])
    assert network.geography.curve_id.tolist() == [1, 3, 2, 1]
    assert network.oneway.tolist() == [True]


LINK = st.tuples(
    st.integers(0, 11), st.integers(0, 11), st.integers(1, 9), st.sampled_from([0, 0, 1, 1, 2, 3])
)


@given(st.lists(LINK, max_size=18), st.randoms())
def test_merging_keeps_every_distance_whatever_the_order(links, random):
    links = [(0, 1, 4, 0), *links]
    raw = nx.MultiDiGraph()
    for a, b, length, road in links:
        ways = {0: [(a, b), (b, a)], 1: [(a, b)], -1: [(b, a)]}[ROADS[road].direction]
        raw.add_edges_from([(u + 1, v + 1) for u, v in ways], length=length)
    network = built(links)
    graph = to_networkx(network)
    for part in nx.weakly_connected_components(graph):
        assert nx.is_strongly_connected(graph.subgraph(part))
    for source, distances in nx.shortest_path_length(graph, weight="length"):
        assert distances.items() <= nx.shortest_path_length(raw, source, weight="length").items()
    start, ids = network.geography.curve_start, network.geography.curve_id
    assert (ids[start[:-1]] == network.ids[network.tail]).all()
    assert (ids[start[1:] - 1] == network.ids[network.head]).all()
    random.shuffle(links)
    assert built(links).fingerprint == network.fingerprint
