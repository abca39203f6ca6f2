"""Maximal covering: leave the fewest people beyond the target."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from pcenter.aims._aim import Choice
from pcenter.aims._sums import BY_PRICES, SumAim, beyond, noun
from pcenter.base.errors import InputError

if TYPE_CHECKING:
    from pcenter.model.plan import Plan
    from pcenter.model.problem import Problem, Settings
    from pcenter.model.units import Units


class Coverage(SumAim):
    choices = (
        Choice(30, "Reach the most people in time", "The most people within the target, as for fire cover."),
    )
    uses = frozenset({"target", "max_trip"})
    explanation = (
        "The search moves one station at a time for as long as that brings more people within the "
        f"target. {BY_PRICES}"
    )

    def value(self, plan: Plan) -> float:
        return beyond(plan, plan.problem.settings.target or 0.0)

    def measure(self, problem: Problem, units: Units) -> str:
        return f"number of {noun(problem).many} beyond {_target(problem, units)}"

    def label(self, problem: Problem, units: Units) -> str:
        return f"{noun(problem).title} beyond {_target(problem, units)}"

    def wish(self, problem: Problem, units: Units) -> str:
        most = f"to bring the most {noun(problem).many} within {_target(problem, units)}"
        return most + self.proviso(problem, units)

    def unit(self, problem: Problem, units: Units) -> Units:
        return replace(units, label=noun(problem).many, size=1.0, target=None)

    def text(self, value: float, problem: Problem, units: Units) -> str:
        return noun(problem).counted(value)

    def shortfall(self, objective: float, bound: float, problem: Problem, units: Units) -> str | None:
        """Even a bound of 0 says something here: no more can be gained than are beyond the target."""
        more, who = max(math.ceil(objective - bound - 1e-9), 1), noun(problem)
        return (
            f"at most {more:,} more {who.one if more == 1 else who.many} "
            f"could be within {_target(problem, units)}"
        )

    def caveats(self, problem: Problem) -> list[str]:
        ignored = "Beyond the target, a long trip counts no more than a short one."
        return [ignored] * (problem.settings.max_trip is None) + super().caveats(problem)

    def require(self, settings: Settings) -> None:
        if settings.target is None:
            raise InputError(
                "Coverage counts the people within a target, and there is none. "
                "Give a target, or choose another aim."
            )

    def reporting_only(self, settings: Settings) -> frozenset[str]:
        return frozenset() if settings.p is None else frozenset({"share"})


def _target(problem: Problem, units: Units) -> str:
    return units.trip(problem.settings.target or 0.0)


AIM = Coverage()
