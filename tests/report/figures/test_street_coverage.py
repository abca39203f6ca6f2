from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pcenter.aims.worst import WitnessProof
from pcenter.base.errors import InputError
from pcenter.model.geography import great_circle
from pcenter.model.site import Site
from pcenter.plans.plan import Plan
from pcenter.report.figures import street_coverage
from pcenter.report.figures.trips import figures
from tests.builders import edge_network, grid_network, problem


def rows(stretches):
    names = ("edge", "start", "end", "center", "trip_start", "trip_end")
    return np.column_stack([getattr(stretches, name) for name in names])


def metres(line):
    return great_circle(*line[:-1].T, *line[1:].T).sum()


@st.composite
def plans(draw, network=None):
    """Loops, parallel and one-way streets, ties, closures, and centers anywhere, also on one spot."""
    if network is None:
        node = st.integers(0, 4)
        edges = st.lists(st.tuples(node, node, st.integers(0, 6), st.booleans()), min_size=1, max_size=8)
        network = edge_network(draw(edges), n=5)
    edge = st.integers(0, network.m - 1)
    inside = st.builds(Site, edge=edge, fraction=st.sampled_from([0.0, 0.25, 0.5, 0.7, 1.0]))
    sites = st.lists(st.builds(Site, node=st.integers(0, network.n - 1)) | inside, max_size=3)
    direction = draw(st.sampled_from(["outbound", "inbound", "ignore"]))
    closed = tuple(draw(st.lists(edge, max_size=1)))
    return Plan(problem(network, direction=direction, closed_edges=closed), tuple(draw(sites)))


def town():
    network = grid_network(4, 3, lon=179.997)
    return replace(network, oneway=np.arange(network.m) % 4 == 0)


def trips_to(plan, edge, fraction):
    """Each center's trip to a point inside an edge, on a graph that has the point as a node."""
    network, direction = plan.problem.network, plan.problem.settings.direction
    graph = nx.MultiDiGraph()
    graph.add_nodes_from([*range(network.n), "here", *(("center", k) for k in range(len(plan.centers)))])
    for e in set(range(network.m)) - set(plan.problem.closed_edges):
        stops = [(site.fraction, ("center", k)) for k, site in enumerate(plan.centers) if site.edge == e]
        stops = sorted(stops + [(fraction, "here")] * int(e == edge), key=lambda stop: stop[0])
        stops = [(0, int(network.tail[e])), *stops, (1, int(network.head[e]))]
        for (a, u), (b, v) in nx.utils.pairwise(stops):
            if not network.oneway[e] or direction != "inbound":
                graph.add_edge(u, v, weight=(b - a) * network.length[e])
            if not network.oneway[e] or direction != "outbound":
                graph.add_edge(v, u, weight=(b - a) * network.length[e])
    starts = [("center", k) if site.node is None else site.node for k, site in enumerate(plan.centers)]
    return [nx.single_source_dijkstra_path_length(graph, start).get("here", np.inf) for start in starts]


def test_a_street_is_split_where_two_districts_meet_and_at_each_cut():
    plan = Plan(problem(edge_network([(0, 1, 2), (1, 2, 10)])), (Site(0), Site(2)))
    expected = [[0, 0, 1, 0, 0, 2], [1, 0, 0.3, 0, 2, 5], [1, 0.3, 0.4, 0, 5, 6]]
    expected += [[1, 0.4, 0.5, 1, 6, 5], [1, 0.5, 1, 1, 5, 0]]
    assert rows(street_coverage.stretches(plan, [5])) == pytest.approx(np.array(expected))


@pytest.mark.slow
@given(plans(town()), st.integers(0, 11))
def test_a_start_delay_is_added_to_every_stretch_and_moves_no_border_route_or_radius(plan, node):
    prompt, late = (
        replace(plan, problem=plan.problem.with_settings(cost="time", start_delay=delay)) for delay in (0, 64)
    )
    for a, b in ((prompt, late), (late, prompt)):
        # Stretch by stretch, since a tie between two centers may fall either way.
        own, other = street_coverage.stretches(a), street_coverage.stretches(b)
        for edge, start, end, _, first, last in rows(own):
            middle = (start + end) / 2
            _, low, high, _, there, to = rows(other[(other.edge == edge) & (other.start <= middle)])[-1]
            trip = np.interp(middle, [low, high], [there, to]) - b.problem.delay
            assert (first + last) / 2 - a.problem.delay == pytest.approx(trip, abs=1e-6)
    speed, trip = 30 / 3.6, late.assignment.catchments.cost[node] - 64
    assert metres(street_coverage.route(late, node)) == pytest.approx(
        trip * speed if trip < np.inf else 0, abs=1e-3
    )
    radii = [max(station.radius - 64, 0) * speed for station in figures(late).stations]
    assert street_coverage.road_radii(late) == pytest.approx(radii, abs=1e-6)


