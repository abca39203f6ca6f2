"""Finding columns by their names, and by the sort of thing that they hold."""

import re

import numpy as np

from pcenter.base.errors import AmbiguousInputError
from pcenter.base.wording import listed
from pcenter.tables import headers
from pcenter.tables.formats.table import Table
from pcenter.tables.numbers import arrow, matches, readings
from pcenter.tables.options import TableOptions

_FACILITY = r"(?i)\b(station|firehouse|hall|clinic|hospital|depot|caserne|estaci.n|quartel|kazerne)\b|wache\b"
_STREET = r"(?i) (st|street|rd|road|ave?|avenue|blvd|dr|drive|ln|lane|way)\.?$|^(rue|calle|rua) |stra(ss|ß)e"
_DISTRICT = r"ward|dist|zone|area|sector|precinct|beat|bezirk|wijk|quartier|arrond|barrio|bairro|region|batt"
_SURROUNDINGS = r"street|road|addr|city|town|county|state|munici|strasse|^(st|rd)name"


def best(table: Table, role: str) -> list[str]:
    """The columns that are most plainly named for a role, with empty ones as a last resort."""
    meanings = {name: headers.meaning(name) for name in table.columns}
    ranks = {name: (filled(table, name), rank) for name, (found, rank) in meanings.items() if found == role}
    return [name for name, rank in ranks.items() if rank == max(ranks.values())]


def named(table: Table, role: str, option: str, what: str, given: str | None = None) -> str | None:
    if given:
        return table.column(given, option)
    found = best(table, role)
    if any(not table.cells[name].equals(table.cells[found[0]]) for name in found[1:]):
        message = f"{table.name} has several columns that could be {what}: {listed(found)}. Which one is it?"
        raise AmbiguousInputError(message, option, found, [shown(table, name) for name in found])
    return found[0] if found else None


def filled(table: Table, name: str) -> bool:
    return bool((table.cells[name] != "").any())


def numeric(table: Table, name: str) -> bool:
    cells = table.sample[name]
    cells = cells[cells != ""]
    return bool(len(cells)) and bool(np.isfinite(readings(cells).values(".")).mean() >= 0.5)


def shown(table: Table, name: str) -> str:
    """A column with its first few values, as a question offers it."""
    cells = table.cells[name].iloc[:1000]
    values = [cell[:24] for cell in cells[cells != ""].iloc[:3]]
    more = "; …" if len(table.cells) > 3 else ""
    return f"{name} ({'; '.join(values) or 'empty'}{more})"


def name_column(table: Table, options: TableOptions) -> str | None:
    if options.name_column:
        return table.column(options.name_column, "name_column")
    found = best(table, "name")
    in_words = [name for name in found if not numeric(table, name)]
    taken = (options.position_column, options.node_column, *table.kinds)
    free = [name for name in table.columns if name not in taken and not headers.role(name)]
    if found and headers.meaning(found[0])[1] > 0:
        plain = (in_words or found)[0]
        rivals = [name for name in found + free if _names_facilities(table, name)]
        return rivals[0] if rivals and _names_surroundings(table, plain) else plain
    # No header is plain, so the values decide between "STREET_NAME", "PLACENAME" and the like.
    in_words += [name for name in free if matches(arrow(table.sample[name]), r"\pL\pL").mean() > 0.5]
    return max(in_words, key=lambda name: _likeness(table, name), default=next(iter(found), None))


def _names_facilities(table: Table, name: str) -> bool:
    cells = table.sample[name]
    return cells.nunique() > len(cells) / 2 and bool(matches(arrow(cells), _FACILITY).mean() > 0.5)


def _names_surroundings(table: Table, name: str) -> bool:
    """Whether the values are streets, or one town over and over."""
    cells = table.sample[name]
    return cells.nunique() == 1 < len(cells) or bool(matches(arrow(cells), _STREET).mean() >= 0.8)


def _likeness(table: Table, name: str) -> tuple[bool, ...]:
    """How much a column looks like the names of places, with the weightiest sign first."""
    cells = table.sample[name]
    return (
        _names_facilities(table, name),
        not re.search(_SURROUNDINGS, headers.key(name)),
        headers.role(name) == "name",
        cells.nunique() > len(cells) / 2,
    )


def is_running_number(table: Table, name: str) -> bool:
    """Whether a column such as OBJECTID only counts the rows."""
    values = readings(table.cells[name].iloc[:1000]).values(".")
    if headers.role(name) == "code":  # Deleted rows leave gaps.
        return bool(((np.diff(values) >= 1) & (values[1:] < 10 * len(table.cells))).all())
    counts_rows = len(values) > 1 and values[0] in (0, 1) and (np.diff(values) == 1).all()
    return bool(counts_rows) and not re.search(_DISTRICT, headers.key(name))  # Wards are numbered so too.
