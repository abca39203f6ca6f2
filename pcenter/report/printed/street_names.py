"""Placing street names along their streets on the printed maps."""

import math
from collections.abc import Iterable

import numpy as np

from pcenter.base.arrays import Floats, Ints
from pcenter.model.network import Network
from pcenter.model.site import Site
from pcenter.report.figures import street_coverage
from pcenter.report.printed.map_panel import Label, MapPanel

_IMPORTANCE = {"motorway": 6.0, "trunk": 6.0, "primary": 6.0, "secondary": 4.0, "tertiary": 2.0}
_COLOUR = "#333c4a"
_STEP = 2.0
"""Points between the samples of a street."""
_TRIES = 24


def importance(network: Network) -> Floats:
    """For each edge, 1 for a side street and more for a main one."""
    if network.speeds is None:
        return np.ones(network.m)
    return np.array([_IMPORTANCE.get(name, 1.0) for name in network.speeds.classes])[
        network.speeds.road_class
    ]


def streets_at(network: Network, site: Site) -> list[int]:
    """Indices into the street names."""
    geography = street_coverage.geography_of(network)
    edges = (
        np.array([site.edge])
        if site.node is None
        else (network.tail == site.node) | (network.head == site.node)
    )
    return [int(street) for street in np.unique(geography.street[edges]) if geography.named[street]]


class StreetNames:
    """The named streets in a panel, as clouds of points.

    A street is many short edges, often in two carriageways, so no single line could carry its name.
    """

    def __init__(self, panel: MapPanel, network: Network) -> None:
        geography = street_coverage.geography_of(network)
        self.panel, self.names, self.done = panel, geography.street_names, set[int]()
        corners = panel.points(
            panel.extent.project(np.column_stack([geography.curve_lon, geography.curve_lat]))
        )
        edge, (low, high) = geography.curve_edge, np.reshape(panel.outline.bounds, (2, 2))
        start, end = corners[:-1], corners[1:]
        near = ((np.maximum(start, end) >= low) & (np.minimum(start, end) <= high)).all(axis=1)
        kept = (edge[:-1] == edge[1:]) & geography.named[geography.street[edge[:-1]]] & near
        start, end, edge = start[kept], end[kept], edge[:-1][kept]
        along = np.append(0.0, np.cumsum(np.hypot(*(end - start).T)))
        at = np.arange(_STEP / 2, along[-1], _STEP)
        piece = np.searchsorted(along, at, side="right") - 1
        points = start[piece] + (end - start)[piece] * ((at - along[piece]) / np.diff(along)[piece])[:, None]
        inside = ((points >= low) & (points <= high)).all(axis=1)
        self.points, edge = points[inside], edge[piece[inside]]
        self.street: Ints = geography.street[edge]
        self.weight = np.bincount(self.street, importance(network)[edge], len(self.names))

    def at(self, streets: Iterable[int], place: Floats, size: float) -> None:
        """Name these streets near a place, even where the name is longer than the street."""
        for street in streets:
            if self._name(street, size, place, fill=0.15, bold=True):
                continue
            # With no room along the street, the name stands level, with a line to it.
            own = self.points[self.street == street]
            label = Label(
                self.names[street], size, 0.42 * self.panel.box.width, lines=3, bold=True, colour=_COLOUR
            )
            spots = own[np.argsort(np.abs(np.hypot(*(own - place).T) - 22))][:12:3]
            if any(self.panel.beside(label, spot, 2.5, touching=False) for spot in spots):
                self.done.add(street)

    def main(self, most: int, size: float) -> None:
        """Name the longest and largest streets for which there is room."""
        for street in np.argsort(-self.weight, kind="stable")[: 5 * most].tolist():
            if most and self.weight[street]:
                most -= self._name(street, size, None, fill=0.7, bold=False)

    def _name(self, street: int, size: float, place: Floats | None, *, fill: float, bold: bool) -> bool:
        own = self.points[self.street == street]
        # Measuring text is slow, and no letters are narrower on average than 0.4 of their size.
        if street in self.done or len(own) < max(3, fill * 0.4 * size * len(self.names[street]) / _STEP):
            return False
        label = Label(
            self.names[street], size, min(130, self.panel.box.width - 12), bold=bold, colour=_COLOUR
        )
        if label.text.endswith("…"):
            return False
        order = np.argsort(np.hypot(*(own - (np.median(own, axis=0) if place is None else place)).T))
        for anchor in own[order[:: math.ceil(len(own) / _TRIES)]]:
            stretch = own[np.hypot(*(own - anchor).T) <= label.width / 2 + _STEP]
            if len(stretch) < 3:
                continue
            middle = stretch.mean(axis=0)
            along, across = np.linalg.svd(stretch - middle, full_matrices=False)[2]
            length, bend = np.ptp(stretch @ along), np.std(stretch @ across)
            if length < fill * label.width or bend > min(size / 2, length / 8):
                continue
            along = along if along[0] > 0 else -along
            angle = math.atan2(along[1], along[0])
            # A name that is longer than its street may hang over at either end.
            slack = max(label.width - length, 0.0) / 2 + 3 if place is not None else 0.0
            spots = [middle, *([middle + slack * along, middle - slack * along] if slack else [])]
            if any(self.panel.write(label, spot, angle) for spot in spots):
                self.done.add(street)
                return True
        return False
