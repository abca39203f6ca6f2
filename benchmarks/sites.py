"""Barred sites, the shading of a shift, and the bands, on real cities.

    python benchmarks/sites.py ROADS.osm.pbf PEOPLE.csv [ROADS PEOPLE ...]

Each station is tested against the extract's own tags, and the bands are read back with geopandas.
"""

import argparse
import io
import time
from itertools import pairwise
from pathlib import Path

import geopandas as gpd
import numpy as np
import osmium
import shapely

from pcenter.model.problem import Problem
from pcenter.model.settings import Settings
from pcenter.model.site import Site
from pcenter.plans.plan import Plan
from pcenter.population import read_people
from pcenter.report.export import export
from pcenter.report.figures import street_coverage
from pcenter.report.figures.shifts import shaded_streets, shift_of
from pcenter.roads import read_roads
from pcenter.solve import solve, warm_up
from pcenter.workspace.inputs import USUALLY_AVOIDED


def barred_ways(path: Path) -> shapely.STRtree:
    lines = []
    for way in osmium.FileProcessor(path).with_locations().with_filter(osmium.filter.KeyFilter("highway")):
        if isinstance(way, osmium.osm.Way):
            kind = way.tags["highway"]
            fast = kind in ("motorway", "trunk") or kind.endswith("_link")
            built = any(way.tags.get(key, "no") != "no" for key in ("bridge", "tunnel"))
            points = [(node.lon, node.lat) for node in way.nodes if node.location.valid()]
            if len(points) > 1 and (
                fast or (built and kind not in ("footway", "path", "cycleway", "service", "steps"))
            ):
                lines.append(shapely.LineString(points))
    return shapely.STRtree(lines)


def on_barred(plan: Plan, ways: shapely.STRtree) -> int:
    points = shapely.points([plan.problem.network.position(site) or (0.0, 0.0) for site in plan.new])
    return len(set(ways.query(points, predicate="dwithin", distance=1e-7)[0].tolist()))


def shift(plan: Plan) -> str:
    seconds, error = [], 0.0
    for index, station in enumerate(plan.stations):
        started = time.perf_counter()
        shaded_streets(plan.problem, found := shift_of(plan, station.number))
        seconds.append(time.perf_counter() - started)
        for node, loss in zip(found.node[::40].tolist(), found.loss[::40], strict=True):
            moved = plan.edited([*plan.chosen[:index], Site(node), *plan.chosen[index + 1 :]])
            error = max(error, abs(moved.objective - plan.objective - loss) / plan.objective)
    return f"{np.median(seconds):.2f} s, at most {max(seconds):.2f} s; differs from moving by {error:.0e}"


def bands(plan: Plan) -> str:
    layer = gpd.read_file(io.BytesIO(export(plan, ".gpkg")), layer="bands").sort_values("trip_min")
    shapes, limits = layer.geometry.to_numpy(), (layer["trip_min"] * 60).tolist()
    nested = all(wide.covers(narrow) for narrow, wide in pairwise(shapes))
    # Random points of the streets, by length.
    network, parts, rng = plan.problem.network, street_coverage.stretches(plan), np.random.default_rng(1)
    length = network.length[parts.edge] * (parts.end - parts.start)
    own, at = parts[rng.choice(len(parts), 200_000, p=length / length.sum())], rng.random(200_000)
    trip = own.trip_start * (1 - at) + own.trip_end * at
    points = street_coverage.geography_of(network).points_at(own.edge, own.start + at * (own.end - own.start))
    results = []
    for shape, limit in zip(shapes, limits, strict=True):
        inside = shapely.intersects_xy(shape, *points.T)
        results.append(f"{inside[trip <= limit].mean():.1%} and {inside[trip > limit].mean():.2%}")
    return (
        f"valid {layer.is_valid.all()}, nested {nested}; held of their own and of the rest: "
        f"{', '.join(results)}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    files = parser.parse_args().files
    warm_up("worst", "average")
    for roads, people in zip(files[::2], files[1::2], strict=True):
        network, ways = read_roads(roads), barred_ways(roads)
        settings = Settings(p=30, cost="time", travel="typical", target=240.0, time_limit=10)
        free = Problem(network, read_people(people.read_bytes(), people.name, network), settings)
        limited = free.with_settings(avoid=USUALLY_AVOIDED)
        print(roads.name)
        for centers in ("vertex", "absolute"):
            before, after = (solve(each.with_settings(centers=centers)) for each in (free, limited))
            print(
                f"  {centers}: {on_barred(before, ways)} of 30 on barred roads, "
                f"then {on_barred(after, ways)}; "
                f"objective {after.objective / before.objective - 1:+.1%}, proven {after.optimal}, "
                f"{before.solve_seconds:.1f} s and {after.solve_seconds:.1f} s"
            )
        plan = solve(limited.with_settings(p=10))
        print(f"  shift: {shift(plan)}\n  bands: {bands(plan)}", flush=True)


if __name__ == "__main__":
    main()
