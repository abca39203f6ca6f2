"""Stations that fill up, in words and rows: their loads, who has no place, and where more room would help.

With an uptake, places are counted in those who need one, such as pupils. All other figures count everyone.
"""

from collections import defaultdict

import numpy as np

from pcenter.base.arrays import TIE
from pcenter.base.wording import count, counted, percent, titled
from pcenter.model.units import Units
from pcenter.plans.plan import Plan
from pcenter.report.figures.crowding import crowding
from pcenter.report.figures.trips import Figures, StationFigures

_PLACES_LISTED = 8
_PLACES_NAMED = 200
"""Naming a place searches the streets round it, so only the fullest are named."""


def needing(plan: Plan, people: float) -> float:
    """Those of so many people who need a place."""
    return people * plan.problem.settings.uptake / 100


def whom(plan: Plan, people: float) -> str:
    """For example "1,000 people", or with an uptake "110 who need a place (among 1,000 people)"."""
    everyone = plan.problem.demand.noun.counted(people)
    if plan.problem.settings.uptake == 100:
        return everyone
    return f"{count(needing(plan, people))} who need a place (among {everyone})"


def left_out_for_other_reasons(plan: Plan, found: Figures) -> float:
    """Those who only lack a place are part of the answer, and are reported by themselves."""
    return max(round(found.left_out_total - plan.without_a_place, 6), 0.0)


def load(plan: Plan, station: StationFigures) -> str:
    """For example "612 of 700"."""
    taken = count(needing(plan, station.people))
    return (
        f"{taken}, no limit" if station.room is None else f"{taken} of {count(needing(plan, station.room))}"
    )


def sentences(plan: Plan, units: Units) -> list[str]:
    """None without capacities."""
    problem, facility = plan.problem, plan.problem.facility
    if not problem.has_capacities:
        return []
    found, extra, room = crowding(plan), units.for_differences.trip, float(plan.room.sum())
    needed = count(needing(plan, float(plan.assignment.people.sum())))
    supply = (
        f"There are {counted(needing(plan, room), 'place')}" if np.isfinite(room) else "Some have no limit"
    )
    lines = [
        f"{len(found.full):,} of the {counted(len(plan.centers), *facility)} "
        f"{'is' if len(found.full) == 1 else 'are'} full. {supply}, and {needed} are needed.",
        f"There is no place for {whom(plan, plan.without_a_place)}."
        if plan.without_a_place
        else "Nobody lacks a place for want of room.",
        f"Sent past their nearest {facility.one}: {whom(plan, found.sent_past)}, "
        f"by {extra(found.mean_extra)} "
        f"on average and by up to {extra(found.most_extra)}."
        if found.sent_past
        else f"Nobody is sent past their nearest {facility.one}.",
    ]
    if (best := found.extension) is None:
        return lines
    site = next(station.site for station in plan.stations if station.number == best.number)
    if best.placed:
        effect = f"give {count(needing(plan, best.placed))} more a place"
    elif best.objective:
        amount = plan.aim.format_value(best.objective, problem, units.for_differences)
        effect = f"lower the {plan.aim.objective_name(problem, units)} by {amount}"
    else:
        effect = f"shorten the average trip by {extra(best.travel)}"
    among = "" if best.tried == len(found.full) else f", of the {best.tried} most crowded,"
    name, place = f"{facility.one} {best.number}", problem.network.place_name(site)
    name += "" if place == str(best.number) else f" ({place})"
    more = counted(needing(plan, best.room), "more place")
    return [*lines, f"More room would help most{among} at {name}: {more} there would {effect}."]


def loads(plan: Plan, found: Figures) -> list[list[str]]:
    """A header, and a row for each station, the fullest first."""

    def filled(station: StationFigures) -> float:
        return (
            -1.0 if station.room is None else round(station.people / station.room, 9) if station.room else 1.0
        )

    facility = plan.problem.facility
    rows = [
        [
            titled(each.number, each.name, facility),
            load(plan, each),
            percent(filled(each)) if each.room else "–",
        ]
        for each in sorted(found.stations, key=lambda each: (-filled(each), each.number))
    ]
    return [[facility.capital, "Places taken", "Full"], *rows]


def without_a_place(plan: Plan) -> list[list[str]]:
    """A header, and where most of those live who have no place. Empty if all have one."""
    entries, problem = plan.assignment, plan.problem
    if entries.turned_away is None or not entries.turned_away.any():
        return []
    node, people = entries.node[entries.turned_away], entries.people[entries.turned_away]
    by_name: defaultdict[str, float] = defaultdict(float)
    for index in np.argsort(-people, kind="stable")[:_PLACES_NAMED]:
        by_name[problem.network.place_name(problem.site_at(int(node[index])))] += people[index]
    most = sorted(by_name.items(), key=lambda item: -item[1])[:_PLACES_LISTED]
    rows = [[name, count(needing(plan, number))] for name, number in most]
    if (rest := people.sum() - sum(number for _, number in most)) > TIE * people.sum():
        rows.append(["Elsewhere", count(needing(plan, rest))])
    return [["Where they live", "With no place"], *rows]
