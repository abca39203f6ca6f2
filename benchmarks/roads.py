"""Time and memory to load roads: real files, then one file of each format at one and ten times its size.

    python -m benchmarks.roads DATA_FOLDER [--lines]

Each file is read in a fresh process, with the libraries already imported. Memory is the growth of that
process's peak, and is not measured on Windows. Memory and CPU time leave out the child processes of libosmium
and GDAL.
"""

import argparse
import gzip
import importlib
import json
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import osmium
import shapely

from benchmarks.memory import peak_megabytes
from pcenter.roads import read_roads
from pcenter.workspace.sample import SAMPLE_ROADS
from tests.builders import to_networkx


def measure(path: Path, bounds: list[float] | None) -> dict[str, Any]:
    for module in "osm", "graphml", "edge_list", "lines.network":
        importlib.import_module(f"pcenter.roads.{module}")
    before, started, cpu = peak_megabytes(), time.perf_counter(), time.process_time()
    network = read_roads(path, clip=shapely.box(*bounds) if bounds else None)
    return {
        "nodes": f"{network.n:,}",
        "edges": f"{network.m:,}",
        "parts": f"{network.component.max() + 1}",
        "seconds": f"{time.perf_counter() - started:.2f}",
        "cpu": f"{time.process_time() - cpu:.2f}",
        "memory": f"{peak_megabytes() - before:.0f}",
    }


def row(label: str, path: Path, bounds: tuple[float, ...] | None = None) -> None:
    command = [sys.executable, "-m", "benchmarks.roads", str(path), "--one", json.dumps(bounds)]
    figures = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    print("|", " | ".join([label, f"{path.stat().st_size / 2**20:.1f}", *figures.values()]), "|", flush=True)


def heading(title: str) -> None:
    print(f"\n### {title}\n")
    print("| Roads | File, MB | Nodes | Edges | Parts | Seconds | Own CPU seconds | Memory, MB |")
    print("|---" + "|--:" * 7 + "|")


def shifted(lines: list[str], copy: int) -> Iterator[str]:
    """OPL lines with new ids, a degree further east for each copy."""
    for line in lines:
        name, tags, *rest = line.split(" ")
        if name[0] == "n":
            rest[0] = f"x{float(rest[0][1:]) + copy:.7f}"
        else:
            rest[0] = "N" + ",".join(f"n{int(ref[1:]) + copy * 10**11}" for ref in rest[0][1:].split(","))
        yield " ".join([f"{name[0]}{int(name[1:]) + copy * 10**11}", tags, *rest]) + "\n"


def convert(source: Path, target: Path, options: str) -> Path:
    with osmium.SimpleWriter(
        osmium.io.File(target, f"{options},add_metadata=false"), overwrite=True
    ) as writer:
        osmium.apply(source, writer)
    return target


def tiled(source: Path, copies: int, folder: Path, ending: str) -> Path:
    lines = convert(source, folder / "one.opl", "opl").read_text(encoding="utf-8").split("\n")
    with (folder / "many.opl").open("w", encoding="utf-8") as stream:
        for kind in "nw":
            for copy in range(copies):
                stream.writelines(shifted([line for line in lines if line.startswith(kind)], copy))
    return convert(folder / "many.opl", folder / f"{copies}.{ending}", ending)


def as_graphml(source: Path) -> Path:
    import osmnx

    osmnx.save_graphml(to_networkx(read_roads(source)), source.with_suffix(".graphml"))
    return source.with_suffix(".graphml")


def repeated_edges(source: Path, copies: int, folder: Path) -> Path:
    header, *rows = gzip.decompress(source.read_bytes()).decode().split()[:100_001]
    with (folder / "edges.csv").open("w") as stream:
        stream.write(header + "\n")
        for copy in range(10, 10 + copies):
            stream.writelines(f"{copy}{line.replace(',', f',{copy}', 1)}\n" for line in rows)
    return folder / "edges.csv"


def repeated_lines(source: Path, copies: int, target: Path) -> Path:
    """Copies side by side, 20,000 of the layer's units apart from edge to edge."""
    import geopandas
    import pandas

    with warnings.catch_warnings(action="ignore"):  # About the one broken shape.
        layer = geopandas.read_file(source, on_invalid="ignore").force_2d()
    layer = layer[layer.is_valid]
    step = layer.total_bounds[2] - layer.total_bounds[0] + 20_000
    pandas.concat([layer.translate(copy * step) for copy in range(copies)], ignore_index=True).to_file(target)
    return target


def centre_lines(data: Path) -> None:
    heading("Centre lines")
    city = next(data.rglob("centre_lines.zip"))
    row("San Francisco, zipped shapefile", city)
    row("Comoros, GeoPackage", next(data.rglob("roads.gpkg")))
    with tempfile.TemporaryDirectory() as name:
        for copies, ending, kind in (
            (1, "geojson", "GeoJSON"),
            (1, "gpkg", "GeoPackage"),
            (10, "gpkg", "GeoPackage"),
        ):
            row(
                f"San Francisco × {copies}, {kind}",
                repeated_lines(city, copies, Path(name, f"{copies}.{ending}")),
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--lines", action="store_true", help="only the centre lines")
    parser.add_argument("--one", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.one:
        print(json.dumps(measure(arguments.data, json.loads(arguments.one))))
        return
    data = arguments.data
    centre_lines(data)
    if arguments.lines:
        return
    heading("Real files")
    for path in [SAMPLE_ROADS, *sorted(data.rglob("*.osm.*")), *sorted(data.rglob("*_edges.csv*"))]:
        row(path.name, path)

    heading("Ten times the size")
    porto, harrisburg = next(data.rglob("porto_portugal.osm.pbf")), next(data.rglob("harrisburg.osm.pbf"))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for copies in 1, 10:
            row(f"Porto × {copies}, PBF", region := tiled(porto, copies, folder, "pbf"))
            row(f"Porto × {copies}, PBF, cut to the city", region, (-8.7, 41.13, -8.55, 41.19))
            row(f"Harrisburg × {copies}, XML", town := tiled(harrisburg, copies, folder, "osm"))
            row(f"Harrisburg × {copies}, GraphML", as_graphml(town))
            moscow = repeated_edges(next(data.rglob("moscow_edges.csv.gz")), copies, folder)
            row(f"100,000 of Moscow's edges × {copies}", moscow)


if __name__ == "__main__":
    main()
