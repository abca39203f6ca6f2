"""Small layers of lines, drawn in metres and saved in any format."""

import json
import zipfile

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from pcenter.model.geography import great_circle
from pcenter.roads import LineOptions, read_roads
from tests.roads.maps import METRE

ORIGIN = (-122.4, 37.7)


def degrees(places, origin=ORIGIN):
    return np.array(origin) + np.array(places, dtype=float) * METRE / (np.cos(np.radians(origin[1])), 1)


def line(*places, origin=ORIGIN, **fields):
    shape = {"type": "LineString", "coordinates": degrees(places, origin).tolist()}
    return {"type": "Feature", "properties": fields, "geometry": shape}


def blocks(size=4, **fields):
    """A grid with one line for each side of a block, which is 100 m long."""
    steps = [(100 * across, 100 * along) for across in range(size) for along in range(size - 1)]
    return [line((x, y), (x, y + 100), **fields) for x, y in steps] + [
        line((y, x), (y + 100, x), **fields) for x, y in steps
    ]


def geojson(folder, features, **members):
    path = folder / "streets.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features, **members}))
    return path


def read(folder, features, *, mode="drive", clip=None, **options):
    return read_roads(geojson(folder, features), mode=mode, clip=clip, lines=LineOptions(**options))


def write(path, features, *, crs="EPSG:2227", **options):
    """Through GDAL, in feet, in the format that the ending names."""
    import geopandas

    path.parent.mkdir(exist_ok=True)
    geopandas.GeoDataFrame.from_features(features, crs=4326).to_crs(crs).to_file(path, **options)
    return path


def zipped(folder, *, without=()):
    with zipfile.ZipFile(folder.with_name("packed.zip"), "w") as archive:
        for path in sorted(folder.rglob("*.*")):
            if path.suffix not in without:
                archive.write(path, path.relative_to(folder.parent))
    return folder.with_name("packed.zip")


def nodes_at(network, places):
    where = network.geography
    gaps = np.array([great_circle(*place, where.lon, where.lat) for place in degrees(places)])
    assert gaps.min(axis=1).max() < 3
    return gaps.argmin(axis=1)


def trips(network, places):
    """Metres between the nodes at these places, by plain Dijkstra."""
    metres = np.full((network.n, network.n), np.inf)
    np.minimum.at(metres, (network.tail, network.head), network.length)
    both = ~network.oneway
    np.minimum.at(metres, (network.head[both], network.tail[both]), network.length[both])
    nodes = nodes_at(network, places)
    return dijkstra(coo_array(np.where(np.isinf(metres), 0, metres)), indices=nodes)[:, nodes]


def has_node(network, place):
    return bool((great_circle(*degrees(place), network.geography.lon, network.geography.lat) < 3).any())


def dropped(network):
    return shapely.from_wkb(network.dropped)


def notes(network):
    return " ".join(network.notes)
