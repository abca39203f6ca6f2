"""The check's own view of a p-median problem: what each site would cost each demand point."""

from collections.abc import Callable, Iterator
from copy import copy
from typing import NamedTuple

import numpy as np

from pcenter.aims._minisum import LagrangianProof
from pcenter.base.arrays import Floats, Ints
from pcenter.check.lagrangian import Deadline, Relaxation
from pcenter.check.sparse_graph import SparseGraph

MOST_KEPT = 25_000_000
"""With more pairs of a site and a row, the trips are searched for again rather than kept."""


class Pricing(NamedTuple):
    """What a trip costs each person, and the longest trip that may cost less than a given amount."""

    cost: Callable[[Floats], Floats]
    reach: Callable[[Floats], Floats]


BY_LENGTH = Pricing(cost=lambda trips: trips, reach=lambda costs: costs)


class MedianRelaxation(Relaxation):
    def __init__(
        self, graph: SparseGraph, proof: LagrangianProof, deadline: Deadline, pricing: Pricing = BY_LENGTH
    ) -> None:
        problem, n = graph.problem, graph.n
        self._graph, self._proof, self._deadline = graph, proof, deadline
        self._cost = pricing.cost
        row_of, inhabited = graph.rows_of(proof) + 1, problem.weight > 0
        nearest = np.full(2 * n + 1, np.inf)
        fixed = np.where(graph.fixed <= graph.longest, pricing.cost(graph.fixed), np.inf)
        np.minimum.at(nearest, row_of[inhabited], fixed[inhabited])
        self._weight = np.bincount(row_of, problem.weight, 2 * n + 1)[1:][proof.rows].astype(float)
        real = self._weight > 0
        self.cap = self._weight * np.where(real, nearest[1:][proof.rows], 0.0)
        highest = np.minimum(proof.multipliers.reshape(len(proof.inside), -1).max(axis=0), self.cap)
        reach = pricing.reach(highest / np.where(real, self._weight, 1))
        self._reach = np.where(real, np.minimum(reach, graph.longest), -1)

        old, nodes = len(problem.closable), np.flatnonzero(problem.allowed_sites.node)
        vacated = [
            k for k, site in enumerate(problem.closable) if site.node is None or site.node not in nodes
        ]
        self.sites = np.concatenate([np.arange(old), old + nodes, old + n + np.array(vacated, dtype=int)])
        self._size, self._stations = 2 * old + n, graph.exits(problem.closable)
        self._kept: tuple[Ints, Ints, Floats] | None = None
        """A site, a row and its cost, for all that the highest multipliers reach."""

    def reduced_profits(self, multiplier: Floats, sites: Ints) -> Floats:
        if self._kept is not None:
            site, row, cost = self._kept
            return np.bincount(site, np.maximum(multiplier[row] - cost, 0.0), self._size)[sites].astype(float)
        profit, parts, count = np.zeros(self._size), [(sites[:0], sites[:0], multiplier[:0])], 0
        few = 4 * len(sites) < len(multiplier) and not len(self._proof.group)
        for rows, own, trips in self._from_sites(sites) if few else self._to_rows(sites):
            listed = trips <= self._reach[rows, None]
            costs = self._cost(trips) * self._weight[rows, None]
            gain = multiplier[rows, None] - costs
            profit[own] += gain.sum(axis=0, where=listed & (gain > 0))
            count += int(np.count_nonzero(listed))
            if count > MOST_KEPT:
                parts.clear()
                continue
            line, at = np.nonzero(listed)
            parts.append((own[at].astype(np.int32), rows[line].astype(np.int32), costs[line, at]))
        if parts:
            site, row, cost = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
            self.sites, self._kept = sites, (site, row, cost)
        return profit[sites]

    def _to_rows(self, sites: Ints) -> Iterator[tuple[Ints, Ints, Floats]]:
        """Some rows, some sites, and the trips between them with a line for each row."""
        nodes = self._proof.rows % self._graph.n
        for rows, trips in self._graph.trips_to(self._proof, nodes, self._reach, self._deadline):
            if len(self._stations.node):
                stations = self._stations.trips(trips)
                trips = np.hstack([stations, trips, stations])
            near = sites[np.isfinite(trips.min(axis=0))[sites]]
            yield rows, near, trips.take(near, axis=1)

    def _from_sites(self, sites: Ints) -> Iterator[tuple[Ints, Ints, Floats]]:
        """The same, by a search from each site."""
        graph, rows = self._graph, np.flatnonzero(self._reach >= 0)
        old, farthest = graph.problem.closable, self._reach.max(initial=0.0)
        for number in sites.tolist():
            self._deadline.check()
            node = number - len(old)
            if 0 <= node < graph.n:
                trips = graph.trips_from_node(node, farthest)
            else:
                trips = graph.trips_from([old[number if node < 0 else node - graph.n]])
            yield rows, np.array([number]), trips[self._proof.rows[rows], None]

    def narrowed(self, sites: Ints) -> Relaxation:
        other = copy(self)
        if self._kept is not None and 1.5 * len(sites) < len(self.sites):
            wanted = np.zeros(self._size, dtype=bool)
            wanted[sites] = True
            site, row, cost = self._kept
            own = wanted[site]
            other.sites, other._kept = sites, (site[own], row[own], cost[own])
        return other
