"""Random plans with one-way streets, closures, mid-street stations and stations that close."""

from dataclasses import replace

import numpy as np

from pcenter.model.site import Site, Sites
from pcenter.plans.plan import Plan
from tests.builders import grid_network, problem

TRIPS = ("served", "stranded", "worst", "p90", "mean", "within_target", "beyond_target")


def trips(found):
    return {name: getattr(found, name) for name in TRIPS}


def random_plan(seed, lon=8.0):
    rng = np.random.default_rng(seed)
    network = grid_network(6, 5, lon=lon)
    network = replace(network, oneway=rng.random(network.m) < 0.3)
    sites = [
        Site(node=int(rng.integers(network.n)))
        if rng.random() < 0.5
        else Site(edge=int(rng.integers(network.m)), fraction=float(rng.random()))
        for _ in range(6)
    ]
    closed_numbers = (int(rng.integers(1, 4)),) * (seed % 2)
    asked = problem(
        network,
        rng.integers(0, 50, network.n) * (rng.random(network.n) < 0.8),
        p=3,
        centers="absolute",
        close=len(closed_numbers),
        cost="time",
        start_delay=float(rng.choice([0, 20])),
        direction=str(rng.choice(["outbound", "inbound"])),
        target=None if seed % 3 == 0 else 60.0,
        existing=Sites(tuple(sites[:3])),
        pinned=(sites[3],),
        closed_edges=tuple(rng.choice(network.m, rng.integers(0, 14), replace=False).tolist()),
    )
    return Plan(asked, tuple(sites[4:]), closed_numbers=closed_numbers)
