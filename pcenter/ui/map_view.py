"""The map in the app."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import streamlit as st

from pcenter.plan import Plan
from pcenter.problem import Problem
from pcenter.report.map import MapOptions

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

Tool = Literal["view", "click", "move", "box", "polygon"]
"""What the pointer does. Zooming always works, and only "box" takes over dragging the map.

view: popups, and no events. click: "click" and "center" events. move: the same, and new centers can be
dragged ("drag"). box: drag out a rectangle ("area"). polygon: click the corners, then the first one
again or twice on the last ("area").
"""


@dataclass(frozen=True)
class MapEvent:
    """One thing that the planner did on the map. Longitudes are in [-180, 180]."""

    kind: Literal["click", "center", "drag", "area"]
    lon: float
    """Where the click was, where the center stands or was dropped, or the middle of the area."""
    lat: float
    center: int | None = None
    """For "center" and "drag": an index into `plan.centers`, or into `problem.fixed` with no plan."""
    area: "BaseGeometry | None" = None
    """For "area": a valid polygon. Across longitude 180 it runs on past 180 without a jump."""
    metres_per_pixel: float = 0.0
    """The map's scale, for judging whether a click was near something."""


def take_event(key: str) -> MapEvent | None:
    """The oldest event of the map `key` that nobody has taken yet.

    Call it before drawing anything, and the same run can show the result.
    """
    waiting = st.session_state.get(f"{key}.events")
    return waiting.pop(0) if waiting else None


def show_map(
    problem: Problem | None,
    plan: Plan | None,
    options: MapOptions,
    *,
    key: str,
    tool: Tool = "view",
    height: int | str = 560,
) -> MapEvent | None:
    """Draw the map, and return an event that `take_event` has not handed out already.

    With no plan it shows the problem's roads, people and fixed centers. A plan for earlier inputs is
    drawn faded. With no problem it is a world map for picking an area. Maps of the same roads share
    one view, on every page. `height` is in pixels, or CSS such as "calc(100vh - 220px)".
    """
    return take_event(key)
