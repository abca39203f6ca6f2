"""RANGE, the 1-center and re-centering."""

from itertools import pairwise

import numpy as np
import pytest

from pcenter.model.site import Sites
from pcenter.solve import solve
from pcenter.solve.budget import Budget
from pcenter.solve.graph import SearchGraph
from pcenter.solve.minimax.balls import Balls
from pcenter.solve.minimax.location_allocation import recenter
from pcenter.solve.minimax.one_center import one_center
from pcenter.solve.minimax.range_procedure import range_picks
from pcenter.solve.voronoi import Voronoi
from tests.builders import edge_network, problem
from tests.solve import brute
from tests.solve.cases import tiny, town

ALONE = {"existing": Sites(), "pinned": (), "closed_edges": (), "skipped_components": ()}


def test_each_pick_is_a_heaviest_unlabelled_node_as_in_the_paper():
    for seed in range(100):
        case, radius = tiny(seed, direction="ignore", **ALONE), np.pi ** (seed % 5 - 2)
        graph, table, weight = SearchGraph(case), brute.distances(case), case.weight
        unlabelled = set(np.flatnonzero(weight > 0).tolist())
        for pick, _ in range_picks(Voronoi(graph, two_way=True), radius):
            u = graph.original[pick]
            assert u in unlabelled and weight[u] == max(weight[v] for v in unlabelled)
            unlabelled = {v for v in unlabelled if weight[v] * table[u, v] > 2 * radius}
        assert not unlabelled


def test_the_one_center_is_exact():
    for seed in range(200):
        case = tiny(seed, p=1, **ALONE)
        graph, best = SearchGraph(case), brute.optimum(case)
        balls = Balls(graph)
        group = [balls.of(node, 1e12) for node in np.flatnonzero(graph.weight > 0)]
        site, weighted_trip = one_center(balls, group, 1e12)
        assert weighted_trip == pytest.approx(best)
        assert brute.objective(case, [site] if site else []) == pytest.approx(best)


@pytest.mark.parametrize("centers", ["vertex", "absolute"])
@pytest.mark.parametrize("weighting", ["population", "equal"])
def test_recentering_one_center_reaches_the_optimum(centers, weighting):
    for seed in range(5):
        case = town(seed, 5, one_way=0.3, p=1, method="heuristic", centers=centers, weighting=weighting)
        table = brute.distances(case)
        best = min(brute.objective(case, [site], table) for site in brute.sites(case, table))
        assert solve(case).objective == pytest.approx(best)


def test_recentering_never_raises_the_objective():
    graph = SearchGraph(town(0, 20, centers="absolute"))
    voronoi = Voronoi(graph, [graph.site(node) for node in range(6)])
    objectives = [voronoi.objective, *recenter(voronoi, Budget())]
    assert len(objectives) > 2 and all(after <= before for before, after in pairwise(objectives))
    assert any(site.edge is not None for site in voronoi.sites)


def test_recentering_mends_the_papers_worst_case():
    plan = solve(problem(edge_network([(0, 1, 1.0), (1, 2, 1.0)]), p=1, method="heuristic"))
    assert (plan.chosen[0].node, plan.objective, plan.lower_bound) == (1, 1, 1)
