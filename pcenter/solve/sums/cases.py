"""The tree of cases that a search grows, and that becomes its proof."""

from dataclasses import dataclass, field

import numpy as np

from pcenter.base.arrays import Bools, Floats
from pcenter.solve.compiled import Index, Labels, Singles


@dataclass(eq=False)
class Case:
    """`inside` has a station on one of the `members`, and `outside` none. With no members, `inside` is
    the same case without the sites that these prices rule out."""

    price: Singles
    bound: float
    """Holds for the plans of this case that beat the cutoff."""
    members: Index = field(default_factory=lambda: np.zeros(0, np.uint32))
    inside: "Case | None" = None
    outside: "Case | None" = None


@dataclass(eq=False)
class Open:
    """A case that is still being worked on, with the columns that are left to it."""

    case: Case
    columns: Index
    label: Labels
    """For each column, the required set that it is in, from 1 to `sets`; or 0."""
    sets: int
    use: Floats
    """How often the prices have lately chosen each column."""
    slope: Singles
    length: int = 1
    """How many cases it has added to the tree."""

    def keep(self, wanted: Bools) -> None:
        self.columns, self.label, self.use = self.columns[wanted], self.label[wanted], self.use[wanted]

    def follow_with(self, case: Case) -> None:
        self.case.inside, self.case, self.length = case, case, self.length + 1

    def split(self, members: Bools) -> tuple["Open", "Open"]:
        """The members must share a label. If they are part of a required set, the rest of it is set free."""
        number = int(self.label[members][0]) or self.sets + 1
        label = np.where(members, number, np.where(self.label == number, 0, self.label)).astype(np.int32)
        inside, outside = self._child(label, max(self.sets, number)), self._child(self.label, self.sets)
        outside.keep(~members)
        return inside, outside

    def _child(self, label: Labels, sets: int) -> "Open":
        case = Case(self.case.price, self.case.bound)
        return Open(case, self.columns, label, sets, self.use.copy(), self.slope.copy())
