"""The sentences that open a report: the result in one line, and which stations open, close or move."""

from dataclasses import replace

import numpy as np

from pcenter.base.wording import count, counted, percent
from pcenter.model.geography import great_circle
from pcenter.model.network import NEAR_METRES, Network
from pcenter.model.site import Site, Station
from pcenter.model.units import Units
from pcenter.plans.plan import Plan
from pcenter.report.figures import comparison
from pcenter.report.figures.changes import changes
from pcenter.report.figures.real_runs import observed
from pcenter.report.figures.trips import TripFigures, plan_trips
from pcenter.report.wording import capacities, real_runs


def address(network: Network, site: Site) -> str:
    """Words that say where a site is, such as "at High Street & Mill Lane" or "near Mill Lane"."""
    place = network.place_name(replace(site, name=""))
    if network.matrix is not None:
        return f"at {place}"
    if street := network.street(site):
        return f"at {street}" if " & " in street else f"on {street}{_landmark(network, site, street)}"
    if (position := network.position(site)) and place == "Unnamed street":
        return f"on an unnamed street at {position[1]:.5f}, {position[0]:.5f}"
    return ("at " if place.startswith("Node") else "") + place[0].lower() + place[1:]


def _landmark(network: Network, site: Site, street: str) -> str:
    """The nearest other street, or else place, since one street may run for miles."""
    geography, position = network.geography, network.position(site)
    assert geography is not None and position is not None
    near = np.flatnonzero(np.abs(geography.curve_lat - position[1]) < NEAR_METRES / 100_000)
    streets = geography.street[geography.curve_edge[near]]
    # "Mill Road near Mill Road North" would tell nothing.
    names = {index: geography.street_names[index] for index in np.unique(streets).tolist()}
    other = np.isin(
        streets, [index for index, name in names.items() if name not in street and street not in name]
    )
    metres = great_circle(*position, geography.curve_lon[near[other]], geography.curve_lat[near[other]])
    if metres.min(initial=np.inf) > NEAR_METRES:
        locality = network.locality_near(*position)
        return locality and f" {locality[0].lower()}{locality[1:]}"
    return f" near {geography.street_names[streets[other][metres.argmin()]]}"


def recommendation(plan: Plan, units: Units) -> list[str]:
    """One sentence for each station that opens, closes or moves; with none, one that says so."""
    facility = plan.problem.facility
    network, found = plan.problem.network, changes(plan)

    def called(station: Station) -> str:
        number, name = station.number, station.site.name
        return (
            f"{facility.one} {number}" if name in ("", str(number)) else f"{facility.one} {number} ({name})"
        )

    def where(station: Station) -> str:
        return address(network, station.site)

    sentences = []
    for move in found.moves:
        old, new = move.origin, move.destination
        if move.in_place:
            sentences.append(
                f"Keep {called(old)} {where(old)}: new {facility.one} {new.number} stands in the same place, "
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
        return [f"No new {facility.one} is needed to bring {plan.aim.describe_target(plan.problem, units)}."]
    stations = counted(len(plan.centers), *facility)
    return [f"No {facility.one} opens, closes or moves: the figures are for today's {stations}."]


def lead(plan: Plan, units: Units) -> str:
    """The result in brief, in people and trips, beside today's."""
    facility = plan.problem.facility
    now, noun, trip = plan_trips(plan), plan.problem.demand.noun, units.trip
    if not now.served:
        return "Nobody is served."
    earlier = comparison.before(plan)
    was = plan_trips(earlier) if earlier is not None and earlier.served.any() else None

    def goes(name: str) -> str:
        value = getattr(now, name)
        if was is None:
            return f"is {trip(value)}"
        old = getattr(was, name)
        if trip(old) == trip(value):
            return f"stays at {trip(value)}"
        return f"{'falls' if value < old else 'rises'} from {trip(old)} to {trip(value)}"

    typical = "" if now.expected is None else "typical "
    trips = f"the average {typical}trip {goes('mean')} and the longest {goes('worst')}"
    unreached = f"; {noun.counted(plan.without_a_route)} cannot be reached" if plan.without_a_route else ""
    if plan.without_a_place:
        unreached += f"; there is no place for {capacities.whom(plan, plan.without_a_place)}"
    elif earlier is not None and earlier.without_a_place:
        lacking = count(capacities.needing(earlier, earlier.without_a_place))
        unreached += f"; all have a place, where today {lacking} have none"
    if now.off_roads and plan.problem.settings.target is not None:
        unreached += f"; {noun.counted(now.off_roads)} off the plan's roads count as beyond"
    if now.expected is not None:
        return f"{_expected(plan, now, was, units)} {trips[0].upper()}{trips[1:]}{unreached}."
    if (target := plan.problem.settings.target) is None:
        return f"For the {noun.counted(now.served)} served, {trips}{unreached}."
    inside = _inside(now)
    verb = "is" if noun.counted(inside).endswith(f" {noun.one}") else "are"
    words = (
        f"{noun.counted(inside)} ({percent(now.lead_share or 0.0)}) {verb} "
        f"within {trip(target)} of {f'their {facility.one}' if plan.problem.has_capacities else facility.a}"
    )
    if was is not None:
        # The difference of the rounded counts, which is what a reader who checks will get.
        more = round(inside) - round(_inside(was))
        against = f"{count(abs(more))} {'more' if more > 0 else 'fewer'} than" if more else "as many as"
        words += f", {against} today ({percent(was.lead_share or 0.0)})"
    return f"As modelled, {words}; {trips}{unreached}."


def _expected(plan: Plan, now: TripFigures, was: TripFigures | None, units: Units) -> str:
    """What real runs are expected to do, beside what they did."""
    problem, seen = plan.problem, observed(plan.problem)
    assert seen is not None
    whom, runs = problem.demand.noun.many, counted(seen.runs, "run")
    if (target := problem.settings.target) is None:
        today = "" if was is None else f", against {units.trip(was.lead_p90)} today"
        return (
            f"Real runs are expected to reach 90% of {whom} within {units.trip(now.lead_p90)}{today}. "
            f"Of {runs} observed, 90% took up to {units.trip(seen.p90)}."
        )
    today = "" if was is None else f", against {percent(was.lead_share or 0.0)} today"
    return (
        f"Real runs are expected to reach {percent(now.lead_share or 0.0)} of {whom} within "
        f"{units.trip(target)} (95% interval {real_runs.interval(now)}){today}. "
        f"Of {runs} observed, {percent(seen.share or 0.0)} were in time."
    )


def _inside(found: TripFigures) -> float:
    return (found.within_target or 0.0) * (found.served + found.stranded)
