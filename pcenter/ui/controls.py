"""Settings and map clicks that several questions share."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from pcenter.base.errors import InputError
from pcenter.base.files import APP_FOLDER
from pcenter.base.wording import counted
from pcenter.model.minutes import TRAVEL
from pcenter.model.plan import Plan
from pcenter.model.problem import Problem
from pcenter.model.project import Project
from pcenter.model.site import Site
from pcenter.ui import lists, text
from pcenter.ui.map_view import MapEvent
from pcenter.ui.screen import Screen
from pcenter.workspace import aiming, edits, inputs, searches

NEAR_PIXELS = 14
FAR_METRES = 1000.0
_SITES = {"vertex": "On junctions", "absolute": "Anywhere on a road"}
_UNITS = {"min": "minutes", "km": "km", "mi": "miles"}
_DIRECTIONS = {
    "outbound": "Trips go from the station to people",
    "inbound": "Trips go from people to the station",
    "ignore": "Treat all streets as two-way",
}
_METHODS = {"exact": "Exact: the best plan, with a proof", "heuristic": "Heuristic: quick, rarely the best"}


def measure(screen: Screen, *, presets: bool = False) -> None:
    """The unit of trips, and the target."""
    work, network, units = screen.work, screen.problem.network, screen.units
    choices = ["min"] * (network.speeds is not None) + ["km", "mi"] * (network.geography is not None)
    target = screen.problem.settings.target

    def set_target(value: float | None) -> None:
        work.change("the new target", inputs.with_target, None if value is None else value * units.size)

    with st.container(horizontal=True, wrap=False, vertical_alignment="bottom"):
        if units.label in choices:
            lists.row(
                "Measure trips in",
                choices,
                format_func=_UNITS.__getitem__,
                help="All follow the roads. “Advanced options” says how minutes are reckoned.",
                **screen.bound(
                    "unit", units.label, lambda unit: work.change("the new unit", inputs.with_unit, unit)
                ),
            )
        st.number_input(
            f"Target ({units.label})" if units.label else "Target",
            min_value=0.0,
            step=0.5,
            format="%g",
            placeholder="none",
            help="The longest trip that anyone should have.",
            **screen.bound(
                "target",
                None if target is None else float(f"{target / units.size:.5g}") if units.label else target,
                set_target,
                clearable=True,
            ),
        )
    if presets and target is None and choices:
        with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
            st.caption("Usual targets:", width="content")
            if "min" in choices:
                screen.button(
                    "4 minutes", work.change, "the new target", _preset, "min", aiming.USUAL_TARGETS["time"]
                )
            screen.button(
                "1.5 miles", work.change, "the new target", _preset, "mi", aiming.USUAL_TARGETS["distance"]
            )


def _preset(project: Project, unit: str, target: float) -> Project:
    return inputs.with_target(inputs.with_unit(project, unit), target)


def sites(screen: Screen) -> None:
    lists.row(
        "New stations may stand",
        list(_SITES),
        format_func=_SITES.__getitem__,
        width="stretch",
        disabled=screen.problem.candidates is not None,
        help="Vertex centers stand on junctions; absolute centers may stand anywhere along a road. "
        "Candidate sites always stand on junctions.",
        **screen.setting("centers", "the choice of sites"),
    )


def aim(screen: Screen) -> None:
    offers, settings = aiming.offers(), screen.problem.settings
    label = aiming.label_of(settings)
    lists.dropdown(
        "Aim",
        offers,
        help="  \n".join(f"**{name}.** {offer.choice.help}" for name, offer in offers.items()),
        **screen.bound("aim", label, partial(screen.work.change, "the choice of aim", inputs.with_aim)),
    )
    text.small(offers[label].choice.help)
    if "share" in screen.problem.aim.uses:
        share(
            screen.bound(
                "share", float(settings.share or 90), lambda value: _set(screen, "the share", share=value)
            )
        )


def share(binding: dict[str, Any]) -> float:
    return st.number_input(
        "Share of people (%)", min_value=1.0, max_value=100.0, step=5.0, format="%g", **binding
    )


def _set(screen: Screen, step: str, **settings: Any) -> None:
    screen.work.change(step, inputs.with_settings, **settings)


def minutes(screen: Screen) -> None:
    """How trips in time are reckoned."""
    problem = screen.problem
    offered = {name: words for name, words in TRAVEL.items() if name != "fitted" or problem.fit is not None}
    lists.dropdown(
        "Minutes",
        offered,
        format_func=lambda name: TRAVEL[name].label,
        help="  \n".join(f"**{words.label}.** {words.when}" for words in TRAVEL.values()),
        **screen.bound(
            "travel",
            problem.settings.travel,
            lambda name: _set(screen, "the choice of minutes", travel=name),
            list(offered),
        ),
    )
    text.small(
        TRAVEL[problem.settings.travel].when,
        *["Your own runs are fitted under “Served today?”, “Real runs”."] * (problem.fit is None),
    )
    st.number_input(
        "Start delay (seconds)",
        min_value=0.0,
        step=15.0,
        format="%g",
        help="Call handling and turnout. It is added to every trip in minutes.",
        **screen.bound(
            "start_delay",
            float(problem.settings.start_delay),
            lambda value: _set(screen, "the start delay", start_delay=value),
        ),
    )


def _longest_allowed(screen: Screen) -> None:
    units, limit = screen.units, screen.problem.settings.max_trip

    def change(value: float | None) -> None:
        _set(screen, "the longest trip allowed", max_trip=None if value is None else value * units.size)

    st.number_input(
        f"Nobody beyond ({units.label})" if units.label else "Nobody beyond",
        min_value=0.0,
        format="%g",
        placeholder="no limit",
        **screen.bound(
            "max_trip", None if limit is None else round(limit / units.size, 6), change, clearable=True
        ),
    )


def advanced(screen: Screen) -> None:
    with screen.fold("Advanced options", "advanced") as is_open:
        if not is_open:
            return
        if screen.problem.settings.cost == "time":
            minutes(screen)
        if "max_trip" in screen.problem.aim.uses:
            _longest_allowed(screen)
        if len(screen.problem.aim.choices) == 1:
            st.toggle(
                "Count each inhabited place once",
                **screen.bound(
                    "weighting",
                    screen.problem.settings.weighting == "equal",
                    lambda once: _set(screen, "the weighting", weighting="equal" if once else "population"),
                ),
            )
        lists.dropdown(
            "One-way streets",
            list(_DIRECTIONS),
            format_func=_DIRECTIONS.__getitem__,
            help="Fire engines drive out to people; patients travel in to a clinic.",
            **screen.setting("direction", "the rule for one-way streets"),
        )
        lists.dropdown(
            "Method",
            list(_METHODS),
            format_func=_METHODS.__getitem__,
            **screen.setting("method", "the method"),
        )
        st.number_input(
            "Time limit (seconds)",
            min_value=0.0,
            max_value=3600.0,
            step=10.0,
            format="%g",
            help="Then you get the best plan so far, and how far from the best possible it may be.",
            **screen.bound(
                "time_limit",
                min(float(screen.problem.settings.time_limit), 3600.0),
                lambda value: screen.work.change("the time limit", inputs.with_settings, time_limit=value),
            ),
        )


def restrictions(screen: Screen) -> None:
    """Pins and closures made under other questions still bind the search, so say so."""
    problem, work = screen.problem, screen.work
    if problem.pinned:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            text.small(f"{counted(len(problem.pinned), 'pinned station')} will stay in place.")
            screen.button("Unpin all", work.change, "unpinning", edits.unpinning_all)
    closures(screen)


def closures(screen: Screen) -> None:
    problem, work = screen.problem, screen.work
    if problem.closed:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            text.small(f"{counted(len(problem.closed), 'street section')} closed.")
            screen.button("Reopen all", work.change, "reopening streets", edits.with_closed, ())


def current_plan(screen: Screen) -> Plan | None:
    """The up-to-date plan, or else None and a way to get one."""
    plan = screen.project.current
    if plan is None:
        if screen.project.plan is None:
            text.note("info", "This needs a plan. Find one, or add stations under “Served today?”.")
            label = f"Find the best sites for {counted(inputs.asked_p(screen.project), 'station')}"
            search_button(screen, label, searches.find_sites)
        else:
            text.note("info", "This needs an up-to-date plan. Update the plan with the button on the map.")
    return plan


def search_button(
    screen: Screen, label: str, search: Callable[..., object], *args: Any, **style: Any
) -> None:
    style = {"type": "primary", "width": "stretch", **style}
    disabled = screen.work.busy or bool(style.pop("disabled", False))
    screen.button(label, search, screen.work, *args, disabled=disabled, **style)


def next_step(page: str, label: str) -> None:
    with st.container(key="next-step"):
        st.page_link(
            APP_FOLDER / "pages" / f"{page}.py",
            label=label,
            icon=":material/arrow_forward:",
            icon_position="right",
            width="stretch",
        )


def clicked_site(problem: Problem, event: MapEvent, *, nodes_only: bool) -> Site:
    from pcenter.tables import nearest_site

    site, metres = nearest_site(problem.network, event.lon, event.lat, nodes_only=nodes_only)
    if metres > max(FAR_METRES, NEAR_PIXELS * event.metres_per_pixel):
        raise InputError("There is no street near that spot. Click on or beside a street.")
    return site
