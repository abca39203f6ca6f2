import random
from dataclasses import replace

import numpy as np
import pytest
import shapely

from pcenter.model.site import Site
from pcenter.plans.plan import Plan
from pcenter.report.figures.service_areas import service_areas
from tests.builders import grid_network, problem


@pytest.mark.parametrize("seed", range(25))
def test_areas_are_valid_apart_and_hold_the_junctions_that_they_serve(seed):
    rng = random.Random(seed)
    network = grid_network(
        rng.randint(2, 9),
        rng.randint(1, 9),
        lon=rng.choice([8.0, 179.995, -180.0]),
        lat=rng.choice([-33.0, 0.0, 69.0]),
        step=rng.choice([0.0002, 0.002, 0.01]),
    )
    network = replace(network, oneway=np.array([rng.random() < 0.2 for _ in range(network.m)]))
    closed = tuple(edge for edge in range(network.m) if rng.random() < 0.15)
    sites = [Site(node=rng.randrange(network.n)) for _ in range(rng.randint(1, 6))]
    sites += [Site(edge=rng.randrange(network.m), fraction=rng.random()) for _ in range(rng.randint(0, 3))]
    plan = Plan(problem(network, closed_edges=closed), tuple(sites))
    areas, geography = np.array(service_areas(plan)), network.geography
    assert shapely.is_valid(areas).all()
    assert shapely.union_all(areas).area == pytest.approx(shapely.area(areas).sum(), rel=1e-9)
    for center, area in enumerate(areas):
        inside = shapely.contains_xy(area, geography.unwrap(geography.lon), geography.lat)
        assert inside.tolist() == (plan.assignment.catchments.center == center).tolist()


def test_an_area_follows_the_roads_and_not_the_crow():
    # Two long streets, joined only at their east end. Node 0 lies just across from the station at node 10.
    network = grid_network(10, 2)
    closed = tuple(np.flatnonzero((network.head - network.tail == 10) & (network.tail < 9)))
    south, north = service_areas(Plan(problem(network, closed_edges=closed), (Site(node=8), Site(node=10))))
    assert shapely.contains_xy(south, 8.0, 50.0)
    assert shapely.contains_xy(north, 8.0, 50.002)
    assert not shapely.contains_xy(south, 8.0, 49.997)


def test_nobody_served_means_no_area():
    network = grid_network()
    assert service_areas(Plan(problem(network), ())) == []
    assert service_areas(Plan(problem(network, skipped_components=(0,)), (Site(node=0),)))[0].is_empty
