"""A GeoPackage with the plan's layers, its tables and a summary."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import geopandas as gpd
import pandas as pd
import pyogrio

from pcenter.report.export import account, comparisons, layers
from pcenter.report.export.document import Document


def _layers(document: Document) -> Iterator[tuple[str, pd.DataFrame, str]]:
    yield "centers", layers.centers(document), "Point"
    yield "service_areas", layers.areas(document), "MultiPolygon"
    yield "streets", layers.streets(document), "MultiLineString"
    if not document.private:
        yield "demand", layers.demand(document), "Point"
    if document.figures.closed:
        yield "closed", layers.closed(document), "Point"
    if len(moves := layers.moves(document)):
        yield "moves", moves, "MultiLineString"
    if document.districts is not None:
        yield "districts", layers.districts(document), "MultiPolygon"


def write(document: Document) -> bytes:
    # GDAL cannot add a second layer to a file in memory.
    with TemporaryDirectory(prefix="pcenter-", ignore_cleanup_errors=True) as folder:
        path = Path(folder) / "plan.gpkg"
        summary = pd.DataFrame(
            [("Title", document.title), *account.digest(document)], columns=["item", "value"]
        )
        for name, layer, kind in _layers(document):
            table = gpd.GeoDataFrame(layer, geometry="geometry", crs="EPSG:4326")
            # Version 1.2 opens without a warning in the older GIS programs that offices still run.
            options = {} if path.exists() else {"VERSION": "1.2"}
            pyogrio.write_dataframe(
                table, path, layer=name, geometry_type=kind, dataset_options=options, use_arrow=True
            )
        if document.outages:
            pyogrio.write_dataframe(comparisons.outages(document), path, layer="outages")
        pyogrio.write_dataframe(summary, path, layer="summary")
        return path.read_bytes()
