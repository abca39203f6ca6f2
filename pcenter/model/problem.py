"""The planner's question: roads, people, stations and settings."""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import Any, Literal, get_args

import numpy as np

from pcenter.aims import AIMS, Aim
from pcenter.base import limits
from pcenter.base.arrays import Bools, Floats, digest
from pcenter.base.errors import InputError
from pcenter.base.wording import counted
from pcenter.model import minutes
from pcenter.model.demand import Demand
from pcenter.model.fit import Fit
from pcenter.model.network import Network
from pcenter.model.site import Site, Sites, numbered
from pcenter.model.trips import Arcs

Centers = Literal["vertex", "absolute"]
Method = Literal["exact", "heuristic"]
Weighting = Literal["population", "equal"]
Cost = Literal["distance", "time"]
Direction = Literal["outbound", "inbound", "ignore"]
MainBody = Literal["people", "nodes"]

_CHOICES = {
    "centers": Centers,
    "method": Method,
    "weighting": Weighting,
    "cost": Cost,
    "direction": Direction,
    "main_body": MainBody,
    "travel": minutes.Travel,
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
    main_body: MainBody = "people"
    """Which side of a closure is served: that with most people. Plans saved in format 1 went by nodes."""
    aim: str = "worst"
    """A key of `AIMS`."""
    share: float | None = None
    """The percentage of people who have to be within the trip, where the aim asks for one."""
    max_trip: float | None = None
    """Nobody may have a longer trip."""
    close: int = 0
    """How many of the existing stations the search has to close."""
    start_delay: float = 0.0
    """Seconds for call handling and turnout, added to every trip in time."""
    travel: minutes.Travel = "limits"
    """Which minutes a trip in time is measured in."""

    def __post_init__(self) -> None:
        allowed = {name: get_args(kind) for name, kind in _CHOICES.items()} | {"aim": tuple(AIMS)}
        for name, values in allowed.items():
            if getattr(self, name) not in values:
                choices = ", ".join(values)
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
        if self.share is not None and not 0 < self.share <= 100:
            raise InputError(f"The share is {self.share:g}. Give a percentage above 0, and up to 100.")
        if self.max_trip is not None and not 0 <= self.max_trip < math.inf:
            raise InputError(f"The longest trip allowed is {self.max_trip}. Give a trip of 0 or more.")
        if not 0 <= self.start_delay < math.inf:
            raise InputError(f"The start delay is {self.start_delay}. Give a number of seconds, 0 or more.")
        if not isinstance(self.close, int) or self.close < 0:
            raise InputError(f"{self.close!r} stations cannot be closed. Give a whole number, 0 or more.")
        if self.close and self.p is None:
            raise InputError("Closing stations needs a number of new ones. Give p, which may be 0.")
        AIMS[self.aim].require(self)


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise the aim's objective over the nodes with a positive weight."""

    network: Network
    demand: Demand
    settings: Settings = field(default_factory=Settings)
    existing: Sites = field(default_factory=Sites)
    """The existing stations that are open in this plan, where they stand in it."""
    candidates: Sites | None = None
    """Nodes that new centers must be chosen from; None allows every site."""
    pinned: tuple[Site, ...] = ()
    """New centers that the planner has fixed. They count towards p."""
    closed: tuple[int, ...] = ()
    """Edges that nothing may use. A center inside one reaches nobody."""
    skipped_parts: tuple[int, ...] = ()
    """Values of `network.part` whose people the planner leaves out."""
    as_loaded: Sites | None = None
    """The existing stations before the planner moved or closed any; None while `existing` still are those."""
    protected: tuple[int, ...] = ()
    """The numbers of existing stations that the search may not close."""
    fit: Fit | None = None
    """What real runs say. It takes effect where `settings.travel` is "fitted"."""

    def __post_init__(self) -> None:
        if len(self.demand.people) != self.network.n:
            raise ValueError("The people were attached to another network.")

    @cached_property
    def closable(self) -> tuple[Site, ...]:
        """The existing stations, with their numbers, of which the search has to close `settings.close`."""
        if not self.settings.close:
            return ()
        return tuple(site for site in numbered(self.existing.sites) if site.number not in self.protected)

    @cached_property
    def fixed(self) -> tuple[Site, ...]:
        """The centers that every plan has: the existing ones that cannot be closed, then the pinned ones."""
        closable = {site.number for site in self.closable}
        return (
            tuple(site for site in numbered(self.existing.sites) if site.number not in closable) + self.pinned
        )

    @property
    def delay(self) -> float:
        """What every trip costs before it starts."""
        return minutes.delay(self)

    @cached_property
    def aim(self) -> Aim:
        return AIMS[self.settings.aim]

    @property
    def today(self) -> Sites:
        """The existing stations as they were loaded."""
        return self.as_loaded or self.existing

    def with_settings(self, **changes: Any) -> "Problem":
        return replace(self, settings=replace(self.settings, **changes))

    def with_existing_at(self, sites: Sequence[Site]) -> "Problem":
        """Move or close existing stations, which are known by their numbers. Today stays as it is."""
        today = self.today
        if tuple(sites) == today.sites:
            return replace(self, existing=today, as_loaded=None)
        return replace(self, existing=replace(today, sites=tuple(sites)), as_loaded=today)

    @cached_property
    def closed_stations(self) -> tuple[Site, ...]:
        """Those of today's that the planner has closed, with their numbers."""
        staying = {site.number for site in numbered(self.existing.sites)}
        return tuple(site for site in numbered(self.today.sites) if site.number not in staying)

    @property
    def givens(self) -> list[str]:
        """What every claim about this problem takes as fixed, in words that follow "given"."""
        edited = " as moved or closed by hand" * (self.as_loaded is not None)
        staying = len(self.fixed) - len(self.pinned)
        kind = "protected station" if self.settings.close else "existing station"
        named = {
            f"the {counted(staying, kind)}{edited}": staying or edited,
            f"the {counted(len(self.pinned), 'pinned station')}": self.pinned,
            f"the {counted(len(set(self.closed)), 'closed street section')}": self.closed,
            f"the {counted(len(self.skipped_parts), 'island')} left out": self.skipped_parts,
        }
        return [words for words, applies in named.items() if applies]

    def allows(self, site: Site) -> bool:
        """Whether the solver may choose this site."""
        if self.candidates is not None:
            return any(site.place == candidate.place for candidate in self.candidates.sites)
        return site.edge is None or self.settings.centers == "absolute"

    @cached_property
    def cost(self) -> Floats:
        """Each edge's metres or seconds."""
        return minutes.cost(self)

    @cached_property
    def arcs(self) -> Arcs:
        """The streets as seen from the centers: an inbound trip is traced backwards."""
        network = self.network
        is_open = np.ones(network.m, dtype=bool)
        is_open[list(self.closed)] = False
        two_way = is_open & ~network.oneway
        forward = two_way if self.settings.direction == "inbound" else is_open
        backward = two_way if self.settings.direction == "outbound" else is_open
        return Arcs(network.n, network.tail, network.head, self.cost, forward, backward, self.delay)

    @cached_property
    def skipped(self) -> Bools:
        """Nodes in the parts that the planner leaves out."""
        if not self.skipped_parts:
            return np.zeros(self.network.n, dtype=bool)
        return np.isin(self.network.part, self.skipped_parts)

    @cached_property
    def cut_off(self) -> Bools:
        """Nodes that closures part from both the main body of their streets and every given station."""
        if self.settings.close and self.settings.p == 0:  # With none to open, nobody new can be reached.
            return np.isinf(self.arcs.trips(self.existing.sites).cost)
        if not self.closed or self.settings.serve_cut_off:
            return np.zeros(self.network.n, dtype=bool)
        by_people = self.settings.main_body == "people"
        hubs = self.arcs.hubs(self.network.part, self.demand.people * by_people)
        return np.isinf(self.arcs.trips([*self.existing.sites, *self.pinned, *hubs]).cost)

    @cached_property
    def people(self) -> Floats:
        """The people at each node whom the plan has to serve."""
        return np.where(self.skipped | self.cut_off, 0.0, self.demand.people)

    @cached_property
    def weighted(self) -> bool:
        """Whether places count by their people, and that makes a difference."""
        return self.aim.weighs_people(self.settings) and bool((self.demand.people != 1).any())

    @cached_property
    def weight(self) -> Floats:
        return self.people if self.weighted else (self.people > 0).astype(np.float64)

    @property
    def readings(self) -> tuple[str, ...]:
        """One sentence on what was taken from each file."""
        return tuple(
            file.reading for file in (self.demand, self.existing, self.candidates) if file and file.reading
        )

    @property
    def notes(self) -> tuple[str, ...]:
        files = (self.demand, self.existing, self.candidates or Sites())
        stale = (minutes.STALE_FIT,) * minutes.is_stale(self)
        own = tuple(note for file in files for note in file.notes)
        return self.readings + stale + self.network.notes + own

    @cached_property
    def fingerprint(self) -> str:
        """Equal for problems that ask the same question, however long the search may take."""
        return digest(
            self.network.fingerprint,
            self.demand.fingerprint,
            minutes.fingerprint(self),
            # 4 and 4.0 ask the same.
            [
                float(each) if isinstance(each, Real) else each
                for each in astuple(replace(self.settings, time_limit=0, travel="limits", start_delay=0))
            ],
            [site.place for site in self.closable],
            [(site.place, site.name, site.number) for site in numbered(self.existing.sites)],
            self.candidates and [(site.place, site.name) for site in self.candidates.sites],
            [site.place for site in self.pinned],
            sorted(map(int, self.closed)),
            sorted(map(int, self.skipped_parts)),
            self.as_loaded and [(site.place, site.name) for site in self.as_loaded.sites],
        )
