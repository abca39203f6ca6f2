"""The weighted 1-center problem: the best single site for a few demand nodes.

The site is a node, or for absolute centers any point of a two-way street (Hakimi 1964).
"""

from collections.abc import Sequence

import numpy as np

from pcenter.base.arrays import Floats
from pcenter.model.site import Site
from pcenter.solve.graph import TwoWayEdges
from pcenter.solve.kernels import Int64s, absolute_kernel, kernel
from pcenter.solve.minimax.balls import BallArrays, Balls


@kernel
def _best_node(balls: BallArrays, group: Int64s, scratch: Floats) -> tuple[int, float]:
    """The node in all balls of `group` with the least largest weighted trip, or -1. `scratch` is left
    infinite.
    """
    start, site, trip, weight = balls
    lead = group[0]
    nodes = site[start[lead] : start[lead + 1]].copy()
    count = len(nodes)
    weighted_trip = np.zeros(count, np.float64)
    for ball in group:
        for i in range(start[ball], start[ball + 1]):
            scratch[site[i]] = trip[i]
        kept = 0
        for i in range(count):
            own = scratch[nodes[i]] * weight[ball]
            nodes[kept], weighted_trip[kept] = nodes[i], max(weighted_trip[i], own)
            kept += own < np.inf
        count = kept
        for i in range(start[ball], start[ball + 1]):
            scratch[site[i]] = np.inf
    node, best = -1, np.inf
    for i in range(count):
        if weighted_trip[i] < best:
            node, best = nodes[i], weighted_trip[i]
    return node, best


@absolute_kernel
def _best_inner_point(
    balls: BallArrays, group: Int64s, scratch: Floats, edges: TwoWayEdges, best: float
) -> tuple[int, int, float, float]:
    """The point inside a street with the least largest weighted trip below `best`: node, arc, offset,
    weighted trip.

    Along a street each weighted trip rises from one end and falls towards the other, so an inner minimum of
    the largest lies where one node's rising line crosses another's falling line.
    """
    start, site, trip, weight = balls
    first, to, cost, _ = edges
    size, lead = len(group), group[0]
    tails, arcs = np.empty(len(to), np.uint32), np.empty(len(to), np.uint32)
    count = 0
    for i in range(start[lead], start[lead + 1]):
        if trip[i] * weight[lead] < best:
            for arc in range(first[site[i]], first[site[i] + 1]):
                tails[count], arcs[count] = site[i], arc
                count += 1
    # The first pass keeps the streets with an end near enough to each node; the second notes the trips.
    near = far = np.empty(0, np.float64)
    for noting in range(2):
        if noting:
            near, far = np.empty(count * size, np.float64), np.empty(count * size, np.float64)
        for k in range(size):
            if count == 0:
                break
            ball = group[k]
            for i in range(start[ball], start[ball + 1]):
                scratch[site[i]] = trip[i]
            kept = 0
            for i in range(count):
                a, b = scratch[tails[i]], scratch[to[arcs[i]]]
                if noting:
                    near[i * size + k], far[i * size + k] = a, b
                tails[kept], arcs[kept] = tails[i], arcs[i]
                kept += min(a, b) * weight[ball] < best
            count = kept
            for i in range(start[ball], start[ball + 1]):
                scratch[site[i]] = np.inf
    node, street, offset = -1, -1, 0.0
    for i in range(count):
        length, row = cost[arcs[i]], i * size
        for rising in range(size):
            for falling in range(size):
                up, down = weight[group[rising]], weight[group[falling]]
                x = (down * (far[row + falling] + length) - up * near[row + rising]) / (up + down)
                if not (0 < x < length and up * (near[row + rising] + x) < best):
                    continue
                weighted_trip = 0.0
                for k in range(size):
                    weighted_trip = max(
                        weighted_trip, weight[group[k]] * min(near[row + k] + x, far[row + k] + length - x)
                    )
                    if weighted_trip >= best:
                        break
                if weighted_trip < best:
                    node, street, offset, best = tails[i], arcs[i], x, weighted_trip
    return node, street, offset, best


def one_center(balls: Balls, group: Sequence[int] | Int64s, reach: float) -> tuple[Site | None, float]:
    """The site with the least largest weighted trip on the nodes of these balls, and that weighted trip.

    The answer is exact if the weighted trip is at most `reach`, which no ball may fall short of.
    """
    graph, scratch = balls.graph, balls.search.trip
    members = np.array(group, np.int64)
    node, weighted_trip = _best_node(balls.arrays, members, scratch)
    if graph.absolute and len(group) > 1:
        # A junction wins a tie with a point that only rounding sets apart from it.
        to_beat = min(weighted_trip * (1 - 1e-13), reach * (1 + 1e-9))
        end, arc, offset, inner = _best_inner_point(
            balls.arrays, members, scratch, graph.two_way_edges, to_beat
        )
        if end >= 0:
            return graph.inner_site(end, arc, offset), inner
    return (graph.site(node) if node >= 0 else None), weighted_trip
