"""What closing stations adds to the search: a first plan, exchanges, and making no needless move.

Lists of sites have the form that ../closing.py describes, with the stations first.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from pcenter.base.errors import TooFewCentersError
from pcenter.model.site import Site
from pcenter.solve.budget import Budget, Stopped
from pcenter.solve.closing import arranged, left_out, new_among, stations_among
from pcenter.solve.graph import Graph
from pcenter.solve.minimax.best import Best
from pcenter.solve.minimax.heuristic import Heuristic
from pcenter.solve.minimax.range import bisect_range
from pcenter.solve.minimax.witnesses import Witnesses
from pcenter.solve.paths import NOBODY, Districts
from pcenter.solve.reach import reaching_sites

AS_GOOD = 1 + 1e-12
BETTER = 1 - 1e-9


class ClosingHeuristic(Heuristic):
    """Its `floor` and `graph` have every station open."""

    def __init__(self, graph: Graph) -> None:
        super().__init__(graph.given(graph.closable))
        self._closing = graph

    def run(self, count: int, best: Best, budget: Budget) -> float:
        """The best of three plans: move nothing, close and then open, open and then close."""
        graph, closable = self._closing, self._closing.closable
        total = graph.keep + count
        best.prove(self.floor)
        unmoved = self._close(closable, total, budget)
        with suppress(Stopped):
            self._open(unmoved, total, best, budget)
        if best.objective == np.inf:
            sites = reaching_sites(graph, count, budget)
            best.offer(sites, Districts(graph, sites).objective)

        # Both bounds ask less: that no station closes, or that all may stand anywhere.
        picks: list[int] = []
        for picks, bound in bisect_range(self.graph, count, budget):  # noqa: B007
            best.prove(bound)
        if 2 * graph.keep <= len(closable):
            for _, bound in bisect_range(graph, total, budget):
                best.prove(bound)
        if count:
            closed_first = self._close(unmoved, graph.keep, budget)
            self._open(closed_first, total, best, budget)
            new = [graph.site(node) for node in map(self.site_for, picks) if node != NOBODY]
            opened_first = stations_among(self._close([*closable, *new], graph.keep, budget))
            if left_out(opened_first, closed_first):
                self._open(opened_first, total, best, budget)
        exchange_stations(graph, best, budget)
        return best.objective

    def _close(self, sites: Sequence[Site], staying: int, budget: Budget) -> list[Site]:
        """Close the least missed station until `staying` are left. After a stop, the rest go at once."""
        if len(stations_among(sites)) <= staying:
            return list(sites)
        districts = Districts(self._closing, sites)
        while (stations := len(stations_among(districts.sites))) > staying:
            objective, travel = districts.losses()
            order = np.lexsort((travel[:stations], objective[:stations])).tolist()
            gone = order[: stations - staying]
            with suppress(Stopped):
                budget.check()
                gone = order[:1]
            districts.move_to([site for slot, site in enumerate(districts.sites) if slot not in gone])
        return districts.sites

    def _open(self, stations: list[Site], total: int, best: Best, budget: Budget) -> None:
        """Make these stations up to `total` centers with the plain heuristic."""
        plain, trial = Heuristic(self._closing.given(stations)), Best(budget)
        try:
            with suppress(TooFewCentersError):
                if plain.floor.value < np.inf:
                    plain.run(total - len(stations), trial, budget)
        finally:
            if (
                trial.objective < best.objective * BETTER
            ):  # A tie goes to the first plan, which moves nothing.
                best.offer(stations + trial.sites, trial.objective)


def exchange_stations(graph: Graph, best: Best, budget: Budget) -> bool:
    """Bring back a closed station in place of any center, while that helps. Returns whether it ever did.

    What helps is a lower objective; then, at the same objective, one move fewer; then less travel.
    """
    if not left_out(graph.closable, best.sites):
        return False
    districts, changed, again = Districts(graph, best.sites), False, True
    while again:
        again = False
        for station in left_out(graph.closable, districts.sites):
            budget.check()
            if _bring_back(districts, station):
                best.sites, best.objective = arranged((), districts.sites, 0), districts.objective
                best.report()
                changed = again = True
    return changed


def _bring_back(districts: Districts, station: Site) -> bool:
    sites, objective, travel, undo = (
        districts.sites[:],
        districts.objective,
        districts.travel,
        districts.snapshot(),
    )
    districts.move_to([*sites, station])
    after, added = (array[:-1] for array in districts.losses())
    better, is_new = after < objective * BETTER, np.array([not site.number for site in sites], dtype=bool)
    helps = better | (
        (after <= objective * AS_GOOD) & (is_new | (districts.travel + added < travel * BETTER))
    )
    if not helps.any():
        districts.restore(undo)
        return False
    sites[np.lexsort((added, ~is_new, np.where(better, after, objective), ~helps))[0]] = station
    districts.move_to(sites)
    return True


def undo_moves(witnesses: Witnesses, count: int, best: Best, budget: Budget) -> None:
    """Ask for one more station to stay where it is, for as long as the objective allows it."""
    graph, radius = witnesses.graph, best.objective * (1 + 1e-10)
    total = graph.keep + count
    while True:
        keep = total - len(new_among(best.sites)) + 1
        if keep > min(total, len(graph.closable)):
            return
        districts = Districts(graph, arranged(graph.closable, best.sites, keep)[:total])
        witnesses.look_within(radius)
        for _ in witnesses.attempt(districts, total, radius, budget, insist=False, keep=keep):
            best.report()
        if districts.objective > radius:
            return
        best.sites, best.objective = districts.sites, districts.objective
