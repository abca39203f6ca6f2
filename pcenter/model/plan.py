"""An answer to a problem, with what was proven about it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from pcenter.base.arrays import Floats
from pcenter.model.problem import Problem
from pcenter.model.site import Site
from pcenter.model.trips import Trips

TOLERANCE = 1e-6
"""A plan is optimal when its objective is within this share of its lower bound."""


@dataclass(frozen=True)
class Fewest:
    """No fewer than `bound` new centers, pinned ones included, bring the `witnesses` within the target."""

    bound: int
    witnesses: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Plan:
    """The problem's fixed centers and the `chosen` ones.

    The objective is never stored: it is computed from the centers. The proof says that no choice of
    `p` new centers serves even the `witnesses` alone with an objective below `lower_bound`.
    """

    problem: Problem
    chosen: tuple[Site, ...]
    lower_bound: float = 0.0
    witnesses: tuple[int, ...] = ()
    method: Literal["exact", "heuristic", "manual"] = "manual"
    stopped: Literal["time", "cancelled"] | None = None
    """Why the search ended before its proof was complete."""
    fewest: Fewest | None = None
    heuristic_objective: float | None = None
    """What the heuristic alone reached, where the exact search started from it."""
    solve_seconds: float = 0.0
    polish_seconds: float = 0.0
    notes: tuple[str, ...] = ()

    @property
    def new(self) -> tuple[Site, ...]:
        return self.problem.pinned + self.chosen

    @property
    def centers(self) -> tuple[Site, ...]:
        """Existing, then pinned, then chosen. Center i is shown as number i + 1."""
        return self.problem.fixed + self.chosen

    @property
    def p(self) -> int:
        """The number of new centers that the lower bound speaks of."""
        asked = self.problem.settings.p
        return len(self.new) if asked is None else asked

    @cached_property
    def trips(self) -> Trips:
        return self.problem.arcs.trips(self.centers)

    @cached_property
    def served(self) -> Floats:
        """The people at each node whom a center reaches. Only a judged or edited plan misses any."""
        problem = self.problem
        # A center placed by hand may stand among people whom the solver would take as cut off.
        asked = problem.demand.people * ~problem.skipped if self.method == "manual" else problem.people
        return np.where(np.isfinite(self.trips.cost), asked, 0.0)

    @cached_property
    def stranded(self) -> float:
        """People on the roads whom no center reaches. They miss any target."""
        return float((self.problem.demand.people - self.served)[~self.problem.skipped].sum())

    @property
    def sharing(self) -> float:
        """The people of whom every share is taken: those served and those stranded."""
        return float(self.served.sum()) + self.stranded

    @cached_property
    def burden(self) -> Floats:
        """Weight times trip at each served node, and 0 elsewhere."""
        trip = np.where(self.served > 0, self.trips.cost, 0.0)
        return self.served * trip if self.problem.weighted else trip

    @property
    def objective(self) -> float:
        return float(self.burden.max(initial=0.0))

    @property
    def complete(self) -> bool:
        """Whether the centers reach everyone whom the problem asks them to."""
        return bool((self.served >= self.problem.people).all())

    @property
    def gap(self) -> float:
        """The share by which the objective may exceed the best possible; infinite with no bound."""
        if self.p > 0 and not self.complete:
            return float("inf")
        if self.objective <= self.lower_bound:
            return 0.0
        return self.objective / self.lower_bound - 1 if self.lower_bound > 0 else float("inf")

    @property
    def optimal(self) -> bool:
        """Proven best, and where the fewest centers were asked for, proven fewest too."""
        return self.gap <= TOLERANCE and (self.fewest is None or self.fewest.bound >= len(self.new))

    def edited(self, chosen: Sequence[Site]) -> "Plan":
        """Other centers for the same problem. The bound carries over only if it speaks of such plans."""
        problem = self.problem
        allowed = all(problem.allows(site) for site in chosen)
        count = len(problem.pinned) + len(chosen)
        if not allowed or count > self.p or problem.settings.p is None:
            return Plan(problem, tuple(chosen))
        return Plan(problem, tuple(chosen), self.lower_bound, self.witnesses)
