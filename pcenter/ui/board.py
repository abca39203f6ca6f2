"""A plan's figures: the strip above the map, plans side by side, and the table of stations."""

from collections.abc import Sequence
from html import escape

import streamlit as st

from pcenter.base.memo import per_object
from pcenter.base.wording import counted
from pcenter.model.plan import TOLERANCE, Plan
from pcenter.model.units import Units, count, percent
from pcenter.report import insights, verdict
from pcenter.report.export.names import shorten
from pcenter.report.figures import figures
from pcenter.ui import text
from pcenter.ui.screen import Screen
from pcenter.workspace import inputs

MOST_ROWS = 200
_ROLES = {"existing": "Existing", "pinned": "New, pinned", "chosen": "New"}
figures_of = per_object(figures)
today_of = per_object(insights.before)


def name_of_best(best: Plan) -> str:
    if not best.new:
        return "today"
    if best.problem.pinned or best.problem.closed:
        return "earlier plan"
    return "best plan" if best.optimal else "first plan"


def figures_strip(screen: Screen) -> None:
    scene = screen.scene
    if not scene.shown:
        return
    if scene.plan is None:
        cards = _input_cards(screen)
    else:
        units = inputs.units(screen.project, scene.plan)
        cards = [_verdict_card(screen, scene.plan, units), *_trip_cards(scene.plan, scene.reference, units)]
    st.html(f'<div class="ui-figures{" ui-stale" * scene.stale}">{"".join(cards)}</div>')


def map_label(name: str) -> None:
    st.html(f'<div class="ui-map-label">{escape(name)}</div>')


def inputs_line(screen: Screen) -> None:
    """What is loaded, for the top of the pages that have no questions there."""
    problem = screen.problem
    people = "no population file" if problem.demand.rows is None else f"{count(problem.demand.read)} people"
    parts = [people, counted(len(problem.existing.sites), "existing station")]
    name = problem.network.name or "Unnamed roads"
    screen.top.html(f'<p class="ui-inputs"><strong>{escape(name)}</strong> · {" · ".join(parts)}</p>')


def side_by_side(screen: Screen, name: str, plans: Sequence[tuple[str, Plan]], *, full: bool = False) -> None:
    """One column for each plan. Rows that say nothing about any of them are left off."""
    weighted = any(plan.problem.weighted for _, plan in plans)
    columns = [_column(plan, inputs.units(screen.project, plan), weighted, full) for _, plan in plans]
    labels = dict.fromkeys(label for column in columns for label in column)
    rows = [[label, *(column.get(label, "–") for column in columns)] for label in labels]
    text.table(name, rows, ["", *(title for title, _ in plans)])
    text.small(*verdict.cautions([plan for _, plan in plans]))


def stations_table(screen: Screen, plan: Plan) -> None:
    """Plain HTML, as Streamlit's own table would load a megabyte of script before the first map."""
    trip, found = inputs.units(screen.project, plan).trip, figures_of(plan)
    rows = [
        (
            f"{station.number}. {station.name}",
            _ROLES[station.role]
            + ", between junctions" * (station.role != "existing" and station.site.node is None),
            count(station.people),
            percent(station.people / (found.served or 1.0)),
            trip(station.radius),
            trip(station.mean),
            "–" if station.lat is None else f"{station.lat:.5f}, {station.lon:.5f}",
        )
        for station in found.stations[-MOST_ROWS:]
    ]
    header = ("Station", "Kind", "People", "Share", "Longest trip", "Average trip", "Latitude, longitude")
    text.table("stations", rows, header)
    if len(found.stations) > MOST_ROWS:
        text.small(f"These are the last {MOST_ROWS} stations. The exports list all {len(found.stations):,}.")


def plan_details(screen: Screen) -> None:
    """Under the map: the stations of the plan that it shows, and whom that leaves out."""
    plan = screen.scene.plan
    if plan is None:
        return
    with screen.below:
        text.section("Stations of the out-of-date plan" if screen.scene.stale else "Stations and their load")
        stations_table(screen, plan)
        text.small(people_account(plan), *plan.notes)


def people_account(plan: Plan) -> str:
    found = figures_of(plan)
    reasons = "; ".join(f"{count(people)} {reason}" for reason, people in found.left_out.items())
    left_out = f"{count(found.left_out_total)} left out" + (reasons and f" ({reasons})")
    return f"{count(found.read)} people read: {count(found.served)} served, {left_out}."


