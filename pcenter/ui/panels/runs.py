"""The panel "Do the minutes match our runs?": uploading dispatch records, and seeing how well they fit."""

from functools import partial

import streamlit as st

from pcenter.model.site import Sites
from pcenter.report import export
from pcenter.report.webmap.options import Spots
from pcenter.report.wording import travel_times
from pcenter.runs import Fitting
from pcenter.ui import advanced, charts, controls, text
from pcenter.ui.panels import table_file
from pcenter.ui.screen import Screen
from pcenter.workspace import table_loading


def show(screen: Screen) -> None:
    text.heading(
        "Do the minutes match our runs?",
        "Upload dispatch records: a station, a position, and seconds or two time stamps.",
    )
    problem, work, upload = screen.problem, screen.work, screen.project.uploads.get("runs")
    if not problem.today.sites:
        text.note("info", "Runs start at today's stations. Add those under “Stations” first.")
    elif problem.network.speeds is None:
        text.note("info", "These roads have no speeds, so there are no minutes to fit.")
        return
    else:
        table_file.uploader(screen, "runs", "Dispatch records")
    if (fitting := table_loading.fitting(work)) is not None:
        _fitting(screen, fitting)
    elif upload is not None:
        text.note("warning" if problem.travel.is_stale else "done", travel_times.assumption(problem))
        screen.button(
            "Fit the runs again, and draw them", table_loading.load, work, "runs", upload, width="stretch"
        )
    if upload is not None and not problem.demand.of_runs:
        screen.button(
            "Plan for these runs in place of people",
            table_loading.plan_for_runs,
            work,
            width="stretch",
            help="Each run then counts once. Exports leave out the single runs unless you ask for them.",
        )
    if problem.settings.cost == "time":
        advanced.minutes(screen)
    controls.measure(screen)


def _fitting(screen: Screen, fitting: Fitting) -> None:
    text.note("warning" if fitting.fit is None else "done", fitting.message)
    if len(fitting.observed):
        st.altair_chart(charts.runs(fitting.predicted, fitting.observed), width="stretch")
        screen.scene.options["spots"] = Spots(fitting.lon, fitting.lat, fitting.observed - fitting.predicted)
    text.small(*fitting.notes)
    if len(fitting.set_aside):
        screen.download(
            "Download the rows set aside",
            partial(export.sites_left_out_csv, Sites(left_out=fitting.set_aside)),
            "runs-set-aside.csv",
            "text/csv",
            icon=":material/download:",
        )
