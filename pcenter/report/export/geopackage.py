"""A GeoPackage with the centers, service areas, streets, demand and a summary."""

from pathlib import Path
from tempfile import TemporaryDirectory

import geopandas as gpd
import pandas as pd
import pyogrio

from pcenter.report.export import account, layers
from pcenter.report.export.document import Document

_LAYERS = {
    "centers": (layers.centers, "Point"),
    "service_areas": (layers.areas, "MultiPolygon"),
    "streets": (layers.streets, "MultiLineString"),
    "demand": (layers.demand, "Point"),
}


def write(document: Document) -> bytes:
    # GDAL cannot add a second layer to a file in memory.
    with TemporaryDirectory(prefix="pcenter-") as folder:
        path = Path(folder) / "plan.gpkg"
        summary = pd.DataFrame(
            [("Title", document.title), *account.digest(document)], columns=["item", "value"]
        )
        for name, (build, kind) in _LAYERS.items():
            table = gpd.GeoDataFrame(build(document), geometry="geometry", crs="EPSG:4326")
            # Version 1.2 opens without a warning in the older GIS programs that offices still run.
            options = {} if path.exists() else {"VERSION": "1.2"}
            pyogrio.write_dataframe(
                table, path, layer=name, geometry_type=kind, dataset_options=options, use_arrow=True
            )
        pyogrio.write_dataframe(summary, path, layer="summary")
        return path.read_bytes()
