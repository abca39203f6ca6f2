"""The one sentence that says what was taken from a file."""

import numpy as np

from pcenter.base.arrays import Bools
from pcenter.base.wording import counted, joined, persons, quoted
from pcenter.tables.formats.table import Table
from pcenter.tables.meaning.layers import PERIOD
from pcenter.tables.meaning.rows import Chosen
from pcenter.tables.numbers import arrow, matches
from pcenter.tables.options import ANY


def of_people(
    table: Table,
    columns: list[str],
    only: str | None,
    chosen: Chosen,
    used: Bools,
    read: float,
    unplaced: float,
) -> str:
    """Such as: 4,750 people from the column Total, in 4 rows for 2021; 4 rows for 2020 were left out."""
    names = [_plain(name) for name in columns]
    source = f" from the column {joined(names)}," if len(names) == 1 else ", one a row,"
    if len(names) > 1:
        source = f" from the sum of {joined(names) if len(names) <= 4 else f'{names[0]} to {names[-1]}'},"
    kept, other = _filters(table, only)
    selected = chosen.selected
    left_out = _left_out(
        (~selected, other),
        (chosen.totals, " with a total of others"),
        (chosen.parts, " with a part of a place's total"),
        (selected & ~used & ~chosen.totals & ~chosen.parts, " with no usable number"),
    )
    away = f"; {persons(unplaced)} could not be put on the roads" if unplaced else ""
    return f"{persons(read)}{source} in {counted(int(used.sum()))}{kept}{left_out}{away}."


def of_sites(table: Table, only: str | None, used: Bools, noun: str) -> str:
    kept, other = _filters(table, only)
    selected = table.selected(only)
    left_out = _left_out((~selected, other), (selected & ~used, " that could not be used"))
    return f"{counted(int(used.sum()), noun)} from {table.name}{kept and f', in the rows{kept}'}{left_out}."


def _plain(text: str) -> str:
    return quoted(text)[1:-1] or "blank"


def _filters(table: Table, only: str | None) -> tuple[str, str]:
    """Words for the rows that a filter keeps, and for the others."""
    conditions = [name for name, values in table.conditions(only) if values.strip() != ANY]
    selected = table.selected(only)

    def words(name: str, rows: Bools) -> str:
        codes, kinds = table.coded(name)
        values = kinds[np.unique(codes[rows])]
        few = joined([_plain(value) for value in values]) if len(values) <= 3 else f"{len(values):,} values"
        dated = len(values) <= 3 and matches(arrow(values), PERIOD).all()
        return f" for {few}" if dated else f" with {few} under {_plain(name)}"

    kept = " and".join(words(name, selected) for name in dict.fromkeys(conditions))
    alone = len(conditions) == 1 and not any(clause.startswith("(row") for clause in table.clauses(only))
    return kept, words(conditions[0], ~selected) if alone else " of other kinds"


def _left_out(*groups: tuple[Bools, str]) -> str:
    parts = [f"{counted(int(rows.sum()))}{words}" for rows, words in groups if rows.any()]
    one = sum(int(rows.sum()) for rows, _ in groups) == 1
    return f"; {joined(parts)} {'was' if one else 'were'} left out" if parts else ""
