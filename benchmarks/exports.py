"""Time of outages, and time and peak memory of each export, at the usual size and at ten times that.

    python -m benchmarks.exports DATA_FOLDER

Each export runs once, in a process of its own. Memory is that whole process's peak, on Linux only.
"""

import argparse
import math
import multiprocessing
import pickle
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.memory import peak_megabytes
from pcenter.model.demand import Demand, SourceRows
from pcenter.model.geography import Geography, great_circle
from pcenter.model.network import Network
from pcenter.model.problem import Problem
from pcenter.model.settings import Settings
from pcenter.model.site import Site, Sites
from pcenter.plans.plan import Plan
from pcenter.report.export import FORMATS, export
from pcenter.report.figures.outages import outages
from pcenter.roads import read_roads
from pcenter.workspace.sample import sample_people, sample_roads

EXISTING, NEW, TARGET = 10, 10, 2400.0
OUT = 50
"""Stations of the plan whose outages are timed."""


def grid(junctions: int) -> tuple[Network, Demand]:
    """A square town of uneven 100 m blocks, with a row of people on two junctions in five."""
    side, rng = math.isqrt(junctions), np.random.default_rng(0)
    node = np.arange(side * side)
    lon, lat = (0.0009 * (axis + rng.uniform(-0.3, 0.3, len(node))) for axis in divmod(node, side))
    across, up = node[(node + 1) % side > 0], node[:-side]
    tail, head = np.concatenate([across, up]), np.concatenate([across + 1, up + side])
    ends = np.column_stack([tail, head]).ravel()
    start, street = np.arange(0, len(ends) + 1, 2), np.zeros(len(tail), dtype=np.int32)
    geography = Geography(lon, lat, start, lon[ends], lat[ends], ends + 1, street, ("Grid Street",))
    length = great_circle(lon[tail], lat[tail], lon[head], lat[head])
    network = Network(node + 1, tail, head, length, np.zeros(len(tail), dtype=bool), geography)
    homes = node[rng.random(len(node)) < 0.4]
    people, row = rng.integers(1, 150, len(homes)).astype(np.float64), np.arange(len(homes))
    table = pd.DataFrame({"lat": lat[homes], "lon": lon[homes], "population": people}).round(6).astype("str")
    rows = SourceRows(table, people, lon[homes], lat[homes], np.zeros_like(row), ("",), row, homes, people)
    return network, Demand(np.bincount(homes, people, len(node)).astype(np.float64), rows=rows)


def cities(folder: Path) -> Iterator[tuple[str, Network, Demand]]:
    sample = sample_roads()
    yield "Sample city", sample, sample_people(sample)
    porto = read_roads(folder / "roads" / "porto_portugal.osm.pbf")
    yield "Porto", porto, Demand.uniform(porto.n)
    yield "Grid", *grid(sample.n)
    yield "Grid × 10", *grid(10 * sample.n)


def plan_for(network: Network, demand: Demand) -> Plan:
    """Stations on junctions drawn at random: where they stand matters little to an export."""
    nodes = np.random.default_rng(0).choice(
        np.flatnonzero(network.component == 0), EXISTING + NEW, replace=False
    )
    sites = tuple(Site(node=int(node)) for node in nodes)
    problem = Problem(network, demand, Settings(p=NEW, target=TARGET), Sites(sites[:EXISTING]))
    return Plan(problem, sites[EXISTING:])


def measure(path: Path, ending: str) -> str:
    """Seconds on the clock and on the processor, with the libraries loaded; peak memory; the file's size."""
    export(plan_for(*grid(36)), ending)
    plan = pickle.loads(path.read_bytes())
    clock, processor = time.perf_counter(), time.process_time()
    size = len(export(plan, ending))
    clock, processor = time.perf_counter() - clock, time.process_time() - processor
    return f"{clock:.2f} | {processor:.2f} | {peak_megabytes():,.0f} | {size / 2**20:.2f}"


def time_outages(network: Network, demand: Demand) -> str:
    """From stations whose trips are not yet known to the sorted table."""
    nodes = np.random.default_rng(0).choice(np.flatnonzero(network.component == 0), OUT, replace=False)
    problem = Problem(network, demand, Settings(p=OUT, target=TARGET))
    clock, processor = time.perf_counter(), time.process_time()
    outages(Plan(problem, tuple(Site(node=int(node)) for node in nodes)))
    return f"{time.perf_counter() - clock:.2f} | {time.process_time() - processor:.2f} | |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default="", help="run only the cities whose name contains this")
    parser.add_argument(
        "--formats", nargs="*", default=list(FORMATS), help="endings; none times only outages"
    )
    arguments = parser.parse_args()
    print("| City | Junctions | Format | Seconds | CPU seconds | Peak MB | File MB |")
    print("|---|--:|---|--:|--:|--:|--:|")
    context = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as scratch,
        ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool,
    ):
        path = Path(scratch) / "plan"
        for name, network, demand in cities(arguments.folder):
            if arguments.only in name:
                path.write_bytes(pickle.dumps(plan_for(network, demand)))
                figures = time_outages(network, demand)
                print(f"| {name} | {network.n:,} | {OUT} outages | {figures} |", flush=True)
                for ending in arguments.formats:
                    figures = pool.submit(measure, path, ending).result()
                    print(f"| {name} | {network.n:,} | {ending} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
