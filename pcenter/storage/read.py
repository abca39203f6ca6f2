"""Open a project file, trusting nothing in it."""

import io
import math
import zipfile
import zlib
from functools import cache, partial
from typing import Any

import jsonschema
import numpy as np
from numpy.typing import NDArray

from pcenter.aims import Proof
from pcenter.base import limits
from pcenter.base.errors import InputError
from pcenter.model.demand import Demand, Rows
from pcenter.model.districts import Districts
from pcenter.model.fit import Fit
from pcenter.model.geography import Geography
from pcenter.model.network import Facility, Hindrances, Network, Speeds
from pcenter.model.plan import Fewest, Plan
from pcenter.model.problem import Problem, Settings
from pcenter.model.project import Project, Scenario, Upload
from pcenter.model.site import Site, Sites
from pcenter.storage import layout
from pcenter.storage.layout import Record
from pcenter.storage.members import Unpacker, frame
from pcenter.storage.migrations import migrate

_HUGE = 1e100
_MANY_ROWS = 50_000
"""So many take far less memory as a DataFrame than as lists."""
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
    networks = [_network(record, unpack, name) for record in manifest["networks"]]
    demands = [_demand(record, unpack) for record in manifest["demands"]]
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
            Scenario(each["name"], plans[each["plan"]], uploads(each["uploads"]), each["key"])
            for each in records
        )

    return Project(
        problem=problems[manifest["problem"]],
        plan=None if manifest["plan"] is None else plans[manifest["plan"]],
        best=None if manifest["best"] is None else plans[manifest["best"]],
        scenarios=scenarios(manifest["scenarios"]),
        deleted=scenarios(manifest["deleted"]),
        uploads=uploads(manifest["uploads"]),
        districts=manifest["districts"] and _districts(manifest["districts"], unpack),
        view=manifest["view"],
    )


def _districts(record: Record, unpack: Unpacker) -> Districts:
    _need(len(record["names"]) == len(record["shapes"]), "districts")
    shapes = tuple(_shape(member, unpack) for member in record["shapes"])
    return Districts(
        record["source"], record["column"], tuple(record["names"]), shapes, tuple(record["notes"])
    )


def _shape(member: str, unpack: Unpacker) -> bytes:
    import shapely

    data = unpack.raw(member)
    _need(shapely.from_wkb(data, on_invalid="ignore") is not None, "shape")
    return data


def _need(holds: object, what: str) -> None:
    if not holds:
        raise ValueError(f"bad {what}")


class _Arrays:
    """One record's arrays, each checked for its type, size and range."""

    def __init__(self, record: Record, unpack: Unpacker) -> None:
        self._record, self._unpack = record, unpack

    def typed(self, key: str, kinds: str, size: int | None) -> NDArray[Any]:
        values = self._unpack.array(self._record[key])
        _need(values.dtype.kind in kinds and size in (None, len(values)), key)
        return values

    def indices(self, key: str, size: int | None, below: float) -> NDArray[Any]:
        values = self.typed(key, "i", size)
        _need(((values >= 0) & (values < below)).all(), key)
        return values

    def numbers(
        self, key: str, size: int | None, low: float = 0.0, high: float = _HUGE, *, blanks: bool = False
    ) -> NDArray[Any]:
        values = self.typed(key, "f", size)
        _need((((values >= low) & (values <= high)) | (blanks & np.isnan(values))).all(), key)
        return values


def _network(record: Record, unpack: Unpacker, name: str) -> Network:
    arrays = _Arrays(record, unpack)
    ids, length = arrays.typed("ids", "iO", None), arrays.numbers("length", None)
    n, m = len(ids), len(length)
    _need(n > 0, "ids")
    limits.require(n, limits.NODES, f"junctions in {name}", "Save a project of a smaller area.")
    return Network(
        ids=ids,
        tail=arrays.indices("tail", m, n),
        head=arrays.indices("head", m, n),
        length=length,
        oneway=arrays.typed("oneway", "b", m),
        geography=record["geography"] and _geography(record["geography"], unpack, n, m),
        speeds=record["speeds"] and _speeds(record["speeds"], unpack, m),
        area=record["area"] and _shape(record["area"], unpack),
        dropped=record["dropped"] and _shape(record["dropped"], unpack),
        facilities=tuple(Facility(**facility) for facility in record["facilities"]),
        notes=tuple(record["notes"]),
        **{key: record[key] for key in ("name", "mode", "date", "credit")},
    )


