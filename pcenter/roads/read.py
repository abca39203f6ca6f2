"""Read a road file of any supported format."""

from pathlib import Path
from typing import Any

from pcenter.base.errors import InputError
from pcenter.model.network import Network
from pcenter.roads.areas import checked
from pcenter.roads.source import Source
from pcenter.roads.tags import require_mode


def read_roads(path: Path, *, mode: str = "drive", clip: Any = None, name: str | None = None) -> Network:
    """Read an OpenStreetMap extract, a GraphML file or an edge list.

    `clip` is a shapely area in degrees, outside which nothing is kept. `name` is the file name to show.
    """
    require_mode(mode)
    path = Path(path)
    clip = None if clip is None else checked(clip)
    source = Source(path, name or path.name)
    kind = source.format()
    if kind in ("pbf", "osm"):
        from pcenter.roads.osm import read_osm

        return read_osm(Source(path, source.name, any_size=clip is not None), mode=mode, clip=clip)
    if kind == "graphml":
        from pcenter.roads.graphml import read_graphml

        return read_graphml(source, mode=mode, clip=clip)
    if clip is not None:
        raise InputError(f"{source.name} is an edge list, which has no map to cut. Load it without an area.")
    from pcenter.roads.edge_list import read_edge_list

    return read_edge_list(source)
