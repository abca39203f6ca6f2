"""Tables of stations, districts and outages as rows of text, for the app, the terminal and reports."""

from collections.abc import Sequence
from typing import NamedTuple

from pcenter.base.wording import Noun, count, counted, percent, titled
from pcenter.model.problem import Problem
from pcenter.model.units import Units
from pcenter.plans.plan import Plan
from pcenter.report.figures.districts import DistrictTable
from pcenter.report.figures.outages import Outage
from pcenter.report.figures.real_runs import Observed
from pcenter.report.figures.trips import ROLES, Figures, StationFigures, TripFigures, plan_trips
from pcenter.report.wording.labels import labels_for, unserved

Listing = list[list[str | tuple[str, str]]]
"""A header and its rows, each with a name first. A cell of two texts has a remark."""


class StationRow(NamedTuple):
    """One station's cells. Each table shows those that it has room for."""

    station: StationFigures
    role: str
    people: str
    share: str
    longest: str
    average: str
    position: str
    """Latitude and longitude, or "" on roads without a map."""


def stations(found: Figures, units: Units) -> list[StationRow]:
    """The open and the closed stations, by number. A dash stands for a figure that a station lacks."""
    rows = []
    for station in sorted(found.stations + found.closed, key=lambda station: station.number):
        is_open = station.role != "closed"
        row = StationRow(
            station,
            role=ROLES[station.role],
            people=count(station.people) if is_open else "–",
            share=percent(station.people / (found.served or 1.0)) if is_open else "–",
            longest=units.trip(station.radius) if station.people else "–",
            average=units.trip(station.mean) if station.people else "–",
            position="" if station.lat is None else f"{station.lat:.5f}, {station.lon:.5f}",
        )
        rows.append(row)
    return rows


def headings(problem: Problem, units: Units) -> list[str]:
    """Those of `cells` and `values`."""
    named = labels_for(problem, units)
    share = [] if units.target is None else [named.share]
    trips = ["Average, typical", "Longest, typical"] if problem.travel.arrivals else ["Average", "Longest"]
    return [*share, named.p90, *trips]


def cells(found: TripFigures, units: Units) -> list[str]:
    trips = [units.trip(trip) if found.served else "–" for trip in (found.lead_p90, found.mean, found.worst)]
    if units.target is None:
        return trips
    return [percent(found.lead_share or 0.0) if found.everyone else "–", *trips]


def values(found: TripFigures, units: Units) -> list[float | None]:
    """`cells` as numbers, to sort by."""
    return [*([] if units.target is None else [found.lead_share]), found.lead_p90, found.mean, found.worst]


def observed_heading(problem: Problem, units: Units) -> str:
    named = labels_for(problem, units)
    return named.observed_p90 if units.target is None else named.observed_share


def observed_cell(seen: Observed | None, units: Units) -> tuple[str, float | None]:
    """What stands beside the first of `cells`, as text and as a number."""
    if seen is None:
        return "–", None
    return (units.trip(seen.p90), seen.p90) if seen.share is None else (percent(seen.share), seen.share)


def districts(plan: Plan, table: DistrictTable, units: Units) -> Listing:
    """Those with people, and the total. Today's figure stands beside each that the plan changes."""
    problem, losses, has_runs = plan.problem, bool(table.total.left_out), table.total.observed is not None
    first, *others = headings(problem, units)
    observed = [observed_heading(problem, units)] if has_runs else []
    listing: Listing = [
        [
            table.noun.one.capitalize(),
            problem.demand.noun.title,
            *(["Left out"] if losses else []),
            first,
            *observed,
            *others,
        ]
    ]
    for row in (*table.rows, table.total):
        if row.people:
            now, today = cells(row.plan, units), cells(row.today or row.plan, units)
            both = [a if a == b else (a, f"today {b}") for a, b in zip(now, today, strict=True)]
            if has_runs:
                seen = observed_cell(row.observed, units)[0]
                both.insert(1, (seen, counted(row.observed.runs, "run")) if row.observed else seen)
            listing.append([row.name, count(row.people), *([count(row.left_out)] if losses else []), *both])
    return listing


def called(outage: Outage, facility: Noun) -> str:
    """A name that is another number must not read as the decimals of ours."""
    if outage.name[:1].isdigit() and outage.name != str(outage.number):
        return f"{facility.capital} {outage.number} ({outage.name})"
    return titled(outage.number, outage.name, facility)


def outages(plan: Plan, found: Sequence[Outage], units: Units) -> Listing:
    """Under the plan itself, to compare with."""
    facility = plan.problem.facility
    listing: Listing = [
        [
            f"{facility.capital} out",
            f"Its {plan.problem.demand.noun.many}",
            unserved(plan.problem),
            *headings(plan.problem, units),
        ],
        ["None", "–", "–", *cells(plan_trips(plan), units)],
    ]
    for each in found:
        listing.append(
            [
                called(each, plan.problem.facility),
                count(each.people),
                count(each.cut_off),
                *cells(each, units),
            ]
        )
    return listing
