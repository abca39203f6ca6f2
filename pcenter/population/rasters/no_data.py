"""Cells with no data that the GeoTIFF itself does not mark: by a file beside it, or by their value."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.errors import NotGeoreferencedWarning
from rasterio.windows import Window

from pcenter.base.archives import Archive, damaged
from pcenter.base.arrays import Bools
from pcenter.base.wording import counted
from pcenter.population.rasters.geotiff import Grid
from pcenter.population.rasters.windows import RasterWindow

_USUAL_CODES = (255, 999, 9999, 32767, 65535, 99999, 999999, 9999999)
_FAR_BEYOND = 10
"""A usual code that is so many times the next largest value is no count.

Nor is any whole number that stands in several cells and is so many times that again.
"""


@contextmanager
def sidecar_mask(
    data: bytes | Path, member: str, grid: Grid, band: int
) -> Iterator[Callable[[Any, Window], Bools]]:
    """Which stored values of a window are known, by the NAME.aux.xml and NAME.msk that GDAL writes.

    They are read here, since GDAL would also follow any other file that they name.
    """
    beside = _beside(data, member, grid.name)
    code = _declared_code(beside.get(".aux.xml", b""), band)
    with ExitStack() as stack:
        mask = None
        if ".msk" in beside:
            with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
                memory = stack.enter_context(rasterio.MemoryFile(beside[".msk"]))
                mask = stack.enter_context(memory.open(driver="GTiff"))
            if mask.shape != grid.file.shape or mask.tags(ns="OVERVIEWS"):
                raise damaged(grid.name)

        def known(stored: Any, window: Window) -> Bools:
            found: Bools = ~np.isclose(stored, code, rtol=1e-7, atol=0)
            return found if mask is None else found & (mask.read(min(band, mask.count), window=window) > 0)

        yield known


def _beside(data: bytes | Path, member: str, name: str) -> dict[str, bytes]:
    if not member:
        return {}
    with data.open("rb") if isinstance(data, Path) else io.BytesIO(data) as stream:
        archive = Archive(stream, name)
        return {
            ending: archive.read(each)
            for each in archive.names
            for ending in (".aux.xml", ".msk")
            if each.lower() == member.lower() + ending
        }


def _declared_code(xml: bytes, band: int) -> float:
    for part in xml.split(b"<PAMRasterBand")[1:]:
        value = re.search(rb"<NoDataValue[^>]{0,200}>([^<]{1,50})<", part)
        if value and re.match(rb"""\s+band=["']%d["']""" % band, part):
            with suppress(ValueError):
                return float(value[1])
    return np.nan


def without_undeclared(read: RasterWindow, name: str) -> tuple[RasterWindow, tuple[str, ...]]:
    """Drop the cells that hold a usual code for no data, and point out any others far beyond the rest."""
    values = read.cells.value
    largest = values.max(initial=0.0)
    others = values[values < largest]
    if not len(others) or largest < _FAR_BEYOND * others.max():
        return read, ()
    cells = counted(len(values) - len(others), "cell")
    beyond = f"{largest:,.0f}, where no other has more than {others.max():,.0f}"
    repeated = len(values) - len(others) > 2 and largest >= _FAR_BEYOND**2 * others.max() and largest % 1 == 0
    if largest in _USUAL_CODES or repeated:
        note = f"Took {cells} of {name} for no data. The value there is {beyond}."
        return replace(read, cells=read.cells.take(values < largest)), (note,)
    return read, (f"In {cells} of {name} the value is {beyond}. Check that it is no code for missing data.",)
