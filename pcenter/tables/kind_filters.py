"""Between a filter such as "amenity=hospital|clinic" and the list of single kinds that it keeps."""

from collections.abc import Sequence

from pcenter.tables.formats.table import Table
from pcenter.tables.options import AND


def kinds_in(table: Table, only: str | None) -> list[str]:
    """Each as "column=value". A clause that names no known kinds stays whole."""
    found = []
    for clause in table.clauses(only):
        column = _column_of(table, clause)
        values = clause.removeprefix(f"{column}=").split("|")
        known = column is not None and all(value in table.kinds[column] for value in values)
        found += [f"{column}={value}" for value in values] if known else [clause]
    return found


def filter_of(table: Table, kinds: Sequence[str]) -> str:
    """Kinds of one column are alternatives. A row must match one from each column."""
    by_column: dict[str, list[str]] = {}
    others = []
    for kind in kinds:
        if (column := _column_of(table, kind)) is None:
            others.append(kind)
        else:
            by_column.setdefault(column, []).append(kind.removeprefix(f"{column}="))
    return AND.join([*(f"{column}={'|'.join(values)}" for column, values in by_column.items()), *others])


def _column_of(table: Table, clause: str) -> str | None:
    return next((name for name in table.kinds if clause.startswith(f"{name}=")), None)
