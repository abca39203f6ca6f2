"""A plan as the text that `pcenter solve` prints in a terminal."""

from pcenter.base.safe_text import printable
from pcenter.base.wording import count, counted, percent
from pcenter.model.demand import Districts
from pcenter.model.units import Units
from pcenter.plans.plan import Plan
from pcenter.report.figures.changes import changes
from pcenter.report.figures.districts import district_table
from pcenter.report.figures.islands import districts_or_islands
from pcenter.report.figures.outages import outages as outages_of
from pcenter.report.figures.real_runs import observed
from pcenter.report.figures.trips import Figures, figures
from pcenter.report.wording import capacities, listings, real_runs, travel_times, verdict
from pcenter.report.wording.labels import labels_for
from pcenter.report.wording.recommendation import lead, recommendation


def plan_text(
    plan: Plan,
    *,
    miles: bool = False,
    districts: Districts | None = None,
    outages: bool = False,
    single_runs: bool = False,
) -> str:
    facility = plan.problem.facility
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
        *_figure_lines(plan, found, units),
    ]
    if plan.problem.network.has_units:
        lines.append(f"Measured by: {travel_times.describe(plan.problem)}")
    lines += capacities.sentences(plan, units) + verdict.cautions([plan])
    lines += ["", f"{'No.':>4}  {'Role':8}  {noun.title:>10}  {'Longest':>10}  Place"]
    for row in listings.stations(found, units):
        station = row.station
        place = f"{station.name} ({row.position})" if row.position else station.name
        if plan.problem.has_capacities and station.role != "closed":
            place += f", places taken: {capacities.load(plan, station)}"
        lines.append(f"{station.number:>4}  {station.role:8}  {row.people:>10}  {row.longest:>10}  {place}")
    if (districts := districts_or_islands(plan.problem, districts)) is not None:
        table = district_table(plan, districts, single_runs=single_runs)
        lines += [
            "",
            f"{table.noun.title}, the worst served first:",
            *_aligned(listings.districts(plan, table, units)),
        ]
    if outages:
        listing = listings.outages(plan, outages_of(plan), units)
        lines += ["", f"With one {facility.one} out, the worst first:", *_aligned(listing)]
    if credits := verdict.credits(plan.problem):
        lines += ["", *credits]
    return "\n".join(map(printable, lines))


def _figure_lines(plan: Plan, found: Figures, units: Units) -> list[str]:
    named, seen, whom = labels_for(plan.problem, units), observed(plan.problem), plan.problem.demand.noun.many
    worst, p90, mean = (units.trip(trip) for trip in (found.worst, found.p90, found.mean))
    trips = f"longest {worst}, 90% within {p90}, average {mean}"
    lines = []
    if found.lead_share is not None:
        sure = f" (95% interval {real_runs.interval(found)})" if found.expected else ""
        lines.append(f"{named.share}: {percent(found.lead_share)} of {whom}{sure}")
    if seen is not None and seen.share is not None:
        lines.append(f"{named.observed_share} today: {percent(seen.share)} of {counted(seen.runs, 'run')}")
    if found.expected is None or seen is None:
        return [*lines, f"Trips: {trips}"]
    lines.append(f"{named.p90}: {units.trip(found.lead_p90)}; observed today: {units.trip(seen.p90)}")
    if found.within_target_of_all is not None:
        trips += f"; {percent(found.within_target_of_all)} within the target"
    return [*lines, f"Typical trips: {trips}"]


def _aligned(rows: listings.Listing) -> list[str]:
    """The names go last, where their length disturbs no column."""
    cells = [[cell if isinstance(cell, str) else f"{cell[0]} ({cell[1]})" for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join([*map(str.rjust, row[1:], widths[1:]), row[0]]) for row in cells]
