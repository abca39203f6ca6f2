"""A first plan for the aims that add people up. It claims no bound."""

from dataclasses import replace

from pcenter.model.plan import Plan
from pcenter.model.problem import Problem
from pcenter.solve.solver import SOLVERS, Solver


class SumSolver(Solver):
    def solve(self, problem: Problem) -> Plan:
        settings = problem.settings
        shut = tuple(site.number for site in problem.closable[: settings.close])
        if settings.p == 0:
            plan = Plan(problem, (), method=settings.method, shut=shut)
            return replace(plan, lower_bound=plan.objective * plan.judged)
        other = problem.with_settings(aim="worst", max_trip=None, close=0, method="heuristic")
        chosen = SOLVERS["worst"](other, None, self._cancel).solve(other).chosen
        return Plan(problem, chosen, method=settings.method, shut=shut)
