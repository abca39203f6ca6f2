"""The p-median problem: keep the mean trip short."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from pcenter.aims._aim import Choice
from pcenter.aims._sums import BY_PRICES, PLACES, SumAim, counting, noun
from pcenter.base.arrays import TIE
from pcenter.base.errors import InputError

if TYPE_CHECKING:
    from pcenter.model.plan import Plan
    from pcenter.model.problem import Problem, Settings
    from pcenter.model.units import Units


class Average(SumAim):
    choices = (Choice(40, "Shorten the average trip", "The least travel in all, as for clinics and depots."),)
    uses = frozenset({"max_trip"})
    explanation = (
        f"The search moves one station at a time for as long as that shortens the average trip. {BY_PRICES}"
    )

    def value(self, plan: Plan) -> float:
        """The mean over those who have a route. A plan that leaves others out is not `complete`."""
        weight = counting(plan.problem, plan.served)
        served = weight > 0
        return float(np.average(plan.trips.cost[served], weights=weight[served])) if served.any() else 0.0

    def measure(self, problem: Problem, units: Units) -> str:
        return "average trip of a place" if noun(problem) is PLACES else "average trip"

    def wish(self, problem: Problem, units: Units) -> str:
        return f"so that the average trip is as short as possible{self.proviso(problem, units)}"

    def goal(self, problem: Problem, units: Units) -> str:
        target = units.trip(problem.settings.target or 0.0)
        return f"the average trip within {target}{self.proviso(problem, units)}"

    def meets_target(self, plan: Plan) -> bool:
        return plan.objective <= (plan.problem.settings.target or 0.0) * (1 + TIE)

    def share(self, settings: Settings) -> float:
        """Everyone counts in an average."""
        return 100.0

    def may_lack_route(self, problem: Problem) -> float:
        return self.may_miss(problem)

    def caveats(self, problem: Problem) -> list[str]:
        junctions = (
            "For the average trip, no point inside a street beats the best junctions, "
            "so the new stations stand on junctions."
        )
        inside = problem.settings.centers == "absolute" and problem.settings.max_trip is None
        return [junctions] * inside + super().caveats(problem)

    def require(self, settings: Settings) -> None:
        if settings.centers == "absolute" and settings.max_trip is not None:
            raise InputError(
                "The shortest average trip with a limit on the longest can be proven only for stations on "
                "junctions. Choose vertex centers (on junctions), or drop the limit."
            )

    def reporting_only(self, settings: Settings) -> frozenset[str]:
        return frozenset({"share"} if settings.p is None else {"share", "target"})


AIM = Average()
