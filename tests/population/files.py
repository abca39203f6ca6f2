"""Rasters and area files for the grid town."""

import json

import numpy as np
import pyproj
import rasterio
import shapely

from pcenter.population import read_people
from pcenter.tables import TableOptions
from tests.builders import grid_network

TOWN = grid_network()
"""Node v lies at longitude 8 + 0.002 * (v % 5) and latitude 50 + 0.002 * (v // 5)."""


def geotiff(values, *, corner=(7.9995, 50.0065), cell=0.001, crs="EPSG:4326", edit=None, **profile):
    """By default the middle of cell [6, 0] is at node 0, and every second cell's at another node."""
    values = np.asarray(values)
    bands = values.reshape(-1, *values.shape[-2:])
    if corner is not None:
        x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(*corner) if crs else corner
        profile.setdefault("transform", rasterio.Affine(cell, 0, x, 0, -cell, y))
    count, height, width = bands.shape
    with rasterio.MemoryFile() as memory:
        with memory.open("GTiff", width, height, count, crs=crs, dtype=bands.dtype, **profile) as file:
            file.write(bands)
            if edit:
                edit(file)
        return memory.read()


def areas(*features):
    """GeoJSON from pairs of properties and a shape."""
    found = [
        {"type": "Feature", "properties": properties, "geometry": shape and shapely.geometry.mapping(shape)}
        for properties, shape in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": found}).encode(), "areas.geojson"


def around(node):
    lon, lat = TOWN.geography.lon[node], TOWN.geography.lat[node]
    return shapely.box(lon - 0.0005, lat - 0.0005, lon + 0.0005, lat + 0.0005)


def conserved(demand):
    rows = demand.rows
    used = np.bincount(rows.share_row, rows.share_people, minlength=len(rows.people))
    assert np.isclose(demand.read, rows.people.sum(), rtol=1e-12)
    assert np.allclose(demand.people, np.bincount(rows.share_node, rows.share_people, len(demand.people)))
    assert (np.isclose(used, rows.people, rtol=1e-12) | (rows.reason > 0)).all()
    assert len(rows.table) == len(rows.people)
    return demand


def read(data, name="people.tif", network=TOWN, areas=None, **options):
    data = data.encode() if isinstance(data, str) else data
    return conserved(read_people(data, name, network, TableOptions(**options), areas=areas))
