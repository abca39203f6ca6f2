"""Jobs that bring in other roads: from a file, from OpenStreetMap, or with a whole project."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

from pcenter import roads
from pcenter.base.errors import DownloadError, InputError
from pcenter.base.wording import counted
from pcenter.model.network import Network
from pcenter.model.project import Project, Upload
from pcenter.storage import open_project
from pcenter.workspace import inputs, merging, scenarios, table_loading
from pcenter.workspace.jobs import Action, Job
from pcenter.workspace.workspace import Workspace


def read_file(work: Workspace, upload: Upload, mode: str, clip: Any = None) -> None:
    def run(job: Job) -> Action:
        with tempfile.TemporaryDirectory(prefix="pcenter-") as folder:
            # The visitor's file name is only ever shown; it never becomes part of a path.
            path = Path(folder) / "roads"
            path.write_bytes(upload.data)
            return partial(_take, work, roads.read_roads(path, mode=mode, clip=clip, name=upload.name))

    work.start(Job(f"Reading {upload.name}"), run)
    work.scratch["roads cut"] = clip is not None


def download(work: Workspace, area: Any, name: str, mode: str, *, refresh: bool = False) -> None:
    def run(job: Job) -> Action:
        def report(status: str) -> None:
            job.status = status

        try:
            network = roads.download_roads(
                area, mode=mode, name=name, refresh=refresh, progress=report, cancel=job.cancel
            )
        except DownloadError as error:
            remedies: dict[str, Action] = {
                "Try again": partial(download, work, area, name, mode, refresh=refresh),
                "Upload a file instead": lambda: work.scratch.update({"road-source": "Upload a file"}),
            }
            return partial(work.say, "error", f"{error} The roads you had are still loaded.", **remedies)
        return partial(_take, work, network)

    work.start(Job("Downloading roads", status="Asking OpenStreetMap."), run)


def search(work: Workspace, query: str) -> None:
    if not query.strip():
        raise InputError("Type the name of a town or district first.")

    def run(job: Job) -> Action:
        places = roads.search_places(query, cancel=job.cancel)

        def finish() -> None:
            work.scratch.update({"places": places, "place": 0})
            if not places:
                work.say("warning", f"No place called “{query}” was found. Add the country, or pick a point.")

        return finish

    work.start(Job("Searching for the place"), run)


def open_file(work: Workspace, name: str, data: bytes) -> None:
    """Open a project. Its scenarios join the planner's own."""

    def run(job: Job) -> Action:
        return partial(take, open_project(data, name))

    def take(opened: Project) -> None:
        theirs = {each.key for each in opened.scenarios}
        mine = sum(each.key not in theirs for each in work.project.scenarios)
        work.change("opening a project", lambda _: opened)
        for key in theirs:
            work.change_scenarios(scenarios.restoring, key)
        work.change_scenarios(merging.with_scenarios_of, opened, None)
        work.scratch.clear()
        work.say(
            "done", f"Opened {name}." + f" You still have your own {counted(mine, 'scenario')}." * bool(mine)
        )

    work.start(Job(f"Opening {name}"), run)


def _take(work: Workspace, network: Network) -> None:
    before = work.project
    work.change("loading roads", inputs.with_roads, network)
    table_loading.set_aside(work, before.uploads)
    for name in ("question", "points", "selected", "other method"):
        work.scratch.pop(name, None)
    kept = " Your scenarios are kept." * bool(before.scenarios)
    work.say(
        "done",
        f"Loaded {counted(network.n, 'junction')}. People, stations and closures of the earlier roads "
        f"are not carried over.{kept} Next, add people in step 2.",
    )
