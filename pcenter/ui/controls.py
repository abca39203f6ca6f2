"""Settings and map clicks that several questions share."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from pcenter import tables
from pcenter.base.errors import InputError
from pcenter.base.files import APP_FOLDER
from pcenter.base.wording import counted
from pcenter.model.plan import Plan
from pcenter.model.problem import Problem
from pcenter.model.project import Project
from pcenter.model.site import Site
from pcenter.model.units import MILE
from pcenter.ui import lists, text
from pcenter.ui.map_view import MapEvent
from pcenter.ui.screen import Screen
from pcenter.workspace import edits, inputs, searches

AIMS = {"population": "People × trip", "equal": "Longest trip"}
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
                help="Minutes are travel time at free-flow speeds. Kilometres and miles follow the roads.",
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
                None if target is None else round(target / units.size, 6),
                set_target,
                clearable=True,
            ),
        )
    if presets and target is None and choices:
        with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
            st.caption("Usual targets:", width="content")
            if "min" in choices:
                screen.button("4 minutes", work.change, "the new target", _preset, "min", 240.0)
            screen.button("1.5 miles", work.change, "the new target", _preset, "mi", 1.5 * MILE)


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
    lists.row(
        "Keep as small as possible",
        list(AIMS),
        format_func=AIMS.__getitem__,
        width="stretch",
        help="**People × trip** (population weighting) pulls stations towards crowded places: 1,000 people "
        "2 minutes away count as much as 100 people 20 minutes away. **Longest trip** (equal weighting) "
        "treats every inhabited place alike.",
        **screen.setting("weighting", "the choice of aim"),
    )
    if screen.problem.weighted:
        text.small("Crowded places count most. To bring remote ones closer, choose “Longest trip”.")


def advanced(screen: Screen) -> None:
    with screen.fold("Advanced options", "advanced") as is_open:
        if not is_open:
            return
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
    site, metres = tables.nearest_site(problem.network, event.lon, event.lat, nodes_only=nodes_only)
    if metres > max(FAR_METRES, NEAR_PIXELS * event.metres_per_pixel):
        raise InputError("There is no street near that spot. Click on or beside a street.")
    return site
