"""Time and memory for reading and snapping people, at a usual size and at ten times that.

    python -m benchmarks.tables DATA_FOLDER

The rows are drawn at random around the streets of the Porto extract. Each case runs in a fresh
process, so it pays for building the spatial indexes and its peak memory is its own.
"""

import argparse
import gzip
import multiprocessing
import pickle
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from benchmarks.memory import peak_megabytes
from pcenter.model.network import Network
from pcenter.population import to_demand
from pcenter.snapping.nearest import nearest_site
from pcenter.tables import read_table


def people(network: Network, rows: int, spread: float = 0.002) -> pd.DataFrame:
    assert network.geography is not None
    random = np.random.default_rng(0)
    near = random.integers(network.n, size=rows)
    lon, lat = np.array([network.geography.lon[near], network.geography.lat[near]]) + random.normal(
        0, spread, (2, rows)
    )
    return pd.DataFrame(
        {"lat": lat.round(6), "lon": lon.round(6), "population": random.integers(1, 2000, rows)}
    )


def cells(network: Network, rows: int) -> Any:
    """Squares that tile the roads' bounding box."""
    import geopandas as gpd

    assert network.geography is not None
    west, south, east, north = network.geography.bounds
    across = int(np.ceil(np.sqrt(rows)))
    row, column = np.divmod(np.arange(rows), across)
    width, height = (east - west) / across, (north - south) / across
    x, y = west + column * width, south + row * height
    squares = shapely.box(x, y, x + width, y + height)
    return gpd.GeoDataFrame({"population": np.full(rows, 25)}, geometry=squares, crs=4326)


def untidy(network: Network, rows: int, path: Path) -> None:
    frame = people(network, rows).set_axis(["Breite", "Länge", "Einwohner"], axis=1)
    frame["Einwohner"] = [f"{count:,}".replace(",", ".") for count in frame["Einwohner"]]
    text = "Bevölkerung\n\n" + frame.to_csv(index=False, sep=";", decimal=",") + "Quelle: Amt\n"
    path.write_bytes(gzip.compress(text.encode("cp1252"), 1))


def node_ids(network: Network, rows: int, path: Path) -> None:
    nodes = np.random.default_rng(0).choice(network.ids, rows)
    pd.DataFrame({"node": nodes, "population": 3}).to_csv(path, index=False)


def layered(network: Network, rows: int, path: Path) -> None:
    """Each place three times, by sex and as a total, beside a code and a second position."""
    frame = people(network, rows // 3)
    frame = frame.assign(code=frame.index + 24_510_000_000, X=frame["lon"], Y=frame["lat"])
    total = frame["population"]
    parts = {"T": total, "M": total // 3, "F": total - total // 3}
    pd.concat(frame.assign(sex=sex, population=part) for sex, part in parts.items()).to_csv(path, index=False)


def hexagons(network: Network, rows: int, path: Path) -> None:
    import h3

    frame = people(network, rows)
    ids = [h3.latlng_to_cell(lat, lon, 13) for lat, lon in zip(frame["lat"], frame["lon"], strict=True)]
    pd.DataFrame({"h3": ids, "population": frame["population"]}).to_csv(path, index=False)


Writer = Callable[[Network, int, Path], object]
CASES: dict[str, tuple[int, str, Writer]] = {
    "CSV": (100_000, ".csv", lambda roads, rows, path: people(roads, rows).to_csv(path, index=False)),
    "CSV, widely scattered": (
        100_000,
        ".csv",
        lambda roads, rows, path: people(roads, rows, 0.1).to_csv(path, index=False),
    ),
    "CSV, untidy and gzipped": (100_000, ".gz", untidy),
    "CSV of node ids": (100_000, ".csv", node_ids),
    "CSV, totals beside their parts": (100_000, ".csv", layered),
    "CSV of H3 cells": (100_000, ".csv", hexagons),
    "Excel": (10_000, ".xlsx", lambda roads, rows, path: people(roads, rows).to_excel(path, index=False)),
    "GeoJSON polygons": (10_000, ".geojson", lambda roads, rows, path: cells(roads, rows).to_file(path)),
    "GeoPackage polygons": (10_000, ".gpkg", lambda roads, rows, path: cells(roads, rows).to_file(path)),
    "Shapefile polygons": (10_000, ".shp.zip", lambda roads, rows, path: cells(roads, rows).to_file(path)),
}


def measure(roads: Path, path: Path) -> str:
    network = pickle.loads(roads.read_bytes())
    start, cpu = time.perf_counter(), time.process_time()
    table = read_table(path.read_bytes(), path.name)
    read = time.perf_counter()
    demand = to_demand(table, network)
    end, cpu = time.perf_counter(), time.process_time() - cpu
    placed = demand.people.sum() / demand.read
    return f"{read - start:.2f} | {end - read:.2f} | {cpu:.2f} | {peak_megabytes():,.0f} | {placed:.0%}"


def clicks(network: Network) -> None:
    seconds = []
    for lat, lon, _ in people(network, 200).itertuples(index=False):
        start = time.perf_counter()
        nearest_site(network, lon, lat, nodes_only=False)
        seconds.append(time.perf_counter() - start)
    first, usual = 1000 * seconds[0], 1000 * np.median(seconds)
    print(f"\nA click: {first:.0f} ms the first time, then a median of {usual:.2f} ms.")


def main() -> None:
    from pcenter.roads import read_roads

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", default="", help="run the cases whose name contains this")
    arguments = parser.parse_args()
    network = read_roads(arguments.data / "roads" / "porto_portugal.osm.pbf")
    print(f"People on the Porto extract ({network.n:,} junctions).\n")
    print("| File | Rows | Read (s) | Snap (s) | CPU (s) | Peak memory (MB) | People placed |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    fresh = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1)
    with tempfile.TemporaryDirectory() as folder, fresh:
        roads = Path(folder, "roads.pickle")
        roads.write_bytes(pickle.dumps(network))
        for name, (usual, ending, write) in CASES.items():
            for rows in (usual, 10 * usual) if arguments.only in name else ():
                path = Path(folder, f"people{rows}{ending}")
                write(network, rows, path)
                print(f"| {name} | {rows:,} | {fresh.submit(measure, roads, path).result()} |", flush=True)
    clicks(network)


if __name__ == "__main__":
    main()
