"""How many people each row stands for."""

import numpy as np
import pandas as pd

from pcenter.base.arrays import Bools, Floats, Ints
from pcenter.base.errors import AmbiguousInputError
from pcenter.base.wording import counted, listed, quoted
from pcenter.tables import headers
from pcenter.tables.formats.table import Table
from pcenter.tables.numbers import Readings, arrow, decimal_question, matches, readings
from pcenter.tables.placing.positions import Positions
from pcenter.tables.placing.reasons import Reason

_MOST_PEOPLE = 1e12
_NINES = [10.0**digits - 1 for digits in range(4, 12)] + [2.0**16 - 1, 2.0**31 - 1, 2.0**32 - 1]


def count_people(table: Table, name: str, positions: Positions) -> tuple[Floats, Ints, tuple[str, ...]]:
    """Each row's people, the Reason where it gives no usable number, and notes."""
    column = table.cells[name]
    read = readings(column)
    people, notes = read.values("."), tuple[str, ...]()
    if read.open.any():
        people = read.values(_decimal_mark(table, column, read, positions))
        row = int(np.argmax(read.open))
        notes = (f"In {table.name}, numbers like {quoted(column.iloc[row])} were read as {people[row]:g}.",)
    reason = np.zeros(len(people), dtype=np.int8)
    reason[np.isnan(people)] = Reason.TEXT
    reason[(column == "").to_numpy()] = Reason.BLANK
    # 99999 is a code only where it towers over every real count.
    nines = np.isin(people, _NINES)
    ordinary = people[~nines & (people > 0) & (positions.reason == 0)]
    towering = nines & (people > 10 * ordinary.max()) if len(ordinary) > 5 else False
    reason[(people < 0) | (people > _MOST_PEOPLE) | towering] = Reason.NO_DATA
    return np.where(reason == 0, people, 0.0) + 0.0, reason, notes


def _decimal_mark(table: Table, column: "pd.Series[str]", read: Readings, positions: Positions) -> str:
    """Settle 1.234 by the option, else by the column, else by the rest of the file."""
    if positions.options.decimal:
        return positions.options.decimal
    marks = read.marks
    if not marks:
        others = [
            readings(table.sample[name]).marks for name in table.columns if headers.role(name) != "code"
        ]
        marks = positions.marks or set[str]().union(*others) or {table.decimal or "?"}
        # True fractions would not all have three decimals beside whole numbers that have none.
        whole = read.point[~read.open]
        if marks & read.fractions and (whole > 0).any() and not (whole >= 1000).any():
            marks = set()
    if len(marks) != 1 or marks == {"?"}:
        raise decimal_question(column, read, table.name)
    return next(iter(marks))


def totals(table: Table, people: Floats, placeless: Bools, counting: Bools) -> Bools:
    """Rows that add up others: by their label, by their number, or by both if they have a position."""
    rows = np.flatnonzero(counting)
    # A total that has a position is as large as the rest together.
    large = rows[2.1 * people[rows] >= people[rows].sum()][:9]
    suspects = np.union1d(np.flatnonzero(counting & placeless), large)
    labelled = np.zeros(len(people), dtype=bool)
    ordinary = np.flatnonzero(counting & ~placeless)[:1000]
    for name in table.columns if len(suspects) else ():
        text = arrow(table.cells[name].iloc[np.concatenate([suspects, ordinary])])
        worded = matches(text, r"[^\d.,+-]{3}")  # A quick test spares most columns the slow one.
        hits = matches(text, headers.TOTAL) if worded.any() else worded
        if hits[len(suspects) :].sum() <= 1:  # Else "Total" is a kind, as in sex=Total.
            labelled[suspects] |= hits[: len(suspects)]
    found = labelled & placeless
    rest = counting & ~found
    slack = 1e-6 * people + 0.5 * (people[rest] % 1 > 0).any()
    adds_up = rest & (people > 0) & (np.abs(2 * people - people[rest].sum()) <= slack)
    if rest.sum() > 2:
        at_end = np.isin(
            np.arange(len(people)), np.flatnonzero(rest & (people > 0))[[0, -1]] if adds_up.any() else []
        )
        found |= adds_up & (labelled | (placeless & at_end))
    return found


def repeats(table: Table, positions: Positions, used: Bools, only: str | None) -> tuple[str, ...]:
    """Look for rows that may count the same people twice: ask about years and totals, note the rest."""
    place = positions.lon + 1j * positions.lat if positions.node is None else positions.node
    rows = np.flatnonzero(used & (positions.node is None or positions.node >= 0))
    shared = rows[pd.Series(place[rows]).duplicated(keep=False).to_numpy()]
    if not len(shared):
        return ()
    if not only and 2 * len(shared) > len(rows):
        for name in table.kinds:
            values = table.cells[name].iloc[shared]
            kinds = pd.Series(values.unique())
            layered = matches(arrow(kinds), r"^(19|20)\d\d(-\d\d-\d\d)?$").all()
            layered |= matches(arrow(kinds), headers.TOTAL).any()
            pairs = pd.DataFrame({"place": place[shared], "kind": values.to_numpy()})
            if layered and len(pairs.drop_duplicates()) > 1.5 * pairs["place"].nunique():
                raise AmbiguousInputError(
                    f"{table.name} lists its places once for each of {listed(kinds)} in {quoted(name)}, so "
                    "adding all rows would count people more than once. Which rows should be used?",
                    "only",
                    table.filters([name]),
                )
    copies = int(table.cells.iloc[shared].duplicated().sum())
    if not copies:
        return ()
    return (
        f"{table.name} has {counted(copies, 'exact copy', 'exact copies')} of other rows. All were counted.",
    )
