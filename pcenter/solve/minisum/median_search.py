"""What the exact p-median search and the one for regions have in common.

Both start from a rough plan on a sample, which tells how long each demand point's list of sites must be, and
then search on cost matrices of such lists.
"""

import math
from collections.abc import Sequence

import numpy as np

from pcenter.base.arrays import Floats, Ints
from pcenter.model.site import Site
from pcenter.solve.dijkstra import nearest_source
from pcenter.solve.kernels import Int32s
from pcenter.solve.minisum.branch_and_bound import BranchAndBound, rounded_bound
from pcenter.solve.minisum.cost_matrix import TooLarge
from pcenter.solve.minisum.demand_points import padded
from pcenter.solve.minisum.dual_ascent import THOROUGH
from pcenter.solve.minisum.incumbent import LazyProof, MinisumIncumbent
from pcenter.solve.minisum.instance import Instance
from pcenter.solve.minisum.median_matrix import CostLists
from pcenter.solve.minisum.trip_cost import TripCost
from pcenter.solve.voronoi import Voronoi

SAMPLE_ROWS, SAMPLE_SITES = 768, 1500
ROUGH = THOROUGH._replace(rounds=8, first_smoothing=0.3)


class MedianSearch:
    """With `enough`, it only asks whether some plan's total cost is at most that."""

    def __init__(
        self,
        instance: Instance,
        trip_cost: TripCost,
        best: MinisumIncumbent,
        count: int,
        enough: float | None = None,
    ) -> None:
        self.instance, self.trip_cost = instance, trip_cost
        self.best, self.count, self.enough = best, count, enough
        self.refutation: LazyProof | None = None
        """The proof that no plan is good enough."""
        self.allowed = np.flatnonzero(instance.allowed)

    @property
    def total_cost(self) -> float:
        return self.trip_cost.total(self.best.objective)

    @property
    def settled(self) -> bool:
        if self.enough is None:
            return self.best.proven
        return self.refutation is not None or self.total_cost <= self.enough

    def record(self, bound: float, cutoff: float, proof: LazyProof, *, whole: bool) -> None:
        if self.enough is None:
            self.best.prove(self.trip_cost.objective(rounded_bound(bound, whole=whole)), proof)
        elif bound >= cutoff:
            self.refutation = proof

    def sites(self, candidates: Ints, slots: Int32s) -> list[Site]:
        return [self.instance.site(candidate) for candidate in candidates[slots[slots >= 0]].tolist()]

    def needed(self, sites: Sequence[Site], *, short: bool = False) -> Floats:
        """Good multipliers lie between the trips from the two nearest stations of a good plan."""
        if np.isfinite(self.trip_cost.horizon):
            return np.full(self.instance.graph.n, self.trip_cost.horizon)
        voronoi = Voronoi(self.instance.graph, sites)
        if short:
            return 0.6 * (voronoi.trip + voronoi.second_trips())
        return np.maximum(1.2 * voronoi.second_trips(), 1.6 * voronoi.trip)

    def candidates(self, some: Ints, sites: Sequence[Site]) -> Ints:
        """The closable stations, and then these candidates and those of a plan."""
        own = np.array([self.instance.candidate(site) for site in sites if not site.number], dtype=np.int64)
        return np.concatenate([self.instance.stations, np.union1d(some, own)])

    def search(
        self, lists: CostLists, candidates: Ints, sites: Sequence[Site], *, true: bool
    ) -> BranchAndBound:
        """A search that has improved on the plan. Unless its matrix is `true`, its sums are estimates."""
        search = BranchAndBound(
            lists.matrix(candidates, self.best.budget),
            self.instance.quota(self.count),
            self.best.budget,
            lambda slots: self.best.consider(self.sites(candidates, slots)),
            enough=self.enough if true else None,
            known=self.total_cost if true else math.inf,
        )
        search.tick = self.best.report
        column = np.full(self.instance.batched_dijkstra.size, -1)
        column[candidates] = np.arange(len(candidates))
        some = evenly(np.arange(len(candidates)), max(SAMPLE_SITES, 8 * self.count)).astype(np.uint32)
        search.try_plan(self.instance.slots(sites, column, self.count), some)
        return search

    def rough(self, start: Sequence[Site]) -> tuple[list[Site], Floats]:
        """A plan for a sample of the places and sites, and at each node a multiplier per head."""
        instance = self.instance
        rows = instance.aggregator(self.best.budget).sample(max(SAMPLE_ROWS, 16 * self.count))
        lists = CostLists.up_to(instance, self.trip_cost, rows, self.needed(start))
        nearest = instance.nearest_site[1][rows.nodes]
        some = np.union1d(nearest[nearest >= 0], evenly(self.allowed, SAMPLE_SITES // 2))
        candidates = self.candidates(some, start)
        try:
            search = self.search(lists, candidates, start, true=False)
        except TooLarge:
            return list(start), self._costs(start)
        costs = self._costs(self.sites(candidates, search.slots))
        search.relax(padded(rows.weight * costs[rows.nodes]).astype(np.float32), ROUGH)
        owner = nearest_source(instance.graph.two_way, rows.nodes)[1]
        by_row = search.multiplier[: rows.size] / rows.weight
        return self.sites(candidates, search.slots), np.where(owner >= 0, by_row[owner], costs)

    def _costs(self, sites: Sequence[Site]) -> Floats:
        """What a plan costs a person at each node."""
        graph = self.instance.graph
        return self.trip_cost.of(np.minimum(Voronoi(graph, sites).trip, graph.beyond))


def evenly(candidates: Ints, most: int) -> Ints:
    """Candidates with near numbers are near each other, so these are spread over the map."""
    return candidates[:: -(-len(candidates) // max(most, 1)) or 1].copy()
