"""A table of trips as a `Network`, with the people on one of its two sides."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from pcenter.base.arrays import Floats, Ints
from pcenter.matrices.reading import TripTable
from pcenter.model.geography import wrap
from pcenter.model.matrix import Matrix
from pcenter.model.network import Network
from pcenter.model.settings import Direction

MODE = "matrix"


def network_of(table: TripTable, direction: Direction) -> Network:
    """Until a population file tells better, the places are a wide file's rows, or go by the direction."""
    ids, sites = np.array([*table.origins, *table.destinations], dtype=object), len(table.origins)
    where = np.full((len(ids), 2), np.nan) if table.positions is None else np.concatenate(table.positions)
    network = Network(
        ids=ids,
        tail=table.origin.astype(np.int32),
        head=(table.destination + sites).astype(np.int32),
        length=table.trip,
        oneway=np.ones(len(table.trip), dtype=bool),
        name=table.name,
        mode=MODE,
        notes=table.notes,
        matrix=Matrix(sites, table.cost, False, where[:, 0].copy(), where[:, 1].copy()),
    )
    return turned(network, people_start=table.wide or direction == "inbound")


def turned(network: Network, *, people_start: bool) -> Network:
    """The same trips, with the people on the file's "from" side or on its "to" side."""
    matrix = network.matrix
    assert matrix is not None
    if matrix.people_start != people_start:
        order, places = np.roll(np.arange(network.n), -matrix.sites), network.n - matrix.sites
        network = replace(
            network,
            ids=network.ids[order],
            tail=network.head - np.int32(matrix.sites),
            head=network.tail + np.int32(places),
            matrix=Matrix(places, matrix.cost, people_start, matrix.lon[order], matrix.lat[order]),
        )
    return _with_h3_cells(network)


def _with_h3_cells(network: Network) -> Network:
    """An id that is an H3 cell tells its own place and outline."""
    import h3

    ids = network.ids.tolist()
    cells = [
        node for node, own in enumerate(ids) if len(own) == 15 and own.isascii() and h3.is_valid_cell(own)
    ]
    if not cells:
        return network
    lat, lon = np.array([h3.cell_to_latlng(ids[node]) for node in cells]).T
    outlines = [
        shapely.Polygon([corner[::-1] for corner in h3.cell_to_boundary(ids[node])]) for node in cells
    ]
    return located(network, np.array(cells), lon, lat, np.array(outlines))


def located(network: Network, node: Ints, lon: Floats, lat: Floats, outlines: Any = None) -> Network:
    """With these nodes' positions, and any outlines. A node with the same id and no position gets it too."""
    matrix, known = network.matrix, np.isfinite(lon) & np.isfinite(lat)
    assert matrix is not None
    if not known.any():
        return network
    where = np.column_stack([matrix.lon, matrix.lat])
    where[node[known]] = np.column_stack([wrap(lon), lat])[known]
    by_id = dict(zip(network.ids[node[known]].tolist(), node[known].tolist(), strict=True))
    for twin in np.flatnonzero(~matrix.located).tolist():
        where[twin] = where[by_id.get(network.ids[twin], twin)]
    shapes = matrix.shapes
    if outlines is not None:
        own = (
            np.full(network.n - matrix.sites, shapely.Polygon()) if shapes is None else place_outlines(shapes)
        )
        drawn = known & (node >= matrix.sites) & ~shapely.is_missing(outlines)
        own[node[drawn] - matrix.sites] = outlines[drawn]
        shapes = shapely.to_wkb(shapely.geometrycollections(own))
    return replace(
        network, matrix=replace(matrix, lon=where[:, 0].copy(), lat=where[:, 1].copy(), shapes=shapes)
    )


def place_outlines(shapes: bytes) -> Any:
    return shapely.get_parts(shapely.from_wkb(shapes))
