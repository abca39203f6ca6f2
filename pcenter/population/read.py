"""The way from a population file, or a download, to people on the roads, one step after another.

The libraries for rasters are slow to import, so they load only when there is a raster.
"""

import threading
from collections.abc import Callable
from pathlib import Path

from pcenter.base.files import read_file
from pcenter.model.demand import Demand
from pcenter.model.network import Network
from pcenter.population.counting.table import count_table
from pcenter.population.joining.join import join
from pcenter.population.placing import place_cells, place_rows
from pcenter.population.rasters.unpacking import is_raster
from pcenter.tables import Table, positions_of, read_table
from pcenter.tables.options import DETECT, TableOptions


def read_people(
    data: bytes | Path,
    name: str,
    network: Network,
    options: TableOptions = DETECT,
    *,
    areas: tuple[bytes, str] | None = None,
) -> Demand:
    """Put a population file's people on the roads. Of a raster's path, only a window is read.

    `areas` is the content and the name of a file with the shapes or points for a table's codes.
    """
    if is_raster(data, options.sheet):
        from pcenter.population.rasters.upload import read_raster

        raster = read_raster(data, name, network, options)
        demand = place_cells(raster.cells, raster.people, network, name, snap_limit=options.snap_limit)
        return raster.explained(demand)
    table = read_table(read_file(data) if isinstance(data, Path) else data, name, options)
    if areas is None:
        return to_demand(table, network, options)
    joined = join(table, *areas, network, options)
    return joined.explained(to_demand(joined.table, network, joined.options))


def to_demand(table: Table, network: Network, options: TableOptions = DETECT) -> Demand:
    """Put each row's people on the roads, or record why not. Refuses if nobody lands there."""
    positions = positions_of(table, options, network)
    rows = count_table(table, positions)
    return place_rows(rows, positions, network)


def download_people(
    network: Network,
    *,
    refresh: bool = False,
    progress: Callable[[str], None] | None = None,
    cancel: threading.Event | None = None,
) -> Demand:
    """GHS-POP's people for the area of the roads. `progress` is called in the caller's thread."""
    from pcenter.population.ghsl import download

    job = download.new_job(progress, cancel)
    tiles = download.download_tiles(network, job, refresh=refresh)
    job.tell("Putting the people on the roads.")
    cells = tiles.cells
    demand = place_cells(cells, cells.value, network, download.NAME, labels=tiles.labels, roads_only=True)
    job.require_wanted()
    return tiles.explained(demand)
