"""The graph and its shortest paths, against the plan's own scipy trips."""

import random

import numpy as np
import pytest

from pcenter.model.site import Site
from pcenter.solve.graph import Graph
from pcenter.solve.paths import Districts, Walker, seed_at
from tests.solve import brute
from tests.solve.cases import tiny, town


def cases():
    return [*(tiny(seed, candidates=None) for seed in range(60)), town(0, 9, one_way=0.5)]


def some_site(rng, network):
    if network.m and rng.random() < 0.4:
        return Site(edge=rng.randrange(network.m), fraction=rng.random())
    return Site(node=rng.randrange(network.n))


def test_a_search_finds_the_trips_within_its_limit_and_leaves_no_trace():
    for case in cases():
        graph, table = Graph(case), brute.distances(case)
        walker, limit = Walker(graph.n), np.median(table[np.isfinite(table)]) * 1.0001
        for node in range(graph.n):
            for links, plain in ((graph.outward, table[node]), (graph.inward, table[:, node])):
                found = walker.trips(links, seed_at(graph.number[node]), limit, graph.number)
                assert found == pytest.approx(np.where(plain <= limit, plain, np.inf))


def test_districts_that_are_kept_up_to_date_equal_fresh_ones():
    rng = random.Random(0)
    for case in cases():
        graph = Graph(case)
        districts = Districts(graph)
        for _ in range(12):
            sites = [site if rng.random() < 0.7 else some_site(rng, case.network) for site in districts.sites]
            districts.move_to(sites[: rng.randint(2, 5)])
            districts.add(rng.randrange(graph.n))
            fresh = case.arcs.shortest_paths([*case.fixed, *districts.sites]).cost
            assert districts.trip[graph.number].tolist() == fresh.tolist()


def test_the_second_trip_is_the_trip_without_the_nearest_center():
    rng = random.Random(1)
    for case in cases():
        graph, sites = Graph(case), [some_site(rng, case.network) for _ in range(3)]
        districts = Districts(graph, sites)
        second, owner = districts.second_trips()[graph.number], districts.owner[graph.number]
        for slot in range(3):
            without = case.arcs.shortest_paths([*case.fixed, *sites[:slot], *sites[slot + 1 :]]).cost
            assert second[owner == slot + 1] == pytest.approx(without[owner == slot + 1])
