"""The best plan so far, judged by its own trips, and the best bound."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from pcenter.model.problem import Problem
from pcenter.model.site import Site
from pcenter.plans.plan import Plan
from pcenter.solve.budget import Budget, Progress

REPORT_SECONDS = 0.1
ROUNDING = 7e-7
"""A bound this close to the objective is the objective."""
Fields = Callable[[], dict[str, Any]]
"""Writes a proof out. Most bounds are soon beaten, so that is put off."""


class Answer(NamedTuple):
    """To whether some plan is good enough: such a plan, or the proof that there is none, or neither."""

    sites: Sequence[Site] | None = None
    proof: Fields | None = None


def plan_of(problem: Problem, sites: Sequence[Site]) -> Plan:
    """From the open sites, where closable stations have their numbers. Enough others stay open too."""
    numbers, new = {site.number for site in sites}, {site.place for site in sites if not site.number}
    ranked = sorted(problem.closable, key=lambda old: (old.number in numbers, old.place not in new))
    shut, staying = ranked[: problem.settings.close], ranked[problem.settings.close :]
    taken = {site.place for site in (*problem.fixed, *staying)}
    chosen = {site.place: site for site in sites if not site.number and site.place not in taken}
    closing = tuple(sorted(site.number for site in shut))
    return Plan(problem, tuple(chosen.values()), method=problem.settings.method, closed_numbers=closing)


class Best:
    def __init__(self, problem: Problem, budget: Budget, listener: Callable[[Progress], None] | None) -> None:
        self.problem, self.budget, self._listener = problem, budget, listener
        self.exact = problem.settings.method == "exact"
        self.plan = plan_of(problem, ())
        self.objective = math.inf
        """Infinite until some plan is complete."""
        self.bound = 0.0
        self.proof: Fields | None = None
        self.merged = False
        """Whether places had to be merged."""
        self._stage, self._reported = "", -math.inf

    @property
    def sites(self) -> list[Site]:
        staying = [site for site in self.problem.closable if site.number not in self.plan.closed_numbers]
        return [*staying, *self.plan.chosen]

    @property
    def proven(self) -> bool:
        return self.bound >= self.objective * (1 - ROUNDING)

    def offer(self, sites: Sequence[Site]) -> Plan:
        plan = plan_of(self.problem, sites)
        if plan.feasible and plan.objective < self.objective:
            self.take(plan)
        return plan

    def take(self, plan: Plan) -> None:
        self.plan, self.objective = plan, plan.objective
        self.report()

    def prove(self, bound: float, proof: Fields | None) -> None:
        if bound > self.bound:
            self.bound, self.proof = bound, proof
        self.report()

    def report(self, stage: str | None = None) -> None:
        self._stage, now = stage or self._stage, self.budget.elapsed
        due = stage or now >= self._reported + REPORT_SECONDS
        if self._listener and due and self.objective < math.inf:
            self._reported, bound = now, min(self.bound, self.objective)
            self._listener(Progress(self._stage, now, self.objective, bound, self.plan.chosen))
