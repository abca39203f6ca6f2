"""The settings that most planners never open."""

import streamlit as st

from pcenter.model.minutes import TRAVEL
from pcenter.ui import lists, text
from pcenter.ui.controls import change
from pcenter.ui.screen import Screen
from pcenter.workspace import inputs

_DIRECTIONS = {
    "outbound": "Trips go from the station to people",
    "inbound": "Trips go from people to the station",
    "ignore": "Treat all streets as two-way",
}
_METHODS = {"exact": "Exact: the best plan, with a proof", "heuristic": "Heuristic: quick, rarely the best"}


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
            lambda name: change(screen, "the choice of minutes", travel=name),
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
            lambda value: change(screen, "the start delay", start_delay=value),
        ),
    )


def _longest_allowed(screen: Screen) -> None:
    units, limit = screen.units, screen.problem.settings.max_trip

    def entered(value: float | None) -> None:
        change(screen, "the longest trip allowed", max_trip=None if value is None else value * units.size)

    st.number_input(
        f"Nobody beyond ({units.label})" if units.label else "Nobody beyond",
        min_value=0.0,
        format="%g",
        placeholder="no limit",
        **screen.bound(
            "max_trip", None if limit is None else round(limit / units.size, 6), entered, clearable=True
        ),
    )


def show(screen: Screen) -> None:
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
                    lambda once: change(screen, "the weighting", weighting="equal" if once else "population"),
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
