"""The planner's question: roads, people, stations and settings."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, get_args

import numpy as np

from pcenter.base import limits
from pcenter.base.arrays import Bools, Floats, digest
from pcenter.base.errors import InputError
from pcenter.model.demand import Demand
from pcenter.model.network import Network
from pcenter.model.site import Site, Sites
from pcenter.model.trips import Arcs

Centers = Literal["vertex", "absolute"]
Method = Literal["exact", "heuristic"]
Weighting = Literal["population", "equal"]
Cost = Literal["distance", "time"]
Direction = Literal["outbound", "inbound", "ignore"]

_CHOICES = {
    "centers": Centers,
    "method": Method,
    "weighting": Weighting,
    "cost": Cost,
    "direction": Direction,
}


@dataclass(frozen=True)
class Settings:
    p: int | None = 10
    """New centers, pinned ones included. None asks for the fewest that meet the target."""
    centers: Centers = "vertex"
    method: Method = "exact"
    weighting: Weighting = "population"
    cost: Cost = "distance"
    direction: Direction = "outbound"
    target: float | None = None
    """A plain trip, never weighted, in the cost's unit: metres or seconds."""
    time_limit: float = 60.0
    serve_cut_off: bool = False
    """Whether people whom closures cut off must get centers of their own."""

    def __post_init__(self) -> None:
        for name, kind in _CHOICES.items():
            if getattr(self, name) not in get_args(kind):
                choices = ", ".join(get_args(kind))
                raise InputError(f"{getattr(self, name)!r} is no choice for {name}. Use one of: {choices}.")
        if self.p is None:
            if self.target is None:
                raise InputError("Give the number of new stations (p), or a target to find the fewest.")
        elif not isinstance(self.p, int) or self.p < 0:
            raise InputError(f"p is {self.p!r}. Give a whole number of new stations, 0 or more.")
        else:
            limits.require(self.p, limits.CENTERS, "new stations", "Lower p, or plan one area at a time.")
        if self.target is not None and not 0 <= self.target < math.inf:
            raise InputError(f"The target is {self.target}. Give a trip of 0 or more.")
        if not self.time_limit >= 0:
            raise InputError(f"The time limit is {self.time_limit}. Give a number of seconds, 0 or more.")


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise the largest `weight[v] * trip(v)` over the nodes with a positive weight."""

    network: Network
    demand: Demand
    settings: Settings = field(default_factory=Settings)
    existing: Sites = field(default_factory=Sites)
    candidates: Sites | None = None
    """Nodes that new centers must be chosen from; None allows every site."""
    pinned: tuple[Site, ...] = ()
    """New centers that the planner has fixed. They count towards p."""
    closed: tuple[int, ...] = ()
    """Edges that nothing may use. A center inside one reaches nobody."""
    skipped_parts: tuple[int, ...] = ()
    """Values of `network.part` whose people the planner leaves out."""

    def __post_init__(self) -> None:
        if len(self.demand.people) != self.network.n:
            raise ValueError("The people were attached to another network.")

    @property
    def fixed(self) -> tuple[Site, ...]:
        return self.existing.sites + self.pinned

    def allows(self, site: Site) -> bool:
        """Whether the solver may choose this site."""
        if self.candidates is not None:
            return any(site.place == candidate.place for candidate in self.candidates.sites)
        return site.edge is None or self.settings.centers == "absolute"

    @cached_property
    def cost(self) -> Floats:
        """Each edge's metres or seconds."""
        if self.settings.cost == "distance":
            return self.network.length
        if self.network.speeds is None:
            raise InputError("These roads have no speeds, so travel time is unknown. Measure by distance.")
        return self.network.length * 3.6 / self.network.speeds.kmh

    @cached_property
    def arcs(self) -> Arcs:
        """The streets as seen from the centers: an inbound trip is traced backwards."""
        network = self.network
        is_open = np.ones(network.m, dtype=bool)
        is_open[list(self.closed)] = False
        two_way = is_open & ~network.oneway
        forward = two_way if self.settings.direction == "inbound" else is_open
        backward = two_way if self.settings.direction == "outbound" else is_open
        return Arcs(network.n, network.tail, network.head, self.cost, forward, backward)

    @cached_property
    def skipped(self) -> Bools:
        """Nodes in the parts that the planner leaves out."""
        if not self.skipped_parts:
            return np.zeros(self.network.n, dtype=bool)
        return np.isin(self.network.part, self.skipped_parts)

    @cached_property
    def cut_off(self) -> Bools:
        """Nodes that closures part from both the main body of their streets and every fixed center."""
        if not self.closed or self.settings.serve_cut_off:
            return np.zeros(self.network.n, dtype=bool)
        hubs = self.arcs.hubs(self.network.part)
        return np.isinf(self.arcs.trips([*self.fixed, *hubs]).cost)

    @cached_property
    def people(self) -> Floats:
        """The people at each node whom the plan has to serve."""
        return np.where(self.skipped | self.cut_off, 0.0, self.demand.people)

    @cached_property
    def weighted(self) -> bool:
        """A target is a plain trip, so the search for the fewest centers weighs all places alike."""
        asked = self.settings.weighting == "population" and self.settings.p is not None
        return asked and bool((self.demand.people != 1).any())

    @cached_property
    def weight(self) -> Floats:
        return self.people if self.weighted else (self.people > 0).astype(np.float64)

    @property
    def notes(self) -> tuple[str, ...]:
        candidates = self.candidates.notes if self.candidates else ()
        return self.network.notes + self.demand.notes + self.existing.notes + candidates

    @cached_property
    def fingerprint(self) -> str:
        """Equal for problems that ask the same question, however long the search may take."""
        return digest(
            self.network.fingerprint,
            self.demand.fingerprint,
            replace(self.settings, time_limit=0.0, target=0.0),
            None if self.settings.target is None else float(self.settings.target),
            [(site.place, site.name) for site in self.existing.sites],
            self.candidates and [(site.place, site.name) for site in self.candidates.sites],
            [site.place for site in self.pinned],
            sorted(map(int, self.closed)),
            sorted(map(int, self.skipped_parts)),
        )