def test_a_center_on_a_one_way_street_does_not_serve_what_lies_behind_it():
    plan = Plan(problem(edge_network([(0, 1, 8, True)])), (Site(edge=0, fraction=0.25),))
    assert rows(street_coverage.stretches(plan)).tolist() == [
        [0, 0, 0.25, -1, np.inf, np.inf],
        [0, 0.25, 1, 0, 0, 6],
    ]


@given(plans(), st.lists(st.sampled_from([0, 1, 2.5, 4]), max_size=3))
def test_stretches_tile_the_streets_and_agree_with_a_search_to_points_inside_them(plan, cuts):
    found = street_coverage.stretches(plan, cuts)
    for edge in range(plan.problem.network.m):
        own = found[found.edge == edge]
        assert [*own.start, 1] == [0, *own.end]
    assert (np.diff(found.edge) >= 0).all()
    for edge, start, end, center, first, last in rows(found):
        assert end > start
        assert not any(min(first, last) + 1e-6 < cut < max(first, last) - 1e-6 for cut in cuts)
        for share in (0.01, 0.99):
            trips = trips_to(plan, edge, start + share * (end - start))
            if center < 0:
                assert min(trips, default=np.inf) == first == last == np.inf
            else:
                assert trips[int(center)] == pytest.approx(min(trips))
                assert first + share * (last - first) == pytest.approx(min(trips))


@given(plans(town()))
def test_lines_follow_the_curves_across_longitude_180(plan):
    network, found = plan.problem.network, street_coverage.stretches(plan, [150])
    for line, (edge, start, end, *_) in zip(
        street_coverage.lines(network, found).split(), rows(found), strict=True
    ):
        assert metres(line) == pytest.approx((end - start) * network.length[int(edge)], abs=1e-3)
        assert line[[0, -1]] == pytest.approx(
            network.geography.piece(int(edge), start, end)[[0, -1]], abs=1e-9
        )
        assert np.ptp(line[:, 0]) < 1


@given(plans(town()), st.integers(0, 11))
def test_a_route_runs_from_the_center_to_the_place_and_is_as_long_as_the_trip(plan, node):
    network, line = plan.problem.network, street_coverage.route(plan, node)
    if np.isinf(plan.assignment.catchments.cost[node]):
        assert len(line) == 0
        return
    assert metres(line) == pytest.approx(plan.assignment.catchments.cost[node], abs=1e-3)
    assert (
        great_circle(*line[0], *network.position(plan.centers[plan.assignment.catchments.center[node]]))
        < 1e-3
    )
    assert great_circle(*line[-1], *network.position(Site(node))) < 1e-3


@given(plans())
def test_by_distance_the_road_radii_are_the_longest_trips(plan):
    assert street_coverage.road_radii(plan) == pytest.approx(
        [station.radius for station in figures(plan).stations]
    )


def test_by_time_the_road_radius_is_the_length_of_the_slowest_trip_and_not_of_the_farthest():
    network = grid_network(4, 1)
    network = replace(network, speeds=replace(network.speeds, tagged=np.array([5.0, 100, 100])))
    plan = Plan(problem(network, cost="time"), (Site(1),))
    assert street_coverage.road_radii(plan) == pytest.approx([network.length[0]])


def limiting(plan):
    return tuple(plan.aim.limiting_nodes(plan.problem, plan.assignment, plan.proof))


def test_the_limiting_places_are_the_worst_served_and_then_the_other_witnesses():
    path = problem(edge_network([(0, 1, 3), (1, 2, 1), (2, 3, 2)]))
    assert limiting(Plan(path, (Site(1),))) == (0, 3)
    assert limiting(Plan(path, (Site(2),), 3.0, proof=WitnessProof((1, 3)))) == (0, 3, 1)
    assert limiting(Plan(path, tuple(map(Site, range(4))))) == ()


def test_an_edge_list_has_no_lines():
    plan = Plan(problem(edge_network([(0, 1, 1)])), (Site(0),))
    with pytest.raises(InputError, match="no coordinates"):
        street_coverage.lines(plan.problem.network, street_coverage.stretches(plan))
