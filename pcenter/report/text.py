"""A plan as text for a terminal."""

import re

from pcenter.base.wording import count, percent
from pcenter.model.districts import Districts
from pcenter.model.units import Units
from pcenter.plans.plan import Plan
from pcenter.report import listings, verdict
from pcenter.report.changes import changes, lead, recommendation
from pcenter.report.districts import district_table
from pcenter.report.figures import figures
from pcenter.report.outages import outages as outages_of
from pcenter.report.wording import travel_times


def plan_text(
    plan: Plan,
    *,
    miles: bool = False,
    districts: Districts | None = None,
    outages: bool = False,
    single_runs: bool = False,
) -> str:
    found, units = figures(plan), Units.of(plan.problem, miles=miles)
    noun = plan.problem.demand.noun
    # With nothing closed or moved, the table of stations already says where the new ones go.
    steps = changes(plan)
    lines = [
        lead(plan, units),
        *(recommendation(plan, units) if steps.moves or steps.closed else ()),
        "",
        f"{verdict.headline(plan, units)}. {verdict.explanation(plan, units)}",
        "",
        f"{noun.title}: {count(found.read)} read, {count(found.served)} served, "
        f"{count(found.left_out_total)} left out",
        f"Trips: longest {units.trip(found.worst)}, 90% within {units.trip(found.p90)}, "
        f"average {units.trip(found.mean)}",
    ]
    target = plan.problem.settings.target
    if target is not None and found.within_target is not None:
        lines.append(f"Within {units.trip(target)}: {percent(found.within_target)} of {noun.many}")
        if found.expected_within_target is not None:
            lines.append(f"Expected of real runs: {percent(found.expected_within_target)}")
    if plan.problem.network.geography is not None:
        lines.append(f"Measured by: {travel_times.describe(plan.problem)}")
    lines += verdict.cautions([plan])
    lines += ["", f"{'No.':>4}  {'Role':8}  {noun.title:>10}  {'Longest':>10}  Place"]
    for station in sorted(found.stations + found.closed, key=lambda station: station.number):
        where = "" if station.lat is None else f" ({station.lat:.5f}, {station.lon:.5f})"
        radius = "–" if station.role == "closed" else units.trip(station.radius)
        lines.append(
            f"{station.number:>4}  {station.role:8}  {count(station.people):>10}  "
            f"{radius:>10}  {station.name}{where}"
        )
    if districts is not None:
        table = district_table(plan, districts, single_runs=single_runs)
        lines += ["", "Districts, the worst served first:", *_aligned(listings.districts(plan, table, units))]
    if outages:
        listing = listings.outages(plan, outages_of(plan), units)
        lines += ["", "With one station out, the worst first:", *_aligned(listing)]
    if credits := verdict.credits(plan.problem):
        lines += ["", *credits]
    return "\n".join(map(printable, lines))


def _aligned(rows: listings.Listing) -> list[str]:
    """The names go last, where their length disturbs no column."""
    cells = [[cell if isinstance(cell, str) else f"{cell[0]} ({cell[1]})" for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join([*map(str.rjust, row[1:], widths[1:]), row[0]]) for row in cells]


def printable(words: str) -> str:
    """Blank the control characters, with which a name in a file could drive a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", words)
