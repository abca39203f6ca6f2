"""Changes, scenarios, districts and outages as DataFrames, for the workbook and the GIS files."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pcenter.base.safe_text import plain
from pcenter.model.site import Station
from pcenter.model.units import Units
from pcenter.report.document import Document
from pcenter.report.figures.real_runs import Observed
from pcenter.report.figures.trips import TripFigures
from pcenter.report.wording.scenarios import options as options_of


def tables(document: Document) -> dict[str, pd.DataFrame]:
    """Those that have rows, under the names of their sheets."""
    found = {
        "Changes": changes(document) if document.changes.moves or document.changes.closed else None,
        "Options": options(document),
        **({rows.noun.title: districts(document)} if (rows := document.district_table) else {}),
        "Outages": outages(document),
    }
    return {name: table for name, table in found.items() if table is not None and len(table)}


def changes(document: Document) -> pd.DataFrame:
    found, network = document.changes, document.plan.problem.network
    steps: list[tuple[str, Station | None, Station | None]] = [
        *(("keep" if move.in_place else "move", move.origin, move.destination) for move in found.moves),
        *(("close", station, None) for station in found.closed),
        *(("open", None, station) for station in found.opened),
    ]
    fields = ["number", "name", "street", *(["lat", "lon"] if network.map is not None else [])]

    def cells(station: Station | None) -> list[Any]:
        if station is None:
            return [np.nan, "", "", np.nan, np.nan][: len(fields)]
        names = [plain(network.place_name(site)) for site in (station.site, replace(station.site, name=""))]
        return [station.number, *names, *reversed(network.position(station.site) or (np.nan, np.nan))][
            : len(fields)
        ]

    columns = ["change", *(f"{end}_{field}" for end in ("from", "to") for field in fields)]
    return pd.DataFrame([[kind, *cells(old), *cells(new)] for kind, old, new in steps], columns=columns)


def _trips(document: Document, found: TripFigures, units: Units, prefix: str = "") -> dict[str, float]:
    """NaN where there is no figure."""
    cells, expected = {}, found.expected
    if document.figures.expected is not None:
        if document.figures.expected.share is not None:
            cells["share_expected_of_real_runs"] = found.lead_share if expected else None
        cells[document.column("expected_p90_trip")] = (
            expected.p90 / units.size if expected and found.served else None
        )
    if document.plan.problem.settings.target is not None:
        cells["share_within_target"] = found.within_target_of_all if found.everyone else None
        cells["people_beyond_target"] = (found.beyond_target or 0.0) + found.off_roads
    for name, trip in {"p90_trip": found.p90, "mean_trip": found.mean, "longest_trip": found.worst}.items():
        cells[f"{name}_{units.label}".rstrip("_")] = trip / units.size if found.served else None
    return {prefix + name: np.nan if value is None else value for name, value in cells.items()}


def _observed(document: Document, seen: Observed | None) -> dict[str, float]:
    """NaN for a district with too few runs."""
    if document.district_table is None or document.district_table.total.observed is None:
        return {}
    cells: dict[str, float | None] = {"runs_observed": seen.runs if seen else None}
    if document.plan.problem.settings.target is not None:
        cells["share_observed"] = seen.share if seen else None
    cells[document.column("observed_p90_trip")] = seen.p90 / document.units.size if seen else None
    return {name: np.nan if value is None else value for name, value in cells.items()}


def options(document: Document) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "option": each.name,
            "change": each.steps,
            "stations": len(each.plan.centers),
            "people_served": each.trips.served,
            **_trips(document, each.trips, each.units),
            "remarks": each.remarks,
        }
        for each in options_of(document)
    )


def districts(document: Document) -> pd.DataFrame:
    assert document.district_table is not None
    return pd.DataFrame(
        {
            document.district_table.noun.one: plain(row.name),
            "people": row.people,
            "people_left_out": row.left_out,
            **_trips(document, row.plan, document.units),
            **_observed(document, row.observed),
            **(_trips(document, row.today, document.units, "today_") if row.today else {}),
        }
        for row in document.district_table.rows
    )


def outages(document: Document) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "number": each.number,
            "name": plain(each.name),
            "people": each.people,
            "people_cut_off": each.cut_off,
            **_trips(document, each, document.units),
        }
        for each in document.outages
    )
