"""The least total travel: a rough plan tells how long the lists have to be, and a search runs on them."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from pcenter.base.arrays import Floats, Ints
from pcenter.model.site import Site
from pcenter.solve.compiled import Labels, Singles
from pcenter.solve.paths import Districts
from pcenter.solve.sums.ascent import QUICK, WHOLE
from pcenter.solve.sums.best import Best, Fields
from pcenter.solve.sums.cases import Case
from pcenter.solve.sums.certificate import written
from pcenter.solve.sums.ground import Ground
from pcenter.solve.sums.prices import choose
from pcenter.solve.sums.rows import padded, walk
from pcenter.solve.sums.search import Search, surely
from pcenter.solve.sums.table import LANES, ROOM, TooLarge
from pcenter.solve.sums.trips import Lists

MOST_TRIPS = 600_000_000
"""With more pairs of a place and a site near it, places are merged, as the check has to follow them all."""
SAMPLE_ROWS, SAMPLE_SITES = 768, 1500
SIFTINGS = 4
ROUGH = WHOLE._replace(rounds=8, first_blend=0.3)


class Median:
    """With `enough`, it only asks whether some plan's total travel is at most that."""

    def __init__(self, ground: Ground, best: Best, count: int, enough: float | None = None) -> None:
        self.ground, self.best, self.count, self.enough = ground, best, count, enough
        self.refutation: Fields | None = None
        """The proof that no plan is good enough."""
        self._total = float(ground.graph.weight.sum())
        self._quick = not best.exact
        self._allowed = np.flatnonzero(ground.allowed)

    @property
    def _travel(self) -> float:
        return max(self.best.objective - self.ground.graph.delay, 0.0) * self._total

    @property
    def _settled(self) -> bool:
        if self.enough is None:
            return self.best.proven
        return self.refutation is not None or self._travel <= self.enough

    def run(self, start: Sequence[Site], *, insist: bool) -> None:
        places, inhabited = self.ground.places(self.best.budget), self.ground.graph.weight > 0
        self.best.budget.check()
        sites, trip_price = self._rough(start)
        wanted = self._needed(sites)
        self.best.report(None if self._quick or self.enough is not None else "Searching for the best plan")
        while not self._settled:
            ball = places.ball(inhabited, np.minimum(wanted, self.ground.fixed_trip))
            most = len(inhabited)
            if inhabited.sum() * ball > MOST_TRIPS:
                # Merging costs the bound far more than short lists do.
                wanted = self._needed(sites, short=True)
                ball = places.ball(inhabited, np.minimum(wanted, self.ground.fixed_trip))
                most = max(min(int(MOST_TRIPS / 4 / ball), int(inhabited.sum()) // 2), LANES)
            rows = places.rows(inhabited, most)
            lists = Lists.up_to(self.ground, rows, wanted)
            price = padded(rows.weight * rows.each(np.minimum, trip_price)).astype(np.float32)
            self.best.merged = rows.merged
            search, spots, complete = self._bound(lists, ball, sites, price)
            if complete and insist and not rows.merged and not self._overrates(search):
                search.branch()
                search.tick()
            if rows.merged or self._quick or not self._overrates(search):
                return
            # Its best plan has people beyond the end of their lists.
            sites = self._sites(spots, search.slots)
            wanted = np.maximum(1.1 * wanted, self._needed(sites))
            trip_price[rows.nodes] = search.price[: rows.size] / rows.weight
            del search  # Two tables might not fit.

    def _overrates(self, search: Search) -> bool:
        if self.enough is not None:
            return search.satisfied and search.value < min(self._travel, self.enough) * (1 - 3e-7)
        return search.value < self._travel * (1 - 2e-7)

    def _sites(self, spots: Ints, slots: Labels) -> list[Site]:
        return [self.ground.site(spot) for spot in spots[slots[slots >= 0]].tolist()]

    def _needed(self, sites: Sequence[Site], *, short: bool = False) -> Floats:
        """Good prices lie between the trips from the two nearest stations of a good plan."""
        districts = Districts(self.ground.graph, sites)
        if short:
            return 0.6 * (districts.trip + districts.second_trips())
        return np.maximum(1.2 * districts.second_trips(), 1.6 * districts.trip)

    def _spots(self, some: Ints, sites: Sequence[Site]) -> Ints:
        """The closable stations, and then these spots and those of a plan."""
        own = np.array([self.ground.spot(site) for site in sites if not site.number], dtype=np.int64)
        return np.concatenate([self.ground.stations, np.union1d(some, own)])

    def _search(self, lists: Lists, spots: Ints, sites: Sequence[Site], *, true: bool) -> Search:
        """A search that has improved on the plan. Unless its table is `true`, its sums are only estimates."""
        search = Search(
            lists.table(spots, self.best.budget),
            self.ground.quota(self.count),
            self.best.budget,
            lambda slots: self.best.offer(self._sites(spots, slots)),
            enough=self.enough if true else None,
            known=self._travel if true else math.inf,
        )
        search.tick = self.best.report
        column = np.full(self.ground.lanes.size, -1)
        column[spots] = np.arange(len(spots))
        some = _evenly(np.arange(len(spots)), max(SAMPLE_SITES, 8 * self.count)).astype(np.uint32)
        search.try_plan(self.ground.slots(sites, column, self.count), some)
        return search

    def _rough(self, start: Sequence[Site]) -> tuple[list[Site], Floats]:
        """A plan for a sample of the places and sites, and at each node a price per head."""
        ground = self.ground
        rows = ground.places(self.best.budget).sample(max(SAMPLE_ROWS, 16 * self.count))
        lists = Lists.up_to(ground, rows, self._needed(start))
        nearest = ground.nearest_site[1][rows.nodes]
        some = np.union1d(nearest[nearest >= 0], _evenly(self._allowed, SAMPLE_SITES // 2))
        trips = np.minimum(Districts(ground.graph, start).trip, ground.graph.beyond)
        spots = self._spots(some, start)
        try:
            search = self._search(lists, spots, start, true=False)
        except TooLarge:
            return list(start), trips
        sites = self._sites(spots, search.slots)
        trips = np.minimum(Districts(ground.graph, sites).trip, ground.graph.beyond)
        search.relax(padded(rows.weight * trips[rows.nodes]).astype(np.float32), ROUGH)
        owner = walk(ground.graph.two_way, rows.nodes)[1]
        by_row = search.price[: rows.size] / rows.weight
        return self._sites(spots, search.slots), np.where(owner >= 0, by_row[owner], trips)

    def _bound(
        self, lists: Lists, ball: float, sites: Sequence[Site], price: Singles
    ) -> tuple[Search, Ints, bool]:
        """A search with its first bound, its spots, and whether those are all that a better plan may use.

        While the lists do not fit, prices are found on some of the sites, and all are then valued without
        a table. That gives a true bound, and rules many out.
        """
        effort, live, top = QUICK if self._quick else WHOLE, self._allowed, Case(price, -math.inf)
        last, each = top, 1.6 * lists.rows.size * ball / self.ground.graph.n + LANES
        some = _evenly(live, most := max(min(int(ROOM / 3 / each), 300 + 150 * self.count), 1))
        for sifting in range(SIFTINGS + 1):
            if len(live) * each <= ROOM:
                with suppress(TooLarge):
                    spots = self._spots(live, sites)
                    search = self._search(lists, spots, sites, true=True)
                    last.inside = search.root
                    search.tick = partial(self._hear, lists, spots, top, search)
                    search.relax(price, effort)
                    search.tick()
                    return search, spots, True
            if sifting == (1 if self._quick else 2 if lists.rows.merged else SIFTINGS):
                break
            spots = self._spots(some, sites)
            search = self._search(lists, spots, sites, true=True)
            search.relax(price, effort._replace(sifts=False))
            sites, price = self._sites(spots, search.slots), search.price
            columns = np.concatenate([self.ground.stations, live])
            worth, loss = lists.worths(price, self.best.budget)[columns], np.zeros(len(columns))
            numbers, label = np.arange(len(columns), dtype=np.uint32), np.zeros(len(columns), np.int32)
            bound = (
                float(price.sum(dtype=np.float64)) - choose(worth, numbers, label, 0, *search.quota, loss)[0]
            )
            last.inside = last = Case(price, bound)
            self._note(lists, spots, top, min(bound, search.cutoff), search.cutoff)
            if self._settled:
                break
            loss = loss[len(self.ground.stations) :]
            live, loss = live[loss < search.cutoff - bound], loss[loss < search.cutoff - bound]
            order = np.argsort(loss, kind="stable")
            some = np.union1d(live[order[: most // 4]], _evenly(live[np.sort(order[: 16 * most])], most // 2))
            some = np.union1d(some, _evenly(live, most // 3))
        self.best.merged = True
        return search, spots, False

    def _hear(self, lists: Lists, spots: Ints, top: Case, search: Search) -> None:
        self._note(lists, spots, top, search.bound, search.cutoff)

    def _note(self, lists: Lists, spots: Ints, top: Case, bound: float, cutoff: float) -> None:
        def proof() -> dict[str, object]:
            assert top.inside is not None
            return written(top.inside, bound, lists.legend(spots))

        if self.enough is None:
            self.best.prove(
                self.ground.graph.delay + surely(bound, whole=self.ground.whole_travel) / self._total, proof
            )
        elif bound >= cutoff:
            self.refutation = proof


def _evenly(spots: Ints, most: int) -> Ints:
    """Spots with near numbers are near each other, so these are spread over the map."""
    return spots[:: -(-len(spots) // max(most, 1)) or 1].copy()
