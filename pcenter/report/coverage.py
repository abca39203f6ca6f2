"""Which center serves each stretch of street, and how long the trip to it is."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from itertools import pairwise

import numpy as np

from pcenter.arrays import Bools, Floats, Ints
from pcenter.errors import InputError
from pcenter.geography import Geography
from pcenter.network import Network
from pcenter.plan import TOLERANCE, Plan

SLIVER = 1e-9
"""A share of an edge that only rounding can produce."""
NO_MAP = "These roads have no coordinates, so there is no map. Load OpenStreetMap roads to get one."


@dataclass(frozen=True, eq=False)
class Stretches:
    """Pieces that tile every edge, in order of edge and then of position.

    Stretch k runs from fraction `start[k]` to `end[k]` of `edge[k]`, and along it the trip changes
    evenly from `trip_start[k]` to `trip_end[k]`. Where no center reaches it, as on a closed street,
    `center[k]` is -1 and the trips are infinite.
    """

    edge: Ints
    start: Floats
    end: Floats
    center: Ints
    trip_start: Floats
    trip_end: Floats

    def __len__(self) -> int:
        return len(self.edge)

    def __getitem__(self, chosen: Bools | Ints) -> "Stretches":
        return Stretches(*(getattr(self, field.name)[chosen] for field in fields(self)))

    @property
    def trip(self) -> Floats:
        """The trip to the middle of each stretch, which tells on which side of a cut it lies."""
        return (self.trip_start + self.trip_end) / 2


@dataclass(frozen=True, eq=False)
class Lines:
    """Line k runs through `points[first[k]:first[k + 1]]`, rows of (unwrapped lon, lat)."""

    points: Floats
    first: Ints

    def __len__(self) -> int:
        return len(self.first) - 1

    @property
    def index(self) -> Ints:
        """Each point's line, as in `shapely.linestrings(lines.points, indices=lines.index)`."""
        return np.repeat(np.arange(len(self)), np.diff(self.first))

    def split(self) -> list[Floats]:
        """One array a line, as matplotlib's LineCollection takes them."""
        return [self.points[a:b] for a, b in zip(self.first[:-1], self.first[1:], strict=True)]


def stretches(plan: Plan, cuts: Sequence[float] = ()) -> Stretches:
    """Split the streets where the nearest center changes and where the trip crosses each of `cuts`."""
    arcs = plan.problem.arcs
    edge, start, end, (left, left_center), (right, right_center) = _spans(plan)
    left = np.where(arcs.forward[edge], left, np.inf)
    right = np.where(arcs.backward[edge], right, np.inf)
    slope = arcs.cost[edge]
    # Trips come in from both ends of a span, and meet where they are equally long.
    with np.errstate(invalid="ignore", divide="ignore"):
        meet = (start + end) / 2 + (right - left) / (2 * slope)
    meet = np.where(np.isnan(meet) | (meet > end - SLIVER), end, meet)
    meet = np.where(meet < start + SLIVER, start, meet)
    halves = Stretches(
        edge=np.repeat(edge, 2),
        start=_zip(start, meet),
        end=_zip(meet, end),
        center=_zip(np.where(np.isinf(left), -1, left_center), np.where(np.isinf(right), -1, right_center)),
        trip_start=_zip(left, right + slope * (end - meet)),
        trip_end=_zip(left + slope * (meet - start), right),
    )
    result = halves[halves.end > halves.start]
    for cut in cuts:
        result = _cut(result, cut)
    return result


def _spans(plan: Plan) -> tuple[Ints, Floats, Floats, tuple[Floats, Ints], tuple[Floats, Ints]]:
    """Edges cut at the centers inside them, with the trip and the center at both ends of each span."""
    network, trips = plan.problem.network, plan.trips
    inside = [(*site.place[1:], index) for index, site in enumerate(plan.centers) if site.edge is not None]
    on_edge, fraction, index = np.array(inside, dtype=np.float64).reshape(-1, 3).T
    edges = np.arange(network.m)
    edge = np.concatenate([edges, on_edge.astype(np.int64), edges])
    at = np.concatenate([np.zeros(network.m), fraction, np.ones(network.m)])
    trip = np.concatenate([trips.cost[network.tail], np.zeros(len(inside)), trips.cost[network.head]])
    center = np.concatenate([trips.center[network.tail], index.astype(np.int64), trips.center[network.head]])
    order = np.lexsort((at, edge))
    same = edge[order[:-1]] == edge[order[1:]]
    a, b = order[:-1][same], order[1:][same]
    return edge[a], at[a], at[b], (trip[a], center[a]), (trip[b], center[b])


