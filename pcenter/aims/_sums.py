"""What coverage, average and share have in common: who counts, and the proof by prices."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from pcenter.aims._aim import Aim, Proof
from pcenter.base.arrays import TIE, Floats, Ints
from pcenter.base.wording import Noun, counted

if TYPE_CHECKING:
    from pcenter.model.plan import Plan
    from pcenter.model.problem import Problem, Settings
    from pcenter.model.units import Units

PLACES = Noun("place", "places")
BY_PRICES = (
    "The proof puts a price on every place, and values each possible site by the prices that it could "
    "collect. No plan can collect more than the most valuable sites together, and what is left over is a "
    "limit that no plan can beat. Where that limit falls short, the search splits the question in two, "
    "with a station in some neighbourhood or without one, and finds prices for each case. The prices are "
    "saved with the plan, so anyone can check the sums."
)


@dataclass(frozen=True, eq=False)
class Prices(Proof):
    """A tree of cases, each with a price for every row. docs/aims.md gives the argument.

    Sites are numbered: first the closable stations, then the listed sites. For the average, the nodes
    come second, and last the places of the closable stations as sites for new ones.
    """

    rows: Ints
    """Each a node, or a group if there are groups. With n added, its need to be within the longest trip."""
    prices: Floats
    """Case by case, one for each row. Case 0 is the whole problem."""
    inside: Ints
    """For each case, the one that follows with a station on one of its `members`; 0 if none follows."""
    outside: Ints
    """The one that follows with no station there; 0 if the case only rules sites out."""
    first: Ints
    """The members of case k are `members[first[k]:first[k + 1]]`."""
    members: Ints
    group: Ints
    """Each node's group or -1, where places were merged to fit in memory. Otherwise empty."""
    site_node: Ints
    """For covering: sites such that any other covers no more than one of them. -1 inside an edge."""
    site_edge: Ints
    site_fraction: Floats
    trip: float = 0.0
    """For the aim share: the trip within which no plan brings the share."""

    def fits(self, problem: Problem) -> bool:
        n, m = problem.network.n, problem.network.m
        whole = (self.rows, self.inside, self.outside, self.first, self.members, self.group)
        kinds: list[tuple[object, str]] = [
            (array, "iu") for array in (*whole, self.site_node, self.site_edge)
        ]
        kinds += [(self.prices, "f"), (self.site_fraction, "f")]
        if not all(isinstance(a, np.ndarray) and a.ndim == 1 and a.dtype.kind in kind for a, kind in kinds):
            return False
        cases, listed = len(self.inside), len(self.site_node)
        ranges = (
            (self.rows, 0, 2 * n - 1),
            (self.prices, 0, np.finfo(np.float32).max),
            (self.inside, 0, cases - 1),
            (self.outside, 0, cases - 1),
            (self.first, 0, len(self.members)),
            (self.members, 0, 2 * len(problem.closable) + (listed or n) - 1),
            (self.group, -1, n - 1),
            (self.site_node, -1, n - 1),
            (self.site_edge, -1, m - 1),
            (self.site_fraction, 0, 1),
        )
        return (
            isinstance(self.trip, int | float)
            and 0 <= self.trip < np.inf
            and 0 < cases == len(self.outside) == len(self.first) - 1
            and len(self.prices) == cases * len(self.rows)
            and len(self.group) in (0, n)
            and listed == len(self.site_edge) == len(self.site_fraction)
            and all(((low <= array) & (array <= high)).all() for array, low, high in ranges)
            and bool(((self.site_node < 0) != (self.site_edge < 0)).all())
            and len(np.unique(self.rows)) == len(self.rows)
        )

    def __str__(self) -> str:
        rows = counted(len(self.rows), "price")
        return rows if len(self.inside) == 1 else f"{len(self.inside):,} sets of {rows}"


def counting(problem: Problem, people: Floats) -> Floats:
    """What these people at each node count for: their number, or one for each inhabited place."""
    return people if problem.weighted else (people > 0).astype(np.float64)


def everyone(problem: Problem) -> Floats:
    """The weights of which a share is taken. Those whom closures cut off are among them."""
    return counting(problem, problem.demand.people * ~problem.skipped)


def cut_off(problem: Problem) -> float:
    """The weight that is beyond any target, whatever the solver chooses."""
    return float(everyone(problem)[problem.cut_off].sum())


def beyond(plan: Plan, trip: float) -> float:
    """The weight that the plan does not bring within a trip."""
    within = (plan.served > 0) & (plan.trips.cost <= trip * (1 + TIE))
    return float(everyone(plan.problem)[~within].sum())


def noun(problem: Problem) -> Noun:
    by_place = problem.settings.weighting == "equal" and (problem.demand.people != 1).any()
    return PLACES if by_place else problem.demand.noun


class SumAim(Aim):
    proof_type = Prices

    def share(self, settings: Settings) -> float:
        """The percentage that has to be within the trip."""
        return settings.share or 100.0

    def may_miss(self, problem: Problem) -> float:
        """The weight that may be left beyond the trip. 100% means everyone who is not cut off."""
        share = self.share(problem.settings)
        left = cut_off(problem) if share == 100 else float(everyone(problem).sum()) * (100 - share) / 100
        return left * (1 + TIE)

    def may_lack_route(self, problem: Problem) -> float:
        """The weight that a complete plan need not reach at all."""
        return np.inf

    def meets_target(self, plan: Plan) -> bool:
        """Whether the plan does what the fewest stations are asked to."""
        return beyond(plan, plan.problem.settings.target or 0.0) <= self.may_miss(plan.problem)

    def goal(self, problem: Problem, units: Units) -> str:
        share, target = self.share(problem.settings), units.trip(problem.settings.target or 0.0)
        if share == 100:
            return super().goal(problem, units)
        return f"{share:g}% of {noun(problem).many} within {target}{self.proviso(problem, units)}"

    def proviso(self, problem: Problem, units: Units) -> str:
        limit = problem.settings.max_trip
        return "" if limit is None else f", with nobody beyond {units.trip(limit)}"

    def complete(self, plan: Plan) -> bool:
        """No bound speaks of a plan that was changed by hand to serve people who are cut off."""
        problem = plan.problem
        if plan.served[problem.cut_off].any():
            return False
        reaches = beyond(plan, np.inf) <= self.may_lack_route(problem)
        return reaches and (problem.settings.max_trip is None or super().complete(plan))

    def caveats(self, problem: Problem) -> list[str]:
        alike = "Each inhabited place counts once, however many people live there."
        return [alike] * (noun(problem) is PLACES)

    def for_count(self, settings: Settings, p: int) -> Settings:
        return replace(settings, p=p)
