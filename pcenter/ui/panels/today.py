"""The panel "How well are we served today?": adding the existing stations, and judging them alone."""

from collections import Counter
from functools import partial

import streamlit as st

from pcenter import tables
from pcenter.base.caching import cached_per_object
from pcenter.base.wording import counted
from pcenter.model.site import Sites
from pcenter.plans.plan import today
from pcenter.ui import controls, text
from pcenter.ui.map_view import MapEvent
from pcenter.ui.panels import table_file
from pcenter.ui.screen import Screen
from pcenter.workspace import inputs
from pcenter.workspace.workspace import Workspace

_KINDS = {
    "fire_station": "Fire stations",
    "hospital": "Hospitals",
    "clinic": "Clinics",
    "police": "Police stations",
    "school": "Schools",
}
_SOURCES = ["A file", "OpenStreetMap", "Click the map"]
_today = cached_per_object(today)


def show(screen: Screen) -> None:
    text.heading("How well are we served today?", "Add the stations that exist, and judge them alone.")
    problem, work = screen.problem, screen.work
    current = screen.project.current
    shows_today = (
        current is not None and current.evaluation_only and not current.new and problem.as_loaded is None
    )
    screen.show(current if shows_today and not problem.closed_edges else _today(problem))
    screen.scene.options["people"] = problem.demand.rows is not None
    source = _SOURCES[0]
    if problem.network.geography is not None:
        source = screen.switch("Existing stations from", "station_source", _SOURCES, labelled=True)
    if source == "A file":
        table_file.show(screen, "existing", "Stations file")
    elif source == "OpenStreetMap":
        _from_openstreetmap(screen)
    else:
        text.note("info", "Click a street to add a station. Click a station to remove it.")
        screen.scene.tool, screen.scene.on_event = "click", partial(_clicked, work)
    existing = problem.today
    if existing.sites:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            text.section(counted(len(existing.sites), "existing station"))
            screen.button("Remove all", work.change, "removing the stations", inputs.with_existing, Sites())
        table_file.source_notes(screen, existing, "existing")
        controls.measure(screen, presets=True)
        if problem.closed_edges:
            text.small("Today is judged on open streets. The other questions keep your closures.")
        if not shows_today:
            text.small("The other questions and the exports still use your plan.")
            screen.button(
                "Use today's stations as the plan",
                work.change,
                "judging today's stations",
                inputs.evaluate_today,
                width="stretch",
            )


def _from_openstreetmap(screen: Screen) -> None:
    found = Counter(facility.kind for facility in screen.problem.network.facilities)
    kinds = [kind for kind in _KINDS if found[kind]]
    if not kinds:
        text.note(
            "info",
            "These roads came with no fire stations, hospitals, clinics, police stations or schools. "
            "Downloads and OpenStreetMap extracts bring them along. Upload a file or click the map instead.",
        )
        return
    kind = screen.pick(
        "Kind of station", "facility_kind", {kind: f"{_KINDS[kind]} ({found[kind]:,})" for kind in kinds}
    )
    screen.button("Use these stations", _take, screen.work, kind, type="primary", width="stretch")
    text.small(
        "OpenStreetMap may miss stations or list closed ones. Check them, and correct them by clicking."
    )


def _take(work: Workspace, kind: str) -> None:
    earlier = len(work.project.problem.today.sites)
    sites = tables.facility_sites(work.project.problem.network, [kind])
    work.change("taking stations from OpenStreetMap", inputs.with_existing, sites)
    if earlier:
        work.say("info", f"These replace the {counted(earlier, 'station')} you had. Undo brings them back.")


def _clicked(work: Workspace, event: MapEvent) -> None:
    problem = work.project.problem
    if event.kind == "click":
        work.change(
            "adding a station",
            inputs.add_existing,
            controls.clicked_site(problem, event, nodes_only=False),
        )
    elif event.kind == "center" and event.center is not None:
        work.change("removing a station", inputs.remove_existing, event.center)
