"""Where a new center may stand. The searches, the polish, the checks and dragging all ask this one value."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pcenter.base.arrays import Bools, Floats, Ints
from pcenter.model.network import Network
from pcenter.model.settings import Centers
from pcenter.model.site import Site, Sites


@dataclass(frozen=True, eq=False)
class AllowedSites:
    """Some of the nodes, and some stretches of edges. `site in allowed` tests one site.

    Stretch k runs from the fraction `start[k]` to the fraction `end[k]` of `edge[k]`. The vertex p-center
    problem has no stretches, and the absolute one has every edge from 0 to 1.
    """

    network: Network
    node: Bools
    edge: Ints
    start: Floats
    end: Floats

    @classmethod
    def of(cls, network: Network, centers: Centers, candidates: Sites | None) -> "AllowedSites":
        if candidates is None:
            edge = np.arange(network.m if centers == "absolute" else 0)
            return cls(network, np.ones(network.n, dtype=bool), edge, np.zeros(len(edge)), np.ones(len(edge)))
        node = np.zeros(network.n, dtype=bool)
        node[[site.node for site in candidates.sites if site.node is not None]] = True
        inner = [site for site in candidates.sites if site.edge is not None]
        fraction = np.array([site.fraction for site in inner], dtype=np.float64)
        return cls(network, node, np.array([site.edge for site in inner], dtype=np.int64), fraction, fraction)

    def __contains__(self, site: Site) -> bool:
        if site.node is not None:
            return bool(self.node[site.node])
        on_edge = self.edge == site.edge
        return bool(((self.start[on_edge] <= site.fraction) & (site.fraction <= self.end[on_edge])).any())

    @property
    def inside_edges(self) -> bool:
        """Whether a center may stand anywhere but on a node."""
        return len(self.edge) > 0

    @cached_property
    def whole_edge(self) -> Bools:
        """The edges that are allowed from end to end, with both of their nodes."""
        whole = np.zeros(self.network.m, dtype=bool)
        whole[self.edge[(self.start == 0) & (self.end == 1)]] = True
        return whole & self.node[self.network.tail] & self.node[self.network.head]

    @property
    def has_partial_edges(self) -> bool:
        """Whether some stretch is less than a whole edge. No search or proof covers such a stretch."""
        return not self.whole_edge[self.edge].all()
