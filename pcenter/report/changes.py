"""What a plan asks a city to do, and what that brings: stations to open, close and move."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pcenter.base.arrays import Floats
from pcenter.base.wording import count, counted, percent
from pcenter.model.geography import great_circle
from pcenter.model.network import NEAR_METRES, Network
from pcenter.model.site import Site, Station, numbered
from pcenter.model.units import Units
from pcenter.plans.plan import Plan
from pcenter.report import insights
from pcenter.report.figures import TripFigures, plan_trips


class Move(NamedTuple):
    origin: Station
    """With the site at which it stands today."""
    destination: Station
    """A new station, or for a move by hand the same station."""
    in_place: bool
    """The new station stands where the closed one stood, so the move gains nothing."""

    @property
    def by_hand(self) -> bool:
        return self.origin.number == self.destination.number


@dataclass(frozen=True)
class Changes:
    moves: tuple[Move, ...]
    closed: tuple[Station, ...]
    """Closed with no new station in their stead, at today's sites."""
    opened: tuple[Station, ...]
    """New, and in no closed station's stead."""

    def __bool__(self) -> bool:
        return bool(self.moves or self.closed or self.opened)


def changes(plan: Plan) -> Changes:
    """From today to the plan. Closed and new stations are paired so that the moves are shortest in all."""
    network = plan.problem.network
    today = {site.number: site for site in numbered(plan.problem.today.sites)}
    moves, closed, opened = [], [], []
    for station in plan.stations:
        if station.role in ("new", "pinned") or station.number not in today:
            opened += [station] * (station.role != "closed")
            continue
        origin = station._replace(site=today[station.number])
        if station.role == "closed":
            closed.append(origin)
        elif _spot(network, origin.site) != _spot(network, station.site):
            moves.append(Move(origin, station, in_place=False))
    for old in list(closed):
        same = [new for new in opened if _spot(network, new.site) == _spot(network, old.site)]
        if same:
            moves.append(Move(old, same[0], in_place=True))
            closed.remove(old)
            opened.remove(same[0])
    if closed and opened:
        from scipy.optimize import linear_sum_assignment

        pairs = zip(*linear_sum_assignment(_distances(plan, closed, opened)), strict=True)
        moves += [Move(closed[old], opened[new], in_place=False) for old, new in pairs]
    paired = {end.number for move in moves for end in (move.origin, move.destination)}
    return Changes(
        tuple(sorted(moves, key=lambda move: (move.in_place, move.origin.number))),
        tuple(station for station in closed if station.number not in paired),
        tuple(station for station in opened if station.number not in paired),
    )


def _spot(network: Network, site: Site) -> tuple[int, int, float]:
    """Equal for two sites at one place: the end of a street is its junction."""
    if site.edge is not None and site.fraction in (0.0, 1.0):
        return Site(node=int((network.head if site.fraction else network.tail)[site.edge])).place
    return site.place


def _distances(plan: Plan, closed: list[Station], opened: list[Station]) -> Floats:
    """As the crow flies, or without a map, by road to the nearer end of each new station's street."""
    network, arcs = plan.problem.network, plan.problem.arcs
    if network.geography is not None:
        old, new = (np.array([network.position(each.site) for each in side]) for side in (closed, opened))
        return great_circle(old[:, :1], old[:, 1:], new[:, 0], new[:, 1])
    sites = [station.site for station in opened]
    ends = [[s.node, s.node] if s.edge is None else [arcs.tail[s.edge], arcs.head[s.edge]] for s in sites]
    trips = np.array(
        [arcs.shortest_paths([station.site]).cost[np.array(ends)].min(axis=1) for station in closed]
    )
    return np.minimum(trips, arcs.delay + 2 * arcs.cost.sum() + 1)


def address(network: Network, site: Site) -> str:
    """Words that say where a site is, such as "at High Street & Mill Lane" or "near Mill Lane"."""
    place = network.place_name(replace(site, name=""))
    if street := network.street(site):
        return f"at {street}" if " & " in street else f"on {street}{_landmark(network, site, street)}"
    if place == "Unnamed street" and (position := network.position(site)):
        return f"on an unnamed street at {position[1]:.5f}, {position[0]:.5f}"
    return "at " * place.startswith("Node") + place[0].lower() + place[1:]


