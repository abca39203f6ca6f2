"""Districts and outages as rows of text, for the terminal and the report."""

from collections.abc import Sequence

from pcenter.base.wording import count, percent, titled
from pcenter.model.units import Units
from pcenter.plans.plan import Plan
from pcenter.report.districts import DistrictTable
from pcenter.report.figures import TripFigures, plan_trips
from pcenter.report.outages import Outage

Listing = list[list[str | tuple[str, str]]]
"""A header and its rows, each with a name first. A cell of two texts has a remark."""


def headings(units: Units) -> list[str]:
    """Those of `cells`."""
    share = [] if units.target is None else [f"Within {units.trip(units.target)}"]
    return [*share, "90% within", "Average", "Longest"]


def cells(found: TripFigures, units: Units) -> list[str]:
    trips = [units.trip(trip) if found.served else "–" for trip in (found.p90, found.mean, found.worst)]
    if units.target is None:
        return trips
    return [percent(found.within_target or 0.0) if found.served or found.stranded else "–", *trips]


def districts(plan: Plan, table: DistrictTable, units: Units) -> Listing:
    """Those with people, and the total. Today's figure stands beside each that the plan changes."""
    losses = bool(table.total.left_out)
    listing: Listing = [
        ["District", plan.problem.demand.noun.title, *["Left out"] * losses, *headings(units)]
    ]
    for row in (*table.rows, table.total):
        if row.people:
            now, today = cells(row.plan, units), cells(row.today or row.plan, units)
            both = [a if a == b else (a, f"today {b}") for a, b in zip(now, today, strict=True)]
            listing.append([row.name, count(row.people), *[count(row.left_out)] * losses, *both])
    return listing


def called(outage: Outage) -> str:
    """A name that is itself a number must not read as the decimals of ours."""
    return (
        f"{outage.number}. “{outage.name}”"
        if outage.name[:1].isdigit()
        else titled(outage.number, outage.name)
    )


def outages(plan: Plan, found: Sequence[Outage], units: Units) -> Listing:
    """Under the plan itself, to compare with."""
    listing: Listing = [
        ["Station out", f"Its {plan.problem.demand.noun.many}", "Cut off", *headings(units)],
        ["None", "–", "–", *cells(plan_trips(plan), units)],
    ]
    for each in found:
        listing.append([called(each), count(each.people), count(each.cut_off), *cells(each, units)])
    return listing
