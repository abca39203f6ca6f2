"""An answer to a problem, with what was proven about it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from pcenter.aims import Proof
from pcenter.base.arrays import Floats, Ints
from pcenter.model.problem import Problem
from pcenter.model.site import Role, Site, Station, numbered
from pcenter.model.trips import Trips

TOLERANCE = 1e-6
"""A plan is optimal when its objective is within this share of its lower bound."""


@dataclass(frozen=True)
class Fewest:
    """No fewer than `bound` new centers, pinned ones included, meet the target, as the `proof` shows."""

    bound: int
    proof: Proof


@dataclass(frozen=True, eq=False)
class Plan:
    """The existing stations but those that are `shut`, the pinned ones, and the `chosen` ones.

    The objective is never stored: it is computed from the centers. The `proof`, of the aim's own type,
    shows that no choice of `p` new centers has an objective below `lower_bound`.
    """

    problem: Problem
    chosen: tuple[Site, ...]
    lower_bound: float = 0.0
    proof: Proof | None = None
    method: Literal["exact", "heuristic", "manual"] = "manual"
    stopped: Literal["time", "cancelled"] | None = None
    """Why the search ended before its proof was complete."""
    fewest: Fewest | None = None
    heuristic_objective: float | None = None
    """What the heuristic alone reached, where the exact search started from it."""
    solve_seconds: float = 0.0
    polish_seconds: float = 0.0
    notes: tuple[str, ...] = ()
    shut: tuple[int, ...] = ()
    """The numbers of the existing stations that it closes, out of `problem.closable`."""

    @property
    def new(self) -> tuple[Site, ...]:
        return self.problem.pinned + self.chosen

    @cached_property
    def staying(self) -> tuple[Site, ...]:
        """The existing stations that stay open."""
        return tuple(site for site in numbered(self.problem.existing.sites) if site.number not in self.shut)

    @property
    def judged(self) -> bool:
        """Whether there was nothing to choose: no station to open, and none to close."""
        return self.p == 0 and not self.problem.settings.close

    @property
    def centers(self) -> tuple[Site, ...]:
        """Existing, then pinned, then chosen. `trips.center` is an index into these."""
        return self.staying + self.new

    @property
    def places(self) -> tuple[tuple[int, int, float], ...]:
        """Equal for plans whose open stations stand in the same places, whatever their order and roles."""
        return tuple(sorted(site.place for site in self.centers))

    @cached_property
    def stations(self) -> tuple[Station, ...]:
        """One for each of `centers`, in that order, and then the closed ones."""
        problem = self.problem
        shut = tuple(site for site in numbered(problem.existing.sites) if site.number in self.shut)
        existing, closed = self.staying, shut + problem.closed_stations
        new = numbered(self.new, (site.number for site in existing + closed))
        pins = len(problem.pinned)
        roles: dict[Role, tuple[Site, ...]]
        roles = {"existing": existing, "pinned": new[:pins], "new": new[pins:], "closed": closed}
        return tuple(Station(site.number, role, site) for role, sites in roles.items() for site in sites)

    def numbers(self, centers: Ints) -> Ints:
        """The stations' numbers for indices into `centers`, and 0 for -1."""
        return np.array([*(station.number for station in self.stations), 0], dtype=np.int32)[centers]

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
    def objective(self) -> float:
        return self.problem.aim.value(self)

    @cached_property
    def allowed(self) -> bool:
        """Whether it is one of the plans that the problem asks about: at most p centers, on allowed sites."""
        problem = self.problem
        shut = {site.number for site in problem.closable if site.number in self.shut}
        closes = len(shut) == len(self.shut) >= problem.settings.close
        return closes and len(self.new) <= self.p and self.on_allowed_sites

    @property
    def on_allowed_sites(self) -> bool:
        """Beside the problem's own sites, a new center may always stand where the plan closes a station."""
        vacated = {site.place for site in self.problem.closable if site.number in self.shut}
        return all(site.place in vacated or self.problem.allows(site) for site in self.chosen)

    @property
    def reopened(self) -> tuple[int, ...]:
        """Those of `shut` in whose very place a new station stands, so that nothing has to move."""
        places, numbers = [site.place for site in self.new], []
        for site in self.problem.closable:
            if site.number in self.shut and site.place in places:
                places.remove(site.place)
                numbers.append(site.number)
        return tuple(numbers)

    @property
    def complete(self) -> bool:
        """Whether the centers reach everyone whom the problem and its aim ask them to."""
        return self.problem.aim.complete(self)

    @property
    def gap(self) -> float:
        """The share by which the objective may exceed the best possible; infinite where nothing is proven."""
        if not self.allowed or not (self.judged or self.complete):
            return float("inf")
        return relative_gap(self.objective, self.lower_bound)

    @property
    def optimal(self) -> bool:
        """Proven best, and where the fewest centers were asked for, proven fewest too."""
        fewest = self.problem.settings.p is not None or (self.fewest and self.fewest.bound >= len(self.new))
        return self.gap <= TOLERANCE and bool(fewest)

    def edited(self, chosen: Sequence[Site]) -> "Plan":
        """Other centers for the same problem. The bound carries over only if it speaks of such plans."""
        bare = Plan(self.problem, tuple(chosen), shut=self.shut)
        if not bare.allowed or self.problem.settings.p is None:
            return bare
        return replace(bare, lower_bound=self.lower_bound, proof=self.proof)


def relative_gap(objective: float, bound: float) -> float:
    if objective <= bound:
        return 0.0
    return objective / bound - 1 if bound > 0 else float("inf")


def existing_alone(problem: Problem) -> Plan | None:
    """The problem's existing stations with no new one, judged by its own measure; None if there are none."""
    if not problem.existing.sites:
        return None
    settings = replace(problem.aim.for_count(problem.settings, 0), close=0)
    return Plan(replace(problem, settings=settings, pinned=()), ())


def today(problem: Problem) -> Plan | None:
    """Every "before": the stations as they were loaded, on open streets."""
    return existing_alone(replace(problem, existing=problem.today, as_loaded=None, closed=()))
