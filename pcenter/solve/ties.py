"""Among closings that are equally good for the aim, the one with the shorter average trip."""

from dataclasses import replace
from itertools import product

from pcenter.plans.plan import Plan
from pcenter.solve.budget import Budget, Stopped

MOST_VISITS = 3_000_000
"""Nodes searched in all. Counting them, not seconds, gives the same plan on every run."""


def with_gentler_closing(plan: Plan, budget: Budget) -> Plan:
    """Close another station in place of a closed one, while that shortens trips and costs the aim nothing.

    The least busy are tried first. The bound speaks of the problem, so it holds for the new plan too.
    """
    tries = MOST_VISITS // plan.problem.network.n
    while tries > 0:
        for out, back in _exchanges(plan)[:tries]:
            try:
                budget.check()
            except Stopped:
                return plan
            tries -= 1
            other = replace(plan, closed_numbers=tuple(sorted({*plan.closed_numbers, out} - {back})))
            if _is_gentler(other, plan):
                plan = other
                break
        else:
            break
    return plan


def _exchanges(plan: Plan) -> list[tuple[int, int]]:
    """A station to close, and one to open again."""
    numbers = plan.numbers(plan.assignment.center)
    staying = [site.number for site in plan.problem.closable if site.number not in plan.closed_numbers]
    staying.sort(key=lambda number: plan.assignment.people[numbers == number].sum())
    return list(product(staying, (number for number in plan.closed_numbers if number not in plan.reopened)))


def _is_gentler(other: Plan, plan: Plan) -> bool:
    if not other.feasible or other.objective > plan.objective * (1 + 1e-12):
        return False
    if other.stranded != plan.stranded:
        return other.stranded < plan.stranded
    now, then = (each.assignment.served.trip @ each.assignment.served.people for each in (other, plan))
    return bool(now < then * (1 - 1e-9))
