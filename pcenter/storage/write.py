"""Write a project file."""

import io
import json
import math
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import asdict, fields
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from pcenter.aims import Proof
from pcenter.model.demand import Demand
from pcenter.model.districts import Districts
from pcenter.model.network import Network
from pcenter.model.plan import Plan
from pcenter.model.problem import Problem
from pcenter.model.project import Project, Scenario, Upload
from pcenter.model.site import Sites
from pcenter.storage import layout
from pcenter.storage.layout import Record
from pcenter.storage.members import Packer

# The app saves after every click, and roads and people rarely change between two.
_packed: WeakKeyDictionary[object, tuple[Record, dict[str, bytes]]] = WeakKeyDictionary()


def save_project(project: Project) -> bytes:
    writer = _Writer()
    manifest = {
        "format": layout.FORMAT,
        "version": layout.VERSION,
        "problem": writer.problem(project.problem),
        "plan": project.plan and writer.plan(project.plan),
        "best": project.best and writer.plan(project.best),
        "scenarios": [writer.scenario(each) for each in project.scenarios],
        "deleted": [writer.scenario(each) for each in project.deleted],
        "uploads": writer.uploads(project.uploads),
        "districts": project.districts and writer.cached(project.districts, _districts),
        "view": dict(project.view),
        **writer.lists,
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        text = json.dumps(manifest, indent=1, allow_nan=False, default=np.generic.item)
        archive.writestr(_entry(layout.MANIFEST), text, zipfile.ZIP_DEFLATED)
        for name, data in writer.pack.members.items():
            archive.writestr(_entry(name), data)
    return buffer.getvalue()


def _entry(name: str) -> zipfile.ZipInfo:
    """With no date, so that the same project gives the same bytes."""
    entry = zipfile.ZipInfo(name)
    entry.external_attr = 0o644 << 16
    return entry


class _Writer:
    """Lists each network, demand, problem and plan once, however many scenarios share it."""

    def __init__(self) -> None:
        self.pack = Packer()
        self.lists: dict[str, list[Record]] = {"networks": [], "demands": [], "problems": [], "plans": []}

    def scenario(self, scenario: Scenario) -> Record:
        files = self.uploads(scenario.uploads)
        return {
            **_fields(scenario, "name", "key", "solved"),
            "plan": self.plan(scenario.plan),
            "uploads": files,
        }

    def uploads(self, uploads: Mapping[str, Upload]) -> Record:
        return {role: self.cached(upload, _upload) for role, upload in uploads.items()}

    def plan(self, plan: Plan) -> int:
        heuristic = plan.heuristic_objective
        record = {
            "problem": self.problem(plan.problem),
            "chosen": [asdict(site) for site in plan.chosen],
            "fewest": plan.fewest
            and {"bound": plan.fewest.bound, "proof": self.cached(plan.fewest.proof, _proof)},
            "proof": plan.proof and self.cached(plan.proof, _proof),
            "heuristic_objective": heuristic if heuristic is not None and math.isfinite(heuristic) else None,
            **_fields(plan, "lower_bound", "method", "stopped", "notes", "shut"),
            **_fields(plan, "solve_seconds", "polish_seconds"),
            **layout.claims(plan),
        }
        return self._listed("plans", record)

    def problem(self, problem: Problem) -> int:
        limit = problem.settings.time_limit
        record = {
            "network": self._listed("networks", self.cached(problem.network, _network)),
            "demand": self._listed("demands", self.cached(problem.demand, _demand)),
            "settings": {**asdict(problem.settings), "time_limit": limit if math.isfinite(limit) else None},
            "existing": self.cached(problem.existing, _sites),
            "as_loaded": problem.as_loaded and self.cached(problem.as_loaded, _sites),
            "candidates": problem.candidates and self.cached(problem.candidates, _sites),
            "pinned": [asdict(site) for site in problem.pinned],
            "fit": problem.fit and asdict(problem.fit),
            **_fields(problem, "closed", "skipped_parts", "protected"),
        }
        return self._listed("problems", record)

    def _listed(self, kind: str, record: Record) -> int:
        records = self.lists[kind]
        if record not in records:
            records.append(record)
        return records.index(record)

    def cached(self, value: object, describe: Callable[[Any, Packer], Record]) -> Record:
        if value not in _packed:
            pack = Packer()
            _packed[value] = describe(value, pack), pack.members
        record, members = _packed[value]
        self.pack.members.update(members)
        return record


def _fields(value: object, *names: str) -> Record:
    return {name: getattr(value, name) for name in names}


def _arrays(value: object, pack: Packer, *names: str) -> Record:
    return {name: pack.array(getattr(value, name)) for name in names}


def _districts(districts: Districts, pack: Packer) -> Record:
    shapes = [pack.raw(shape) for shape in districts.shapes]
    return {**_fields(districts, "source", "column", "names", "notes"), "shapes": shapes}


def _upload(upload: Upload, pack: Packer) -> Record:
    record = {"name": upload.name, "data": pack.raw(upload.data), "options": dict(upload.options)}
    return record if upload.areas is None else {**record, "areas": _upload(upload.areas, pack)}


def _proof(proof: Proof, pack: Packer) -> Record:
    values = _fields(proof, *(field.name for field in fields(proof)))
    return {
        name: pack.array(value) if isinstance(value, np.ndarray) else value for name, value in values.items()
    }


def _network(network: Network, pack: Packer) -> Record:
    geography, speeds = network.geography, network.speeds
    record = {
        **_fields(network, "name", "mode", "date", "credit", "notes"),
        **_arrays(network, pack, "ids", "tail", "head", "length", "oneway"),
        "facilities": [asdict(facility) for facility in network.facilities],
        "area": network.area and pack.raw(network.area),
        "dropped": network.dropped and pack.raw(network.dropped),
        "geography": None,
        "speeds": None,
    }
    if geography is not None:
        arrays = _arrays(geography, pack, *layout.GEOGRAPHY_ARRAYS)
        record["geography"] = {**arrays, "street_names": pack.json(geography.street_names)}
    if speeds is not None:
        arrays = _arrays(speeds, pack, "road_class", "tagged")
        record["speeds"] = {
            **arrays,
            "classes": speeds.classes,
            "defaults": dict(speeds.defaults),
            "hindrances": speeds.hindrances and _arrays(speeds.hindrances, pack, *layout.HINDRANCE_ARRAYS),
        }
    return record


def _demand(demand: Demand, pack: Packer) -> Record:
    record = {
        **_fields(demand, "unplaced", "source", "credit", "notes", "reading", "of_runs"),
        "people": pack.array(demand.people),
        "rows": None,
    }
    if (rows := demand.rows) is not None:
        arrays = _arrays(rows, pack, *layout.ROWS_ARRAYS)
        record["rows"] = {**arrays, "table": pack.table(rows.table), "reasons": rows.reasons}
    return record


def _sites(sites: Sites, pack: Packer) -> Record:
    return {
        **_fields(sites, "source", "notes", "reading"),
        "sites": [asdict(site) for site in sites.sites],
        "left_out": None if sites.left_out is None else pack.table(sites.left_out),
    }
