"""Which lines of a layer are no streets today: streams, railways, proposed roads and closed links."""

import re

import numpy as np

from pcenter.base.arrays import Bools
from pcenter.base.errors import AmbiguousInputError, InputError
from pcenter.base.wording import counted, listed, quoted
from pcenter.roads.lines.fields import few_values
from pcenter.roads.lines.options import NO_FIELD, LineOptions
from pcenter.tables.formats.table import Table
from pcenter.tables.headers import NO, key

# Patterns for a value or a field's name, without case or punctuation.
_NOT_BUILT = re.compile(
    r"(proposed|planned|future|unbuilt|notbuilt|paper|platted|vacated|abandoned|demolished|removed|retired"
    r"|closed|underconstruction|geplant|imbau|enprojet|enconstruction|proyectad[oa])(street|road)?"
)
_NO_ROAD = re.compile(r"rail(way|road)?|water(way)?|river|stream|canal|boundary|powerline|ferry")
_ROAD = re.compile(r"roads?|streets?|roadway")
_STATUS = re.compile(
    r"(road|rd|street|st|seg(ment)?|built|build|const\w*)?(status|stat|state|stage|lifecycle\w*)|etat|estado"
)
_CENSUS_CODE = re.compile(r"[a-z]\d{4}")
_ALLOWED = {"drive": "arauto", "emergency": "aremerveh", "walk": "arpedest"}
"""HERE's fields that say Y or N for each way of travelling."""


def closed_lines(table: Table, options: LineOptions, mode: str) -> tuple[Bools, list[str]]:
    """The rows to leave out, and notes on why. Asks where a field may or may not speak of the street."""
    closed = np.zeros(len(table.cells), dtype=bool)
    if options.closed == NO_FIELD:
        return closed, []
    marks = _asked_for(table, options.closed)
    for field, values in few_values(table).items():
        if field == options.name_field or field in marks:
            continue
        unbuilt = [value for value in values if _NOT_BUILT.fullmatch(key(value))]
        plain = field == options.class_field or _STATUS.fullmatch(key(field))
        # "Proposed" under BIKE_LANE says nothing against the street itself.
        if unbuilt and not plain and len(unbuilt) < len(values) and options.closed is None:
            raise _question(table, field, unbuilt)
        found = _no_roads(field, values, mode) + (unbuilt if plain and field != options.class_field else [])
        if found and (len(found) < len(values) or key(field) in _ALLOWED.values()):
            marks[field] = found
    notes = []
    for field, found in marks.items():
        rows = table.cells[field].isin(found).to_numpy()
        closed |= rows
        notes.append(f"Left out {counted(rows.sum(), 'line')} with {listed(found)} under {quoted(field)}.")
    return closed, notes


def _no_roads(field: str, values: list[str], mode: str) -> list[str]:
    keys = {value: key(value) for value in values if value}
    if key(field) == _ALLOWED.get(mode):
        return [value for value in keys if keys[value] in NO]
    # Of the US Census's MTFCC codes, only those with an S are roads.
    if all(map(_CENSUS_CODE.fullmatch, keys.values())) and any(
        re.match("s1[1-8]", each) for each in keys.values()
    ):
        return [value for value in keys if not keys[value].startswith("s")]
    # Only beside "road" are these kinds of line: a ward may be called River.
    if any(map(_ROAD.fullmatch, keys.values())) and len(keys) <= 8:
        return [value for value in keys if _NO_ROAD.fullmatch(keys[value])]
    return []


def _asked_for(table: Table, closed: str | None) -> dict[str, list[str]]:
    marks: dict[str, list[str]] = {}
    for clause in table.clauses(closed):
        field, equals, wanted = (part.strip() for part in clause.partition("="))
        fields = [name for name in table.columns if name == field or key(name) == key(field)]
        if not equals or not fields:
            raise InputError(
                f"{quoted(clause)} names no lines to close. Write it like STATUS=Proposed, with one of the "
                f"fields {listed(table.columns, 20)}."
            )
        present = table.cells[fields[0]].unique().tolist()
        values = {value.strip().lower() for value in (wanted, *wanted.split("|"))}
        if not (found := [value for value in present if value.lower() in values]):
            raise InputError(
                f"No line of {table.name} has {quoted(wanted)} under {quoted(field)}. "
                f"Choose from {listed(present)}."
            )
        marks.setdefault(fields[0], []).extend(found)
    return marks


def _question(table: Table, field: str, values: list[str]) -> AmbiguousInputError:
    lines = counted(table.cells[field].isin(values).sum(), "line")
    return AmbiguousInputError(
        f"{table.name} has {listed(values)} under {quoted(field)} on {lines}. Are they missing today?",
        "closed",
        (f"{field}={'|'.join(values)}", NO_FIELD),
        (f"Leave out those {lines}", "Use all lines"),
    )
