"""Which column holds what."""

from contextlib import suppress
from dataclasses import replace

from pcenter.base.errors import InputError
from pcenter.tables import headers
from pcenter.tables.formats.table import Table
from pcenter.tables.meaning.naming import best, numeric
from pcenter.tables.meaning.people_column import population_column
from pcenter.tables.meaning.places import with_position
from pcenter.tables.numbers import arrow, matches
from pcenter.tables.options import TableOptions

__all__ = ["detect_columns", "name_column", "population_column", "with_position"]


def detect_columns(table: Table, options: TableOptions, *, people: bool) -> TableOptions:
    """The options with the detected columns filled in. What the file leaves open stays None.

    Of several positions in a row this names the likeliest, since only the roads tell whether they differ.
    """
    with suppress(InputError):
        options = with_position(table, options)
    with suppress(InputError):
        if people:
            options = replace(options, population_column=population_column(table, options))
        else:
            options = replace(options, name_column=name_column(table, options))
    return replace(options, sheet=options.sheet or table.sheet)


def name_column(table: Table, options: TableOptions) -> str | None:
    if options.name_column:
        return table.column(options.name_column, "name_column")
    if found := best(table, "name"):
        return next((name for name in found if not numeric(table, name)), found[0])
    taken = (options.position_column, options.node_column, *table.kinds)
    free = [name for name in table.columns if name not in taken and not headers.role(name)]
    return next((name for name in free if matches(arrow(table.sample[name]), r"\pL\pL").mean() > 0.5), None)
