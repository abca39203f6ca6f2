"""Words for which rows of a table were used and which were left out, such as "in 4 rows for 2021"."""

import numpy as np

from pcenter.base.arrays import Bools
from pcenter.base.wording import counted, joined, quoted
from pcenter.tables.formats.table import Table
from pcenter.tables.numbers import arrow, matches
from pcenter.tables.options import ANY

PERIOD = (
    r"^(\D{0,16}|\d\d?[ ./-]+(\d\d?|\pL+)[ ./-]+|\D?\d\d?[ ./-])(19|20)\d\d($|\D|[01]\d([0-3]\d)?$)"
    r"|^\d\d?[./-]\d\d?[./-]\d\d$"
)
"""A year or a date, as a pattern for Arrow."""


def describe(table: Table, only: str | None) -> tuple[str, str]:
    """Words for the rows that a filter keeps, and for the others."""
    conditions = [name for name, values in table.conditions(only) if values.strip() != ANY]
    selected = table.selected(only)

    def words(name: str, rows: Bools) -> str:
        codes, kinds = table.coded(name)
        values = kinds[np.unique(codes[rows])]
        few = joined([unquoted(value) for value in values]) if len(values) <= 3 else f"{len(values):,} values"
        dated = len(values) <= 3 and matches(arrow(values), PERIOD).all()
        return f" for {few}" if dated else f" with {few} under {unquoted(name)}"

    kept = " and".join(words(name, selected) for name in dict.fromkeys(conditions))
    alone = len(conditions) == 1 and not any(clause.startswith("(row") for clause in table.clauses(only))
    return kept, words(conditions[0], ~selected) if alone else " of other kinds"


def unquoted(text: str) -> str:
    return quoted(text)[1:-1] or "blank"


def describe_left_out(*groups: tuple[Bools, str]) -> str:
    parts = [f"{counted(int(rows.sum()))}{words}" for rows, words in groups if rows.any()]
    one = sum(int(rows.sum()) for rows, _ in groups) == 1
    return f"; {joined(parts)} {'was' if one else 'were'} left out" if parts else ""
