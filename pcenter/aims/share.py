"""The partial p-center problem: keep short the trip that a given share of people are within."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pcenter.aims._aim import Choice
from pcenter.aims._sums import BY_PRICES, SumAim, everyone, noun

if TYPE_CHECKING:
    from pcenter.model.plan import Plan
    from pcenter.model.problem import Problem, Settings
    from pcenter.model.units import Units


class Share(SumAim):
    choices = (
        Choice(50, "Shorten the trip for most people", "The shortest trip that, say, 90% are within."),
    )
    uses = frozenset({"share", "max_trip"})
    explanation = (
        "The search tries shorter and shorter trips, and asks of each whether any plan brings the share "
        f"within it. {BY_PRICES}"
    )

    def share(self, settings: Settings) -> float:
        return settings.share or (100.0 if settings.p is None else 90.0)

    def value(self, plan: Plan) -> float:
        """If too few have any route, the longest trip of those who do. Such a plan is not `complete`."""
        served, weight = plan.served > 0, everyone(plan.problem)
        trips = plan.trips.cost[served]
        if not len(trips):
            return 0.0
        longest_first = np.argsort(-trips)
        missed = weight[~served].sum() + np.cumsum(weight[served][longest_first])
        spared = int(np.searchsorted(missed, self.may_miss(plan.problem), side="right"))
        return float(trips[longest_first[min(spared, len(trips) - 1)]])

    def measure(self, problem: Problem, units: Units) -> str:
        return f"trip that {self.share(problem.settings):g}% of {noun(problem).many} are within"

    def label(self, problem: Problem, units: Units) -> str:
        return f"{self.share(problem.settings):g}% are within"

    def wish(self, problem: Problem, units: Units) -> str:
        most = f"{self.share(problem.settings):g}% of {noun(problem).many}"
        return f"so that {most} are as close as possible{self.proviso(problem, units)}"

    def may_lack_route(self, problem: Problem) -> float:
        return self.may_miss(problem)

    def caveats(self, problem: Problem) -> list[str]:
        rest = 100 - self.share(problem.settings)
        ignored = f"The trips of the farthest {rest:g}% do not count, however long they are."
        return [ignored] * (rest > 0 and problem.settings.max_trip is None) + super().caveats(problem)

    def reporting_only(self, settings: Settings) -> frozenset[str]:
        return frozenset() if settings.p is None else frozenset({"target"})

    def for_count(self, settings: Settings, p: int) -> Settings:
        """The usual share depends on whether p is given, so it is spelled out."""
        return replace(settings, p=p, share=self.share(settings))


AIM = Share()
