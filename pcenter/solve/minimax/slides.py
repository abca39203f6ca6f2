"""Moving a center along a street towards a node that would save travel, but is too far from someone.

The saving is convex along a street, so the best allowed point is the one nearest to such a node. As in
moves.py, a search need only go where it beats the second-nearest center.
"""

from typing import Any, NamedTuple

import numpy as np

from pcenter.base.arrays import Bools, Floats
from pcenter.model.site import Site
from pcenter.solve.compiled import Index, Labels, absolute_kernel
from pcenter.solve.graph import Graph
from pcenter.solve.minimax.moves import Standing
from pcenter.solve.paths import Walker, seed_at, spread


class _End(NamedTuple):
    """Working space for the search from one end of a street. Between searches, `trip` is `second`."""

    trip: Floats
    mark: Labels
    reached: Index


@absolute_kernel
def _first_allowed(
    dependants: Index, longest: Floats, near: Floats, far: Floats, length: float
) -> tuple[float, int]:
    """The least offset that serves all dependants, or `length`; and the last one who pushed it on."""
    offset, blocker, pushed = 0.0, -1, True
    while pushed and offset < length:
        pushed = False
        for v in dependants:
            reach = longest[v] * (1 - 1e-11)
            since = length - (reach - far[v])
            if reach - near[v] < offset < since:
                offset, blocker, pushed = since, int(v), True
    return min(offset, length), blocker


@absolute_kernel
def _try_streets(
    first: Index,
    to: Index,
    cost: Floats,
    thin: Bools,
    people: Floats,
    owner: Labels,
    nearest: Floats,
    second: Floats,
    longest: Floats,
    near: Floats,
    near_mark: Labels,
    near_reached: Index,
    far: Floats,
    far_mark: Labels,
    far_reached: Index,
    label: int,
    dependants: Index,
    node: Index,
    ends: Index,
    lengths: Floats,
    to_beat: float,
) -> tuple[int, float, float, int, int]:
    """The best allowed point on the streets from `node[0]` to `ends`, if it regains more than `to_beat`.

    Returns its street or -1, its offset, the new `to_beat`, a node that bars a street or -1, and the work.
    """
    zero, no_label = np.zeros(1, np.float64), np.zeros(1, np.int32)
    count = spread(first, to, cost, thin, node, zero, no_label, np.inf, near, near_mark, near_reached)
    at_node = 0.0
    for v in near_reached[:count]:
        at_node += people[v] * max(0.0, (second[v] if owner[v] == label else nearest[v]) - near[v])
    street, best, barrier, work = -1, 0.0, -1, count + 10
    for k in range(len(ends) if at_node > to_beat else 0):
        end, length = ends[k : k + 1], lengths[k]
        others = spread(first, to, cost, thin, end, zero, no_label, np.inf, far, far_mark, far_reached)
        work += others + 10
        offset, blocker = _first_allowed(dependants, longest, near, far, length)
        if offset < length:
            regained = 0.0
            for i in range(count + others):
                v = near_reached[i] if i < count else far_reached[i - count]
                if i < count or near_mark[v] < 0:
                    trip = min(near[v] + offset, far[v] + length - offset)
                    regained += people[v] * max(0.0, (second[v] if owner[v] == label else nearest[v]) - trip)
            if regained > to_beat:
                street, best, to_beat = k, offset, regained
        else:
            barrier = blocker
        for v in far_reached[:others]:
            far[v], far_mark[v] = second[v], -1
    for v in near_reached[:count]:
        near[v], near_mark[v] = second[v], -1
    return street, best, to_beat, barrier, work


class Slides:
    """Judges points inside streets against one standing of the plan."""

    def __init__(self, graph: Graph, now: Standing, longest_street: Floats, walker: Walker) -> None:
        self._graph, self._now, self._street, self._walker = graph, now, longest_street, walker
        self._ends = [
            _End(now.second.copy(), np.full(graph.n, -1, np.int32), np.empty(graph.n, np.uint32))
            for _ in ("near", "far")
        ]

    def best(self, label: int, nodes: Index, least: float, work: int) -> tuple[Site | None, int]:
        """The allowed point beside `nodes` that saves most, and more than `least`; and the work left."""
        graph, now = self._graph, self._now
        first, to, cost, _ = graph.streets
        dependants = np.flatnonzero((now.owner == label) & (now.longest < np.inf)).astype(np.uint32)
        given: tuple[Any, ...] = (*graph.outward, *now[:5], *self._ends[0], *self._ends[1], label, dependants)
        site, to_beat, sifted = None, now.loss[label] + least, {-1}
        while len(nodes) and work > 0:
            node, arcs = int(nodes[0]), slice(first[nodes[0]], first[nodes[0] + 1])
            given_now: tuple[Any, ...] = (*given, nodes[:1], to[arcs], cost[arcs], to_beat)
            street, offset, to_beat, barrier, spent = _try_streets(*given_now)
            nodes, work = nodes[1:], work - spent - 200
            if street >= 0:
                site = graph.inner_site(node, int(first[node]) + street, offset)
            if barrier not in sifted and len(nodes):
                # Whoever bars one street is likely to be too far from the other nodes' streets too.
                sifted.add(barrier)
                limits = now.longest[barrier] + self._street[nodes]
                trips = self._walker.trips(graph.inward, seed_at(barrier), limits.max(), nodes)
                nodes, work = nodes[trips <= limits], work - 2 * graph.n // len(now.loss)
        return site, work
