"""Time and memory for people by download, and from a country's raster.

    python -m benchmarks.population DATA_FOLDER

The download is of invented tiles of the real size, 10,000 × 10,000 cells, from a stand-in on loopback.
The area is nearly the largest for roads, lies on four tiles, and has people in every cell. Its targets are
10 s and 500 MB after the transfer. Each case runs in a fresh process, so its peak memory is its own.
"""

import argparse
import multiprocessing
import os
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.memory import peak_megabytes
from pcenter import roads
from pcenter.model.demand import Demand
from pcenter.model.network import Network
from pcenter.population import download_people, read_people
from tests.builders import grid_network

CORNER = (959_000, 5_000_000)
"""Where the four tiles meet, in Mollweide's metres."""
TILES = ((4, 19), (4, 20), (5, 19), (5, 20))


def full_tile(tile: tuple[int, int]) -> bytes:
    """Every block is written. People fill the corner at the city and are scattered over the rest."""
    import rasterio

    from tests.population.standin import CELLS, packed, profile

    random, strip = np.random.default_rng(tile), 1024
    top, left = (CELLS - 600) * (tile[0] == 4), (CELLS - 600) * (tile[1] == 19)
    with rasterio.MemoryFile() as memory:
        with memory.open(**profile(tile)) as file:
            for first in range(0, CELLS, strip):
                rows = np.arange(first, min(first + strip, CELLS))
                people = np.zeros((len(rows), CELLS))
                people.ravel()[random.integers(people.size, size=120_000)] = random.gamma(1, 8, 120_000)
                city = (rows >= top) & (rows < top + 600)
                people[city, left : left + 600] = random.gamma(1, 20, (city.sum(), 600))
                file.write(people, 1, window=((first, rows[-1] + 1), (0, CELLS)))
        return packed(memory.read())


def city(lon: float, lat: float) -> Network:
    """62,500 junctions in a box of nearly 5,000 km²."""
    network = grid_network(250, 250, lon=lon - 0.36, lat=lat - 0.36, step=0.72 / 249)
    return replace(network, area=roads.box(lon - 0.36, lat - 0.36, lon + 0.36, lat + 0.36).wkb)


def measured(label: str, read: Callable[[], Demand]) -> str:
    started, used = time.perf_counter(), time.process_time()
    demand = read()
    assert demand.rows is not None
    return (
        f"{label}: {time.perf_counter() - started:.1f} s ({time.process_time() - used:.1f} s of processor), "
        f"{peak_megabytes():.0f} MB; {demand.read:,.0f} people in {len(demand.rows.people):,} cells, "
        f"{demand.unplaced:,.0f} left out"
    )


def download(label: str, lon: float, lat: float) -> str:
    network = city(lon, lat)
    return measured(label, lambda: download_people(network))


def comoros(folder: Path) -> str:
    network, raster = roads.read_roads(folder / "comores.osm.pbf"), folder / "com_ppp_2020_UNadj.tif"
    return measured("Comoros", lambda: read_people(raster, raster.name, network))


def main() -> None:
    from tests.population.standin import MOLLWEIDE, TileServer

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    folder = parser.parse_args().data / "cities" / "comoros"
    middle = MOLLWEIDE.transform(*CORNER, direction="INVERSE")
    fresh = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1)
    with TileServer() as server, tempfile.TemporaryDirectory() as home, fresh:
        os.environ.update(PCENTER_HOME=home, PCENTER_POPULATION_URL=server.url, no_proxy="127.0.0.1")
        server.tiles = {tile: full_tile(tile) for tile in TILES}
        print("Tiles of", ", ".join(f"{len(data) / 2**20:.0f} MB" for data in server.tiles.values()))
        for label in ("Four tiles, with the transfer", "Four tiles, after the transfer"):
            print(fresh.submit(download, label, *middle).result(), flush=True)
        print(fresh.submit(comoros, folder).result())


if __name__ == "__main__":
    main()
