"""The paper's claims, held against brute force."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest

from pcenter import InputError, paper
from pcenter.paper import abcenter, center, range_centers, range_steps

SEEDS = range(40)


def random_graph(seed):
    rng = random.Random(seed)
    n = rng.randint(2, 6)
    graph = nx.MultiGraph()
    graph.add_nodes_from((v, {"weight": rng.choice([0, 1, 1, 2, 3])}) for v in range(n))
    pairs = [(v, rng.randrange(v)) for v in range(1, n)] + [
        (rng.randrange(n), rng.randrange(n)) for _ in "ab"
    ]
    graph.add_edges_from((u, v, {"length": rng.randint(1, 5)}) for u, v in pairs)
    return graph, rng.randint(1, 2)


def burdens(graph, absolute):
    """w(v) d(x, v) for each site x. With weights up to 3, two vertices tie only at sixtieths."""
    d = nx.floyd_warshall_numpy(graph, weight="length")
    rows = list(d)
    if absolute:
        for u, v, length in graph.edges(data="length"):
            steps = [k / 60 for k in range(60 * length) if any(k % unit == 0 for unit in (10, 12, 15))]
            rows += [np.minimum(d[u] + t, d[v] + length - t) for t in steps]
    return np.array(rows) * [w for _, w in graph.nodes(data="weight")]


def optimum(graph, p, absolute=False):
    rows = burdens(graph, absolute)
    return rows.max(axis=1).min() if p == 1 else np.minimum(rows[:, None], rows[None]).max(axis=2).min()


def eccentricity(graph, sites):
    return burdens(graph, False)[list(sites)].min(axis=0).max()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("absolute", [False, True], ids=["theorem 1", "theorem 2"])
def test_range_succeeds_at_every_radius_that_some_p_set_meets(seed, absolute):
    graph, p = random_graph(seed)
    best = optimum(graph, p, absolute)
    for r in (best, best + 0.3, 2 * best + 1):
        picks = range_centers(graph, r)
        assert len(picks) <= p
        assert eccentricity(graph, picks) <= 2 * r + 1e-9


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("heuristic", [center, abcenter])
def test_the_factor_two(seed, heuristic):
    graph, p = random_graph(seed)
    found, best = heuristic(graph, p), optimum(graph, p, heuristic is abcenter)
    assert len(set(found.centers)) == p
    assert found.objective == eccentricity(graph, found.centers)
    chain = [found.lower_bound, best, found.objective, 2 * found.lower_bound]
    assert all(low <= high + 1e-9 for low, high in itertools.pairwise(chain))


@pytest.mark.parametrize("seed", SEEDS)
def test_center_takes_the_least_radius_that_works(seed):
    graph, p = random_graph(seed)
    works = [r for r in np.unique(burdens(graph, False)) if len(range_centers(graph, r)) <= p]
    assert center(graph, p).lower_bound == works[0]


@pytest.mark.parametrize("seed", SEEDS)
def test_theorem_3_and_that_abcenter_lists_the_absolute_radius(seed):
    graph, p = random_graph(seed)
    absolute, vertex = optimum(graph, p, True), optimum(graph, p)
    assert absolute <= vertex <= 2 * absolute + 1e-9
    metric = paper._Metric(graph, "weight", "length")
    assert np.isclose(np.union1d(metric.weighted, paper._kariv_hakimi(metric)), absolute).any()


def test_the_path_attains_ratio_two():
    found = center(nx.path_graph([1, 2, 3]), 1)
    assert (found.centers, found.objective, found.lower_bound) == ((1,), 2, 1)


def test_the_single_edge_attains_theorem_3():
    graph = nx.Graph([("a", "b", {"length": 2})])
    assert center(graph, 1).lower_bound == 2
    assert abcenter(graph, 1).lower_bound == 1


def test_range_picks_the_heaviest_first_and_labels_each_vertex_once():
    graph = nx.path_graph("abcde")
    graph.nodes["d"]["weight"] = 5
    steps = range_steps(graph, 0.5)
    assert [(step.pick, step.labelled) for step in steps] == [("d", ("c", "d", "e")), ("a", ("a", "b"))]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: center(nx.path_graph(1001), 1), "limit is 1,000"),
        (lambda: abcenter(nx.path_graph(300), 1), "more than 20,000,000 radii"),
        (lambda: center(nx.empty_graph(2), 1), "connected"),
        (lambda: center(nx.DiGraph([(1, 2)]), 1), "undirected"),
        (lambda: center(nx.path_graph(3), 4), "from 1 to"),
        (lambda: center(nx.Graph([(1, 2, {"length": -1})]), 1), "0 or more"),
        (lambda: range_centers(nx.path_graph(3), -1), "0 or more"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(InputError, match=words):
        call()
