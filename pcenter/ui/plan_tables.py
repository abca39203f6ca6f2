"""The app's tables of figures: plans side by side, and a plan's stations."""

from collections.abc import Sequence
from html import escape

import streamlit as st

from pcenter.base.caching import cached_per_object
from pcenter.base.wording import count, counted, percent, titled
from pcenter.model.units import Units
from pcenter.plans.plan import Plan
from pcenter.report.figures import comparison
from pcenter.report.figures.real_runs import observed
from pcenter.report.figures.trips import figures
from pcenter.report.wording import capacities, listings, travel_times, verdict
from pcenter.report.wording.labels import labels_for
from pcenter.ui import text
from pcenter.ui.screen import Screen
from pcenter.workspace import aim_choices, inputs

MOST_ROWS = 200
figures_of = cached_per_object(figures)
today_of = cached_per_object(comparison.before)


def name_of_best(best: Plan) -> str:
    if today_of(best) is None and not best.new:
        return "today"
    if best.evaluation_only or best.problem.pinned or best.problem.closed_edges:
        return "earlier plan"
    return "best plan" if best.optimal else "first plan"


def map_label(name: str) -> None:
    st.html(f'<div class="ui-map-label">{escape(name)}</div>')


def inputs_line(screen: Screen) -> None:
    """What is loaded, for the top of every page."""
    problem = screen.problem
    people = (
        "no population file"
        if problem.demand.rows is None
        else problem.demand.noun.counted(problem.demand.read)
    )
    parts = [people]
    if problem.today.sites:
        parts.append(counted(len(problem.today.sites), *screen.facility.kind("existing")))
    name = problem.network.name or "Unnamed roads"
    screen.top.html(f'<p class="ui-inputs"><strong>{escape(name)}</strong> · {" · ".join(parts)}</p>')


def side_by_side(screen: Screen, name: str, plans: Sequence[tuple[str, Plan]], *, full: bool = False) -> None:
    """One column for each plan. Rows that say nothing about any of them are left off."""
    columns = [_column(plan, inputs.units(screen.project, plan), plans, full) for _, plan in plans]
    labels = dict.fromkeys(label for column in columns for label in column)
    rows = [[label, *(column.get(label, "–") for column in columns)] for label in labels]
    rows = [row for row in rows if set(row[1:]) != {"–"}]
    text.table(name, rows, ["", *(title for title, _ in plans)])
    text.small(*verdict.cautions([plan for _, plan in plans]))


def stations_table(screen: Screen, plan: Plan) -> None:
    """Plain HTML, as Streamlit's own table would load a megabyte of script before the first map."""
    facility = plan.problem.facility
    found, rows, with_room = figures_of(plan), [], plan.problem.has_capacities
    for row in listings.stations(found, inputs.units(screen.project, plan))[-MOST_ROWS:]:
        station, kind = row.station, row.role.capitalize()
        if station.role in ("pinned", "new") and station.site.node is None:
            kind += ", between junctions"
        name = titled(station.number, station.name, screen.facility)
        taken = [capacities.load(plan, station) if station.role != "closed" else "–"] if with_room else []
        rows.append(
            (name, kind, row.people, row.share, row.longest, row.average, row.position or "–", *taken)
        )
    whom, named = plan.problem.demand.noun.title, labels_for(plan.problem, screen.units)
    header = (facility.capital, "Kind", whom, "Share", named.worst, named.mean, "Latitude, longitude")
    text.table("stations", rows, (*header, *(["Places taken"] if with_room else [])))
    if len(found.stations) > MOST_ROWS:
        text.small(
            f"These are the last {MOST_ROWS} {facility.many}. The exports list all {len(found.stations):,}."
        )


def plan_details(screen: Screen) -> None:
    """Under the map: the stations of the plan that it shows, and whom that leaves out."""
    facility = screen.facility
    plan = screen.scene.plan
    if plan is None:
        return
    with screen.below:
        text.section(
            f"{facility.title} of the out-of-date plan"
            if screen.scene.stale
            else f"{facility.title} and their load"
        )
        stations_table(screen, plan)
        text.small(people_summary(plan), *plan.notes, *(plan.problem.site_notes if plan.new else ()))


def people_summary(plan: Plan) -> str:
    found = figures_of(plan)
    reasons = "; ".join(f"{count(people)} {reason}" for reason, people in found.left_out.items())
    left_out = f"{count(found.left_out_total)} left out" + (reasons and f" ({reasons})")
    return f"{plan.problem.demand.noun.counted(found.read)} read: {count(found.served)} served, {left_out}."


def _column(plan: Plan, units: Units, plans: Sequence[tuple[str, Plan]], full: bool) -> dict[str, str]:
    facility = plan.problem.facility
    found, problem, whom = figures_of(plan), plan.problem, plan.problem.demand.noun.title
    named, seen = labels_for(problem, units), observed(problem)
    is_today, column = today_of(plan) is None, {}
    if found.lead_share is not None:
        column[named.share] = percent(found.lead_share)
        if seen is not None:
            column[named.observed_share] = percent(seen.share or 0.0) if is_today else "–"
        column[named.beyond] = count(found.lead_beyond)
    column[named.p90] = units.trip(found.lead_p90)
    if seen is not None:
        column[named.observed_p90] = units.trip(seen.p90) if is_today else "–"
    column[named.mean] = units.trip(found.mean)
    column[named.worst] = units.trip(found.worst)
    for _, other in plans:
        if other.problem.settings.cost == problem.settings.cost and other.new:
            label, (value, _) = aim_choices.measured_like(other.problem, plan, units)
            column.setdefault(label, value)
    column[facility.title] = f"{len(plan.centers):,}"
    if full:
        column[f"New {facility.many}"] = f"{len(plan.new):,}"
    if full and found.expected is not None:
        if found.within_target_of_all is not None:
            column[named.typical_share] = percent(found.within_target_of_all)
        column[named.typical_p90] = units.trip(found.p90)
    column[f"{whom} included"] = count(found.served)
    if problem.has_capacities:
        column["Places short"] = count(capacities.needing(plan, plan.without_a_place))
    if full:
        column[f"{whom} left out"] = count(found.left_out_total)
        column["Closed streets"] = f"{len(problem.closed_edges):,}"
        column["Aim"] = "–" if plan.evaluation_only else aim_choices.label_of(problem.settings)
        column["Proof"] = verdict.headline(plan, units)
        column["Trips"] = travel_times.describe(problem)
        column["Roads"] = problem.network.name
        column["Population"] = problem.demand.source or "none: junctions are counted"
    return column


def against_today(screen: Screen, plan: Plan) -> None:
    """Set the plan against today, on the map, in the figures and in a table."""
    if (before := today_of(plan)) is not None:
        screen.scene.reference = ("today", before)
        screen.scene.options.update(other=before, other_name="today")
        side_by_side(screen, "before-after", [("Today", before), ("With the plan", plan)])
