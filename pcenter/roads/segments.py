"""Roads as straight pieces between points: the form in which every map source reaches the builder."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from pcenter.base.arrays import Bools, Floats, Ints
from pcenter.roads.tags import Road


@dataclass(frozen=True, eq=False)
class Points:
    ids: NDArray[Any]
    lon: Floats
    lat: Floats
    osm_id: Ints
    """0 for a point that only shapes a curve."""
    pinned: Bools
    """Points that stay nodes even in the middle of a street."""
    at_edge: Bools
    """Points where the map stops but the road may go on."""
    ferry: Bools
    """Points where a ferry calls."""
    wanted: Bools
    """False in the margin around a download, where roads only serve as routes."""
    signal: Bools | None = None
    """Points with traffic signals. None, here and below, where the source does not tell."""
    stop: Bools | None = None


@dataclass(frozen=True, eq=False)
class Segments:
    """Segment s runs from point `a[s]` to point `b[s]` and is a piece of `roads[road[s]]`."""

    points: Points
    a: Ints
    b: Ints
    length: Floats
    road: Ints
    """-1 for a way that the mode cannot use, which still shows that its two ends share dry land."""
    roads: Sequence[Road]
    rough: Bools | None = None
    """Segments of gravel, earth or cobbles."""
    structure: Ints | None = None
    """1 on a bridge, -1 in a tunnel, and 0 on the ground."""

    def only(self, keep: Bools | Ints) -> "Segments":
        columns = {name: getattr(self, name) for name in ("a", "b", "length", "road", "rough", "structure")}
        return replace(self, **{name: each[keep] for name, each in columns.items() if each is not None})

    @property
    def direction(self) -> Ints:
        return np.array([road.direction for road in self.roads], dtype=np.int8)[self.road]


def components(n: int, a: Ints, b: Ints, *, strong: bool = False) -> Ints:
    """Label n items by the groups that the links a-b join; `strong` follows them from a to b only."""
    links = coo_array((np.ones(len(a), dtype=bool), (a, b)), shape=(n, n))
    return connected_components(links, directed=strong, connection="strong")[1]


def starts_of(counts: Ints | Bools) -> Ints:
    """Where each run begins when runs of these sizes are laid end to end, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)
