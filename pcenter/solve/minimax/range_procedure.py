"""Plesník's procedure RANGE (1987) without a distance matrix, and the lower bound that it proves.

For a radius r, RANGE picks the heaviest node that the earlier picks leave above 2r, until there is none. At
most p picks are a plan within 2r, and more show that r is too small. `pcenter/paper.py` has it as printed.
"""

import itertools
import sys
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from pcenter.base.arrays import Floats
from pcenter.solve.budget import Budget
from pcenter.solve.graph import SearchGraph
from pcenter.solve.kernels import kernel
from pcenter.solve.voronoi import Voronoi

Witnesses: TypeAlias = tuple[int, ...]
"""Demand nodes that prove a bound: no plan serves even these alone with a smaller objective."""


class Bound(NamedTuple):
    value: float = 0.0
    witnesses: Witnesses = ()


@kernel
def _heaviest_unlabelled(weight: Floats, trip: Floats, limit: float) -> int:
    """The heaviest node with a weighted trip above `limit`, the farthest among equals; or -1."""
    node, heaviest, farthest = -1, 0.0, 0.0
    for v in range(len(weight)):
        w = weight[v]
        if w >= heaviest and (w > heaviest or trip[v] > farthest) and w * trip[v] > limit:
            node, heaviest, farthest = v, w, trip[v]
    return node


def range_picks(voronoi: Voronoi, radius: float) -> Iterator[tuple[int, float]]:
    """RANGE's picks, each with its weighted trip when picked. A pick joins `voronoi` when the next is asked
    for.

    Whom the fixed centers serve within twice the radius counts as labelled from the start.
    """
    weight, limit = voronoi.graph.weight, min(2 * radius, sys.float_info.max)
    while (node := _heaviest_unlabelled(weight, voronoi.trip, limit)) >= 0:
        yield node, float(weight[node] * voronoi.trip[node])
        voronoi.add(node)


def delay_bound(graph: SearchGraph) -> Bound:
    """Even a center on the spot leaves the heaviest node its start delay."""
    heaviest = int(graph.weight.argmax())
    return Bound(graph.start * graph.weight.item(heaviest), (heaviest,)) if graph.start else Bound()


def bisect_range(graph: SearchGraph, count: int, budget: Budget) -> Iterator[tuple[list[int], Bound]]:
    """Yield the best picks and bound after each run of RANGE, until they are within a factor of 2.

    All streets count as two-way and all nodes as sites, which keeps the bound true for any problem.
    The bound is infinite if there are more separate parts than centers. The first run is never stopped.
    """
    best: list[int] = []
    upper, bound = np.inf, delay_bound(graph)
    radius, voronoi = bound.value, Voronoi(graph, two_way=True)
    for run in itertools.count():
        unpicked = voronoi.snapshot()
        picks, least = [], np.inf
        for node, weighted_trip in range_picks(voronoi, radius):
            if run:
                budget.check()
            picks.append(node)
            least = min(least, weighted_trip + graph.start * graph.weight.item(node))
            if len(picks) > count:
                # Two of these would have to share a center, or one be left to the fixed centers.
                # Sharing halves the way between them, but not the delay.
                bound = Bound(least / 2, tuple(picks))
                break
        objective = voronoi.objective
        voronoi.restore(unpicked)
        if objective < upper or not best:
            best, upper = picks[:count], objective
        yield best, bound
        if upper <= 2 * bound.value:
            return
        radius = bound.value**0.5 * (upper / 2) ** 0.5
        if upper < np.inf and not bound.value <= radius < upper / 2:
            radius = bound.value
