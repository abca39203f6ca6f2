"""Open a project file, trusting nothing in it."""

import io
import math
import zipfile
import zlib
from functools import cache
from typing import Any

import jsonschema

from pcenter.aims import Proof
from pcenter.base.errors import InputError
from pcenter.model.demand import Demand
from pcenter.model.network import Network
from pcenter.model.plan import Fewest, Plan
from pcenter.model.problem import Problem, Settings
from pcenter.model.project import Project, Scenario, Upload
from pcenter.model.site import Site, Sites
from pcenter.storage import layout
from pcenter.storage.inputs import need, read_demand, read_districts, read_fit, read_network
from pcenter.storage.layout import Record
from pcenter.storage.members import Unpacker, frame
from pcenter.storage.migrations import migrate

_DAMAGE = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, OverflowError)
_NONSENSE = (ValueError, LookupError, TypeError, AttributeError)


class AlteredPlanError(InputError):
    """The file reads well, but a plan in it does not give the figures that were saved with it."""


def open_project(data: bytes, name: str) -> Project:
    foreign = f"{name} is not a pcenter project. Choose a .pcenter file that pcenter saved."
    if not data.startswith(b"PK"):
        raise InputError(foreign)
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        unpack = Unpacker(archive, name)
        manifest = unpack.json(layout.MANIFEST) if layout.MANIFEST in archive.namelist() else None
        if not isinstance(manifest, dict) or manifest.get("format") != layout.FORMAT:
            raise InputError(foreign)
        if manifest["version"] > layout.VERSION:
            raise InputError(
                f"{name} was saved by a newer pcenter (format {manifest['version']}; this one reads up to "
                f"{layout.VERSION}). Update pcenter to open it."
            )
        migrate(manifest)
        jsonschema.Draft4Validator(layout.SCHEMA).validate(manifest)
        return _project(manifest, unpack, name)
    except InputError:
        raise
    except (jsonschema.ValidationError, *_DAMAGE, *_NONSENSE) as error:
        cause = f"{error.json_path} is wrong" if isinstance(error, jsonschema.ValidationError) else error
        raise InputError(
            f"{name} is damaged or incomplete ({str(cause)[:120]}). Copy it again, or open an earlier save."
        ) from error


def _project(manifest: Record, unpack: Unpacker, name: str) -> Project:
    networks = [read_network(record, unpack, name) for record in manifest["networks"]]
    demands = [read_demand(record, unpack) for record in manifest["demands"]]
    problems = [
        _problem(record, networks[record["network"]], demands[record["demand"]], unpack)
        for record in manifest["problems"]
    ]
    plans = [_plan(record, problems[record["problem"]], unpack, name) for record in manifest["plans"]]
    contents = cache(unpack.raw)  # Scenarios share their files.

    def upload(record: Record) -> Upload:
        areas = upload(record["areas"]) if "areas" in record else None
        return Upload(record["name"], contents(record["data"]), record["options"], areas)

    def uploads(records: Record) -> dict[str, Upload]:
        return {role: upload(each) for role, each in records.items()}

    def scenarios(records: list[Record]) -> tuple[Scenario, ...]:
        return tuple(
            Scenario(each["name"], plans[each["plan"]], uploads(each["uploads"]), each["key"], each["solved"])
            for each in records
        )

    return Project(
        problem=problems[manifest["problem"]],
        plan=None if manifest["plan"] is None else plans[manifest["plan"]],
        best=None if manifest["best"] is None else plans[manifest["best"]],
        scenarios=scenarios(manifest["scenarios"]),
        deleted=scenarios(manifest["deleted"]),
        uploads=uploads(manifest["uploads"]),
        districts=manifest["districts"] and read_districts(manifest["districts"], unpack),
        view=manifest["view"],
    )


def _below(values: list[int], size: int, what: str) -> tuple[int, ...]:
    need(max(values, default=-1) < size, what)
    return tuple(values)


def _site_list(records: list[Record], network: Network) -> tuple[Site, ...]:
    sites = tuple(Site(**record) for record in records)
    need(all(site.place[0] < network.n and site.place[1] < network.m for site in sites), "site")
    return sites


def _sites(record: Record, network: Network, unpack: Unpacker) -> Sites:
    left_out = None if record["left_out"] is None else frame(unpack.columns(record["left_out"]))
    return Sites(
        _site_list(record["sites"], network),
        record["source"],
        left_out,
        tuple(record["notes"]),
        record["reading"],
    )


def _problem(record: Record, network: Network, demand: Demand, unpack: Unpacker) -> Problem:
    limit = record["settings"]["time_limit"]
    return Problem(
        network=network,
        demand=demand,
        settings=Settings(**{**record["settings"], "time_limit": math.inf if limit is None else limit}),
        existing=_sites(record["existing"], network, unpack),
        candidates=record["candidates"] and _sites(record["candidates"], network, unpack),
        pinned=_site_list(record["pinned"], network),
        as_loaded=record["as_loaded"] and _sites(record["as_loaded"], network, unpack),
        closed=_below(record["closed"], network.m, "closed"),
        protected=tuple(record["protected"]),
        skipped_parts=tuple(record["skipped_parts"]),
        fit=record["fit"] and read_fit(record["fit"]),
    )


def _proof(record: Record, problem: Problem, unpack: Unpacker) -> Proof:
    def field(value: Any) -> Any:
        return (
            unpack.array(value)
            if isinstance(value, str)
            else tuple(value)
            if isinstance(value, list)
            else value
        )

    proof = problem.aim.proof_type(**{key: field(value) for key, value in record.items()})
    need(proof.fits(problem), "proof")
    return proof


def _plan(record: Record, problem: Problem, unpack: Unpacker, name: str) -> Plan:
    fewest = record["fewest"]
    plain = ("lower_bound", "method", "stopped", "heuristic_objective", "solve_seconds", "polish_seconds")
    plan = Plan(
        problem=problem,
        shut=tuple(record["shut"]),
        chosen=_site_list(record["chosen"], problem.network),
        proof=None if record["proof"] is None else _proof(record["proof"], problem, unpack),
        fewest=fewest and Fewest(fewest["bound"], _proof(fewest["proof"], problem, unpack)),
        notes=tuple(record["notes"]),
        **{key: record[key] for key in plain},
    )
    altered = [key for key, value in layout.claims(plan).items() if not _agree(value, record[key])]
    if plan.complete and plan.lower_bound > plan.objective * (1 + 1e-9):
        altered.append("lower bound")
    if altered:
        raise AlteredPlanError(
            f"A plan in {name} was altered after it was saved: its centers and bound do not give the saved "
            f"figures ({', '.join(altered)}). Use the original file."
        )
    return plan


def _agree(found: float | None, saved: float | None) -> bool:
    if found is None or saved is None:
        return found is saved
    return math.isclose(found, saved, rel_tol=1e-9, abs_tol=1e-9)
