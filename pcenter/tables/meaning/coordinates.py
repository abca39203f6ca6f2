"""The ways in which a cell can spell a position."""

import re
from typing import Any, Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from pcenter.base.arrays import Floats
from pcenter.tables.numbers import Readings, arrow, matches, readings

Spelling = Literal["wkt", "grid", "pair"]

_WKT = r"(?i)^(SRID=\d+;\s*)?(MULTI)?(POINT|POLYGON|LINESTRING)\s*[ZM]*\s*(\(|EMPTY)"
_GRID = (
    r"(?i)^(?:[A-Z]{2}_)?(?:CRS(?P<crs>\d{4,5})RES)?(?P<size>[1-9]\d{0,5})(?P<unit>k?m)_?"
    r"(?P<axis>[NE])(?P<first>\d{1,8})_?[NE](?P<second>\d{1,8})$"
)
_PAIR = r"(?s)^(?:.*[(\[])?\s*(?P<first>{0})\s*[,;/|\s]\s*(?P<second>{0})\s*[)\]]?$"
_ANY = r"[-+−]?\d+(?:[.,]\d+)?°?|\d[\d.,°º'′’\"″”\s]*[NSEWO]"
_PRECISE = r"[-+−]?\d+[.,]\d\d+°?|\d{5,8}|\d+[.,°º][\d.,°º'′’\"″”\s]*[NSEWO]"
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEWO+\-−]?)\s*{_PART}(?:[°º˚:d\s]+(?:{_PART}(?:['′’:\s]+(?:{_PART}[\"″”'′’\s]*)?)?)?)?([NSEWO]?)"
)


def spelling(
    column: "pd.Series[str]", among: tuple[Spelling, ...] = ("wkt", "grid", "pair"), *, named: bool
) -> Spelling | None:
    """How most of a column's cells spell a position. Only a `named` column may hold round numbers."""
    text = arrow(column[column != ""].iloc[:1000])
    patterns = {"wkt": _WKT, "grid": _GRID, "pair": _PAIR.format(_ANY if named else _PRECISE)}
    return next(
        (kind for kind in among if 2 * matches(text, patterns[kind]).sum() >= max(len(text), 1)), None
    )


def axes(first: "pd.Series[str]", second: "pd.Series[str]") -> tuple[Floats, Floats, set[str]]:
    """Two columns of coordinates, and the decimal marks that they prove."""
    both = readings(first), readings(second)
    marks = both[0].marks | both[1].marks
    large = any(2 * (np.abs(read.values("."))[~read.open] > 1000).sum() > len(first) for read in both)
    return (
        _axis(first, both[0], large),
        _axis(second, both[1], large),
        marks or both[0].fractions | both[1].fractions,
    )


def _axis(column: "pd.Series[str]", read: Readings, large: bool) -> Floats:
    values = read.values(".")
    if read.open.any():
        # 50.123 is degrees, unless the numbers around it are metres.
        settled = np.abs(values[~read.open & ~np.isnan(values)])
        metres = np.median(settled) > 1000 if len(settled) else large
        pick = np.abs(read.point) > np.abs(read.comma) if metres else np.abs(read.point) < np.abs(read.comma)
        values = np.where(read.open, np.where(pick, read.point, read.comma), values)
    worded = np.flatnonzero(np.isnan(values))
    worded = worded[matches(arrow(column.iloc[worded]), r"^[NSEWO+\-−]?\s*\d.{0,30}$")]
    values[worded] = [angle(text) for text in column.iloc[worded]]
    return values


def angle(text: str) -> float:
    """Degrees from text like 76.57 W or 39°17'12.3"N."""
    found = _ANGLE.fullmatch(text)
    # O is east in German and west in the Romance languages.
    if not found or "O" in text:
        return np.nan
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in found.groups()[1:4])
    if minutes >= 60 or seconds > 60:
        return np.nan
    sign = -1 if set(found[1] + found[5]) & set("SW-−") else 1
    return sign * (degrees + minutes / 60 + seconds / 3600)


def _groups(column: "pd.Series[str]", pattern: str) -> dict[str, "pd.Series[str]"]:
    found = pc.extract_regex(arrow(column), pattern)
    parts = {field.name: pc.fill_null(pc.struct_field(found, field.name), "") for field in found.type}
    return {name: pd.Series(pd.array(part, dtype="str")) for name, part in parts.items()}


def pairs(column: "pd.Series[str]") -> tuple[Floats, Floats, set[str]]:
    """The first and second number of cells like "39.28, -76.57"."""
    parts = _groups(column, _PAIR.format(_ANY))
    return axes(parts["first"], parts["second"])


def grid_centres(column: "pd.Series[str]") -> tuple[Floats, Floats, str]:
    """The middle of each cell of a European grid, whose id names its south-west corner, and the system."""
    parts = _groups(column, _GRID)
    size, first, second = (readings(parts[name]).point for name in ("size", "first", "second"))
    size = size * np.where(parts["unit"].str.lower() == "km", 1000, 1)
    # The short form drops as many zeros from the corner as the cell's size ends in.
    scale = 10.0 ** sum(size % 10**power == 0 for power in range(1, 7))
    scale = np.where((parts["crs"] != "").to_numpy() | (np.maximum(first, second) * scale >= 1e7), 1.0, scale)
    northing_first = (parts["axis"].str.upper() == "N").to_numpy()
    x, y = np.where(northing_first, second, first), np.where(northing_first, first, second)
    codes = parts["crs"].replace("", "3035")
    code = codes[~np.isnan(size)].mode().iloc[0]
    return np.where(codes == code, x * scale + size / 2, np.nan), y * scale + size / 2, f"EPSG:{code}"


def wkt_shapes(column: "pd.Series[str]") -> tuple[Any, str | None]:
    """Each cell's geometry or None, and the system if the cells name one."""
    text = arrow(column)
    bare = pc.replace_substring_regex(text, r"(?i)^SRID=\d+;\s*", "")
    usable = pc.if_else(pa.array(matches(text, _WKT)), bare, None).to_numpy(zero_copy_only=False)
    with np.errstate(all="ignore"):
        shapes = shapely.from_wkt(usable, on_invalid="ignore")
    code = next(filter(None, (re.match(r"(?i)SRID=(\d+)", cell) for cell in column.iloc[:100])), None)
    return shapes, f"EPSG:{code[1]}" if code else None
