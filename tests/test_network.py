from pcenter.model.site import Site
from tests.builders import edge_network, grid_network


def test_a_place_on_a_nameless_street_is_named_after_the_nearest_street_within_a_kilometre():
    # Only the streets that run east have a name; the others are 890 m or 3.3 km long.
    for step, expected in ((0.008, "Near Main Street"), (0.03, "Unnamed street")):
        network = grid_network(2, 2, step=step, names=("Main Street", ""))
        assert network.place_name(Site(edge=2, fraction=0.5)) == expected
        assert network.place_name(Site(node=0)) == "Main Street"
        assert network.place_name(Site(node=0, name="Old depot")) == "Old depot"
    assert grid_network(names=("", "")).place_name(Site(node=0)) == "Unnamed street"


def test_without_a_map_a_place_is_named_by_its_ids():
    network = edge_network([(0, 1, 1)])
    assert network.place_name(Site(node=1)) == "Node 1"
    assert network.place_name(Site(edge=0, fraction=0.5)) == "Between 0 and 1"
