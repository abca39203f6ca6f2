"""Zipped shapefiles."""

import codecs
import re
import struct
import tempfile
from pathlib import Path

import numpy as np
import shapely

from pcenter.base.errors import InputError
from pcenter.tables.formats.archives import Archive
from pcenter.tables.formats.encodings import decode
from pcenter.tables.formats.layout import require_shape, typed_frame
from pcenter.tables.formats.table import Table

SHAPEFILE = b"\0\0\x27\x0a"


def read_shapefile(archive: Archive, member: str, encoding: str | None) -> Table:
    name = archive.name
    beside = {
        other[-3:].lower(): other for other in archive.names if other[:-3].lower() == member[:-3].lower()
    }
    parts: dict[str, bytes] = {
        ending: archive.read(beside[ending])
        for ending in ("shp", "shx", "dbf", "prj", "cpg")
        if ending in beside
    }
    if "shx" not in parts:
        raise InputError(f"The shapefile in {name} lacks its .shx file. Zip all of its files together.")
    damaged = InputError(f"The shapefile in {name} is damaged or cut short. Export the layer again.")
    rows = (len(parts["shx"]) - 100) // 8
    require_shape(rows, 1, name)
    if not _whole(parts, rows):
        raise damaged

    import pyogrio

    # GDAL sees only these three files under our own names. The first is proven to be a shapefile,
    # and zero bytes open it, so no driver for a text format that names other sources can claim it.
    with tempfile.TemporaryDirectory() as folder:
        for ending in parts.keys() & {"shp", "shx", "dbf"}:
            Path(folder, f"layer.{ending}").write_bytes(parts[ending])
        try:
            about, _, wkb, fields = pyogrio.raw.read(
                Path(folder, "layer.shp"), encoding="ISO-8859-1", force_2d=True
            )
        except (RuntimeError, ValueError, OverflowError) as error:
            raise damaged from error
    if wkb is None:
        raise damaged

    # Latin-1 kept the bytes as they were. Now they are decoded as any text file would be.
    texts = [about["fields"], *(field for field in fields if field.dtype == object)]
    raw = "\n".join(str(value or "").replace("\n", " ") for text in texts for value in text)
    text, notes = decode(
        raw.encode("latin-1", errors="replace"), name, encoding or _code_page(parts.get("cpg", b""))
    )
    values = np.array(text.split("\n"), dtype=object)
    if len(values) != sum(map(len, texts)):
        raise damaged
    labels, *decoded = np.split(values, np.cumsum([len(text) for text in texts])[:-1])
    columns = [decoded.pop(0) if field.dtype == object else field for field in fields]
    cells = typed_frame(list(zip(labels, columns, strict=True)), len(wkb), name)
    crs = parts.get("prj", b"").decode("utf-8-sig", errors="replace").strip() or None
    return Table(name, cells, notes=notes, shapes=shapely.from_wkb(wkb, on_invalid="ignore"), crs=crs)


def _whole(parts: dict[str, bytes], rows: int) -> bool:
    """GDAL reads a shapefile that was cut short without complaint, as fewer rows."""
    for data in (parts["shp"], parts["shx"]):
        if not data.startswith(SHAPEFILE) or len(data) < max(100, 2 * int.from_bytes(data[24:28])):
            return False
    # Index entries that all point at one large record would multiply it.
    lengths = np.frombuffer(parts["shx"], dtype=">u4", offset=100, count=2 * rows)[1::2]
    if 2 * int(lengths.sum(dtype=np.int64)) > len(parts["shp"]):
        return False
    if "dbf" not in parts:
        return True
    records, header, width = struct.unpack("<4xIHH", parts["dbf"][:12].ljust(12, b"\0"))
    return bool(records == rows and len(parts["dbf"]) >= header + records * width)


def _code_page(declared: bytes) -> str | None:
    """Only single-byte pages are taken from the .cpg file: UTF-8 proves itself."""
    number = re.search(rb"8859[-_]?(\d+)|125\d|866|85[02]|437", declared)
    if number is None:
        return None
    try:
        return codecs.lookup(f"iso8859_{int(number[1])}" if number[1] else f"cp{int(number[0])}").name
    except LookupError:
        return None
