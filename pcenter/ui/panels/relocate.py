"""The panel "Which station to close or move?": having the search choose among the existing stations."""

import streamlit as st

from pcenter.base import limits
from pcenter.base.wording import titled
from pcenter.plans.plan import Plan
from pcenter.report.wording.recommendation import recommendation
from pcenter.ui import advanced, choice_widgets, controls, plan_tables, text
from pcenter.ui.screen import Screen
from pcenter.workspace import inputs, searches


def show(screen: Screen) -> None:
    facility = screen.facility
    text.lead(f"The search picks the {facility.many} that are missed least.")
    problem, work = screen.problem, screen.work
    if not problem.existing.sites:
        text.note("info", f"This needs today's {facility.many}. Load them in step 1.")
        return
    number = st.number_input(
        f"{facility.title} to close or move",
        min_value=1,
        max_value=limits.CENTERS,
        **screen.remembered("to_close", problem.settings.close or 1),
    )

    def search(*, moving: bool) -> None:
        close = work.form.to_close or number
        searches.find_closures_for_plan(work, close, work.form.to_add + close * moving)

    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        controls.search_button(screen, "Find the best to close", lambda _: search(moving=False))
        controls.search_button(screen, "Find the best move", lambda _: search(moving=True))
    plan = screen.project.current
    if plan is not None and plan.problem.settings.close:
        text.note("done", " ".join(recommendation(plan, screen.units)))
        plan_tables.against_today(screen, plan)
    controls.aim(screen)
    controls.measure(screen)
    _protected(screen)
    controls.restrictions(screen)
    with screen.fold("New sites", "new-sites") as is_open:
        if is_open:
            st.number_input(
                f"Further new {facility.many}",
                min_value=0,
                max_value=limits.CENTERS,
                **screen.remembered("to_add"),
            )
            controls.sites(screen)
    advanced.show(screen)


def _protected(screen: Screen) -> None:
    facility = screen.facility
    problem = screen.problem
    labels = {
        station.number: titled(station.number, problem.network.place_name(station.site), screen.facility)
        for station in Plan(problem, ()).stations
        if station.role == "existing"
    }

    def protect(numbers: list[int]) -> None:
        screen.work.change(
            f"protecting {facility.many}", inputs.with_problem, protected=tuple(sorted(numbers))
        )

    chosen = [number for number in problem.protected if number in labels]
    choice_widgets.several(
        f"{facility.title} that must stay",
        placeholder="None",
        **screen.listed("protected", labels, chosen, protect),
    )
