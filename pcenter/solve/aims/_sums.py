"""The steps that coverage, average and share all take: a first plan, the fewest stations, and the answer."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Literal

import numpy as np

from pcenter.aims._minisum import LagrangianProof, MinisumAim, cut_off_weight
from pcenter.base import limits
from pcenter.model.problem import Problem
from pcenter.model.site import Site
from pcenter.plans.plan import FewestCenters, Plan
from pcenter.solve.aims._conditions import meet_conditions, minisum_aim, require_possible, unreachable_target
from pcenter.solve.aims._everyone import cover_everyone
from pcenter.solve.budget import Budget, Stopped
from pcenter.solve.solver import Solver
from pcenter.solve.spare import spare_notes, with_spare_centers
from pcenter.solve.sums.best import Answer, Best, plan_of
from pcenter.solve.sums.certificate import nothing
from pcenter.solve.sums.covering import Covering
from pcenter.solve.sums.fewest import FewestSearch
from pcenter.solve.sums.ground import Ground
from pcenter.solve.sums.start import first_sites

COARSE = (
    "These roads are too large to weigh every place against every site, so the bound is a coarser one. "
    "It is true, but the plan is probably closer to the best than it can show."
)
LONG_PROOF = "The search ended because a complete proof would be too long to save and check."


class SumSolver(Solver):
    judges_without_kernels = True
    counts_people = True
    """Whether meeting the target is a matter of who is within it."""
    _previous: Sequence[Site] = ()
    _covering: Covering | None = None

    @cached_property
    def ground(self) -> Ground:
        return Ground(self.problem, self.graph)

    @property
    def aim(self) -> MinisumAim:
        return minisum_aim(self.problem)

    @property
    def target_radius(self) -> float:
        return self.ground.radius(self.problem.settings.target or 0.0)

    def covering(self, radius: float, budget: Budget) -> Covering:
        """The last one is kept, as it serves every p."""
        if self._covering is None or self._covering.radius != radius:
            self._covering = None
            self._covering = Covering(self.ground, radius, budget)
        return self._covering

    def allowed_uncovered(self, problem: Problem) -> float:
        """The weight that a plan may leave beyond the trip, besides those who are cut off."""
        return self.aim.allowed_uncovered(problem) - cut_off_weight(problem)

    @abstractmethod
    def minimise(self, best: Best, count: int) -> None:
        """Improve the plan in `best`, which is complete, and its bound."""

    def start(self, count: int) -> list[Site]:
        return first_sites(self.ground, count)

    def enough_sites(self, problem: Problem) -> list[Site]:
        """Any number of stations that meet the target, if any do."""
        radius, weight, enough = self.target_radius, self.graph.weight, self.allowed_uncovered(problem)
        return first_sites(
            self.ground,
            4 * limits.CENTERS,
            radius,
            lambda trip: (
                weight[trip > radius].sum() <= enough and not weight[trip > self.ground.longest].any()
            ),
        )

    def ask(self, best: Best, count: int, start: Sequence[Site], insist: bool) -> Answer:
        """Whether `count` new stations can meet the target."""
        covering, enough = (
            self.covering(self.target_radius, best.budget),
            self.allowed_uncovered(best.problem),
        )
        return covering.ask(
            count, enough, start, best.budget, insist=insist, quick=not best.exact, tick=best.report
        )

    def solve(self, problem: Problem) -> Plan:
        settings = problem.settings
        if settings.p == 0 and not settings.close:
            plan = Plan(problem, (), method=settings.method)
            return replace(plan, lower_bound=plan.objective)
        require_possible(self.ground, problem)
        best = Best(problem, Budget(settings.time_limit, self._cancel), self._progress)
        stopped: Literal["time", "cancelled"] | None = None
        search = None if settings.p is not None else self._fewest(best)
        count = (settings.p or 0) - len(problem.pinned)
        try:
            if search is None:
                self._first_plan(best, count)
            else:
                best.report("Finding the fewest stations")
                self._head_start(best, search)
                search.run(exact=best.exact)
                count = search.count
            best.report("Placing the first stations")
            self.minimise(best, count)
        except Stopped as stop:
            stopped = stop.reason
        self._previous, fewest = best.sites, None
        if search is not None:
            count = search.count
            _require_few(count + len(problem.pinned))
            fewest = FewestCenters(
                search.least + len(problem.pinned), LagrangianProof(**(search.proof or nothing)())
            )
        return self._answer(best, replace(_in_place(self._filled(best.plan, count)), fewest=fewest), stopped)

    def _first_plan(self, best: Best, count: int) -> None:
        best.offer(self.start(count))
        if self._previous and sum(not site.number for site in self._previous) <= count:
            best.offer(self._previous)
        if best.objective == np.inf:
            best.offer(meet_conditions(self.ground, best.problem, count, best.budget, self._cancel))

    def _fewest(self, best: Best) -> FewestSearch:
        problem = best.problem

        def ask(count: int, start: Sequence[Site], insist: bool) -> Answer:
            answer = self.ask(best, count, start, insist)
            if answer.sites is None:
                return answer
            return Answer(best.sites if self._accept(best, answer.sites) else None)

        if not self._accept(best, sites := self.enough_sites(problem)):
            _require_few(len(sites))
            raise unreachable_target(problem)
        return FewestSearch(best.sites, ask)

    def _head_start(self, best: Best, search: FewestSearch) -> None:
        """Where nobody may be missed, the p-center solver finds the number sooner, and the few places that
        force it. Prices on those alone then prove it."""
        problem, budget, weight = best.problem, best.budget, self.graph.weight
        if not self.counts_people or self.allowed_uncovered(problem) >= weight[weight > 0].min():
            return

        def heard(sites: Sequence[Site]) -> None:
            if len(sites) < search.count and self._accept(best, sites):
                search.sites = best.sites
            best.report()

        budget.check()
        trip = min(
            limit for limit in (problem.settings.target, problem.settings.max_trip) if limit is not None
        )
        found = cover_everyone(problem, trip, max(0.6 * budget.left, 0.0), self._cancel, heard=heard)
        heard(found.sites)
        if found.least > 0 and found.witnesses:
            only = self.graph.number[list(found.witnesses)]
            covering = Covering(self.ground, self.target_radius, budget, only)
            answer = covering.ask(
                found.least - 1,
                self.allowed_uncovered(problem),
                (),
                budget,
                insist=best.exact,
                tick=best.report,
            )
            if answer.proof is not None:
                search.least, search.proof = found.least, answer.proof

    def _accept(self, best: Best, sites: Sequence[Site]) -> bool:
        """Take a plan with fewer stations, if it really meets the target."""
        plan = plan_of(best.problem, sites)
        if meets := plan.feasible and self.aim.meets_target(plan.problem, plan.assignment):
            best.take(plan)
        return meets

    def _filled(self, plan: Plan, count: int) -> Plan:
        """Stations that the objective has no use for go where people travel most."""
        if len(plan.chosen) == count:
            return plan
        graph = self.graph.given(
            [site for site in plan.problem.closable if site.number not in plan.closed_numbers]
        )
        return replace(plan, chosen=tuple(with_spare_centers(graph, list(plan.chosen), count)))

    def _answer(self, best: Best, plan: Plan, stopped: Literal["time", "cancelled"] | None) -> Plan:
        """Attach the bound and its proof, and test them against the plan's own trips."""
        claimed, best.objective = best.bound, plan.objective
        best.bound = plan.objective if best.proven or plan.evaluation_only else claimed
        proof = LagrangianProof(**best.proof()) if best.proof and not plan.evaluation_only else None
        bounded = replace(plan, lower_bound=best.bound, proof=proof, solve_seconds=best.budget.elapsed)
        notes = spare_notes(bounded)
        if not bounded.optimal and best.merged:
            notes += (COARSE,)
        elif not bounded.optimal and stopped is None and plan.method == "exact":
            notes += (LONG_PROOF,)
        answer = replace(bounded, notes=notes, stopped=None if bounded.optimal else stopped)
        if claimed > answer.objective * (1 + 1e-9) + 1e-12 or not answer.feasible:
            raise RuntimeError(
                f"The bound {claimed} contradicts the plan's {answer.objective}. This is a bug."
            )
        best.plan = answer
        best.report("Done")
        return answer


def _in_place(plan: Plan) -> Plan:
    """Undo the moves that gain nothing."""
    problem = plan.problem
    for old in problem.closable:
        ways = problem.arcs.exits(old)
        if (
            old.number not in plan.closed_numbers
            or not ways
            or old.place in {site.place for site in plan.centers}
        ):
            continue
        stayed = Site(old.node, old.edge, old.fraction)
        # Only the new stations that have taken over next to it are tried.
        for k in {
            int(plan.assignment.catchments.center[node]) - len(plan.centers) + len(plan.chosen)
            for node, _ in ways
        }:
            if k < 0 or plan.chosen[k].place in {site.place for site in problem.closable}:
                continue
            other = replace(plan, chosen=(*plan.chosen[:k], stayed, *plan.chosen[k + 1 :]))
            if other.feasible and other.objective <= plan.objective * (1 + 1e-12):
                plan = other
                break
    return plan


def _require_few(count: int) -> None:
    remedy = "Raise the target, or plan one area at a time."
    limits.require(count, limits.CENTERS, "new stations for this target", remedy)
