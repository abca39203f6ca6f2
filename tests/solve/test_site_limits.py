"""Every aim agrees with trying every plan, where some junctions and some stretches of street are barred."""

import math
import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import shapely

from pcenter.base.errors import CheckError, InputError
from pcenter.check import check
from pcenter.model.network import Speeds, Structures
from pcenter.model.site import Site
from pcenter.model.site_limits import Zone
from pcenter.population import with_doors_as_asked
from pcenter.solve import solve
from tests.builders import fit_of, grid_network, problem
from tests.solve.test_door_to_door import AIMS, GRID, drawn, values


def limited(seed, aim):
    """A case of the door-to-door test, half of them without doors, with a trunk road, a bridge and zones."""
    asked, rng = drawn(seed, aim), random.Random(f"limits {aim} {seed}")
    classes = np.array([rng.random() < 0.12 for _ in range(GRID.m)], dtype=np.int32)
    start = rng.choice([0.0, rng.uniform(0.2, 0.5)])
    network = replace(
        asked.network,
        speeds=Speeds(
            ("residential", "trunk"), classes, np.full(GRID.m, np.nan), {"residential": 30, "trunk": 30}
        ),
        structures=Structures(*(np.array([each]) for each in (rng.randrange(GRID.m), start, start + 0.3, 0))),
    )
    zones = []
    for rule, radius in (("not_within", 0.0009), ("only_within", 0.002)):
        if rng.random() < 0.5:
            middle = shapely.Point(8 + rng.uniform(0, 0.004), 50 + rng.uniform(0, 0.002))
            zones.append(Zone(rule, middle.buffer(radius, 2).wkb))
    asked = replace(asked, network=network, zones=tuple(zones), fit=asked.fit and fit_of(network, start=10.0))
    doors = asked.settings.last_stretch if seed % 2 else None
    return with_doors_as_asked(asked.with_settings(avoid=("fast-roads", "bridge"), last_stretch=doors))


def is_barred(asked, site):
    """By the rules as a planner would read them, with no clearance."""
    network, bridge = asked.network, asked.network.structures
    on = [(site.edge, site.fraction)]
    if site.node is not None:
        on = [
            (e, at)
            for at, ends in ((0, network.tail), (1, network.head))
            for e in np.flatnonzero(ends == site.node)
        ]
    point = shapely.Point(network.position(site))
    return (
        any(network.speeds.road_class[edge] for edge, _ in on)
        or any(edge == bridge.edge[0] and bridge.start[0] <= at <= bridge.end[0] for edge, at in on)
        or any(
            shapely.from_wkb(zone.shape).intersects(point) == (zone.rule == "not_within")
            for zone in asked.zones
        )
    )


def optimum(asked):
    """Over the free junctions, and inside streets over points a fortieth apart and the stretches' ends."""
    sites = [site for node in range(GRID.n) if not is_barred(asked, site := Site(node))]
    if asked.settings.centers == "absolute":
        allowed = asked.allowed_sites
        inner = [Site(None, edge, step / 40) for edge in range(GRID.m) for step in range(1, 40)]
        inner += [
            Site(None, int(e), at)
            for e, *ends in zip(allowed.edge, allowed.start, allowed.end, strict=True)
            for at in ends
        ]
        sites += [site for site in inner if 0 < site.fraction < 1 and site in allowed]
    if not any(site.edge not in asked.closed_edges for site in sites):
        return math.inf

    def trips(own):
        return asked.paths_from(own).cost[asked.inhabited]

    options = np.unique([trips([site]) for site in (*sites, *asked.closable)], axis=0)
    staying = combinations(asked.closable, len(asked.closable) - asked.settings.close)
    plans = np.array([trips([*asked.fixed, *own]) for own in staying])
    for _ in range(asked.settings.p):
        plans = np.minimum(plans[:, None], options).reshape(-1, len(asked.inhabited))
    return values(asked, plans).min()


@pytest.mark.parametrize("seeds", [range(8), pytest.param(range(8, 70), marks=pytest.mark.slow)])
@pytest.mark.parametrize("aim", AIMS)
def test_the_plan_is_the_best_on_allowed_sites(aim, seeds):
    solved = 0
    for seed in seeds:
        print("seed", seed)
        asked = limited(seed, aim)
        if not asked.people.any() or math.isinf(best := optimum(asked)):
            with pytest.raises(InputError):
                solve(asked)
            continue
        plan, quick, solved = solve(asked), solve(asked.with_settings(method="heuristic")), solved + 1
        assert plan.optimal and plan.objective <= best * (1 + 1e-6) + 1e-9
        if asked.settings.centers == "vertex":
            assert plan.objective == pytest.approx(best, rel=1e-6)
        assert quick.lower_bound <= plan.objective * (1 + 1e-6)
        for each in (plan, quick):
            vacated = {site.place for site in asked.closable}
            assert not any(is_barred(asked, site) for site in each.chosen if site.place not in vacated)
            check(each)
    assert solved >= len(seeds) / 3


def test_the_allowed_stretches_are_the_free_ones_less_a_clearance():
    inside = 0
    for seed in range(30):
        asked = limited(seed, "worst").with_settings(centers="absolute")
        for edge in range(GRID.m):
            sites = [Site(None, edge, at) for at in np.linspace(0.01, 0.99, 50)]
            barred = np.array([is_barred(asked, site) for site in sites])
            ends = [is_barred(asked, Site(int(end[edge]))) for end in (GRID.tail, GRID.head)]
            near = np.convolve([ends[0], *barred, ends[1]], np.ones(13), "same")[1:-1] > 0
            allowed = np.array([site in asked.allowed_sites for site in sites])
            assert not (allowed & barred).any() and allowed[~near].all()
            inside += allowed.any() and not allowed.all()
    assert inside > 30


def test_the_check_rejects_a_station_in_a_zone_and_a_proof_that_needs_the_zone():
    free = solve(problem(grid_network(3, 3), p=1))
    zone = Zone("not_within", shapely.Point(free.problem.network.position(free.chosen[0])).buffer(1e-4).wkb)
    barred = solve(replace(free.problem, zones=(zone,)))
    assert barred.objective > free.objective
    with pytest.raises(CheckError, match="where none is allowed"):
        check(replace(free, problem=barred.problem))
    with pytest.raises(CheckError, match="do not prove"):
        check(replace(barred, problem=free.problem))
