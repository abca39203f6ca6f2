"""Which rows count: each person once."""

from dataclasses import dataclass

import numpy as np

from pcenter.base.arrays import Bools, Ints
from pcenter.base.errors import AmbiguousInputError
from pcenter.base.wording import counted, persons
from pcenter.tables.meaning.layers import parts_of_places, repeated
from pcenter.tables.meaning.tally import Doubt, Tally
from pcenter.tables.meaning.wholes import totals, wholes
from pcenter.tables.options import ALL_ROWS, AND, NO_WHOLES


@dataclass(frozen=True, eq=False)
class Chosen:
    counting: Bools
    totals: Bools
    """Rows that are left out as the sum of others."""
    parts: Bools
    """Rows that are left out since another row of their place has them all."""
    doubt: Doubt | None = None


def choose_rows(tally: Tally, given: Bools, only: str | None) -> Chosen:
    """Decide among the rows that have a number `given`, or ask, with the people that each answer gives."""
    chosen = _decide(tally, given, only)
    if chosen.doubt is None:
        return chosen
    labels = {}
    for clause, words in chosen.doubt.choices.items():
        answer = AND.join(filter(None, [only, clause]))  # It repeats the earlier ones, so one flag holds all.
        then = _decide(tally, given, answer)
        size = (
            f"{persons(tally.people[then.counting].sum())} in {counted(int((then.counting & given).sum()))}"
        )
        labels[answer] = f"{words}: {size}{', before the next question' * bool(then.doubt)}"
    raise AmbiguousInputError(chosen.doubt.question, "only", list(labels), list(labels.values()))


def _decide(tally: Tally, given: Bools, only: str | None) -> Chosen:
    table, counting = tally.table, tally.table.selected(only)
    if table.overlong is not None:
        counting &= ~table.overlong
    total = totals(table, tally.people, tally.place < 0, counting)
    part, clauses = np.zeros(len(total), dtype=bool), table.clauses(only)
    rows = np.flatnonzero(counting & ~total & given)
    doubt = None
    if len(rows) > 1 and ALL_ROWS not in clauses:
        found = parts_of_places(tally, rows, {name for name, _ in table.conditions(only)})
        if isinstance(found, Doubt):
            return Chosen(counting & ~total, total, part, found)
        part[rows[found]] = True
        rows = rows[~found]
        larger, sure = wholes(tally, rows)
        if sure or NO_WHOLES in clauses:
            total[rows[larger]] = True
        else:
            doubt = _about_wholes(tally, rows[larger])
    return Chosen(counting & ~total & ~part, total, part, doubt)


def _about_wholes(tally: Tally, rows: Ints) -> Doubt:
    which = f"row {tally.table.cells.index[rows[0]]} ({persons(tally.people[rows[0]])})"
    which += f" and {len(rows) - 1:,} more seem" if len(rows) > 1 else " seems"
    return Doubt(
        f"In {tally.table.name}, {which} to add up other rows, as a county does its tracts. Counting both "
        "would count people twice. Which rows should be used?",
        {NO_WHOLES: "Leave out the larger areas", ALL_ROWS: "All rows added"},
    )


def remarks(tally: Tally, counting: Bools) -> tuple[str, ...]:
    """Notes on what may still count people twice, though nothing proves it."""
    table, rows = tally.table, np.flatnonzero(counting & (tally.people > 0))
    notes = []
    shared = repeated(tally, rows)
    if copies := int(table.cells.iloc[shared].duplicated().sum()):
        copied = counted(copies, "exact copy", "exact copies")
        notes.append(f"{table.name} has {copied} of other rows. All were counted.")
    elif len(shared) == len(rows) > 3:
        notes.append(f"{table.name} lists every place more than once. The rows of each place were added.")
    if len(rows) > 4 and 2 * tally.people[rows].max() >= tally.people[rows].sum() > 100:
        row = rows[tally.people[rows].argmax()]
        notes.append(
            f"Row {table.cells.index[row]} of {table.name} has {persons(tally.people[row])}, at least as "
            "many as all the others together. It was counted: check that it is not a total."
        )
    return tuple(notes)