def _zip(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.column_stack([first, second]).ravel()


def _cut(whole: Stretches, cut: float) -> Stretches:
    with np.errstate(invalid="ignore", divide="ignore"):
        share = (cut - whole.trip_start) / (whole.trip_end - whole.trip_start)
    crossed = (share > SLIVER) & (share < 1 - SLIVER)
    parts = whole[np.repeat(np.arange(len(whole)), 1 + crossed)]
    before = np.flatnonzero(crossed) + np.arange(crossed.sum())
    at = whole.start[crossed] + share[crossed] * (whole.end - whole.start)[crossed]
    parts.end[before] = parts.start[before + 1] = at
    parts.trip_end[before] = parts.trip_start[before + 1] = cut
    return parts


def lines(network: Network, stretches: Stretches) -> Lines:
    """The curve of each stretch."""
    geography = geography_of(network)
    # One rising number locates a point on any edge, so that one search serves all the stretches.
    place = 2.0 * geography.curve_edge + geography.curve_fraction
    start, end = 2.0 * stretches.edge + stretches.start, 2.0 * stretches.edge + stretches.end
    inner = np.searchsorted(place, start, side="right")
    count = np.maximum(np.searchsorted(place, end, side="left") - inner, 0) + 2
    first = np.concatenate([[0], np.cumsum(count)])
    source = np.repeat(inner - 1 - first[:-1], count) + np.arange(first[-1])
    wanted = place[np.minimum(source, len(place) - 1)]
    wanted[first[:-1]], wanted[first[1:] - 1] = start, end
    lon = np.interp(wanted, place, geography.unwrap(geography.curve_lon))
    return Lines(np.column_stack([lon, np.interp(wanted, place, geography.curve_lat)]), first)


def route(plan: Plan, node: int) -> Floats:
    """Rows of (unwrapped lon, lat) from a node's center to the node; none if no center reaches it."""
    network, arcs, trips = plan.problem.network, plan.problem.arcs, plan.trips
    geography = geography_of(network)
    if trips.center[node] < 0:
        return np.empty((0, 2))
    path = [node]
    while trips.previous[path[-1]] >= 0:
        path.append(int(trips.previous[path[-1]]))
    path.reverse()
    # Of parallel streets, the route takes the cheapest that it may.
    steps: dict[tuple[int, int], tuple[int, float, float]] = {}
    near = np.flatnonzero(np.isin(network.tail, path) & np.isin(network.head, path))
    for edge in near[np.argsort(-arcs.cost[near], kind="stable")]:
        if arcs.forward[edge]:
            steps[network.tail[edge], network.head[edge]] = edge, 0.0, 1.0
        if arcs.backward[edge]:
            steps[network.head[edge], network.tail[edge]] = edge, 1.0, 0.0
    site = plan.centers[trips.center[node]]
    if site.edge is None:
        pieces = [np.array([[geography.unwrap(geography.lon[site.node]), geography.lat[site.node]]])]
    else:
        ends = (
            [(site.fraction, 0.0)] if arcs.backward[site.edge] and network.tail[site.edge] == path[0] else []
        )
        if arcs.forward[site.edge] and network.head[site.edge] == path[0]:
            ends.append((1 - site.fraction, 1.0))
        pieces = [geography.piece(site.edge, site.fraction, min(ends)[1])]
    pieces += [geography.piece(*steps[step])[1:] for step in pairwise(path)]
    return np.concatenate(pieces)


def limiting_places(plan: Plan, most: int = 12) -> tuple[int, ...]:
    """The few nodes that keep the objective where it is, the worst first.

    They are served exactly as badly as the objective says. The whole proof, `plan.witnesses`, has more.
    """
    if plan.objective == 0:
        return ()
    tight = np.flatnonzero(plan.burden >= plan.objective * (1 - TOLERANCE))
    return tuple(map(int, tight[np.argsort(-plan.burden[tight], kind="stable")][:most]))


def geography_of(network: Network) -> Geography:
    """The network's geography, or a refusal that a planner can read."""
    if network.geography is None:
        raise InputError(NO_MAP)
    return network.geography
