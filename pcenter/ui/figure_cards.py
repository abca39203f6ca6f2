"""The row of figure cards above the map. It leads with people and minutes, and ends with what is proven."""

from html import escape

import streamlit as st

from pcenter.base.safe_text import shorten
from pcenter.base.wording import count, counted, percent
from pcenter.model.units import Units
from pcenter.plans.plan import Plan
from pcenter.report.wording import travel_times, verdict
from pcenter.ui.plan_tables import figures_of, people_summary
from pcenter.ui.screen import Screen
from pcenter.workspace import aim_choices, inputs


def show(screen: Screen) -> None:
    scene = screen.scene
    if not scene.shown:
        return
    if scene.plan is None:
        cards = _input_cards(screen)
    else:
        units = inputs.units(screen.project, scene.plan)
        cards = [*_trip_cards(scene.plan, scene.reference, units), _verdict_card(screen, scene.plan, units)]
    problem = scene.plan.problem if scene.plan else screen.problem
    footing = [f"Trips: {travel_times.describe(problem)}", _expected(scene.plan)] if scene.plan else []
    footing.append(problem.demand.credit)
    st.html(
        f'<div class="ui-figures{" ui-stale" if scene.stale else ""}">{"".join(cards)}</div>'
        f'<p class="ui-basis">{escape(" · ".join(filter(None, footing)))}</p>'
    )


def _expected(plan: Plan) -> str:
    """Kept out of the cards, as no proof speaks of it."""
    share = figures_of(plan).expected_within_target
    if share is None:
        return ""
    return f"Real runs scatter, so expect {percent(share)} within the target (an estimate, not proven)"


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
            "ui-worse" if demand.unplaced > 0 else "",
        ),
    ]


def _verdict_card(screen: Screen, plan: Plan, units: Units) -> str:
    if screen.scene.verdict:
        return _card("verdict", screen.scene.caption, screen.scene.verdict, "", "ui-verdict")
    scene, closed = screen.scene, len(plan.stations) - len(plan.centers)
    kinds = {"existing": len(plan.staying), "new": len(plan.new)}
    label = " + ".join(f"{number:,} {kind}" for kind, number in kinds.items() if number)
    label += " station" if (len(plan.new) or len(plan.staying)) == 1 else " stations"
    if closed:
        label += f", {closed:,} closed"
    detail = "" if plan.evaluation_only else f"Aim: {aim_choices.label_of(plan.problem.settings).lower()}"
    value = "Out of date" if scene.stale else verdict.headline(plan, units)
    proven = plan.optimal and not plan.evaluation_only and not scene.stale
    tone = "ui-verdict ui-proven" if proven else "ui-verdict"
    label = f"{scene.caption} · {label}" if scene.caption else label
    return _card("verdict", label, value, detail, tone, verdict.explanation(plan, units))


def _short(name: str) -> str:
    return shorten(name.partition(" (")[0], 14)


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
            other_name = _short(reference[0])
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
        detail, tone = f"{plan.problem.demand.noun.counted(found.beyond_target or 0.0)} beyond", ""
        if reference is not None and reference[1].problem.settings.target == target:
            other = figures_of(reference[1]).within_target or 0.0
            if percent(other) != percent(found.within_target):
                better = found.within_target > other
                detail = f"{'▲' if better else '▼'} {_short(reference[0])}: {percent(other)}"
                tone = "ui-better" if better else "ui-worse"
        cards.insert(
            0, _card("within", f"Within {units.trip(target)}", percent(found.within_target), detail, tone)
        )
    label = f"{plan.problem.demand.noun.title} served"
    detail = "no population file" if plan.problem.demand.rows is None else "nobody left out"
    if found.left_out_total:
        detail = f"{count(found.left_out_total)} left out"
    worrying = found.left_out_total > 0 or plan.problem.demand.rows is None
    hint = people_summary(plan)
    return [
        *cards,
        _card("served", label, count(found.served), detail, "ui-worse" if worrying else "", hint),
    ]
