"""Download GHS-POP's tiles for the area of the roads, and read that window of each."""

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from pcenter.base import limits
from pcenter.base.errors import DownloadError, InputError
from pcenter.base.wording import counted, joined, persons
from pcenter.model.demand import Demand
from pcenter.model.network import Network
from pcenter.population import tiles
from pcenter.population.cells import Cells, read_cells
from pcenter.population.containers import DamagedRasterError, unpacked
from pcenter.population.grid import Grid, open_grid
from pcenter.population.meaning import ghsl_credit
from pcenter.population.placing import place_cells
from pcenter.population.region import Region, region_of
from pcenter.population.tiles import Tile
from pcenter.roads.fetching import Errand

NAME = f"GHS-POP {tiles.YEAR}"
_REMEDY = "Try again later, or upload a population file."
_SCRIPT = str(Path(__file__).parent / "child" / "fetch_tile.py")


class _BadTileError(Exception):
    """Its message continues "The server"."""


def download(
    network: Network, refresh: bool, progress: Callable[[str], None] | None, cancel: threading.Event | None
) -> Demand:
    region = region_of(network)
    wanted = tiles.tiles_of(region)
    remedy = "Plan for a smaller area, or upload a population file."
    limits.require(len(wanted), limits.PEOPLE_TILES, "tiles of people to download for these roads", remedy)
    server = (os.environ.get("PCENTER_POPULATION_URL") or tiles.PUBLIC_SERVER).rstrip("/")
    errand = Errand("population", "download of people", _REMEDY, progress, cancel, script=_SCRIPT)

    read = {tile.name: _fetch(server, tile, region, errand, refresh) for tile in wanted}
    found = {name: part for name, part in read.items() if part is not None}
    cells = Cells.joined(list(found.values()))
    if not len(cells):
        raise DownloadError(
            f"{NAME} has nobody {region.words}: every cell there is 0 or has no data. "
            "Upload a population file."
        )
    limits.require(len(cells), limits.ROWS, f"cells with people {region.words}", remedy)
    errand.tell("Putting the people on the roads.")
    labels = {"tile": np.repeat(np.array(list(found), dtype=object), [len(part) for part in found.values()])}
    demand = place_cells(cells, cells.value, network, NAME, labels=labels, roads_only=True)
    errand.require_wanted()
    assert demand.rows is not None
    reading = (
        f"Downloaded {persons(demand.read)} {region.words} from GHS-POP, modelled for {tiles.YEAR}, "
        f"in {counted(len(demand.rows.people), 'cell')} {tiles.CELL} m wide."
    )
    notes = demand.notes + tuple(
        f"Tile {tile.name} has nobody, though some of the streets are on it. Check that part of the map."
        for tile in wanted
        if tile.name in found and not len(found[tile.name]) and tile.holds(region.lon, region.lat).any()
    )
    if absent := [tile.name for tile in wanted if tile.name not in found]:
        notes += (
            f"The server has no tile {joined(absent)}. None of the streets is there, so it may be open sea; "
            "anyone who does live there is missing.",
        )
    return replace(demand, credit=ghsl_credit(tiles.YEAR), reading=reading, notes=notes)


def _fetch(server: str, tile: Tile, region: Region, errand: Errand, refresh: bool) -> Cells | None:
    path, cached = errand.fetch({"url": f"{server}/{tile.file}", "tile": tile.name}, refresh=refresh)
    errand.tell(f"Reading the people of tile {tile.name}.")
    try:
        return _read(path, tile, region, errand)
    except _BadTileError as error:
        with suppress(OSError):
            path.unlink()
        if not cached:
            raise errand.failure(f"the server {error}") from error
    return _fetch(server, tile, region, errand, refresh=True)


def _read(path: Path, tile: Tile, region: Region, errand: Errand) -> Cells | None:
    """None for a tile that the server lacks, which is believed only where there are no streets."""
    here, sound = tile.holds(region.lon, region.lat), False
    try:
        if not path.stat().st_size:
            if here.any():
                raise _BadTileError(f"has no tile {tile.name} (HTTP 404), though there are streets on it")
            with suppress(OSError):
                path.unlink()  # So that the server is asked again next time.
            return None
        with (
            unpacked(path, tile.file, pulse=errand.require_wanted) as (source, _),
            open_grid(source, tile.file, tiles.CRS) as grid,
        ):
            if not (_is_within(grid, tile) and grid.covers(region.lon[here], region.lat[here]).all()):
                raise _BadTileError(f"sent a raster that is not tile {tile.name}")
            sound = True
            return read_cells(grid, 1, region, errand.require_wanted).cells
    except (DamagedRasterError, FileNotFoundError) as error:
        raise _BadTileError(f"sent a tile {tile.name} that is damaged or cut short") from error
    except InputError as error:
        if sound or isinstance(error.__cause__, OSError):  # Too large an area, or a full disk.
            raise
        raise _BadTileError(f"sent a tile {tile.name} that cannot be used ({error})") from error


def _is_within(grid: Grid, tile: Tile) -> bool:
    """Else the tile is another product's, or would count its neighbour's people again."""
    margins = (np.array(grid.file.bounds) - tile.bounds) * (1, 1, -1, -1)
    return bool((margins > -1).all() and np.allclose(grid.file.res, tiles.CELL))
