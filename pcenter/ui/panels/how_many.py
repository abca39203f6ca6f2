"""How many stations do we need?"""

from functools import partial
from typing import Any

import streamlit as st

from pcenter.base import limits
from pcenter.base.wording import counted
from pcenter.report import verdict
from pcenter.ui import board, charts, controls, lists, text
from pcenter.ui.screen import Screen
from pcenter.workspace import inputs, searches
from pcenter.workspace.searches import Point


def show(screen: Screen) -> None:
    text.heading("How many do we need?", "Give a target, and get the fewest stations that meet it.")
    plan, target = screen.project.current, screen.problem.settings.target
    controls.measure(screen, presets=True)
    controls.restrictions(screen)
    controls.search_button(screen, "Find the fewest stations", searches.find_fewest)
    if plan is not None and plan.fewest is not None and target is not None:
        number, goal = len(plan.new), plan.problem.aim.goal(plan.problem, screen.units)
        if number == 0:
            text.note("done", f"The existing stations already bring {goal}.", "No new station.")
        else:
            verb = "brings" if number == 1 else "bring"
            text.note(
                "done", f"{verb} {goal}. {verdict.fewest(plan, screen.units)}", counted(number, "new station")
            )
        if left_out := board.figures_of(plan).left_out_total:
            text.small(f"That does not count the {plan.problem.demand.noun.counted(left_out)} left out.")
    text.section("What each extra station buys")
    points = searches.points(screen.work)
    if points:
        _chart(screen, points)
    _range(screen)
    with st.expander("Where stations may stand", key="where"):
        controls.sites(screen)
    controls.advanced(screen)


def _range(screen: Screen) -> None:
    least = max(len(screen.problem.pinned), 0 if screen.problem.existing.sites else 1)
    last = min(max(inputs.asked_p(screen.project) + 2, 6), limits.CENTERS)
    bounds: dict[str, Any] = {"min_value": 0, "max_value": limits.CENTERS}
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        low = st.number_input("From", **bounds, **screen.remembered("chart-from", max(least, last - 11)))
        high = st.number_input("To", **bounds, **screen.remembered("chart-to", last))
        aim = lists.dropdown(
            "Result",
            ["equal", "population"],
            format_func=controls.AIMS.__getitem__,
            width=150,
            **screen.remembered("chart-aim", "equal"),
        )

    def draw() -> None:
        # Fixed from here on, so that opening a point does not shift the range.
        scratch = screen.work.scratch
        first, final = scratch.setdefault("chart-from", low), scratch.setdefault("chart-to", high)
        searches.chart(screen.work, range(max(first, least), final + 1), scratch.get("chart-aim", aim))

    screen.button("Draw the chart", draw, width="stretch", disabled=screen.work.busy)


def _chart(screen: Screen, points: list[Point]) -> None:
    plan, work = screen.project.current, screen.work
    shown = next((point.plan.p for point in points if plan and plan.chosen == point.plan.chosen), None)
    key = f"by-number-{work.revision}"

    def picked() -> None:
        for row in st.session_state[key]["selection"].get("point", []):
            if screen.is_news("chart", (key, row["p"])):
                work.attempt(partial(searches.open_point, work, row["p"]))

    chart = charts.by_number(points, screen.units, screen.problem.settings.target, plan.p if plan else None)
    st.altair_chart(chart, key=key, on_select=picked, selection_mode="point", width="stretch")
    labels = {point.plan.p: f"{point.plan.p} new: {charts.result(point, screen.units)}" for point in points}
    lists.dropdown(
        "Open a plan",
        placeholder="Click a point, or pick one here",
        label_visibility="collapsed",
        **screen.listed("point", labels, shown, lambda p: searches.open_point(work, p), clearable=True),
    )
