"""Step 1, the roads: downloading an area or uploading a road file, and setting the speeds."""

from functools import partial

import numpy as np
import streamlit as st

from pcenter import roads, tables
from pcenter.base.wording import counted
from pcenter.model.units import MILE
from pcenter.plans.project import Project, Upload
from pcenter.ui import advanced, choice_widgets, controls, plan_tables, text
from pcenter.ui.panels import areas, line_fields, matrix
from pcenter.ui.screen import Screen
from pcenter.workspace import inputs, road_loading, visitors
from pcenter.workspace.workspace import Workspace

_MODES = {"drive": "Driving", "emergency": "Emergency", "walk": "Walking", "bike": "Cycling"}
_SOURCES = ["Download", "Upload a file", "A matrix"]


def show(screen: Screen) -> None:
    plan_tables.inputs_line(screen)
    screen.show(None)
    text.heading("Which roads?", "Download your area from OpenStreetMap, or upload a road file.")
    source = screen.switch("Roads from", "road_source", _SOURCES)
    if source == "A matrix":
        matrix.upload(screen)
        _loaded(screen)
        return
    choice_widgets.row(
        "Roads for",
        list(_MODES),
        format_func=_MODES.__getitem__,
        width="stretch",
        help="Emergency is driving, plus the ways that are open to emergency vehicles.",
        **screen.remembered("mode", _mode(screen.work), _MODES),
    )
    if source == "Download":
        _download(screen)
    else:
        _upload(screen)
    _loaded(screen)


def _mode(work: Workspace) -> str:
    mode = work.form.mode or work.project.problem.network.mode
    return mode if mode in _MODES else "drive"


def _upload(screen: Screen) -> None:
    work = screen.work

    def read(upload: Upload) -> None:
        road_loading.read_file(work, upload, _mode(work), areas.clip(work))

    screen.uploader(
        "Road file",
        "roads",
        lambda name, data: read(Upload(name, data)),
        help="An OpenStreetMap extract (.pbf, .osm, .osm.gz, .osm.bz2); your own centre lines as a zipped "
        "shapefile, GeoPackage, GeoJSON or zipped file geodatabase; an osmnx .graphml file; or an edge list "
        "with the columns from, to and length.",
    )
    file = work.results.road_file
    if file is not None:
        line_fields.show(screen, file, read)
    with st.expander("Cut a large file to an area", key="cutting"):
        cut = screen.switch("Keep", "cut", ["All of it", "A box", "A boundary"])
        if cut == "A box":
            areas.box(screen)
        elif cut == "A boundary":
            _boundary(screen)
    if file is not None and (cut != "All of it" or _mode(work) != file.mode or file.clip is not None):
        screen.button(
            "Read the file again with these choices", read, file.upload, width="stretch", disabled=work.busy
        )


def _boundary(screen: Screen) -> None:
    def take(name: str, data: bytes) -> None:
        screen.work.results.boundary = (name, tables.read_boundary(data, name))

    screen.uploader("Boundary file", "boundary", take, help="GeoJSON, GeoPackage or a zipped shapefile.")
    if screen.work.results.boundary is not None:
        name, outline = screen.work.results.boundary
        text.small(f"{name} encloses {roads.area_km2(outline):,.1f} km².")
        screen.scene.options["outline"] = outline


def _download(screen: Screen) -> None:
    work = screen.work
    if visitors.is_sample(screen.problem) or screen.problem.network.geography is None:
        screen.scene.problem = None
    ready = areas.for_download(screen)

    def start(refresh: bool) -> None:
        name, area = areas.chosen(work)
        road_loading.download(work, area, name, _mode(work), refresh=refresh, people=work.form.with_people)

    disabled = work.busy or not ready
    st.toggle(
        "Download the people too",
        help="Modelled people on a 100 m grid, from GHS-POP. Your own file in step 2 can replace them.",
        **screen.remembered("with_people"),
    )
    with st.container(horizontal=True, wrap=False):
        screen.button("Download the roads", start, False, type="primary", width="stretch", disabled=disabled)
        screen.button(
            "Refresh",
            start,
            True,
            icon=":material/refresh:",
            disabled=disabled,
            help="An area downloaded before opens from the server's copy. This fetches today's roads.",
        )


def _loaded(screen: Screen) -> None:
    network = screen.problem.network
    if network.matrix is not None:
        matrix.in_use(screen)
        screen.button("Go back to the sample city", visitors.load_sample, screen.work, type="tertiary")
        return
    text.section("Roads in use")
    facts = [counted(network.n, "junction")]
    if network.geography is not None:
        facts += [_MODES.get(network.mode, network.mode).lower(), f"{network.oneway.mean():.0%} one-way"]
    if network.date:
        facts.append(f"as of {network.date}")
    text.note("done", ", ".join(facts) + ".", network.name and f"{network.name}:")
    text.small(*network.notes, *([network.credit] if network.credit else []))
    if screen.problem.demand.rows is None or visitors.is_sample(screen.problem):
        controls.next_step("people", "Next: add people")
    else:
        controls.next_step("plan", "Next: the plan")
    if network.speeds is not None:
        with st.expander("Travel speeds", key="speeds"):
            advanced.minutes(screen)
            _speeds(screen)
    if not visitors.is_sample(screen.problem):
        screen.button("Go back to the sample city", visitors.load_sample, screen.work, type="tertiary")


def _speeds(screen: Screen) -> None:
    speeds = screen.problem.network.speeds
    assert speeds is not None
    label, size = ("mph", MILE / 1000) if inputs.miles(screen.project) else ("km/h", 1.0)
    untagged = np.isnan(speeds.tagged)
    text.small(f"In {label}, for the {untagged.mean():.0%} of streets that have no speed limit of their own.")

    def change(road_class: str, speed: float) -> None:
        screen.work.change("the new speed", _with_speed, road_class, speed * size)

    with st.container(horizontal=True):
        for index in np.unique(speeds.road_class[untagged]):
            name = speeds.classes[index]
            # Class names come from the file, and a label is Markdown.
            title = "".join(char if char.isalnum() else " " for char in name).capitalize()
            shown = round(float(speeds.defaults[name]) / size, 1)
            binding = screen.bound(f"speed-{index}", shown, partial(change, name))
            st.number_input(title.strip() or "Other", step=5.0, format="%g", width=135, **binding)


def _with_speed(project: Project, road_class: str, kmh: float) -> Project:
    return inputs.with_problem(project, network=roads.with_speeds(project.problem.network, {road_class: kmh}))
