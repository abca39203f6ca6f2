"""A plan as a file to hand on. Each format's libraries load only when it is asked for."""

from collections.abc import Sequence
from importlib import import_module
from typing import NamedTuple

from pcenter.base.errors import InputError
from pcenter.model.districts import Districts
from pcenter.model.network import Network
from pcenter.model.problem import Problem
from pcenter.model.site import Sites
from pcenter.plans.plan import Plan
from pcenter.report.export.document import Document
from pcenter.report.export.names import file_name

__all__ = ["FORMATS", "endings", "export", "file_name", "left_out_csv", "require", "sites_left_out_csv"]


class Format(NamedTuple):
    label: str
    mime: str


FORMATS = {
    ".pdf": Format("Report (PDF)", "application/pdf"),
    ".png": Format("Map picture (PNG)", "image/png"),
    ".html": Format("Interactive map (HTML)", "text/html"),
    ".xlsx": Format("Workbook (Excel)", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    ".csv": Format("Stations (CSV)", "text/csv"),
    ".gpkg": Format("GeoPackage", "application/geopackage+sqlite3"),
    ".geojson": Format("GeoJSON", "application/geo+json"),
    ".kml": Format("Google Earth (KML)", "application/vnd.google-earth.kml+xml"),
}
_WITHOUT_MAP = (".pdf", ".xlsx", ".csv")
_WRITERS = {
    ".pdf": "pdf",
    ".png": "png",
    ".html": "webpage",
    ".xlsx": "workbook",
    ".csv": "delimited",
    ".gpkg": "geopackage",
    ".geojson": "geojson",
    ".kml": "kml",
}


def endings(plan: Plan) -> tuple[str, ...]:
    """The formats that this plan can be exported in."""
    return _WITHOUT_MAP if plan.problem.network.geography is None else tuple(FORMATS)


def require(network: Network, ending: str) -> None:
    """Refuse a format that is unknown, or that needs a map which these roads lack."""
    if ending.lower() not in FORMATS:
        raise InputError(f"Cannot export to {ending!r}. End the file's name in one of: {', '.join(FORMATS)}.")
    if network.geography is None and ending.lower() not in _WITHOUT_MAP:
        raise InputError(
            f"A {ending} file needs a map, and these roads have no coordinates. "
            f"Export one of {', '.join(_WITHOUT_MAP)}, or load OpenStreetMap roads."
        )


def export(
    plan: Plan,
    ending: str,
    *,
    title: str = "",
    miles: bool = False,
    districts: Districts | None = None,
    scenarios: Sequence[tuple[str, Plan]] = (),
    outages: bool | None = None,
    radii: bool = False,
    single_runs: bool = False,
) -> bytes:
    """The plan in the format that `ending`, such as ".pdf", stands for. `Document` explains the options."""
    require(plan.problem.network, ending)
    document = Document(plan, title, miles, districts, tuple(scenarios), outages, radii, single_runs)
    writer = import_module(f"{__name__}.{_WRITERS[ending.lower()]}")
    return writer.write(document)


def left_out_csv(subject: Plan | Problem) -> bytes:
    """The uploaded rows that are not served, or not whole, each with its reason."""
    from pcenter.report.export import delimited, frames

    return delimited.to_csv(frames.left_out(subject))


def sites_left_out_csv(sites: Sites) -> bytes:
    """The rows of a stations or candidates file that could not be used, each with its reason."""
    from pcenter.report.export import delimited, frames

    return delimited.to_csv(frames.sites_left_out(sites))
