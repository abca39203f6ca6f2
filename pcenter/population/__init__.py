"""People from any file or by download. The libraries that do the work are imported on first use."""

import threading
from collections.abc import Callable
from pathlib import Path

from pcenter.base.files import read_file
from pcenter.model.demand import Demand
from pcenter.model.network import Network
from pcenter.population.containers import is_raster
from pcenter.tables import read_table, to_demand
from pcenter.tables.options import DETECT, TableOptions

__all__ = ["download_people", "is_raster", "read_people"]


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
        from pcenter.population.rasters import read_raster

        return read_raster(data, name, network, options)
    table = read_table(read_file(data) if isinstance(data, Path) else data, name, options)
    if areas is None:
        return to_demand(table, network, options)
    from pcenter.population.joining import join

    return join(table, *areas, network, options)


def download_people(
    network: Network,
    *,
    refresh: bool = False,
    progress: Callable[[str], None] | None = None,
    cancel: threading.Event | None = None,
) -> Demand:
    """GHS-POP's people for the area of the roads. `progress` is called in the caller's thread."""
    from pcenter.population.download import download

    return download(network, refresh, progress, cancel)
