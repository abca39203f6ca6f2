"""The p-median problem (Hakimi 1964): the least total travel, or total of another cost that grows with it.

The full matrix of trips would not fit in memory, so each demand point lists only the sites near it. A rough
plan on a sample tells how long the lists must be. Branch and bound then runs on them, and any that prove too
short are extended.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from pcenter.base.arrays import Floats, Ints
from pcenter.model.site import Site
from pcenter.solve.dijkstra import nearest_source
from pcenter.solve.kernels import Float32s, Int32s
from pcenter.solve.minisum.branch_and_bound import BranchAndBound, rounded_bound
from pcenter.solve.minisum.cost_matrix import BLOCK, MOST_COSTS, TooLarge
from pcenter.solve.minisum.demand_points import padded
from pcenter.solve.minisum.dual_ascent import QUICK, THOROUGH
from pcenter.solve.minisum.incumbent import LazyProof, MinisumIncumbent
from pcenter.solve.minisum.instance import Instance
from pcenter.solve.minisum.median_matrix import CostLists
from pcenter.solve.minisum.relaxation import Choice, solve_relaxation
from pcenter.solve.minisum.tree import TreeNode, proof_fields
from pcenter.solve.minisum.trip_cost import TripCost
from pcenter.solve.voronoi import Voronoi

MOST_TRIPS = 600_000_000
"""With more pairs of a place and a site near it, places are merged, as the check has to follow them all."""
SAMPLE_ROWS, SAMPLE_SITES = 768, 1500
FIXING_ROUNDS = 4
ROUGH = THOROUGH._replace(rounds=8, first_smoothing=0.3)


class PMedian:
    """With `enough`, it only asks whether some plan's total cost is at most that."""

    def __init__(
        self,
        instance: Instance,
        trip_cost: TripCost,
        best: MinisumIncumbent,
        count: int,
        enough: float | None = None,
    ) -> None:
        self.instance, self.best, self.count, self.enough = instance, best, count, enough
        self.refutation: LazyProof | None = None
        """The proof that no plan is good enough."""
        self._trip_cost = trip_cost
        self._quick = not best.exact
        self._allowed = np.flatnonzero(instance.allowed)

    @property
    def _total_cost(self) -> float:
        return self._trip_cost.total(self.best.objective)

    @property
    def _settled(self) -> bool:
        if self.enough is None:
            return self.best.proven
        return self.refutation is not None or self._total_cost <= self.enough

    def run(self, start: Sequence[Site], *, insist: bool) -> None:
        aggregator, inhabited = self.instance.aggregator(self.best.budget), self.instance.graph.weight > 0
        self.best.budget.check()
        sites, multiplier_per_head = self._rough(start)
        wanted = self._needed(sites)
        self.best.report(None if self._quick or self.enough is not None else "Searching for the best plan")
        while not self._settled:
            ball = aggregator.ball(inhabited, np.minimum(wanted, self.instance.fixed_trip))
            most = len(inhabited)
            if inhabited.sum() * ball > MOST_TRIPS:
                # Merging costs the bound far more than short lists do.
                wanted = self._needed(sites, short=True)
                ball = aggregator.ball(inhabited, np.minimum(wanted, self.instance.fixed_trip))
                most = max(min(int(MOST_TRIPS / 4 / ball), int(inhabited.sum()) // 2), BLOCK)
            rows = aggregator.rows(inhabited, most)
            lists = CostLists.up_to(self.instance, self._trip_cost, rows, wanted)
            multiplier = padded(rows.weight * rows.each(np.minimum, multiplier_per_head)).astype(np.float32)
            self.best.merged = rows.merged
            search, candidates, complete = self._bound(lists, ball, sites, multiplier)
            if complete and insist and not rows.merged and not self._overrates(search):
                search.branch()
                search.tick()
            if rows.merged or self._quick or not self._overrates(search):
                return
            # Its best plan has people beyond the end of their lists.
            sites = self._sites(candidates, search.slots)
            wanted = np.maximum(1.1 * wanted, self._needed(sites))
            multiplier_per_head[rows.nodes] = search.multiplier[: rows.size] / rows.weight
            del search  # Two matrices might not fit.

    def _overrates(self, search: BranchAndBound) -> bool:
        if self.enough is not None:
            return search.satisfied and search.value < min(self._total_cost, self.enough) * (1 - 3e-7)
        return search.value < self._total_cost * (1 - 2e-7)

    def _sites(self, candidates: Ints, slots: Int32s) -> list[Site]:
        return [self.instance.site(candidate) for candidate in candidates[slots[slots >= 0]].tolist()]

    def _needed(self, sites: Sequence[Site], *, short: bool = False) -> Floats:
        """Good multipliers lie between the trips from the two nearest stations of a good plan."""
        voronoi = Voronoi(self.instance.graph, sites)
        if short:
            return 0.6 * (voronoi.trip + voronoi.second_trips())
        return np.maximum(1.2 * voronoi.second_trips(), 1.6 * voronoi.trip)

    def _candidates(self, some: Ints, sites: Sequence[Site]) -> Ints:
        """The closable stations, and then these candidates and those of a plan."""
        own = np.array([self.instance.candidate(site) for site in sites if not site.number], dtype=np.int64)
        return np.concatenate([self.instance.stations, np.union1d(some, own)])

    def _search(
        self, lists: CostLists, candidates: Ints, sites: Sequence[Site], *, true: bool
    ) -> BranchAndBound:
        """A search that has improved on the plan. Unless its matrix is `true`, its sums are estimates."""
        search = BranchAndBound(
            lists.matrix(candidates, self.best.budget),
            self.instance.quota(self.count),
            self.best.budget,
            lambda slots: self.best.consider(self._sites(candidates, slots)),
            enough=self.enough if true else None,
            known=self._total_cost if true else math.inf,
        )
        search.tick = self.best.report
        column = np.full(self.instance.batched_dijkstra.size, -1)
        column[candidates] = np.arange(len(candidates))
        some = _evenly(np.arange(len(candidates)), max(SAMPLE_SITES, 8 * self.count)).astype(np.uint32)
        search.try_plan(self.instance.slots(sites, column, self.count), some)
        return search

    def _rough(self, start: Sequence[Site]) -> tuple[list[Site], Floats]:
        """A plan for a sample of the places and sites, and at each node a multiplier per head."""
        instance = self.instance
        rows = instance.aggregator(self.best.budget).sample(max(SAMPLE_ROWS, 16 * self.count))
        lists = CostLists.up_to(instance, self._trip_cost, rows, self._needed(start))
        nearest = instance.nearest_site[1][rows.nodes]
        some = np.union1d(nearest[nearest >= 0], _evenly(self._allowed, SAMPLE_SITES // 2))
        candidates = self._candidates(some, start)
        try:
            search = self._search(lists, candidates, start, true=False)
        except TooLarge:
            return list(start), self._costs(start)
        costs = self._costs(self._sites(candidates, search.slots))
        search.relax(padded(rows.weight * costs[rows.nodes]).astype(np.float32), ROUGH)
        owner = nearest_source(instance.graph.two_way, rows.nodes)[1]
        by_row = search.multiplier[: rows.size] / rows.weight
        return self._sites(candidates, search.slots), np.where(owner >= 0, by_row[owner], costs)

    def _costs(self, sites: Sequence[Site]) -> Floats:
        """What a plan costs a person at each node."""
        graph = self.instance.graph
        return self._trip_cost.of(np.minimum(Voronoi(graph, sites).trip, graph.beyond))

    def _bound(
        self, lists: CostLists, ball: float, sites: Sequence[Site], multiplier: Float32s
    ) -> tuple[BranchAndBound, Ints, bool]:
        """A search with its first bound, its candidates, and whether those are all that a better plan may
        use.

        While the lists do not fit, multipliers are found on some of the sites, and all are then valued
        without a matrix. That gives a true bound, and rules many out.
        """
        effort, live, top = QUICK if self._quick else THOROUGH, self._allowed, TreeNode(multiplier, -math.inf)
        last, each = top, 1.6 * lists.rows.size * ball / self.instance.graph.n + BLOCK
        some = _evenly(live, most := max(min(int(MOST_COSTS / 3 / each), 300 + 150 * self.count), 1))
        for fixing in range(FIXING_ROUNDS + 1):
            if len(live) * each <= MOST_COSTS:
                with suppress(TooLarge):
                    candidates = self._candidates(live, sites)
                    search = self._search(lists, candidates, sites, true=True)
                    last.inside = search.root
                    search.tick = partial(self._record_search, lists, candidates, top, search)
                    search.relax(multiplier, effort)
                    search.tick()
                    return search, candidates, True
            if fixing == (1 if self._quick else 2 if lists.rows.merged else FIXING_ROUNDS):
                break
            candidates = self._candidates(some, sites)
            search = self._search(lists, candidates, sites, true=True)
            search.relax(multiplier, effort._replace(fixes_sites=False))
            sites, multiplier = self._sites(candidates, search.slots), search.multiplier
            columns = np.concatenate([self.instance.stations, live])
            profit = lists.reduced_profits(multiplier, self.best.budget)[columns]
            penalty = np.zeros(len(columns))
            numbers, label = np.arange(len(columns), dtype=np.uint32), np.zeros(len(columns), np.int32)
            collected, _ = solve_relaxation(profit, Choice(numbers, label, 0, search.quota), penalty)
            bound = float(multiplier.sum(dtype=np.float64)) - collected
            last.inside = last = TreeNode(multiplier, bound)
            self._record_bound(lists, candidates, top, min(bound, search.cutoff), search.cutoff)
            if self._settled:
                break
            penalty = penalty[len(self.instance.stations) :]
            live, penalty = live[penalty < search.cutoff - bound], penalty[penalty < search.cutoff - bound]
            order = np.argsort(penalty, kind="stable")
            some = np.union1d(live[order[: most // 4]], _evenly(live[np.sort(order[: 16 * most])], most // 2))
            some = np.union1d(some, _evenly(live, most // 3))
        self.best.merged = True
        return search, candidates, False

    def _record_search(
        self, lists: CostLists, candidates: Ints, top: TreeNode, search: BranchAndBound
    ) -> None:
        self._record_bound(lists, candidates, top, search.bound, search.cutoff)

    def _record_bound(
        self, lists: CostLists, candidates: Ints, top: TreeNode, bound: float, cutoff: float
    ) -> None:
        def proof() -> dict[str, object]:
            assert top.inside is not None
            return proof_fields(top.inside, bound, lists.numbering(candidates))

        if self.enough is None:
            self.best.prove(self._trip_cost.objective(rounded_bound(bound, whole=lists.whole)), proof)
        elif bound >= cutoff:
            self.refutation = proof


def _evenly(candidates: Ints, most: int) -> Ints:
    """Candidates with near numbers are near each other, so these are spread over the map."""
    return candidates[:: -(-len(candidates) // max(most, 1)) or 1].copy()
