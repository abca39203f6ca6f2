"""Places for the centers that the objective has no use for."""

import numpy as np

from pcenter.site import Site
from pcenter.solve.graph import Graph
from pcenter.solve.paths import Districts


def with_spare_centers(graph: Graph, sites: list[Site], count: int) -> tuple[list[Site], tuple[str, ...]]:
    """Make `sites` up to `count` distinct ones where no fixed center stands, with notes for the planner."""
    taken = {site.place for site in graph.fixed}
    sites = [site for site in dict.fromkeys(sites) if site.place not in taken]
    if len(sites) == count:
        return sites, ()
    free = graph.allowed.copy()
    free[graph.nodes([*graph.fixed, *sites])] = False
    districts, useful = Districts(graph, sites), True
    while len(districts.sites) < count and free.any():
        if useful:
            travel = np.where(free & (graph.people > 0), districts.trip, 0.0) * graph.people
            useful = bool(travel.max() > 0)
        if useful:
            node = int(travel.argmax())
        else:
            # Candidates need not have people of their own; prefer those on roads in use.
            node = int(
                np.where(free, np.where(np.isfinite(districts.trip), districts.trip, -1.0), -2.0).argmax()
            )
        districts.add(node)
        free[node] = False
    return districts.sites, ()
