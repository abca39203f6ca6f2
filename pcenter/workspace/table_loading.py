"""Jobs that read a table of people, stations or candidate sites onto the roads."""

import contextlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

from pcenter import tables
from pcenter.base.errors import AmbiguousInputError, InputError
from pcenter.base.wording import counted
from pcenter.model.project import Project, Upload
from pcenter.tables import Table, TableOptions
from pcenter.workspace import inputs
from pcenter.workspace.inputs import Role
from pcenter.workspace.jobs import Action, Job, explain
from pcenter.workspace.workspace import Workspace

_POSITIONS = ({"lon_column", "lat_column"}, {"position_column"}, {"node_column"})
_READING = ("sheet", "encoding")


@dataclass(frozen=True)
class Draft:
    """A file that is not in use: it awaits an answer, could not be read, or went with earlier roads."""

    upload: Upload
    message: str = ""
    option: str = ""
    """The field of `TableOptions` that would settle the question."""
    choices: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()
    """Each choice in words, with what it would give."""


@dataclass(frozen=True)
class Preview:
    upload: Upload
    table: Table
    detected: TableOptions


def draft(work: Workspace, role: Role) -> Draft | None:
    return work.scratch.get(f"draft {role}")


def discard(work: Workspace, role: Role) -> None:
    work.scratch.pop(f"draft {role}", None)


def set_aside(work: Workspace, uploads: Mapping[str, Upload]) -> None:
    """Offer the files of earlier roads again, in place of any that were waiting."""
    for role in inputs.ROLES:
        if role in uploads:
            work.scratch[f"draft {role}"] = Draft(uploads[role])
        elif (waiting := draft(work, role)) is not None:
            work.scratch[f"draft {role}"] = Draft(waiting.upload)


def options_of(upload: Upload) -> TableOptions:
    known = {each.name for each in fields(TableOptions)}
    return TableOptions(**{name: value for name, value in upload.options.items() if name in known})


def with_options(upload: Upload, **changes: Any) -> Upload:
    """Choosing one way to give positions drops the others, and another sheet drops all the columns."""
    options = dict(upload.options)
    if changes.keys() & set(_READING):
        options = {name: value for name, value in options.items() if name in (*_READING, "snap_limit")}
    for way in _POSITIONS:
        if any(changes.get(name) is not None for name in way):
            others = set().union(*_POSITIONS) - way
            options = {name: value for name, value in options.items() if name not in others}
    merged = {**options, **changes}
    return replace(upload, options={name: value for name, value in merged.items() if value is not None})


def preview(work: Workspace, role: Role, upload: Upload) -> Preview | None:
    """None for a file that cannot be read as a table. The latest one is remembered."""
    if work.scratch.get(f"unreadable {role}") is upload:
        return None
    with contextlib.suppress(InputError):
        work.scratch[f"preview {role}"] = known = _preview(work.scratch.get(f"preview {role}"), role, upload)
        return known
    return None


def load(work: Workspace, role: Role, upload: Upload) -> None:
    network, known = work.project.problem.network, work.scratch.get(f"preview {role}")

    def run(job: Job) -> Action:
        read = None
        try:
            read = _preview(known, role, upload)
            job.status = f"Placing {counted(len(read.table.cells), 'row')} on the roads."
            options = options_of(upload)
            if role == "people":
                result: Any = tables.to_demand(read.table, network, options)
            else:
                result = tables.to_sites(read.table, network, options, nodes_only=role == "candidates")
        except AmbiguousInputError as error:
            result = Draft(upload, str(error), error.option, error.choices, error.labels)
        except Exception as error:
            result = Draft(upload, explain(error))
        return partial(finish, read, result)

    def finish(read: Preview | None, result: Any) -> None:
        work.scratch.update({f"preview {role}": read, f"unreadable {role}": None if read else upload})
        if isinstance(result, Draft):
            work.scratch[f"draft {role}"] = result
            return
        before = work.project
        if before.problem.network.ids is not network.ids:
            raise InputError(f"The roads changed while {upload.name} was being read. Upload it again.")
        edit: dict[Role, Callable[..., Project]] = {
            "people": inputs.with_people,
            "existing": inputs.with_existing,
            "candidates": inputs.with_candidates,
        }
        work.change("reading a file", edit[role], result, upload)
        discard(work, role)
        earlier = before.uploads.get(role)
        if (
            role == "existing"
            and before.problem.today.sites
            and (earlier is None or earlier.data != upload.data)
        ):
            stations = counted(len(before.problem.today.sites), "station")
            work.say("info", f"These replace the {stations} you had. Undo brings them back.")

    work.start(Job(f"Reading {upload.name}"), run)


def _preview(known: Preview | None, role: Role, upload: Upload) -> Preview:
    if known is not None and known.upload is upload:
        return known
    options = options_of(upload)
    unchanged = known is not None and known.upload.data is upload.data
    if (
        known
        and unchanged
        and all(known.upload.options.get(name) == upload.options.get(name) for name in _READING)
    ):
        table = known.table
    else:
        table = tables.read_table(upload.data, upload.name, options)
    return Preview(upload, table, tables.detect_columns(table, options, people=role == "people"))
