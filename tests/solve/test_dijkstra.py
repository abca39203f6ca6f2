"""The graph and its shortest paths, against the plan's own scipy trips."""

import random

import numpy as np
import pytest

from pcenter.model.site import Site
from pcenter.solve.dijkstra import Dijkstra, source_at
from pcenter.solve.graph import SearchGraph
from pcenter.solve.voronoi import Voronoi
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
        graph, table = SearchGraph(case), brute.distances(case)
        search, limit = Dijkstra(graph.n), np.median(table[np.isfinite(table)]) * 1.0001
        for node in range(graph.n):
            for arcs, plain in ((graph.outward, table[node]), (graph.inward, table[:, node])):
                found = search.trips(arcs, source_at(graph.number[node]), limit, graph.number)
                assert found == pytest.approx(np.where(plain <= limit, plain, np.inf))


def test_districts_that_are_kept_up_to_date_equal_fresh_ones():
    rng = random.Random(0)
    for case in cases():
        graph = SearchGraph(case)
        voronoi = Voronoi(graph)
        for _ in range(12):
            sites = [site if rng.random() < 0.7 else some_site(rng, case.network) for site in voronoi.sites]
            voronoi.move_to(sites[: rng.randint(2, 5)])
            voronoi.add(rng.randrange(graph.n))
            fresh = case.arcs.shortest_paths([*case.fixed, *voronoi.sites]).cost
            assert voronoi.trip[graph.number].tolist() == fresh.tolist()


def test_the_second_trip_is_the_trip_without_the_nearest_center():
    rng = random.Random(1)
    for case in cases():
        graph, sites = SearchGraph(case), [some_site(rng, case.network) for _ in range(3)]
        voronoi = Voronoi(graph, sites)
        second, owner = voronoi.second_trips()[graph.number], voronoi.owner[graph.number]
        for slot in range(3):
            without = case.arcs.shortest_paths([*case.fixed, *sites[:slot], *sites[slot + 1 :]]).cost
            assert second[owner == slot + 1] == pytest.approx(without[owner == slot + 1])
