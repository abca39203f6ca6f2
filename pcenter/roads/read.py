"""Read a road file of any supported format."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from pcenter.base.errors import InputError
from pcenter.model.network import Network
from pcenter.roads.areas import checked
from pcenter.roads.lines.options import LineFields, LineOptions
from pcenter.roads.source import Source
from pcenter.roads.tags import require_mode


def read_roads(
    path: Path,
    *,
    mode: str = "drive",
    clip: Any = None,
    name: str | None = None,
    lines: LineOptions | None = None,
) -> Network:
    """Read an OpenStreetMap extract, a layer of lines, a GraphML file or an edge list.

    `clip` is a shapely area in degrees, outside which nothing is kept. `name` is the file name to show.
    `lines` matters only for a layer of lines.
    """
    require_mode(mode)
    path = Path(path)
    clip = None if clip is None else checked(clip)
    network = _read(Source(path, name or path.name), mode, clip, lines or LineOptions())
    return network if clip is None else replace(network, area=clip.wkb)


def line_fields(
    path: Path, options: LineOptions | None = None, *, name: str | None = None
) -> LineFields | None:
    """A layer's fields and what they were taken for, or None for another kind of road file."""
    source, options = Source(Path(path), name or Path(path).name), options or LineOptions()
    if source.format() != "lines":
        return None
    from pcenter.roads.lines.fields import detect
    from pcenter.roads.lines.layer import read_layer

    table = read_layer(source, options)
    return LineFields(table.columns, table.sheets, detect(table, options))


def _read(source: Source, mode: str, clip: Any, lines: LineOptions) -> Network:
    kind = source.format()
    if kind in ("pbf", "osm"):
        from pcenter.roads.osm import read_osm

        return read_osm(replace(source, any_size=clip is not None), mode=mode, clip=clip)
    if kind == "lines":
        from pcenter.roads.lines.network import read_lines

        return read_lines(source, lines, mode=mode, clip=clip)
    if kind == "graphml":
        from pcenter.roads.graphml import read_graphml

        return read_graphml(source, mode=mode, clip=clip)
    if clip is not None:
        raise InputError(f"{source.name} is an edge list, which has no map to cut. Load it without an area.")
    from pcenter.roads.edge_list import read_edge_list

    return read_edge_list(source)
