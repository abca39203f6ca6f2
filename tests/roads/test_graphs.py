import networkx as nx
import numpy as np
import osmnx as ox
import pytest

from pcenter.base.errors import InputError
from pcenter.roads import box, from_networkx, read_roads
from tests.builders import edge_network, grid_network, to_networkx
from tests.roads.maps import Map, streets, town


def osmnx_graph(osm, folder, **options):
    return ox.graph_from_xml(osm.save(folder / "source.osm"), retain_all=True, **options)


def through_graphml(graph, folder, **options):
    ox.save_graphml(graph, folder / "graph.graphml")
    return read_roads(folder / "graph.graphml", **options)


def curved_town():
    osm = Map().grid(size=3)
    osm.way((0, 0), (20, 90), (60, 150), (200, 200), name="Curve", oneway="yes", maxspeed="20")
    osm.way((400, 0), (500, 20), (520, 300), (400, 400), name="Bend")
    for corner, beyond in ((0, 400), (-50, 450)), ((400, 400), (450, 450)):
        osm.way(corner, beyond)
    return osm


def test_a_plain_graph_is_taken_as_it_is():
    graph = nx.MultiGraph([(1, 2, {"km": 2}), (1, 2, {"km": 3}), (5, 5, {"km": 0})])
    graph.add_node(9)
    network = from_networkx(graph, length="km")
    assert network.ids.tolist() == [1, 2, 5, 9]
    assert streets(network) == [(1, 2, 2, False), (1, 2, 3, False), (5, 5, 0, False)]


def test_opposite_arcs_of_one_length_are_a_two_way_street():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([("a", 1, 2), (1, "a", 2), (1, "c", 3), ("c", 1, 4)], weight="length")
    assert streets(from_networkx(graph)) == [("1", "a", 2, False), ("1", "c", 3, True), ("c", "1", 4, True)]


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (nx.path_graph(2), "lacks the attribute 'length'"),
        (nx.Graph([(1, 2, {"length": -1})]), "'-1'"),
        (nx.Graph([(1, "1", {"length": 1})]), "read the same"),
        (nx.empty_graph(3), "no edges"),
        ("roads.graphml", "no graph"),
    ],
)
def test_unfit_graphs(graph, message):
    with pytest.raises(InputError, match=message):
        from_networkx(graph)


@pytest.mark.parametrize("network", [grid_network(lon=179.997), edge_network([(0, 1, 2), (2, 1, 3, 1)])])
def test_there_and_back(network):
    back = from_networkx(to_networkx(network))
    assert streets(back) == streets(network)
    assert back.length.sum() == pytest.approx(network.length.sum())
    if network.geography:
        assert sorted(back.geography.curve_lon) == sorted(network.geography.curve_lon)
        assert set(back.speeds.kmh) == {30}


def test_an_unsimplified_graph_gives_the_file_s_network_without_its_river(tmp_path):
    network = through_graphml(osmnx_graph(town(), tmp_path, simplify=False), tmp_path)
    from_file = town().read(tmp_path)
    assert streets(network) == streets(from_file)
    assert network.speeds.kmh.tolist() == from_file.speeds.kmh.tolist()
    assert network.geography.street_names == from_file.geography.street_names
    assert "not roads" in network.notes[0]


@pytest.mark.parametrize(
    "change", [lambda graph: graph, ox.projection.project_graph, ox.convert.to_undirected]
)
def test_a_simplified_graph_keeps_its_curves_and_one_way_rules(tmp_path, change):
    graph = change(osmnx_graph(curved_town(), tmp_path))
    from_file = curved_town().read(tmp_path)
    for network in from_networkx(graph), through_graphml(graph, tmp_path):
        assert streets(network) == streets(from_file)
        assert network.geography.curve_lat == pytest.approx(from_file.geography.curve_lat, abs=1e-7)
        assert network.speeds.kmh[network.oneway].tolist() == [20]


def test_a_reversed_graph_s_curves_are_turned_round(tmp_path):
    osm = curved_town()
    network = from_networkx(osmnx_graph(osm, tmp_path).reverse())
    curve = network.geography.piece(int(np.argmax(network.oneway)))
    assert list(map(tuple, curve)) == [osm.degrees(*at) for at in [(200, 200), (60, 150), (20, 90), (0, 0)]]


def test_merged_attributes_do_not_depend_on_their_order(tmp_path):
    for order in 1, -1:
        graph = to_networkx(grid_network())
        for *_, data in graph.edges(data=True):
            del data["speed_kph"]
            lists = {
                "maxspeed": ["60", "30 mph"],
                "name": ["B", "A's, [old]"],
                "highway": ["primary", "tertiary"],
            }
            data.update({key: values[::order] for key, values in lists.items()})
        network = through_graphml(graph, tmp_path)
        assert (network.speeds.classes, network.geography.street_names) == (("tertiary",), ("A's, [old]",))
        assert network.speeds.kmh == pytest.approx(48.28, abs=0.01)


def test_an_untagged_motorway_is_one_way(tmp_path):
    osm = curved_town()
    osm.way((0, 200), (200, 400), highway="motorway")
    network = from_networkx(osmnx_graph(osm, tmp_path))
    assert (osm.node(0, 200), osm.node(200, 400), 283, True) in streets(network)


def test_graphml_can_be_clipped(tmp_path):
    clip = box(7.999, 49.999, 8.005, 50.003)
    assert through_graphml(to_networkx(grid_network()), tmp_path, clip=clip).n == 6


def test_plain_graphml_keeps_its_ids(tmp_path):
    nx.write_graphml(nx.Graph([("007", "7", {"weight": 2.0})]), tmp_path / "plain.graphml")
    assert streets(read_roads(tmp_path / "plain.graphml")) == [("007", "7", 2, False)]


def test_a_file_s_crs_cannot_name_a_path(tmp_path):
    graph = to_networkx(grid_network())
    graph.graph["crs"] = f"+proj=longlat +nadgrids={tmp_path / 'grid.tif'}"
    with pytest.raises(InputError, match="not an EPSG code"):
        through_graphml(graph, tmp_path)
