"""What each site would cost each row in travel."""

from copy import copy

import numpy as np

from pcenter.aims._sums import Prices
from pcenter.base.arrays import Floats, Ints
from pcenter.check.aims._cases import Deadline, Market
from pcenter.check.aims._roads import Roads, allowed_nodes

MOST_KEPT = 25_000_000
"""With more pairs of a site and a row, the trips are searched for again rather than kept."""


class Travel(Market):
    def __init__(self, roads: Roads, proof: Prices, deadline: Deadline) -> None:
        problem, n = roads.problem, roads.n
        self._roads, self._proof, self._deadline = roads, proof, deadline
        row_of, inhabited = roads.rows_of(proof) + 1, problem.weight > 0
        nearest = np.full(2 * n + 1, np.inf)
        fixed = np.where(roads.fixed <= roads.longest, roads.fixed, np.inf)
        np.minimum.at(nearest, row_of[inhabited], fixed[inhabited])
        self._weight = np.bincount(row_of, problem.weight, 2 * n + 1)[1:][proof.rows]
        real = self._weight > 0
        self.cap = self._weight * np.where(real, nearest[1:][proof.rows], 0.0)
        highest = np.minimum(proof.prices.reshape(len(proof.inside), -1).max(axis=0), self.cap)
        self._reach = np.where(real, np.minimum(highest / np.where(real, self._weight, 1), roads.longest), -1)

        old, nodes = len(problem.closable), allowed_nodes(problem)
        vacated = [
            k for k, site in enumerate(problem.closable) if site.node is None or site.node not in nodes
        ]
        self.sites = np.concatenate([np.arange(old), old + nodes, old + n + np.array(vacated, dtype=int)])
        self._size, self._stations = 2 * old + n, roads.exits(problem.closable)
        self._kept: tuple[Ints, Ints, Floats] | None = None
        """A site, a row and its cost, for all that the highest prices reach."""

    def worths(self, price: Floats, sites: Ints) -> Floats:
        if self._kept is not None:
            site, row, cost = self._kept
            return np.bincount(site, np.maximum(price[row] - cost, 0.0), self._size)[sites]
        worth, parts, count = np.zeros(self._size), [(sites[:0], sites[:0], price[:0])], 0
        wanted = np.zeros(self._size, dtype=bool)
        wanted[sites] = True
        rows = self._proof.rows % self._roads.n
        for some, trips in self._roads.trips_to(self._proof, rows, self._reach, self._deadline):
            if len(self._stations.node):
                stations = self._stations.trips(trips)
                trips = np.hstack([stations, trips, stations])
            line, site = np.nonzero((trips <= self._reach[some, None]) & wanted)
            row = some[line]
            cost = trips[line, site] * self._weight[row]
            worth += np.bincount(site, np.maximum(price[row] - cost, 0.0), self._size)
            count += len(site)
            parts = [*parts, (site.astype(np.int32), row.astype(np.int32), cost)] * (count <= MOST_KEPT)
        if parts:
            site, row, cost = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
            self.sites, self._kept = sites, (site, row, cost)
        return worth[sites]

    def narrowed(self, sites: Ints) -> Market:
        other = copy(self)
        if self._kept is not None and 1.5 * len(sites) < len(self.sites):
            wanted = np.zeros(self._size, dtype=bool)
            wanted[sites] = True
            site, row, cost = self._kept
            own = wanted[site]
            other.sites, other._kept = sites, (site[own], row[own], cost[own])
        return other
