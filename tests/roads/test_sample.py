import numpy as np

from pcenter.workspace.sample import SAMPLE_PEOPLE, SAMPLE_ROADS, sample_people, sample_roads


def test_the_sample_city_is_whole():
    network = sample_roads()
    assert (network.n, network.component.max()) == (15_492, 0)
    assert network.ids.max() > 2**32
    assert 0.2 < network.oneway.mean() < 0.3
    assert "Avenida Francisco de Aguirre" in network.geography.street_names
    assert np.diff(network.geography.curve_start).max() > 10
    assert SAMPLE_ROADS.stat().st_size + SAMPLE_PEOPLE.stat().st_size < 3_000_000


def test_all_its_people_are_placed_and_none_are_piled_up():
    demand = sample_people(sample_roads())
    assert demand.read > 400_000
    assert demand.unplaced == 0
    assert demand.people.max() < 900
