"""Make the sample city in data/ from AequilibraE's example model of Coquimbo and La Serena.

    pip download --no-deps aequilibrae
    python -m scripts.make_sample aequilibrae-*.whl

The argument is that wheel, or the reference_files/coquimbo.zip inside it.
"""

import argparse
import io
import tempfile
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import osmium
import pandas as pd
import shapely

from pcenter.base.arrays import Floats, Ints
from pcenter.model.network import Network
from pcenter.roads import read_roads
from pcenter.roads.areas import METRES_PER_DEGREE
from pcenter.workspace.sample import SAMPLE_PEOPLE, SAMPLE_ROADS

CELL_METRES = 150.0
STEP_METRES = 20.0
MOST_PEOPLE_PER_JUNCTION = 200
"""A zone with more lacks most of its streets in the model. A usual zone has about 30."""


def read_model(archive: Path) -> tuple[Any, Any, Any]:
    """Links, nodes and zones. Ids and people are cast in SQL, or GDAL reads them as 32-bit integers."""
    import pyogrio

    with zipfile.ZipFile(archive) as outer, tempfile.TemporaryDirectory() as folder:
        packed = [name for name in outer.namelist() if name.endswith("coquimbo.zip")]
        model = zipfile.ZipFile(io.BytesIO(outer.read(packed[0]))) if packed else outer
        database = model.extract("project_database.sqlite", folder)
        queries = (
            "SELECT a_node, b_node, direction, link_type, name, speed_ab, speed_ba, geometry FROM links "
            "WHERE link_type != 'centroid_connector' ORDER BY link_id",
            "SELECT node_id, osm_id || '' AS osm, geometry FROM nodes WHERE NOT is_centroid",
            "SELECT zone_id, population * 1.0 AS population, geometry FROM zones ORDER BY zone_id",
        )
        links, nodes, zones = (pyogrio.read_dataframe(database, sql=query) for query in queries)
    return links, nodes, zones


def write_roads(links: Any, nodes: Any, path: Path) -> None:
    """Junctions keep their OpenStreetMap ids. Curve points have none, and get negative ones."""
    osm_id = dict(zip(nodes.node_id, map(int, nodes.osm), strict=True))
    places = {osm_id[node.node_id]: (node.geometry.x, node.geometry.y) for node in nodes.itertuples()}
    ways = []
    for link in links.itertuples():
        bends = []
        for lon, lat in shapely.get_coordinates(link.geometry)[1:-1]:
            bends.append(len(nodes) - len(places) - 1)
            places[bends[-1]] = (lon, lat)
        tags = {"highway": link.link_type, "oneway": {0: "no", 1: "yes", -1: "-1"}[link.direction]}
        if pd.notna(link.name):
            tags["name"] = link.name
        if speeds := [speed for speed in (link.speed_ab, link.speed_ba) if pd.notna(speed)]:
            tags["maxspeed"] = f"{speeds[0]:g}"
        ways.append(([osm_id[link.a_node], *bends, osm_id[link.b_node]], tags))
    with osmium.SimpleWriter(osmium.io.File(path, "pbf,add_metadata=false"), overwrite=True) as writer:
        for node in sorted(places, key=lambda node: (node > 0, abs(node))):
            tags = {"junction": "yes"} if node > 0 else {}  # Keeps each of the model's nodes a node.
            writer.add_node(osmium.osm.mutable.Node(id=node, location=places[node], tags=tags))
        for number, (refs, tags) in enumerate(ways, 1):
            writer.add_way(osmium.osm.mutable.Way(id=-number, nodes=refs, tags=tags))


def doorsteps(network: Network) -> tuple[Floats, Floats]:
    """Points at even steps along the streets that people can live on, and the metres that each stands for."""
    assert network.geography is not None
    points, metres = [], []
    for edge in np.flatnonzero(network.frontage):
        count = max(1, round(network.length[edge] / STEP_METRES))
        line = shapely.LineString(network.geography.piece(int(edge)))
        along = shapely.line_interpolate_point(line, (np.arange(count) + 0.5) / count, normalized=True)
        points.append(shapely.get_coordinates(along))
        metres.append(np.full(count, network.length[edge] / count))
    return np.concatenate(points), np.concatenate(metres)


def whole_shares(total: int, weights: Any) -> Ints:
    """Whole numbers in proportion to the weights that add up to the total."""
    return np.diff(np.round(total * np.cumsum(weights) / weights.sum()), prepend=0).astype(np.int64)


def spread_people(network: Network, zones: Any) -> pd.DataFrame:
    """One row for each small cell of a zone that has streets, standing on one of them."""
    assert network.geography is not None
    points, metres = doorsteps(network)
    flat = points * METRES_PER_DEGREE * (np.cos(np.radians(points[:, 1].mean())), 1)
    rows = []
    for zone in zones.itertuples():
        inside = np.flatnonzero(shapely.contains_xy(zone.geometry, *points.T))
        junctions = shapely.contains_xy(zone.geometry, network.geography.lon, network.geography.lat).sum()
        if zone.population > MOST_PEOPLE_PER_JUNCTION * junctions:
            print(f"Left out zone {zone.zone_id}: {zone.population:,.0f} people, {junctions} junctions")
            continue
        _, cell = np.unique(flat[inside] // CELL_METRES, axis=0, return_inverse=True)
        people = whole_shares(round(zone.population), np.bincount(cell, metres[inside]))
        for index in np.flatnonzero(people):
            members = inside[cell == index]
            middle = members[np.linalg.norm(flat[members] - flat[members].mean(axis=0), axis=1).argmin()]
            rows.append((points[middle, 1], points[middle, 0], people[index]))
    return pd.DataFrame(rows, columns=["latitude", "longitude", "population"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("archive", type=Path, help="the aequilibrae wheel, or coquimbo.zip")
    links, nodes, zones = read_model(parser.parse_args().archive)
    write_roads(links, nodes, SAMPLE_ROADS)
    network = read_roads(SAMPLE_ROADS)
    people = spread_people(network, zones)
    people.to_csv(SAMPLE_PEOPLE, index=False, float_format="%.5f", lineterminator="\n")
    print(f"{network.n:,} junctions, {people.population.sum():,} people in {len(people):,} rows")
    print(*network.notes, sep="\n")


if __name__ == "__main__":
    main()
