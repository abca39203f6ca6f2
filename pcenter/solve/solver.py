"""From a problem to a plan: the heuristic, the proof and the polish, in that order."""

import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from pcenter import limits
from pcenter.plan import Fewest, Plan
from pcenter.problem import Problem
from pcenter.site import Site
from pcenter.solve.best import Best
from pcenter.solve.budget import Budget, Progress, Stopped
from pcenter.solve.compiled import warm_up
from pcenter.solve.exact import close_gap
from pcenter.solve.fewest import TIE, TOO_MANY, FewestSearch
from pcenter.solve.graph import Graph
from pcenter.solve.heuristic import Heuristic
from pcenter.solve.refusals import refuse_candidates, require_answerable
from pcenter.solve.spare import with_spare_centers
from pcenter.solve.witnesses import Witnesses

Listener = Callable[[Progress], None]
ROUNDING = 1e-8
"""A bound this close to the objective is the objective."""


def solve(
    problem: Problem, *, progress: Listener | None = None, cancel: threading.Event | None = None
) -> Plan:
    """The best plan that the problem's method finds within its time limit, with a true lower bound.

    `progress` is called in this thread. Setting `cancel` ends the search with the best plan so far.
    """
    return _Solver(problem).solve(problem, progress, cancel)


def solve_range(
    problem: Problem,
    ps: Iterable[int],
    *,
    progress: Listener | None = None,
    cancel: threading.Event | None = None,
) -> Iterator[Plan]:
    """A plan for each p in turn, each with its own time limit. Rising order reuses the most work.

    After a cancel, the plan in hand is the last.
    """
    solver = None
    for p in ps:
        own = replace(problem, settings=replace(problem.settings, p=int(p)))
        if solver is not None:
            # None of what a problem caches depends on p, once there is one.
            vars(own).update({key: value for key, value in vars(solver.problem).items() if key in _SHARED})
        solver = solver or _Solver(own)
        yield solver.solve(own, progress, cancel)
        if cancel is not None and cancel.is_set():
            return


_SHARED = ("cost", "arcs", "skipped", "cut_off", "people", "weight")


class _Solver:
    """Holds what problems that differ only in p have in common."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._previous: Best | None = None

    @cached_property
    def graph(self) -> Graph:
        return Graph(self.problem)

    @cached_property
    def heuristic(self) -> Heuristic:
        return Heuristic(self.graph)

    @cached_property
    def witnesses(self) -> Witnesses:
        return Witnesses(self.graph)

    def solve(self, problem: Problem, progress: Listener | None, cancel: threading.Event | None) -> Plan:
        settings = problem.settings
        require_answerable(problem)
        if settings.p == 0:
            return _judge(problem)
        warm_up()
        budget = Budget(settings.time_limit, cancel)
        graph, exact = self.graph, settings.method == "exact"
        if self.heuristic.floor.value == np.inf:
            raise refuse_candidates(problem)
        best, plan = Best(budget, progress), Plan(problem, (), method=settings.method)
        fewest, count = None, (settings.p or 0) - graph.pinned
        try:
            if settings.p is None:
                fewest = self._start_fewest(best)
                try:
                    if exact:
                        fewest.lower_exactly(self.witnesses, budget)
                    else:
                        fewest.lower_by_heuristic(budget)
                finally:
                    count = len(fewest.sites)
            best.report("Placing the first stations")
            own = Best(budget) if fewest else best
            try:
                self.heuristic.run(count, own, budget)
            finally:
                best.offer(own.sites, own.objective)
                best.prove(own.bound)
            if exact:
                plan = replace(plan, heuristic_objective=own.objective)
                if self._previous is not None and len(self._previous.sites) <= count:
                    best.offer(self._previous.sites, self._previous.objective)
                self._previous = best
                best.report("Searching for the best plan")
                close_gap(self.witnesses, count, best, budget)
        except Stopped as stop:
            plan = replace(plan, stopped=stop.reason)
        if fewest is not None:
            limits.require(count + graph.pinned, limits.CENTERS, "new stations for this target", TOO_MANY)
            pinned = graph.pinned
            plan = replace(plan, fewest=Fewest(fewest.least + pinned, self._original(fewest.proof)))
        sites, notes = with_spare_centers(graph, best.sites, count)
        plan = replace(plan, solve_seconds=budget.elapsed)
        best.report("Done")
        return _with_bound(
            replace(plan, chosen=tuple(sites), notes=notes),
            best.bound.value,
            self._original(best.bound.witnesses),
        )

    def _start_fewest(self, best: Best) -> FewestSearch:
        target = self.problem.settings.target
        assert target is not None
        if self.heuristic.floor.value > target * (1 + TIE):
            raise refuse_candidates(self.problem)

        def report(sites: list[Site], objective: float) -> None:
            best.sites, best.objective = sites, objective
            best.report()

        best.report("Finding the fewest stations")
        return FewestSearch(self.heuristic, target, report)

    def _original(self, nodes: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(sorted(self.graph.original[list(nodes)].tolist()))


def _judge(problem: Problem) -> Plan:
    """With nothing to choose, the worst-served place is its own proof."""
    plan = Plan(problem, (), method=problem.settings.method)
    witnesses = (int(plan.burden.argmax()),) if plan.objective > 0 else ()
    return _with_bound(plan, plan.objective, witnesses)


def _with_bound(plan: Plan, bound: float, witnesses: tuple[int, ...]) -> Plan:
    """Attach the proof, once the plan's own trips, which no kernel had a hand in, agree with it."""
    objective = plan.objective
    if bound > objective * (1 + ROUNDING) or (plan.p > 0 and not plan.complete):
        raise RuntimeError(
            f"The solver contradicts itself (bound {bound}, plan {objective}). Please report this."
        )
    if bound >= objective * (1 - ROUNDING):
        bound = objective
    proven = replace(plan, lower_bound=bound, witnesses=witnesses if bound > 0 else ())
    vars(proven)["trips"] = plan.trips
    return proven
