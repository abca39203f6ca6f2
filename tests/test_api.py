import doctest
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import pcenter
from pcenter import paper
from pcenter.api import location, solution
from pcenter.cli import main

MANUAL = Path(__file__).parents[1] / "docs" / "python.md"
RELEASED = Path(__file__).with_name("released-examples.txt")


def path(n):
    graph = nx.path_graph(n)
    nx.set_edge_attributes(graph, 1, "length")
    return graph


def test_the_docstrings_examples():
    results = [doctest.testmod(module) for module in (location, solution, paper)]
    assert all(result.attempted > 5 and not result.failed for result in results)


@pytest.mark.parametrize("manual", [MANUAL, RELEASED], ids=["today's", "as released"])
def test_the_manuals_examples(tmp_path, monkeypatch, manual):
    monkeypatch.chdir(tmp_path)
    result = doctest.testfile(str(manual), module_relative=False, encoding="utf-8")
    assert result.attempted > 15
    assert result.failed == 0
    assert (tmp_path / "plan.geojson").exists()


def test_the_single_edge_of_length_two():
    graph = nx.Graph([("a", "b", {"length": 2})])
    for method in ("exact", "heuristic"):
        assert pcenter.locate(graph, p=1, method=method).objective == 2
        plan = pcenter.locate(graph, p=1, centers="absolute", method=method)
        assert (plan.objective, plan.centers[0].edge.offset) == pytest.approx((1, 1))


def test_centers_are_the_graphs_own_nodes():
    graph = nx.grid_2d_graph(3, 3)
    nx.set_edge_attributes(graph, 1, "km")
    assert pcenter.locate(graph, p=np.int64(1), length="km").centers[0].node == (1, 1)


def test_existing_stations_and_candidates():
    existing, candidates = pd.DataFrame({"node": [0], "name": ["Old"]}), pd.DataFrame({"node": [3, 9]})
    plan = pcenter.locate(path(10), p=1, existing=existing, candidates=candidates)
    assert [(center.node, center.existing) for center in plan.centers] == [(0, True), (9, False)]
    assert (plan.objective, plan.centers[0].name) == (4, "Old")


def test_an_open_question_names_the_argument():
    people = pd.DataFrame({"node": [0, 1], "jobs": [5, 1], "pupils": [1, 7]})
    with pytest.raises(pcenter.InputError, match="population_column="):
        pcenter.locate(path(2), people, p=1)
    assert pcenter.locate(path(2), people, p=1, population_column="pupils").people_read == 8


def test_an_exported_project_passes_the_check(tmp_path):
    pcenter.locate(path(9), p=2).export(tmp_path / "a.pcenter")
    assert main(["check", str(tmp_path / "a.pcenter")]) == 0


def test_eight_threads_get_their_own_answers():
    with ThreadPoolExecutor(8) as pool:
        plans = list(pool.map(lambda p: pcenter.locate(path(121), p=p, centers="absolute"), range(1, 9)))
    assert [plan.objective for plan in plans] == pytest.approx([(-(-121 // p) - 1) / 2 for p in range(1, 9)])


def test_the_assignment_accounts_for_everyone():
    graph = nx.Graph([("a", "b", {"length": 2}), ("b", "c", {"length": 3}), ("x", "y", {"length": 1})])
    people = pd.DataFrame({"node": ["a", "c", "x", "nowhere"], "population": [5, 7, 2, 1]})
    plan = pcenter.locate(graph, people, p=0, existing=pd.DataFrame({"node": ["b"], "name": ["Station 12"]}))
    rows = plan.assignment()
    assert [center.number for center in plan.centers] == [12]
    assert rows.node.tolist() == ["a", "c", "x", None] and rows.people.sum() == plan.people_read == 15
    assert rows.center.tolist() == [12, 12, pd.NA, pd.NA]
    assert rows.trip.fillna(-1).tolist() == [2, 3, -1, -1]
    assert pickle.loads(pickle.dumps(plan)).assignment().equals(rows)


@pytest.mark.parametrize("protect", ["12", 12, ["12"], (12,)])
def test_one_protected_station_needs_no_list(protect):
    existing = pd.DataFrame({"node": [0, 4, 5], "name": ["1", "2", "12"]})
    plan = pcenter.locate(path(6), existing=existing, close=2, protect=protect)
    assert [center.name for center in plan.centers] == ["12"]


@pytest.mark.parametrize(
    ("reading", "words"),
    [
        ({"population": {"sheet": "a"}}, 'no table called "population".*people'),
        ({"people": {"shet": "a"}}, 'no option "shet" for people.*sheet'),
        ({"existing": {"time_unit": "minutes"}}, 'no option "time_unit" for existing'),
        ({"people": "a"}, "needs options for people"),
    ],
)
def test_a_misspelt_answer_is_refused(reading, words):
    with pytest.raises(pcenter.InputError, match=words):
        pcenter.locate(path(2), pd.DataFrame({"node": [0], "population": [1]}), p=1, reading=reading)
