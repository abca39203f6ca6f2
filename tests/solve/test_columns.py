import numpy as np
import pytest

from pcenter.model.site import Site
from pcenter.solve.budget import Budget
from pcenter.solve.graph import SearchGraph
from pcenter.solve.minimax.balls import Balls
from pcenter.solve.minimax.columns import Columns
from tests.solve import brute
from tests.solve.cases import tiny, town


def plain_sets(case, nodes, radius):
    """The maximal sets served from any allowed node, or from between any two ends of stretches."""
    network, table, weight = case.network, brute.distances(case), case.weight[nodes]
    sites = list(case.candidates.sites) if case.candidates else [Site(node=v) for v in range(network.n)]
    for edge in range(network.m if case.settings.centers == "absolute" else 0):
        if (cost := case.cost[edge]) > 0:
            from_tail = radius / weight - table[network.tail[edge], nodes]
            from_head = radius / weight - table[network.head[edge], nodes]
            cuts = np.unique(np.clip([0, cost, *from_tail, *(cost - from_head)], 0, cost)) / cost
            sites += [Site(edge=edge, fraction=middle) for middle in (cuts[1:] + cuts[:-1]) / 2]
    served = (weight * brute.trips_from(case, site, table)[nodes] <= radius for site in sites)
    sets = {frozenset(np.flatnonzero(own).tolist()) for own in served} - {frozenset()}
    return {own for own in sets if not any(own < other for other in sets)}


@pytest.mark.parametrize("centers", ["vertex", "absolute"])
def test_columns_are_the_maximal_sets_that_one_site_serves(centers):
    small = [(tiny(seed, centers=centers), np.pi ** (seed % 7 - 2.5)) for seed in range(100)]
    towns = [(town(seed, 10, one_way=0.3, centers=centers), 900 * np.pi) for seed in range(2)]
    for case, radius in small + towns:
        graph, nodes = SearchGraph(case), np.flatnonzero(case.weight > 0)
        balls = Balls(graph)
        columns = Columns(balls, radius, absolute=graph.absolute)
        for batch in np.array_split(nodes, 2):
            added = [balls.of(graph.number[node], 3 * radius) for node in batch]
            balls.trim(radius)
            columns.add(np.array(added, np.int64), Budget())
        sets = columns.sets()
        found = [frozenset(sets.of(column).tolist()) for column in range(sets.columns)]
        assert len(found) == len(set(found)) and set(found) == plain_sets(case, nodes, radius)
