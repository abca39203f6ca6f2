"""From the options of `pcenter solve` to a project with no plan yet."""

from argparse import Namespace
from dataclasses import asdict, fields, replace
from typing import Any

import numpy as np

from pcenter import roads, tables
from pcenter.base.errors import AmbiguousInputError, InputError
from pcenter.base.files import read_file
from pcenter.cli.arguments import ROLES, TABLE_OPTIONS, table_flag
from pcenter.cli.output import say
from pcenter.model.demand import Demand
from pcenter.model.network import Network
from pcenter.model.problem import Problem, Settings
from pcenter.model.project import Project, Upload
from pcenter.model.site import Sites
from pcenter.workspace import sample


def load(args: Namespace) -> Project:
    if args.p is None and args.close:
        args.p = 0
    if args.p is None and args.target is None:
        raise InputError("Give -p N for the number of new centers, or --target X to find the fewest.")
    if args.existing and args.existing_from_osm:
        raise InputError("--existing and --existing-from-osm both give the existing stations. Use one.")
    settings = Settings(**{f.name: getattr(args, f.name) for f in fields(Settings) if f.name in args})
    # Read first, so that a mistyped name is caught before a long download.
    uploads = {role: _upload(args, role) for role in ROLES if getattr(args, role)}
    network, is_sample = _network(args)
    if args.speed:
        network = roads.with_speeds(network, dict(args.speed))

    placed = {role: _place(upload, role, network) for role, upload in uploads.items()}
    demand = placed.get("population") or (
        sample.sample_people(network) if is_sample else Demand.uniform(network.n)
    )
    if args.existing_from_osm:
        placed["existing"] = tables.facility_sites(network, args.existing_from_osm)
    skipped: tuple[int, ...] = ()
    if args.leave_out_islands:
        by_part = np.bincount(network.part, demand.people)
        skipped = tuple(part for part in range(len(by_part)) if part != by_part.argmax())
    existing, candidates = placed.get("existing", Sites()), placed.get("candidates")
    problem = Problem(network, demand, settings, existing, candidates, skipped_parts=skipped)
    return Project(problem, uploads={role.replace("population", "people"): u for role, u in uploads.items()})


def _network(args: Namespace) -> tuple[Network, bool]:
    area, name = _area(args)
    if args.roads is not None:
        return roads.read_roads(args.roads, mode=args.mode, clip=area), False
    if area is not None:
        return roads.download_roads(
            area, mode=args.mode, name=name, refresh=args.refresh, progress=say
        ), False
    if args.mode != "drive":
        raise InputError(
            f"The sample city has roads for driving only. Give ROADS or an area for --mode {args.mode}."
        )
    return sample.sample_roads(), True


def _area(args: Namespace) -> tuple[Any, str]:
    given = [flag for flag in ("bbox", "around", "boundary", "place") if getattr(args, flag) is not None]
    if len(given) > 1:
        raise InputError(f"--{given[0]} and --{given[1]} each give the area. Use one of them.")
    if args.bbox:
        return roads.box(*args.bbox), ""
    if args.around:
        lat, lon, metres = args.around
        return roads.around(lon, lat, metres), ""
    if args.boundary:
        return tables.read_boundary(read_file(args.boundary), args.boundary.name), args.boundary.stem
    return (None, "") if args.place is None else _outline(args)


def _outline(args: Namespace) -> tuple[Any, str]:
    if args.accept_nominatim_policy:
        roads.accept_place_policy()
    if not roads.place_search_allowed():
        raise InputError(
            f"Search by name is off. Read {roads.PLACE_POLICY_URL} and add --accept-nominatim-policy, "
            "or set PCENTER_NOMINATIM_URL to a server of your own, or use --bbox."
        )
    places = roads.search_places(args.place)
    if not places:
        raise InputError(f"No place is called {args.place!r}. Check the spelling, or use --bbox.")
    best = places[0]
    if best.outline is None:
        others = "".join(f" Another match has one: {p.name}." for p in places if p.outline is not None)
        raise InputError(
            f"{best.name} has no outline in OpenStreetMap. Download a circle around it with "
            f"--around={best.lat:.5f},{best.lon:.5f},5000 (metres), or use --bbox.{others}"
        )
    say(f"Found {best.name} ({roads.area_km2(best.outline):,.0f} km²).")
    return best.outline, best.name


def _upload(args: Namespace, role: str) -> Upload:
    given = {option: getattr(args, f"{role}_{option}") for option in TABLE_OPTIONS}
    for shared in ("crs", "snap_limit"):
        if given[shared] is None:
            given[shared] = getattr(args, f"population_{shared}")
    options = replace(
        tables.TableOptions(), **{key: value for key, value in given.items() if value is not None}
    )
    path = getattr(args, role)
    return Upload(path.name, read_file(path), asdict(options))


def _place(upload: Upload, role: str, network: Network) -> Any:
    options = tables.TableOptions(**upload.options)
    try:
        table = tables.read_table(upload.data, upload.name, options)
        if role == "population":
            return tables.to_demand(table, network, options)
        return tables.to_sites(table, network, options, nodes_only=role == "candidates")
    except AmbiguousInputError as question:
        offered = [
            repr(choice) if label == choice else f"{choice!r} [{label}]"
            for choice, label in zip(question.choices, question.labels, strict=True)
        ]
        choices = f" and one of: {', '.join(offered)}" if offered else ""
        raise InputError(
            f"{question} Settle it with {table_flag(role, question.option)}{choices}."
        ) from question
