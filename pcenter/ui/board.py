"""A plan's figures: the strip above the map, plans side by side, and the table of stations."""

from collections.abc import Sequence
from dataclasses import replace
from html import escape

import streamlit as st

from pcenter.base.memo import per_object
from pcenter.base.wording import count, counted, percent
from pcenter.model.plan import TOLERANCE, Plan
from pcenter.model.problem import Problem
from pcenter.model.units import Units
from pcenter.report import insights, verdict
from pcenter.report.export.names import shorten
from pcenter.report.figures import figures
from pcenter.ui import text
from pcenter.ui.screen import Screen
from pcenter.workspace import inputs

MOST_ROWS = 200
_ROLES = {"existing": "Existing", "pinned": "New, pinned", "new": "New", "closed": "Closed"}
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
    parts = [people, counted(len(problem.today.sites), "existing station")]
    name = problem.network.name or "Unnamed roads"
    screen.top.html(f'<p class="ui-inputs"><strong>{escape(name)}</strong> · {" · ".join(parts)}</p>')


def side_by_side(screen: Screen, name: str, plans: Sequence[tuple[str, Plan]], *, full: bool = False) -> None:
    """One column for each plan. Rows that say nothing about any of them are left off."""
    columns = [_column(plan, inputs.units(screen.project, plan), plans, full) for _, plan in plans]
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
            + ", between junctions" * (station.role in ("pinned", "new") and station.site.node is None),
            count(station.people),
            percent(station.people / (found.served or 1.0)),
            trip(station.radius),
            trip(station.mean),
            "–" if station.lat is None else f"{station.lat:.5f}, {station.lon:.5f}",
        )
        for station in sorted(found.stations + found.closed, key=lambda station: station.number)[-MOST_ROWS:]
    ]
    header = (
        "Station",
        "Kind",
        plan.problem.demand.noun.title,
        "Share",
        "Longest trip",
        "Average trip",
        "Latitude, longitude",
    )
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
    return f"{plan.problem.demand.noun.counted(found.read)} read: {count(found.served)} served, {left_out}."


def _column(plan: Plan, units: Units, plans: Sequence[tuple[str, Plan]], full: bool) -> dict[str, str]:
    found, problem, whom = figures_of(plan), plan.problem, plan.problem.demand.noun.title
    column = {"Stations": f"{len(plan.centers):,}"}
    if full:
        column["New stations"] = f"{len(plan.new):,}"
    column["Longest trip"] = units.trip(found.worst)
    column["90% are within"] = units.trip(found.p90)
    column["Average trip"] = units.trip(found.mean)
    for _, other in plans:
        if other.problem.settings.cost == problem.settings.cost:
            column |= {
                key: value
                for key, value in _judged_like(other.problem, plan, units).items()
                if key not in column
            }
    if problem.settings.target is not None and found.within_target is not None:
        target = units.trip(problem.settings.target)
        column[f"Within {target}"] = percent(found.within_target)
        column[f"{whom} beyond {target}"] = count(found.beyond_target or 0.0)
    column[f"{whom} served"] = count(found.served)
    if full:
        column[f"{whom} left out"] = count(found.left_out_total)
        column["Closed streets"] = f"{len(problem.closed):,}"
        column["Aim"] = "–" if not plan.new else problem.aim.label(problem, units)
        column["Proof"] = verdict.headline(plan, units)
        column["Roads"] = problem.network.name
        column["Population"] = problem.demand.source or "none: junctions are counted"
    return column


def _judged_like(other: Problem, plan: Plan, units: Units) -> dict[str, str]:
    """A plan's value under another problem's aim, with any unit other than that of trips in the label."""
    settings = replace(other.aim.for_count(other.settings, plan.p), direction=plan.problem.settings.direction)
    problem, aim = replace(plan.problem, settings=settings), other.aim
    judged = replace(plan, problem=problem)
    vars(judged).update(trips=plan.trips, served=plan.served)  # The same stations on the same streets.
    label, value = aim.label(problem, units), aim.text(judged.objective, problem, units)
    if (unit := aim.unit(problem, units).label) != units.label:
        return {f"{label} ({unit})": value.removesuffix(f" {unit}")}
    return {label: value}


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
            _card("read", "People", "No population file", "Junctions are counted instead", "ui-worse"),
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
    scene, problem, aim = screen.scene, plan.problem, plan.problem.aim
    existing = len(plan.problem.existing.sites)
    counts = [f"{existing:,} existing"] * bool(existing) + [f"{len(plan.new):,} new"] * bool(plan.new)
    label = " + ".join(counts) + (" station" if (len(plan.new) or existing) == 1 else " stations")
    detail = f"{aim.label(problem, units)} {aim.text(plan.objective, problem, units)}"
    if plan.new and plan.lower_bound > 0:
        bound = aim.text(plan.lower_bound, problem, units)
        detail += " · best possible " + (bound if plan.gap <= TOLERANCE else f"≥ {bound}")
    value = "Out of date" if scene.stale else verdict.headline(plan, units)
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
        ("mean", "Average trip", f"per {plan.problem.demand.noun.one}"),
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
