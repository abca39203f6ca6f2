"""A town with three stations, and runs invented on it."""

import numpy as np
import pandas as pd

from pcenter.model.site import Site, Sites
from tests.builders import grid_network, problem

GRID = grid_network(12, 12)
STATIONS = Sites((Site(node=0, name="1"), Site(node=77, name="2"), Site(edge=130, fraction=0.5, name="3")))
TOWN = problem(GRID, cost="time", travel="typical", existing=STATIONS)


def invented(count, seed=0, *, start=70.0, factor=0.8, scatter=0.0):
    rng = np.random.default_rng(seed)
    station, node = rng.integers(3, size=count), rng.integers(GRID.n, size=count)
    typical = np.array([TOWN.arcs.shortest_paths([site]).cost for site in STATIONS.sites])[station, node]
    seconds = (start + factor * typical) * rng.lognormal(0, scatter, count)
    return pd.DataFrame(
        {
            "station": [f"Station {each + 1}" for each in station],
            "lat": GRID.geography.lat[node].round(6),
            "lon": GRID.geography.lon[node].round(6),
            "seconds": seconds.round(2),
        }
    )


def csv(frame):
    return frame.to_csv(index=False).encode()
