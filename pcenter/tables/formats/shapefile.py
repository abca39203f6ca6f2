"""Reading a zipped shapefile, and decoding its attributes in the right code page."""

import codecs
import re
import struct
import tempfile
from pathlib import Path

import numpy as np
import shapely

from pcenter.base.archives import Archive
from pcenter.base.errors import InputError
from pcenter.tables.formats.encodings import decode
from pcenter.tables.formats.layout import require_shape, typed_frame
from pcenter.tables.formats.table import Table

SHAPEFILE = b"\0\0\x27\x0a"
# The .dbf file's own byte for its code page. Western ones are left out: programs write them by default.
_LANGUAGES = {
    0x13: 932, 0x4D: 936, 0x4E: 949, 0x4F: 950, 0x50: 874, 0x26: 866, 0x64: 852, 0x65: 866,
    0x78: 950, 0x79: 949, 0x7A: 936, 0x7B: 932, 0x7C: 874, 0x7D: 1255, 0x7E: 1256,
    0xC8: 1250, 0xC9: 1251, 0xCA: 1254, 0xCB: 1253, 0xCC: 1257,
}  # fmt: skip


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
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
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
    text, notes = decode(raw.encode("latin-1", errors="replace"), name, encoding or _code_page(parts))
    values = np.array(text.split("\n") if len(texts[0]) else [], dtype=object)
    if len(values) != sum(map(len, texts)):
        raise damaged
    labels, *decoded = np.split(values, np.cumsum([len(text) for text in texts])[:-1])
    columns = [decoded.pop(0) if field.dtype == object else field for field in fields]
    cells = typed_frame(list(zip(labels, columns, strict=True)), len(wkb), name)
    crs = parts.get("prj", b"").decode("utf-8-sig", errors="replace").strip() or None
    with np.errstate(invalid="ignore"):
        shapes = shapely.from_wkb(wkb, on_invalid="fix")
    unread = tuple(int(row) + 1 for row in np.flatnonzero(shapely.is_missing(shapes)) if wkb[row])
    return Table(name, cells, notes=notes, shapes=shapes, crs=crs, unread=unread)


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


def _code_page(parts: dict[str, bytes]) -> str | None:
    """The legacy encoding that the .cpg file names, else the .dbf file. UTF-8 proves itself."""
    declared = parts.get("cpg", b"")[:40].decode("ascii", errors="ignore").strip()
    declared = declared or str(_LANGUAGES.get(int.from_bytes(parts.get("dbf", b"")[29:30]), ""))
    if part := re.search(r"(?:8859[-_ ]?|^2859)(\d+)", declared):
        declared = f"iso8859_{part[1]}"
    elif number := re.fullmatch(r"(?i)(?:ansi|oem|cp|windows|ibm|ms)?[-_ ]*(\d+)", declared):
        declared = f"cp{number[1]}"
    try:
        found = codecs.lookup(declared).name
        return found if b"a".decode(found) == "a" and not found.startswith(("utf", "ascii")) else None
    except (LookupError, ValueError):
        return None
