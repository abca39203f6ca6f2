"""A first plan, made without any table, so that even a search that is stopped at once has an answer."""

from collections.abc import Callable

import numpy as np

from pcenter.base.arrays import Floats
from pcenter.model.site import Site
from pcenter.solve.paths import Districts, spread
from pcenter.solve.sums.ground import Ground


def first_sites(
    ground: Ground, count: int, radius: float | None = None, done: Callable[[Floats], bool] | None = None
) -> list[Site]:
    """The busiest closable stations, and up to `count` new ones, each at the worst-served place so far.

    With a radius, only places that it brings within that get one. It ends once `done` holds of the trips.
    """
    graph, stations = ground.graph, ground.closable
    owner = Districts(graph, stations).owner
    busiest = np.argsort(-np.bincount(owner + 1, graph.weight, len(stations) + 2)[2:], kind="stable")
    sites = [stations[k] for k in busiest[: ground.kept]]
    districts, reached = Districts(graph, sites), np.empty(graph.n, np.uint32)
    nodes = np.flatnonzero(graph.weight > 0)
    weight, (least, spot) = graph.weight[nodes], (array[nodes] for array in ground.nearest_site)
    longest = min(ground.longest, graph.beyond)
    for _ in range(count):
        if done is not None and done(districts.trip):
            break
        trip = districts.trip[nodes]
        helped = trip > least if radius is None else (least <= radius) & (trip > radius)
        urgent = (least <= longest) & (trip > longest)
        if urgent.any() and (radius is None or np.isfinite(ground.longest)):
            helped = urgent
        if not helped.any():
            break
        burden = np.where(helped, weight * np.minimum(trip, graph.beyond), -1.0)
        sites.append(ground.site(int(spot[burden.argmax()])))
        spread(
            *graph.outward, *graph.seeds(sites[-1:], [0]), np.inf, districts.trip, districts.owner, reached
        )
    return sites
