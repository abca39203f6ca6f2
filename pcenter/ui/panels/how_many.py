"""The panel "How many stations do we need?": the fewest for a target, and a chart of what each adds."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pcenter.aims import AIMS
from pcenter.base import limits
from pcenter.base.wording import counted
from pcenter.model.settings import Settings
from pcenter.report.wording import real_runs, verdict
from pcenter.ui import advanced, charts, choice_widgets, controls, plan_tables, text
from pcenter.ui.screen import Screen
from pcenter.workspace import aim_choices, inputs, searches, series
from pcenter.workspace.state import SeriesPoint


def show(screen: Screen) -> None:
    facility = screen.facility
    text.lead(
        f"Give a target, and get the fewest {facility.many} that bring people within it.",
    )
    plan, target = screen.project.current, screen.problem.settings.target
    controls.measure(screen, presets=True)
    settings = screen.problem.settings
    aim = AIMS["coverage" if screen.problem.travel.arrivals is None else "expected"]
    usual = aim.share(Settings())
    share = controls.share(
        screen,
        screen.remembered("fewest_share", float(settings.share or usual) if settings.p is None else usual),
    )
    controls.restrictions(screen)
    controls.search_button(
        screen,
        f"Find the fewest {facility.many}",
        lambda work: searches.find_fewest(work, work.form.fewest_share or share),
    )
    if beyond_reach := aim.out_of_reach(screen.problem, share):
        text.note("warning", beyond_reach)
    elif plan is not None and plan.fewest is not None and target is not None:
        number, goal = len(plan.new), plan.aim.describe_target(plan.problem, screen.units)
        # Green would read as "the standard is met", which only real runs can speak of.
        kind = "done" if plan.aim.refines else "info"
        if number == 0:
            text.note(kind, f"The existing {facility.many} already bring {goal}.", f"No new {facility.one}.")
        else:
            verb = "brings" if number == 1 else "bring"
            text.note(
                kind,
                f"{verb} {goal}. {verdict.fewest(plan, screen.units)}",
                counted(number, *facility.kind("new")),
            )
        text.small(*real_runs.cautions([plan]))
        if left_out := plan_tables.figures_of(plan).left_out_total:
            text.small(f"That does not count the {plan.problem.demand.noun.counted(left_out)} left out.")
    text.section(f"What each extra {facility.one} buys")
    points = series.points(screen.work)
    if points:
        _chart(screen, points, share)
    _range(screen)
    with st.expander(f"Where {facility.many} may stand", key="where"):
        controls.sites(screen)
    advanced.show(screen)


def _range(screen: Screen) -> None:
    least = max(len(screen.problem.pinned), 0 if screen.problem.existing.sites else 1)
    last = min(max(inputs.asked_p(screen.project) + 2, 6), limits.CENTERS)
    bounds: dict[str, Any] = {"min_value": 0, "max_value": limits.CENTERS}
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        low = st.number_input("From", **bounds, **screen.remembered("chart_from", max(least, last - 11)))
        high = st.number_input("To", **bounds, **screen.remembered("chart_to", last))
    # People × trip makes a chart that nobody can read, so the paper's aim is drawn as the longest trip.
    usual = aim_choices.label_of(replace(screen.problem.settings, weighting="equal"))
    if screen.problem.arrival_curve is not None:
        usual = aim_choices.label_of(replace(screen.problem.settings, aim="expected"))
    offers = aim_choices.offers_for(screen.problem)
    aim = choice_widgets.dropdown(
        "Aim of the chart", offers, **screen.remembered("chart_aim", usual, list(offers))
    )

    def draw() -> None:
        # Fixed from here on, so that opening a point does not shift the range.
        form = screen.work.form
        form.chart_from = first = low if form.chart_from is None else form.chart_from
        form.chart_to = final = high if form.chart_to is None else form.chart_to
        series.chart(screen.work, range(max(first, least), final + 1), form.chart_aim or aim)

    screen.button("Draw the chart", draw, width="stretch", disabled=screen.work.busy)


def _chart(screen: Screen, points: list[SeriesPoint], share: float) -> None:
    plan, work = screen.project.current, screen.work
    shown = next(
        (index for index, point in enumerate(points) if plan and plan.places == point.plan.places), None
    )
    key = f"by-number-{work.revision}"

    def picked() -> None:
        for row in st.session_state[key]["selection"].get("point", []):
            if screen.is_news("chart", (key, row["p"])):
                work.attempt(
                    partial(series.open_point, work, [point.plan.p for point in points].index(row["p"]))
                )

    chart = charts.by_number(
        points, screen.units, screen.problem.settings.target, share, plan.p if plan else None
    )
    st.altair_chart(chart, key=key, on_select=picked, selection_mode="point", width="stretch")
    labels = {
        index: f"{point.plan.p} new: {charts.result(point, screen.units)}"
        for index, point in enumerate(points)
    }
    choice_widgets.dropdown(
        "Open a plan",
        placeholder="Click a point, or pick one here",
        label_visibility="collapsed",
        **screen.listed(
            "point",
            labels,
            shown,
            lambda index: None if index is None else series.open_point(work, index),
            clearable=True,
        ),
    )