def _geography(record: Record, unpack: Unpacker, n: int, m: int) -> Geography:
    arrays, names = _Arrays(record, unpack), unpack.texts(record["street_names"])
    start = arrays.indices("curve_start", m + 1, _HUGE)
    _need(start[0] == 0 and (np.diff(start) >= 2).all(), "curve_start")
    points = int(start[-1])
    return Geography(
        lon=arrays.numbers("lon", n, -180, 180),
        lat=arrays.numbers("lat", n, -90, 90),
        curve_start=start,
        curve_lon=arrays.numbers("curve_lon", points, -180, 180),
        curve_lat=arrays.numbers("curve_lat", points, -90, 90),
        curve_id=arrays.typed("curve_id", "i", points),
        street=arrays.indices("street", m, len(names)),
        street_names=tuple(names),
    )


def _speeds(record: Record, unpack: Unpacker, m: int) -> Speeds:
    arrays = _Arrays(record, unpack)
    speeds = Speeds(
        classes=tuple(record["classes"]),
        road_class=arrays.indices("road_class", m, len(record["classes"])),
        tagged=arrays.numbers("tagged", m, blanks=True),
        defaults=record["defaults"],
        hindrances=record["hindrances"] and _hindrances(_Arrays(record["hindrances"], unpack), m),
    )
    _need((speeds.kmh > 1 / _HUGE).all(), "speeds")
    return speeds


def _hindrances(arrays: _Arrays, m: int) -> Hindrances:
    return Hindrances(
        arrays.numbers("signals", m), arrays.numbers("stops", m), arrays.numbers("rough", m, 0, 1)
    )


def _fit(record: Record) -> Fit:
    bands = tuple((seconds, tuple(spread)) for seconds, spread in record["bands"])
    rising = (record["spread"], [seconds for seconds, _ in bands], *(spread for _, spread in bands))
    _need(all(list(values) == sorted(values) for values in rising), "spread")
    return Fit(**{**record, "spread": tuple(record["spread"]), "bands": bands})


def _demand(record: Record, unpack: Unpacker) -> Demand:
    people = _Arrays(record, unpack).numbers("people", None)
    rows = record["rows"] and _rows(record["rows"], unpack, len(people))
    plain = {key: record[key] for key in ("unplaced", "source", "credit", "reading", "of_runs")}
    return Demand(people, rows=rows, notes=tuple(record["notes"]), **plain)


def _rows(record: Record, unpack: Unpacker, n: int) -> Rows:
    arrays, columns = _Arrays(record, unpack), unpack.columns(record["table"])
    people, shares = arrays.numbers("people", None), arrays.numbers("share_people", None)
    size = len(people)
    _need(all(len(cells) == size for cells in columns.values()), "table")
    table = partial(frame, columns, size)
    return Rows(
        table=table if size < _MANY_ROWS else table(),
        people=people,
        lon=arrays.typed("lon", "f", size),
        lat=arrays.typed("lat", "f", size),
        reason=arrays.indices("reason", size, len(record["reasons"])),
        reasons=tuple(record["reasons"]),
        share_row=arrays.indices("share_row", len(shares), size),
        share_node=arrays.indices("share_node", len(shares), n),
        share_people=shares,
    )


def _below(values: list[int], size: int, what: str) -> tuple[int, ...]:
    _need(max(values, default=-1) < size, what)
    return tuple(values)


def _site_list(records: list[Record], network: Network) -> tuple[Site, ...]:
    sites = tuple(Site(**record) for record in records)
    _need(all(site.place[0] < network.n and site.place[1] < network.m for site in sites), "site")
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
        fit=record["fit"] and _fit(record["fit"]),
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
    _need(proof.fits(problem), "proof")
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
