"""How near the minutes come to a routing engine's.

    python -m benchmarks.minutes DATA_FOLDER [--more TRIPS.csv]

Typical driving is tuned on the cities of osrm_times.csv, with each left out in turn. `--more` adds trips in
the same form that take no part in the tuning. The exit status is 1 if a figure misses its band.
"""

import argparse
import sys
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.sparse import csr_array

from pcenter import roads
from pcenter.base.arrays import Floats, Ints
from pcenter.model import typical_driving
from pcenter.model.network import Network
from pcenter.model.shortest_paths import Arcs
from pcenter.model.site import Site
from pcenter.snapping.street_index import on_globe, street_index

EXTRACTS = {
    "baltimore": "cities/baltimore/baltimore.osm.pbf",
    "porto_alegre": "cities/porto_alegre/poa.osm.pbf",
    "harrisburg": "cities/harrisburg/harrisburg.osm.pbf",
    "liechtenstein": "roads/liechtenstein-latest.osm.pbf",
    "bayreuth": "roads/north-bayreuth.osm.gz",
    "campo_grande": "roads/campo-grande.osm.gz",
    "comoros": "cities/comoros/comores.osm.pbf",
    "monaco": "roads/monaco.osm.gz",
    "porto": "roads/porto_portugal.osm.pbf",
}
UNTUNED = {"of_limit": 1.0, "of_main": 1.0, "of_minor": 1.0, "junction": 1.0, "signal": 1.0}
"""Tuning starts here, and not from the values in use, which have seen every city."""


@dataclass(frozen=True, eq=False)
class City:
    network: Network
    origin: Ints
    destination: Ints
    seconds: Floats

    def routes(self, cost: Floats) -> csr_array:
        """A row for each trip, with a 1 for each edge of its quickest route."""
        net = self.network
        arcs = Arcs(net.n, net.tail, net.head, cost, np.ones(net.m, dtype=bool), ~net.oneway)
        edge, tail, head = {}, net.tail.tolist(), net.head.tolist()
        for e in np.argsort(-cost).tolist():  # Of parallel edges, the quickest comes last and stays.
            edge[tail[e], head[e]] = e
            if not net.oneway[e]:
                edge[head[e], tail[e]] = e
        rows, columns = [], []
        for origin in np.unique(self.origin):
            trips = arcs.shortest_paths([Site(node=int(origin))])
            for trip in np.flatnonzero(self.origin == origin):
                node = self.destination[trip]
                assert np.isfinite(trips.cost[node])
                while (previous := trips.previous[node]) >= 0:
                    rows.append(trip)
                    columns.append(edge[previous, node])
                    node = previous
        return csr_array((np.ones(len(rows)), (rows, columns)), shape=(len(self.seconds), net.m))

    def ratios(self, cost: Floats) -> tuple[float, float]:
        """Our total over the engine's, and the share of trips within a fifth of its time."""
        ours = self.routes(cost) @ cost
        return ours.sum() / self.seconds.sum(), (np.abs(ours / self.seconds - 1) <= 0.2).mean()


def cities(folder: Path, trips: Path) -> dict[str, City]:
    found = {}
    for name, rows in pd.read_csv(trips).groupby("roads"):
        network = roads.read_roads(folder / EXTRACTS[str(name)])
        ends = [on_globe(rows[f"{end}_lon"], rows[f"{end}_lat"]) for end in ("from", "to")]
        origin, destination = (street_index(network).nearest_nodes(end, usable=False)[0] for end in ends)
        found[str(name)] = City(network, origin, destination, rows["seconds"].to_numpy())
    return found


def tune(known: list[City]) -> typical_driving.Driving:
    def driving(values: Floats) -> typical_driving.Driving:
        return replace(typical_driving.DRIVING, **dict(zip(UNTUNED, values.tolist(), strict=True)))

    def misses(values: Floats, routes: list[csr_array]) -> Floats:
        ours = [
            each @ typical_driving.seconds(c.network, driving(values))
            for each, c in zip(routes, known, strict=True)
        ]
        return np.log(np.concatenate(ours) / np.concatenate([city.seconds for city in known]))

    values = np.array(list(UNTUNED.values()))
    for _ in range(2):  # Other speeds give other routes.
        routes = [city.routes(typical_driving.seconds(city.network, driving(values))) for city in known]
        values = least_squares(misses, values, bounds=(0, 60), loss="soft_l1", f_scale=0.1, args=(routes,)).x
    return driving(values)


def against_osrm(folder: Path, more: Path | None) -> bool:
    tuning = cities(folder, folder / "osrm_times.csv")
    print(f"In use: {typical_driving.DRIVING}\nTuned on all: {tune(list(tuning.values()))}\n")
    print("| Extract | Speed limits | Typical | Left out | Without signal data | Trips within 20% |")
    print("|---|--:|--:|--:|--:|--:|")
    good = True
    for name, city in {**tuning, **(cities(folder, more) if more else {})}.items():
        network, speeds = city.network, city.network.speeds
        assert speeds is not None
        others = (
            tune([each for each in tuning.values() if each is not city])
            if name in tuning
            else typical_driving.DRIVING
        )
        limits, (in_use, near), left_out, bare = (
            city.ratios(network.length * 3.6 / speeds.kmh)[0],
            city.ratios(typical_driving.seconds(network)),
            city.ratios(typical_driving.seconds(network, others))[0],
            city.ratios(typical_driving.seconds(replace(network, speeds=replace(speeds, delays=None))))[0],
        )
        print(
            f"| {name} | {limits:.2f} | {in_use:.3f} | {left_out:.3f} | {bare:.3f} | {near:.0%} |", flush=True
        )
        good &= all(0.92 <= ratio <= 1.08 for ratio in (in_use, left_out))
    return good


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--more", type=Path)
    args = parser.parse_args()
    return int(not against_osrm(args.folder, args.more))


if __name__ == "__main__":
    sys.exit(main())
