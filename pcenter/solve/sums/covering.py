"""The two questions about covering: how few can be left beyond a radius, and whether few enough can."""

from collections.abc import Callable, Sequence
from functools import partial

from pcenter.model.site import Site
from pcenter.plans.plan import Plan
from pcenter.solve.budget import Budget
from pcenter.solve.compiled import Index, Labels
from pcenter.solve.sums.ascent import QUICK, WHOLE
from pcenter.solve.sums.best import Answer, Best
from pcenter.solve.sums.certificate import written
from pcenter.solve.sums.covers import Covers, covers
from pcenter.solve.sums.ground import Ground
from pcenter.solve.sums.search import Search, surely


class Covering:
    def __init__(self, ground: Ground, radius: float, budget: Budget, only: Index | None = None) -> None:
        self.ground, self.radius = ground, radius
        self.covers: Covers = covers(ground, radius, budget, only)

    def _sites(self, slots: Labels) -> list[Site]:
        return [self.covers.sites[column] for column in slots.tolist() if column >= 0]

    def minimise(self, best: Best, count: int, lost: float, shortcut: Callable[[], None]) -> None:
        """`lost` is the weight that is beyond whatever is chosen, and that the table leaves out.

        `shortcut` may look for a better plan in another way, once the first bound is known.
        """
        table, legend = self.covers.table, self.covers.legend
        best.merged = self.covers.merged
        search = Search(
            table,
            self.ground.quota(count),
            best.budget,
            lambda slots: best.offer(self._sites(slots)),
            known=max(best.objective - lost, 0.0),
        )
        search.tick = tick = lambda: best.prove(
            lost + surely(search.bound, whole=table.whole),
            partial(written, search.root, search.bound, legend),
        )
        search.try_plan(self.ground.slots(best.sites, self.covers.column, count))
        exact = best.exact
        best.report("Searching for the best plan" if exact else None)
        search.relax(self.covers.start, WHOLE if exact else QUICK)
        if exact:
            shortcut()
        if exact and not best.merged and not best.proven:
            search.branch()
        tick()

    def ask(
        self,
        count: int,
        enough: float,
        start: Sequence[Site],
        budget: Budget,
        *,
        insist: bool,
        quick: bool = False,
        found: Callable[[Sequence[Site]], Plan | None] = lambda _: None,
        tick: Callable[[], object] = lambda: None,
    ) -> Answer:
        """Whether `count` new stations leave at most `enough` beyond. Only if it insists will it branch.

        The table may overrate a plan, so the caller has to judge the one in the answer.
        """
        table, quota = self.covers.table, self.ground.quota(count)
        search = Search(table, quota, budget, lambda slots: found(self._sites(slots)), enough=enough)
        search.tick = tick
        search.try_plan(self.ground.slots(start, self.covers.column, count))
        if not search.satisfied:
            search.relax(self.covers.start, QUICK if quick else WHOLE)
            if insist and not self.covers.merged:
                search.branch()
        if search.satisfied:
            return Answer(self._sites(search.slots))
        proof = partial(written, search.root, search.bound, self.covers.legend)
        return Answer(proof=proof if search.closed else None)
