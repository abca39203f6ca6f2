"""Which column holds what."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import shapely

from pcenter.base.errors import AmbiguousInputError, InputError, NeedsAreasError
from pcenter.base.wording import listed, quoted
from pcenter.tables import headers
from pcenter.tables.formats.table import Table
from pcenter.tables.meaning.coordinates import Spelling, spelling
from pcenter.tables.numbers import arrow, matches, readings
from pcenter.tables.options import ONE_PER_ROW, TableOptions

_AXES = ("", "lon", "lat", "x", "y")
# Rates are not people, and z may be a count or a height.
_DOUBTFUL = {
    "density",
    "dens",
    "dichte",
    "densite",
    "densidad",
    "densidade",
    "per",
    "pct",
    "percent",
    "rate",
    "z",
}


def detect_columns(table: Table, options: TableOptions, *, people: bool) -> TableOptions:
    """The options with the detected columns filled in. What the file leaves open stays None."""
    with suppress(InputError):
        options = with_position(table, options)
    with suppress(InputError):
        if people:
            options = replace(options, population_column=population_column(table, options))
        else:
            options = replace(options, name_column=name_column(table, options))
    return replace(options, sheet=options.sheet or table.sheet)


def _best(table: Table, role: str) -> list[str]:
    """The columns that are most plainly named for a role, with empty ones as a last resort."""
    meanings = {name: headers.meaning(name) for name in table.columns}
    ranks = {
        name: (bool((table.cells[name] != "").any()), rank)
        for name, (found, rank) in meanings.items()
        if found == role
    }
    return [name for name, rank in ranks.items() if rank == max(ranks.values())]


def named(table: Table, role: str, option: str, what: str, given: str | None = None) -> str | None:
    if given:
        return table.column(given, option)
    found = _best(table, role)
    if any(not table.cells[name].equals(table.cells[found[0]]) for name in found[1:]):
        message = f"{table.name} has several columns that could be {what}: {listed(found)}. Which one is it?"
        raise AmbiguousInputError(message, option, found)
    return found[0] if found else None


def with_position(table: Table, options: TableOptions) -> TableOptions:
    """The options with the columns of exactly one kind of position, or of none for a file's own shapes."""
    bare = replace(options, lon_column=None, lat_column=None, position_column=None, node_column=None)
    if options.node_column:
        return replace(bare, node_column=table.column(options.node_column, "node_column"))
    if options.position_column and not (options.lon_column and options.lat_column):
        return replace(bare, position_column=table.column(options.position_column, "position_column"))
    chosen = options.lon_column or options.lat_column
    if not chosen and table.shapes is not None and not shapely.is_missing(table.shapes).all():
        return bare
    lon = named(table, "lon", "lon_column", "the longitude", options.lon_column)
    lat = named(table, "lat", "lat_column", "the latitude", options.lat_column)
    blank = not chosen and any(name and not (table.cells[name] != "").any() for name in (lon, lat))
    if lon and lat and not blank:
        return replace(bare, lon_column=lon, lat_column=lat)
    if not chosen and (single := _position_column(table, ("wkt", "grid"))):
        return replace(bare, position_column=single)
    lon = (None if blank else lon) or named(table, "x", "lon_column", "x")
    lat = (None if blank else lat) or named(table, "y", "lat_column", "y")
    if lon and lat:
        return replace(bare, lon_column=lon, lat_column=lat)
    if not chosen and (single := _position_column(table, ("pair",))):
        return replace(bare, position_column=single)
    if not chosen and (node := node_column(table, options)):
        return replace(bare, node_column=node)
    precise = [name for name in table.columns if _precise(table, name)]
    if len(precise) == 2 and {lon, lat} <= {None, *precise}:
        first, second = precise[::-1] if lon == precise[0] or lat == precise[1] else precise
        return replace(bare, lat_column=first, lon_column=second)
    raise _no_position(table, lon, lat, blank)


def node_column(table: Table, options: TableOptions) -> str | None:
    """`osm_id` counts only here, where no coordinates are used: it mostly names a building."""
    found = named(table, "node", "node_column", "the node", options.node_column)
    return found or next((name for name in table.columns if headers.key(name) == "osmid"), None)


def _position_column(table: Table, spellings: tuple[Spelling, ...]) -> str | None:
    found = [
        name
        for name in table.columns
        if spelling(table.sample[name], spellings, named=headers.role(name) == "position")
    ]
    if len(found) > 1:
        message = f"{table.name} has several columns of positions: {listed(found)}. Which one should be used?"
        raise AmbiguousInputError(message, "position_column", found)
    return found[0] if found else None


def _precise(table: Table, name: str) -> bool:
    degrees = matches(arrow(table.sample[name]), r"^[-+]?\d{1,3}[.,]\d{3,}$")
    return headers.role(name) in _AXES and bool(degrees.mean() > 0.5)


