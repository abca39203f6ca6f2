"""The best plan and the best bound so far."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pcenter.model.site import Site
from pcenter.solve.budget import Budget, Progress

REPORT_EVERY = 0.05


@dataclass(frozen=True)
class Bound:
    """No plan serves the `witnesses` with an objective below `value`."""

    value: float = 0.0
    witnesses: tuple[int, ...] = ()


class Best:
    """Only ever improves, so it is a true answer whenever a search is stopped."""

    def __init__(self, budget: Budget, progress: Callable[[Progress], None] | None = None) -> None:
        self.sites: list[Site] = []
        self.objective = float("inf")
        self.bound = Bound()
        self._budget, self._progress = budget, progress
        self._stage, self._reported = "", -REPORT_EVERY

    def offer(self, sites: Sequence[Site], objective: float) -> None:
        if objective <= self.objective:
            self.sites, self.objective = list(sites), objective
        self.report()

    def prove(self, bound: Bound) -> None:
        if bound.value > self.bound.value:
            self.bound = bound
        self.report()

    def report(self, stage: str | None = None) -> None:
        """Tell the caller of a new stage at once, and of the rest now and then."""
        if stage is not None:
            self._stage, self._reported = stage, -REPORT_EVERY
        now = self._budget.elapsed
        if self._progress and self.objective < float("inf") and now >= self._reported + REPORT_EVERY:
            self._reported = now
            bound = min(self.bound.value, self.objective)
            self._progress(Progress(self._stage, now, self.objective, bound, tuple(self.sites)))