def _landmark(network: Network, site: Site, street: str) -> str:
    """The nearest other street, since one street may run for miles."""
    geography, position = network.geography, network.position(site)
    assert geography is not None and position is not None
    near = np.flatnonzero(np.abs(geography.curve_lat - position[1]) < NEAR_METRES / 100_000)
    streets = geography.street[geography.curve_edge[near]]
    other = geography.named[streets] & (streets != geography.street_names.index(street))
    metres = great_circle(*position, geography.curve_lon[near[other]], geography.curve_lat[near[other]])
    if metres.min(initial=np.inf) > NEAR_METRES:
        return ""
    return f" near {geography.street_names[streets[other][metres.argmin()]]}"


def recommendation(plan: Plan, units: Units) -> list[str]:
    """One sentence for each station that opens, closes or moves; with none, one that says so."""
    network, found = plan.problem.network, changes(plan)

    def called(station: Station) -> str:
        return f"station {station.number}" + f" ({station.site.name})" * (
            station.site.name not in ("", str(station.number))
        )

    def where(station: Station) -> str:
        return address(network, station.site)

    sentences = []
    for move in found.moves:
        old, new = move.origin, move.destination
        if move.in_place:
            sentences.append(
                f"Keep {called(old)} {where(old)}: new station {new.number} stands in the same place, "
                "so moving it gains nothing."
            )
        else:
            becomes = "" if move.by_hand else f", as {called(new)}"
            sentences.append(f"Move {called(old)}, now {where(old)}, to a site {where(new)}{becomes}.")
    sentences += [f"Close {called(station)} {where(station)}." for station in found.closed]
    sentences += [f"Open {called(station)} {where(station)}." for station in found.opened]
    if sentences or not plan.centers:
        return sentences
    if plan.problem.settings.p is None and plan.feasible:
        return [f"No new station is needed to bring {plan.aim.describe_target(plan.problem, units)}."]
    stations = counted(len(plan.centers), "station")
    return [f"No station opens, closes or moves: the figures are for today's {stations}."]


def lead(plan: Plan, units: Units) -> str:
    """The result in one sentence, in people and trips, beside today's."""
    now, noun, trip = plan_trips(plan), plan.problem.demand.noun, units.trip
    if not now.served:
        return "Nobody is served."
    earlier = insights.before(plan)
    was = plan_trips(earlier) if earlier is not None and earlier.served.any() else None

    def goes(name: str) -> str:
        value = getattr(now, name)
        if was is None:
            return f"is {trip(value)}"
        old = getattr(was, name)
        if trip(old) == trip(value):
            return f"stays at {trip(value)}"
        return f"{'falls' if value < old else 'rises'} from {trip(old)} to {trip(value)}"

    trips = f"the average trip {goes('mean')} and the longest {goes('worst')}"
    unreached = f"; {noun.counted(now.stranded)} cannot be reached" * bool(now.stranded)
    if (target := plan.problem.settings.target) is None:
        return f"For the {noun.counted(now.served)} served, {trips}{unreached}."
    inside = _inside(now)
    verb = "is" if noun.counted(inside).endswith(f" {noun.one}") else "are"
    share = percent(now.within_target or 0.0)
    words = f"{noun.counted(inside)} ({share}) {verb} within {trip(target)} of a station"
    words += " on a typical run" * (now.expected_within_target is not None)
    if was is not None:
        # The difference of the rounded counts, which is what a reader who checks will get.
        more = round(inside) - round(_inside(was))
        against = f"{count(abs(more))} {'more' if more > 0 else 'fewer'} than" if more else "as many as"
        words += f", {against} today ({percent(was.within_target or 0.0)})"
    return f"{words[0].upper()}{words[1:]}; {trips}{unreached}."


def _inside(found: TripFigures) -> float:
    return (found.within_target or 0.0) * (found.served + found.stranded)