def _no_position(table: Table, lon: str | None, lat: str | None, blank: bool) -> InputError:
    possible = [name for name in table.columns if name in (lon, lat) or _may_be_axis(table, name)]
    if len(possible) >= 2 and not blank:
        option, what = ("lat_column", "latitude (or y)") if lon else ("lon_column", "longitude (or x)")
        message = f"No column of {table.name} is named as the {what}. Which of {listed(possible)} is it?"
        return AmbiguousInputError(message, option, [name for name in possible if name not in (lon, lat)])
    if (blank or not (lon or lat)) and any(headers.role(name) == "address" for name in table.columns):
        return InputError(
            f"{table.name} has addresses but no coordinates, and pcenter does not look addresses up. "
            "Add latitude and longitude with your GIS or a geocoding service."
        )
    if codes := [name for name in table.columns if _names_areas(table, name)]:
        return NeedsAreasError(
            f"{table.name} has codes such as {quoted(table.cells[codes[0]].iloc[0])} in {quoted(codes[0])}, "
            "but not where those areas or grid cells are. Add a file of their shapes with the same codes "
            "(--population-areas on the command line), or add latitude and longitude.",
            codes[0],
        )
    return InputError(
        f"{table.name} gives no positions in its columns {listed(table.columns)}. Add latitude and "
        'longitude, x and y, WKT, grid ids, or node ids in a column "node".'
    )


def _may_be_axis(table: Table, name: str) -> bool:
    """Degrees have decimals, and a town's eastings are large and alike. Counts and codes are neither."""
    if headers.role(name) not in _AXES or not _numeric(table, name):
        return False
    if headers.role(name) or {"x", "y"} & set(headers.words(name)):
        return True
    values = np.abs(readings(table.sample[name]).values("."))
    values = np.unique(values[values > 0])
    if not len(values) or matches(arrow(table.sample[name]), r"^0\d+$|^\d{9,}$").any():
        return False
    low, middle, high = np.quantile(values, [0.1, 0.5, 0.9])
    if middle <= 360:
        return bool((values % 1 > 0).any() and high - low < 20)
    return bool(middle > 1e4 and high - low < middle / 2 and not (np.diff(values) == 1).mean() > 0.3)


def _names_areas(table: Table, name: str) -> bool:
    cells = table.sample[name]
    if headers.role(name) in ("population", "weight") or cells.nunique() < min(2, len(cells)):
        return False
    coded = matches(arrow(cells), r"^\S*\d\S*$") & ~matches(arrow(cells), r"^-?\d+[.,]\d{3,}$")
    lengths = cells[coded].str.len()
    return bool(coded.mean() > 0.5 and lengths.min() >= 4 and lengths.max() - lengths.min() <= 1) or (
        headers.role(name) == "code" and bool(coded.any())
    )


def _numeric(table: Table, name: str) -> bool:
    cells = table.sample[name]
    cells = cells[cells != ""]
    return bool(len(cells)) and bool(np.isfinite(readings(cells).values(".")).mean() >= 0.5)


def _is_code(table: Table, name: str) -> bool:
    """Leading zeros, or a count of the rows, mark a column as labels."""
    if matches(arrow(table.sample[name]), r"^0\d+$|^\d{9,}$").any():
        return True
    first = readings(table.cells[name].iloc[:1000]).point
    return len(first) > 3 and first[0] in (0, 1) and bool((np.diff(first) == 1).all())


def population_column(table: Table, options: TableOptions) -> str:
    """The column that counts the people, or ONE_PER_ROW where there are no numbers at all."""
    if options.population_column == ONE_PER_ROW:
        return ONE_PER_ROW
    what = "the number of people"
    found = named(table, "population", "population_column", what, options.population_column)
    if found := found or named(table, "weight", "population_column", what):
        return found
    taken = (options.lon_column, options.lat_column, options.position_column, options.node_column)
    free = [name for name in table.columns if name not in taken and not headers.role(name)]
    plausible = [name for name in free if _numeric(table, name) and not _is_code(table, name)]
    if not plausible:
        return ONE_PER_ROW
    if len(plausible) == 1 and not _DOUBTFUL & set(headers.words(plausible[0])) and "%" not in plausible[0]:
        return plausible[0]
    raise AmbiguousInputError(
        f"No column of {table.name} is plainly the population. Which of {listed(plausible)} counts people?",
        "population_column",
        (*plausible, ONE_PER_ROW),
    )


def name_column(table: Table, options: TableOptions) -> str | None:
    if options.name_column:
        return table.column(options.name_column, "name_column")
    if found := _best(table, "name"):
        return next((name for name in found if not _numeric(table, name)), found[0])
    taken = (options.position_column, options.node_column, *table.kinds)
    free = [name for name in table.columns if name not in taken and not headers.role(name)]
    return next((name for name in free if matches(arrow(table.sample[name]), r"\pL\pL").mean() > 0.5), None)
