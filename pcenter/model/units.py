"""Numbers as a planner would say them."""

import math
from dataclasses import dataclass

from pcenter.model.problem import Problem

MILE = 1609.344


@dataclass(frozen=True)
class Units:
    """The unit that trips are shown in: `size` of the cost's own units make one `label`."""

    label: str
    size: float

    @classmethod
    def of(cls, problem: Problem, *, miles: bool = False) -> "Units":
        if problem.settings.cost == "time":
            return cls("min", 60.0)
        if problem.network.geography is None:
            return cls("", 1.0)
        return cls("mi", MILE) if miles else cls("km", 1000.0)

    def trip(self, cost: float) -> str:
        """For example "4.2 min", "3.77 km" or "640 m"."""
        if not math.isfinite(cost):
            return "no route"
        value = cost / self.size
        if not self.label:
            return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.6g}"
        if self.label == "km" and abs(cost) < 999.5:
            return f"{cost:.0f} m"
        digits = 1 if self.label == "min" or abs(value) >= 9.995 else 2
        return f"{value:,.{digits}f} {self.label}"

    def objective(self, value: float, *, weighted: bool) -> str:
        """A plain trip, or people times trip, such as "925 person-km"."""
        if not weighted:
            return self.trip(value)
        scaled = value / self.size
        number = f"{scaled:,.0f}" if scaled >= 100 else f"{scaled:.3g}"
        return f"{number} person-{self.label or 'units'}"


def count(people: float) -> str:
    """Whole people, without calling a few of them none."""
    return "fewer than 1" if 0 < people < 0.5 else f"{people:,.0f}"


def percent(share: float) -> str:
    """A share that reads 0% or 100% only when it is exactly that."""
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.999 < share < 1:
        return "over 99.9%"
    return f"{100 * share:.1f}".removesuffix(".0") + "%"
