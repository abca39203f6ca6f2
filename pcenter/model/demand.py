"""People, attached to a network's nodes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pcenter.base.arrays import Floats, Ints, digest
from pcenter.base.wording import JUNCTIONS, PEOPLE, RUNS, Noun

if TYPE_CHECKING:
    import pandas as pd


class _Table:
    """A field for a DataFrame, or for a function that makes it when first needed: pandas loads slowly."""

    def __get__(self, rows: object, owner: type) -> "pd.DataFrame":
        if callable(table := vars(rows)["table"]):
            table = vars(rows)["table"] = table()
        return table

    def __set__(self, rows: object, table: "pd.DataFrame | Callable[[], pd.DataFrame]") -> None:
        vars(rows)["table"] = table


@dataclass(frozen=True, eq=False)
class Rows:
    """What became of each uploaded row.

    Share k puts `share_people[k]` of row `share_row[k]` on node `share_node[k]`. A point has one
    share, a polygon may have many, and a row that is left out has none.
    """

    table: "pd.DataFrame"
    """The file's own columns, under distinct names, every cell as text and "" where blank."""
    people: Floats
    """0 where the row gives no usable number."""
    lon: Floats
    """NaN where the row has no position."""
    lat: Floats
    reason: Ints
    """Index into `reasons`. `reasons[0]` is "", for a row that is used whole."""
    reasons: tuple[str, ...]
    share_row: Ints
    share_node: Ints
    share_people: Floats


Rows.table = _Table()  # Inside the class it would count as a default.


@dataclass(frozen=True, eq=False)
class Demand:
    """`people[v]` live at node v; `unplaced` more were read but could not be put on the roads."""

    people: Floats
    unplaced: float = 0.0
    rows: Rows | None = None
    """None when no file was given and each node counts as one person."""
    source: str = ""
    credit: str = ""
    notes: tuple[str, ...] = ()
    reading: str = ""
    """One sentence on what was taken from the file, which comes before the notes."""
    of_runs: bool = False
    """Whether each row is a dispatch record. Those tell where emergencies were, so exports hold them back."""

    @classmethod
    def uniform(cls, n: int) -> "Demand":
        return cls(np.ones(n))

    @cached_property
    def noun(self) -> Noun:
        if self.of_runs:
            return RUNS
        return JUNCTIONS if self.rows is None and (self.people == 1).all() else PEOPLE

    @property
    def read(self) -> float:
        return float(self.people.sum() + self.unplaced)

    @cached_property
    def fingerprint(self) -> str:
        return digest(self.people, float(self.unplaced))
