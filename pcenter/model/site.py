"""Places where a center stands or may stand."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

BY_HAND = "The existing stations were changed by hand. “Today” and “before” show them as changed."
"""One of `Sites.notes`. Saved projects hold it, and it is recognised by its words."""


@dataclass(frozen=True)
class Site:
    """A node, or the point `fraction` of the way from an edge's tail to its head."""

    node: int | None = None
    edge: int | None = None
    fraction: float = 0.0
    name: str = ""

    def __post_init__(self) -> None:
        if (self.node is None) == (self.edge is None) or not 0.0 <= self.fraction <= 1.0:
            raise ValueError(f"A site is either a node or a point of an edge: {self}")

    @property
    def place(self) -> tuple[int, int, float]:
        """The site without its name, in plain numbers, with -1 for what does not apply."""
        node, edge = (-1 if index is None else int(index) for index in (self.node, self.edge))
        return node, edge, float(self.fraction)


@dataclass(frozen=True, eq=False)
class Sites:
    """Existing stations or candidate sites, with an account of the rows that could not be used."""

    sites: tuple[Site, ...] = ()
    source: str = ""
    left_out: "pd.DataFrame | None" = None
    """Those rows' own columns as text, and last a column with the reason."""
    notes: tuple[str, ...] = ()
