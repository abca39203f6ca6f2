"""The p-center solver: the heuristic, the proof and the polish, in that order."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from pcenter.aims import worst
from pcenter.model.plan import Fewest, Plan
from pcenter.model.problem import Problem
from pcenter.solve.budget import Budget, Progress, Stopped
from pcenter.solve.compiled import warm_up
from pcenter.solve.minimax.best import Best
from pcenter.solve.minimax.exact import close_gap
from pcenter.solve.minimax.fewest import FewestSearch, radius_of
from pcenter.solve.minimax.heuristic import Heuristic
from pcenter.solve.minimax.polish import Polish
from pcenter.solve.minimax.witnesses import Witnesses
from pcenter.solve.paths import Districts
from pcenter.solve.refusals import refuse_candidates
from pcenter.solve.solver import Solver
from pcenter.solve.spare import spare_notes, with_spare_centers

ROUNDING = 1e-8
"""A bound this close to the objective is the objective."""
LEAST_POLISH_SECONDS = 0.3
"""Even a search that ran out of time should leave no center in a silly spot."""
UNPOLISHED = (
    "The search for a shorter average trip ended early, so moving a station may still shorten it a little."
)


class WorstSolver(Solver):
    _previous: Best | None = None

    @cached_property
    def heuristic(self) -> Heuristic:
        return Heuristic(self.graph)

    @cached_property
    def witnesses(self) -> Witnesses:
        return Witnesses(self.graph)

    def solve(self, problem: Problem) -> Plan:
        settings = problem.settings
        if settings.p == 0:
            return _judge(problem)
        warm_up()
        budget = Budget(settings.time_limit, self._cancel)
        best, plan = Best(budget, self._progress), Plan(problem, (), method=settings.method)
        if self.heuristic.floor.value == np.inf:
            raise refuse_candidates(problem)
        if settings.p is None:
            plan, count = self._fewest(plan, best, budget)
        else:
            count = settings.p - len(problem.pinned)
        plan = self._minimise(plan, count, best, budget)
        best.sites = with_spare_centers(self.graph, best.sites, count)
        plan = replace(plan, chosen=tuple(best.sites), solve_seconds=budget.elapsed)
        if settings.method == "exact" and plan.stopped != "cancelled" and best.sites:
            plan = self._polish(plan, best, budget.at_least(LEAST_POLISH_SECONDS))
        plan = _with_bound(plan, best.bound.value, self._original(best.bound.witnesses))
        if self._progress:
            self._progress(Progress("Done", budget.elapsed, plan.objective, plan.lower_bound, plan.chosen))
        return plan

    def _fewest(self, plan: Plan, best: Best, budget: Budget) -> tuple[Plan, int]:
        """Leaves in `best` the fewest centers found that meet the target, and returns their number."""
        settings = plan.problem.settings
        assert settings.target is not None
        if self.heuristic.floor.value > radius_of(settings.target):
            raise refuse_candidates(plan.problem)
        best.report("Finding the fewest stations")
        search = FewestSearch(self.heuristic, settings.target, best)
        try:
            if settings.method == "exact":
                search.lower_exactly(self.witnesses, budget)
            else:
                search.lower_by_heuristic(budget)
        except Stopped as stop:
            plan = replace(plan, stopped=stop.reason)
        search.require_within_limit(len(best.sites))
        fewest = Fewest(search.least + self.graph.pinned, self._original(search.proof))
        return replace(plan, fewest=fewest), len(best.sites)

    def _minimise(self, plan: Plan, count: int, best: Best, budget: Budget) -> Plan:
        if plan.stopped is not None:
            return plan
        try:
            best.report("Placing the first stations")
            alone = self.heuristic.run(count, best, budget)
            if plan.method == "exact":
                plan = replace(plan, heuristic_objective=alone)
                previous, self._previous = self._previous, best
                if previous is not None and len(previous.sites) <= count:
                    best.offer(previous.sites, previous.objective)
                best.report("Searching for the best plan")
                close_gap(self.witnesses, count, best, budget)
        except Stopped as stop:
            if best.objective > best.bound.value * (1 + ROUNDING):
                return replace(plan, stopped=stop.reason)
        return plan

    def _polish(self, plan: Plan, best: Best, budget: Budget) -> Plan:
        districts = Districts(self.graph, best.sites)

        def report() -> None:
            best.sites = list(districts.sites)
            best.report()

        best.report("Shortening the average trip")
        try:
            finished = Polish(districts, budget).run(report)
        except Stopped:
            finished = False
        notes = () if finished else (UNPOLISHED,)
        return replace(plan, chosen=tuple(districts.sites), polish_seconds=budget.elapsed, notes=notes)

    def _original(self, nodes: tuple[int, ...]) -> worst.Witnesses:
        return worst.Witnesses(tuple(sorted(self.graph.original[list(nodes)].tolist())))


def _judge(problem: Problem) -> Plan:
    """With nothing to choose, the worst-served place is its own proof."""
    plan = Plan(problem, (), method=problem.settings.method)
    return _with_bound(plan, plan.objective, worst.Witnesses((int(worst.burden(plan).argmax()),)))


def _with_bound(plan: Plan, bound: float, proof: worst.Witnesses) -> Plan:
    """Attach the proof, once the plan's own trips, which no kernel had a hand in, agree with it."""
    objective = plan.objective
    if bound > objective * (1 + ROUNDING) or (plan.p > 0 and not plan.complete):
        raise RuntimeError(f"The solver's bound {bound} contradicts its plan of {objective}. This is a bug.")
    if bound >= objective * (1 - ROUNDING):
        bound = objective
    notes = spare_notes(plan) + plan.notes
    proven = replace(plan, lower_bound=bound, proof=proof if bound > 0 else None, notes=notes)
    vars(proven)["trips"] = plan.trips  # The same centers, so spare the caller a second search.
    return proven


SOLVER = WorstSolver
