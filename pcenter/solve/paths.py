"""Shortest paths. One kernel, `spread`, does all the walking in this package."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from pcenter.base.arrays import Bools, Floats
from pcenter.model.site import Site
from pcenter.solve.compiled import Index, Labels, kernel
from pcenter.solve.graph import Graph, Links, Seeds

NOBODY = -1
FIXED = 0
"""The label of all fixed centers. The chosen center in slot i has the label i + 1."""
Snapshot: TypeAlias = tuple[list[Site], list[list[tuple[int, float]]], Floats, Labels]


@kernel
def spread(
    first: Index,
    to: Index,
    cost: Floats,
    thin: Bools,
    seed: Index,
    seed_cost: Floats,
    seed_label: Labels,
    limit: float,
    trip: Floats,
    owner: Labels,
    reached: Index,
) -> int:
    """Dijkstra's algorithm from the seeds, going on only where it lowers `trip` and stays within `limit`.

    A lowered node takes its seed's label as `owner`. Those that had no owner are listed in `reached`,
    and their number is returned. Runs of thin nodes are walked straight through, past the heap.
    """
    keys = np.empty(len(to) + len(seed) + 3, np.float64)
    held = np.empty(len(keys), np.uint32)
    one = np.uint64(1)
    size = np.uint64(0)
    count = 0
    # The seeds are taken as the arcs of a first, imaginary node.
    seeding = True
    u, base, label = np.uint32(0), 0.0, np.int32(0)
    begin, end = np.uint32(0), np.uint32(len(seed))
    while True:
        for arc in range(begin, end):
            if seeding:
                v, d, label = seed[arc], seed_cost[arc], seed_label[arc]
            else:
                v, d = to[arc], base + cost[arc]
            before = u
            while d < trip[v] and d <= limit:
                trip[v] = d
                if owner[v] < 0:
                    reached[count] = v
                    count += 1
                owner[v] = label
                if seeding or not thin[v]:
                    size += one
                    at = size
                    while at > one and keys[at >> one] > d:
                        keys[at], held[at] = keys[at >> one], held[at >> one]
                        at >>= one
                    keys[at], held[at] = d, v
                    break
                out, last = np.uint64(first[v]), np.uint64(first[v + one])
                if out < last:
                    out += np.uint64(to[out] == before)
                if out == last:
                    break
                before, v, d = v, to[out], d + cost[out]
        seeding = False
        if not size:
            return count
        u, base = held[1], keys[1]
        d, v = keys[size], held[size]
        keys[size] = np.inf
        size -= one
        at, child = one, one + one
        while child <= size:
            child += np.uint64(keys[child + one] < keys[child])
            if keys[child] >= d:
                break
            keys[at], held[at] = keys[child], held[child]
            at, child = child, child + child
        keys[at], held[at] = d, v
        begin, label = first[u], owner[u]
        end = first[u + one] if base == trip[u] else begin


@kernel
def _vacate(
    first: Index, to: Index, cost: Floats, gone: Bools, trip: Floats, owner: Labels
) -> tuple[Index, Floats, Labels]:
    """Empty the districts of the labels that are `gone`; return seeds where the others border on them."""
    emptied = np.empty(len(trip), np.uint32)
    count = 0
    for v in range(len(trip)):
        if owner[v] >= 0 and gone[owner[v]]:
            trip[v], owner[v] = np.inf, -1
            emptied[count] = v
            count += 1
    seed_cost, seed_label = np.empty(count, np.float64), np.empty(count, np.int32)
    seeds = 0
    for i in range(count):
        v, best, label = emptied[i], np.inf, -1
        for arc in range(first[v], first[v + 1]):
            if trip[to[arc]] + cost[arc] < best:
                best, label = trip[to[arc]] + cost[arc], owner[to[arc]]
        if label >= 0:
            emptied[seeds], seed_cost[seeds], seed_label[seeds] = v, best, label
            seeds += 1
    return emptied[:seeds], seed_cost[:seeds], seed_label[:seeds]


@kernel
def _worst(weight: Floats, trip: Floats, owner: Labels, labels: int) -> tuple[Index, Floats]:
    node, burden = np.zeros(labels + 1, np.uint32), np.zeros(labels + 1, np.float64)
    for v in range(len(trip)):
        # No people and no route make NaN, which is never the greater.
        if weight[v] * trip[v] > burden[np.uint32(owner[v] + 1)]:
            node[owner[v] + 1], burden[owner[v] + 1] = v, weight[v] * trip[v]
    return node, burden


@kernel
def _collect(
    reached: Index, count: int, keep: Bools, trip: Floats, owner: Labels, nodes: Index, trips: Floats, at: int
) -> int:
    for i in range(count):
        v = reached[i]
        nodes[at], trips[at] = v, trip[v]
        at += keep[v]
        trip[v], owner[v] = np.inf, -1
    return at


@kernel
def _travel(people: Floats, trip: Floats) -> float:
    total = 0.0
    for v in range(len(trip)):
        total += people[v] * trip[v] if people[v] > 0 else 0.0
    return total


_NO_COST, _NO_LABEL = np.zeros(1), np.zeros(1, np.int32)


def seed_at(node: int, cost: float = 0.0) -> Seeds:
    return Seeds(np.array([node], np.uint32), np.array([cost]) if cost else _NO_COST, _NO_LABEL)


def _joined(*seeds: Seeds) -> Seeds:
    if len(seeds) == 1:
        return seeds[0]
    node, cost, label = (np.concatenate(arrays) for arrays in zip(*seeds, strict=True))
    return Seeds(node, cost, label)


class Walker:
    """Working space for searches that touch a small share of the nodes. One thread uses it at a time."""

    def __init__(self, n: int) -> None:
        self.trip = np.full(n, np.inf)
        self.owner = np.full(n, NOBODY, np.int32)
        self.reached = np.empty(n, np.uint32)
        self._unwanted = np.empty(n)

    def ball(
        self, links: Links, seeds: Seeds, limit: float, keep: Bools, nodes: Index, trips: Floats, at: int
    ) -> int:
        """Write the nodes to `keep` within `limit`, and their trips, from `at` on. Returns where they end.

        There must be room for every node.
        """
        return self.collect(self.search(links, seeds, limit), keep, nodes, trips, at)

    def search(self, links: Links, seeds: Seeds, limit: float) -> int:
        """The first half of `ball`. Its result goes to `collect`, and until then `trip` may be read."""
        return spread(*links, *seeds, limit, self.trip, self.owner, self.reached)

    def collect(self, count: int, keep: Bools, nodes: Index, trips: Floats, at: int) -> int:
        return _collect(self.reached, count, keep, self.trip, self.owner, nodes, trips, at)

    def reachable(self, links: Links, seeds: Seeds, keep: Bools) -> Index:
        """The nodes to `keep` that have any route from the seeds."""
        return self.reached[: self.ball(links, seeds, np.inf, keep, self.reached, self._unwanted, 0)].copy()

    def trips(self, links: Links, seeds: Seeds, limit: float, nodes: Index) -> Floats:
        """The trips to `nodes`; infinite past `limit`."""
        count = self.search(links, seeds, limit)
        found = self.trip.take(nodes)
        self.collect(count, links.thin, self.reached, self._unwanted, 0)
        return found


class Districts:
    """Every node's nearest center and its trip from there, kept up to date as centers move."""

    def __init__(self, graph: Graph, sites: Sequence[Site] = (), *, two_way: bool = False) -> None:
        self.graph = graph
        self._outward = graph.two_way if two_way else graph.outward
        self._inward = graph.two_way if two_way else graph.inward
        self._fixed = graph.seeds(graph.fixed, [FIXED] * len(graph.fixed))
        self._reached = np.empty(graph.n, np.uint32)
        self.trip = np.full(graph.n, np.inf)
        self.owner = np.full(graph.n, NOBODY, np.int32)
        self.sites = list(sites)
        self._exits = [graph.exits(site) for site in sites]
        self._spread(self._fixed, self.seeds())

    def _spread(self, *seeds: Seeds) -> None:
        spread(*self._outward, *_joined(*seeds), np.inf, self.trip, self.owner, self._reached)

    def seeds(self) -> Seeds:
        """The seeds of the chosen centers."""
        ways = [way for own in self._exits for way in own]
        return Seeds(
            np.array([node for node, _ in ways], np.uint32),
            np.array([cost for _, cost in ways], np.float64),
            np.array([label for label, own in enumerate(self._exits, 1) for _ in own], np.int32),
        )

    def add(self, node: int) -> None:
        self.sites.append(self.graph.site(node))
        self._exits.append([(node, self.graph.start)])
        self._spread(seed_at(node, self.graph.start)._replace(label=np.array([len(self.sites)], np.int32)))

    def move_to(self, sites: Sequence[Site]) -> None:
        """Take these as the chosen centers. Only the districts of slots that change are searched again."""
        gone = np.zeros(len(self.sites) + 1, dtype=bool)
        exits = []
        for slot, site in enumerate(sites):
            if slot < len(self.sites) and (site is self.sites[slot] or site == self.sites[slot]):
                exits.append(self._exits[slot])
            else:
                exits.append(self.graph.exits(site))
                gone[slot + 1 : slot + 2] = True
        gone[len(sites) + 1 :] = True
        self.sites, self._exits = list(sites), exits
        border = Seeds(*_vacate(*self._inward[:3], gone, self.trip, self.owner))
        self._spread(self._fixed, self.seeds(), border)

    def snapshot(self) -> Snapshot:
        return self.sites[:], self._exits[:], self.trip.copy(), self.owner.copy()

    def restore(self, snapshot: Snapshot) -> None:
        self.sites, self._exits, self.trip, self.owner = snapshot

    def second_trips(self) -> Floats:
        """Each node's trip if its own district's center were gone; all fixed centers count as one."""
        first, to, cost, thin = self._outward
        start = self.graph.arc_starts
        crosses = self.owner.take(start) != self.owner.take(to)
        border = np.flatnonzero(crosses)
        # The other trip enters the district for the last time over a border, or starts inside it.
        node, trip, label = _joined(self._fixed, self.seeds())
        guest = label != self.owner[node]
        node = np.concatenate([node[guest], to[border]])
        trip = np.concatenate([trip[guest], self.trip[start[border]] + cost[border]])
        walker, within = Walker(self.graph.n), np.where(crosses, np.inf, cost)
        seeds = Seeds(node, trip, np.zeros(len(node), np.int32))
        spread(first, to, within, thin, *seeds, np.inf, walker.trip, walker.owner, walker.reached)
        return walker.trip

    def losses(self) -> tuple[Floats, Floats]:
        """For each slot, the objective without its center, and the travel that this would add."""
        graph, labels, second = self.graph, len(self.sites) + 1, self.second_trips()
        burden = _worst(graph.weight, second, self.owner, labels)[1]
        detour = np.minimum(second, graph.beyond) - np.minimum(self.trip, graph.beyond)
        added = np.bincount(self.owner + 1, graph.people * detour, labels + 1).astype(np.float64)
        return np.maximum(burden[2:], self.objective), added[2:]

    @property
    def travel(self) -> float:
        """The sum of everyone's trips."""
        return _travel(self.graph.people, self.trip)

    def worst(self) -> tuple[Index, Floats]:
        """Each district's worst-served node and its burden: the unreached, the fixed, then slot by slot."""
        return _worst(self.graph.weight, self.trip, self.owner, len(self.sites) + 1)

    @property
    def objective(self) -> float:
        return float(self.worst()[1].max())