def _column(plan: Plan, units: Units, weighted: bool, full: bool) -> dict[str, str]:
    found, problem = figures_of(plan), plan.problem
    column = {"Stations": f"{len(plan.centers):,}"}
    if full:
        column["New stations"] = f"{len(plan.new):,}"
    column["Longest trip"] = units.trip(found.worst)
    column["90% are within"] = units.trip(found.p90)
    column["Average trip"] = units.trip(found.mean)
    if weighted:
        reached = plan.served > 0
        largest = float((plan.served[reached] * plan.trips.cost[reached]).max(initial=0.0))
        number, unit = units.objective(largest, weighted=True).split()
        column[f"Worst place ({unit})"] = number
    if problem.settings.target is not None and found.within_target is not None:
        target = units.trip(problem.settings.target)
        column[f"Within {target}"] = percent(found.within_target)
        column[f"People beyond {target}"] = count(found.beyond_target or 0.0)
    column["People served"] = count(found.served)
    if full:
        column["People left out"] = count(found.left_out_total)
        column["Closed streets"] = f"{len(problem.closed):,}"
        column["Aim"] = "–" if not plan.new else "People × trip" if problem.weighted else "Longest trip"
        column["Proof"] = verdict.headline(plan)
        column["Roads"] = problem.network.name
        column["Population"] = problem.demand.source or "one person a junction"
    return column


def _card(name: str, label: str, value: str, detail: str = "", tone: str = "", hint: str = "") -> str:
    return (
        f'<div class="ui-card {tone}" data-figure="{name}" title="{escape(hint)}">'
        f'<span class="ui-label">{escape(label)}</span><span class="ui-value">{escape(value)}</span>'
        f'<span class="ui-detail">{escape(detail)}</span></div>'
    )


def _input_cards(screen: Screen) -> list[str]:
    problem = screen.problem
    network, demand = problem.network, problem.demand
    roads = _card("junctions", "Junctions", f"{network.n:,}", counted(network.m, "street section"))
    if demand.rows is None:
        return [
            roads,
            _card("read", "People", "No population file", "Each junction counts as one person", "ui-worse"),
        ]
    return [
        roads,
        _card("read", "People read", count(demand.read), demand.source),
        _card(
            "placed", "On the roads", count(float(demand.people.sum())), "attached to their nearest junction"
        ),
        _card(
            "unplaced",
            "Left out",
            count(demand.unplaced),
            "not on or near the roads",
            "ui-worse" * (demand.unplaced > 0),
        ),
    ]


def _verdict_card(screen: Screen, plan: Plan, units: Units) -> str:
    scene, weighted = screen.scene, plan.problem.weighted
    existing = len(plan.problem.existing.sites)
    counts = [f"{existing:,} existing"] * bool(existing) + [f"{len(plan.new):,} new"] * bool(plan.new)
    label = " + ".join(counts) + (" station" if (len(plan.new) or existing) == 1 else " stations")
    objective = units.objective(plan.objective, weighted=weighted)
    detail = f"{'Worst place' if weighted else 'Longest trip'} {objective}"
    if plan.new and plan.lower_bound > 0:
        bound = units.objective(plan.lower_bound, weighted=weighted)
        bound = bound.split()[0] if weighted else bound
        detail += " · best possible " + (bound if plan.gap <= TOLERANCE else f"≥ {bound}")
    value = "Out of date" if scene.stale else verdict.headline(plan)
    tone = "ui-verdict" + " ui-proven" * (plan.optimal and bool(plan.new) and not scene.stale)
    label = f"{scene.caption} · {label}" if scene.caption else label
    return _card("verdict", label, value, detail, tone, verdict.explanation(plan, units))


def _trip_cards(plan: Plan, reference: tuple[str, Plan] | None, units: Units) -> list[str]:
    found, target = figures_of(plan), plan.problem.settings.target
    if reference is not None and reference[1].problem.settings.cost != plan.problem.settings.cost:
        reference = None
    cards = []
    for name, label, usual in (
        ("worst", "Longest trip", "worst-served place"),
        ("p90", "90% are within", "of a station"),
        ("mean", "Average trip", "per person"),
    ):
        value, detail, tone = getattr(found, name), usual, ""
        # Leaving the worst-served out of a figure is no gain, and taking them in is no loss.
        if plan.stranded:
            detail, tone = "without those cut off", "ui-worse"
        elif reference is not None:
            other_name = shorten(reference[0].partition(" (")[0], 14)
            other = getattr(figures_of(reference[1]), name)
            if reference[1].stranded:
                detail = "with nobody cut off"
            elif units.trip(other) == units.trip(value):
                detail = f"same as {other_name}"
            else:
                detail = f"{'▲' if value > other else '▼'} {other_name}: {units.trip(other)}"
                tone = "ui-worse" if value > other else "ui-better"
        cards.append(_card(name, label, units.trip(value), detail, tone))
    if target is not None and found.within_target is not None:
        beyond = f"{count(found.beyond_target or 0.0)} beyond"
        cards.append(_card("within", f"Within {units.trip(target)}", percent(found.within_target), beyond))
    if plan.problem.demand.rows is None:
        label, detail = "Junctions served", "no population file"
    else:
        label, detail = "People served", "nobody left out"
    if found.left_out_total:
        detail = f"{count(found.left_out_total)} left out"
    worrying = found.left_out_total > 0 or plan.problem.demand.rows is None
    hint = people_account(plan)
    return [*cards, _card("served", label, count(found.served), detail, "ui-worse" * worrying, hint)]
