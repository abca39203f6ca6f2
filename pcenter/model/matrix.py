"""`Matrix`: what marks a network as a table of trips from another router, and not as roads.

Such a network has a node for each site, then one for each place, and a one-way edge from a site to a place
for each trip. An id that is both has two nodes. So no trip can chain two entries.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pcenter.base.arrays import Bools, Floats
from pcenter.model.settings import Cost


@dataclass(frozen=True, eq=False)
class Matrix:
    sites: int
    """The nodes below this are the sites."""
    cost: Cost
    """Whether the edges' lengths are seconds or metres."""
    people_start: bool
    """Whether the people are on the file's "from" side, which for a wide file is its rows."""
    lon: Floats
    """For each node, or NaN where no file has told."""
    lat: Floats
    shapes: bytes | None = None
    """The WKB of a collection with an outline for each place, empty for those that have none."""

    @cached_property
    def is_site(self) -> Bools:
        return np.arange(len(self.lon)) < self.sites

    @cached_property
    def located(self) -> Bools:
        return np.isfinite(self.lon) & np.isfinite(self.lat)
