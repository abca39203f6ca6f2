"""What if it stood here instead?"""

from functools import partial

import streamlit as st

from pcenter.base.wording import counted
from pcenter.model.plan import Plan
from pcenter.model.site import BY_HAND
from pcenter.ui import board, controls, lists, text
from pcenter.ui.map_view import MapEvent
from pcenter.ui.screen import Screen
from pcenter.workspace import edits, searches
from pcenter.workspace.workspace import Workspace


def show(screen: Screen) -> None:
    text.heading(
        "What if it stood here instead?",
        "Drag a new station on the map, or click any station and then its new place.",
    )
    plan, best, work = controls.current_plan(screen), edits.reference(screen.project), screen.work
    if plan is None:
        return
    if BY_HAND in plan.problem.existing.notes:
        text.note("warning", f"{BY_HAND} Undo, or load them again, to get the real ones back.")
    stations = board.figures_of(plan).stations
    selected = _selected(work, plan)
    labels = {
        index: f"{station.number}. {station.name}" + f" ({station.role})" * (station.role != "chosen")
        for index, station in enumerate(stations)
    }
    binding = screen.listed("station", labels, selected, partial(_select, work), clearable=True)
    lists.dropdown("Station", placeholder="Click a station on the map", **binding)
    role = None if selected is None else stations[selected].role
    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        screen.button(
            "Unpin" if role == "pinned" else "Pin",
            _pin,
            work,
            selected,
            role == "pinned",
            icon=":material/keep:",
            disabled=role in (None, "existing"),
            width="stretch",
        )
        screen.button(
            "Remove",
            work.change,
            "removing a station",
            edits.removing,
            selected,
            icon=":material/delete:",
            disabled=role is None,
            width="stretch",
        )
    if plan.problem.network.geography is not None:
        st.toggle("Add a station with the next click", **screen.remembered("adding", False))
    screen.scene.tool, screen.scene.on_event = "move", partial(_clicked, work)
    screen.scene.options["selected"] = selected
    if plan.p > 0:
        controls.search_button(screen, "Re-solve around the pinned stations", searches.update)
        pinned = len(plan.problem.pinned)
        kept = f"{counted(pinned, 'pinned station')} will stay." if pinned else "Nothing is pinned yet."
        text.small(f"{kept} Re-solving places {counted(max(plan.p - pinned, 0), 'station')} afresh.")
    if best is not None:
        name = board.name_of_best(best)
        screen.scene.options.update(other=best, other_name=f"the {name}" if best.new else name)
        title = name.capitalize()
        board.side_by_side(screen, "against-best", [(title, best), ("Yours", plan)])


def _selected(work: Workspace, plan: Plan) -> int | None:
    """The selection is a place, since pinning and undoing renumber the stations."""
    place = work.scratch.get("selected")
    return next((index for index, site in enumerate(plan.centers) if site.place == place), None)


def _select(work: Workspace, index: int | None) -> None:
    centers = work.project.plan.centers if work.project.plan else ()
    work.scratch["selected"] = centers[index].place if index is not None and index < len(centers) else None


def _pin(work: Workspace, index: int, pinned: bool) -> None:
    work.change("unpinning a station" if pinned else "pinning a station", edits.pinning, index)
    plan = work.project.plan
    now = None if plan is None else _selected(work, plan)
    if now is not None and now != index:
        why = "Pinned stations are numbered before the other new ones."
        work.say("info", f"Station {index + 1} is now number {now + 1}. {why}")


def _clicked(work: Workspace, event: MapEvent) -> None:
    plan = work.project.current
    if plan is None or event.kind == "area":
        return
    selected = _selected(work, plan)
    if event.kind == "center":
        _select(work, None if event.center == selected else event.center)
        return
    adding = event.kind == "click" and work.scratch.get("adding")
    index = event.center if event.kind == "drag" else None if adding else selected
    existing = index is not None and index < len(plan.problem.existing.sites)
    nodes_only = plan.problem.settings.centers == "vertex" and not existing
    site = controls.clicked_site(plan.problem, event, nodes_only=nodes_only)
    if adding:
        work.change("adding a station", edits.adding, site)
        work.scratch["adding"] = False
    elif index is None:
        work.say("info", "Click a station first, and then the place where it should stand.")
        return
    else:
        work.change("moving a station", edits.moving, index, site)
    work.scratch["selected"] = site.place
