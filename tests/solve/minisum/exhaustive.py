"""Tiny problems for the minisum aims, and their optima by trying every plan."""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np

from pcenter.model.demand import Demand
from pcenter.model.site import Site, Sites
from tests.builders import fit_of
from tests.solve import brute
from tests.solve.cases import tiny


def drawn(seed, aim, *, fewest=False):
    """`tiny` with a target, a share, a longest trip, a start delay and stations to close."""
    rng = random.Random(f"{aim} {seed}")
    problem = _with_runs(tiny(seed), rng) if aim == "expected" else tiny(seed)
    network, settings = problem.network, problem.settings
    table = brute.distances(problem)
    lengths = np.unique(table[np.isfinite(table)]).tolist()
    delay = rng.choice([0, 0, 0.25, rng.choice(lengths)]) * (settings.cost == "time")

    def trip(low=0):
        return (
            problem.delay
            + delay
            + rng.choice(lengths[int(low * len(lengths)) :]) * rng.choice([1, 1, 0.5, 0.8])
        )

    changes = {"aim": aim, "start_delay": delay, "target": trip() * rng.choice([1, 1, 1, 0.5, 0.5, 100])}
    changes["share"] = rng.choice([None, 25, 50, 75, 99.9, 100])
    changes["max_trip"] = trip(0.5) if rng.random() < 0.3 else None
    changes["p"] = None if fewest else min(settings.p, len(problem.pinned) + rng.choice([1, 2, 3]))
    options = {}
    if not fewest and rng.random() < 0.35:
        stations = [
            Site(edge=rng.randrange(network.m), fraction=rng.choice([0.5, rng.random()]))
            if network.m and rng.random() < 0.5
            else Site(node=rng.randrange(network.n))
            for _ in range(rng.randint(3, 4))
        ]
        options = {"existing": Sites(tuple(stations)), "protected": rng.choice([(), (), (2,)])}
        changes |= {"close": rng.randint(1, 2), "p": len(problem.pinned) + rng.randint(0, 2)}
    if settings.centers == "absolute":  # Trying every point is slow with many places.
        people = problem.demand.people
        options["demand"] = Demand(people * (np.cumsum(people > 0) <= (4 if aim == "share" else 6)))
    return replace(problem, settings=replace(settings, **changes), **options)


def _with_runs(problem, rng):
    curve = {"ceiling": rng.choice([0.6, 0.95, 0.9999]), "steepness": rng.choice([0.7, 4, 30])}
    fit = fit_of(problem.network, start=rng.choice([0.0, 0.5]), **curve)
    return replace(problem.with_settings(cost="time", travel="fitted", centers="vertex"), fit=fit)


def _expected_late(problem, trips):
    """By the formula that `fit_of` states."""
    odds, midpoint, steepness = np.exp(problem.fit.arrivals.parameters[0])
    own = problem.settings.start_delay
    if problem.settings.target <= own:
        return np.full(len(trips), _weights(problem).sum())
    ratio = np.maximum(trips - own, 0) / (midpoint / 100 * (problem.settings.target - own))
    with np.errstate(over="ignore"):
        return (1 - odds / (1 + odds) / (1 + ratio**steepness)) @ _weights(problem)


def _weights(problem):
    people = problem.demand.people * ~problem.skipped
    return people if problem.settings.weighting == "population" else 1.0 * (people > 0)


def _may_miss(problem):
    settings, weight = problem.settings, _weights(problem)
    share = settings.share or (100 if settings.p is None and settings.aim != "expected" else 90)
    return (weight[problem.cut_off].sum() if share == 100 else weight.sum() * (100 - share) / 100) + 1e-10


def _beyond(problem, trips, limit):
    return ((trips > limit * (1 + 1e-9)) | np.isinf(trips)) @ _weights(problem)


def _values(problem, trips):
    """For each line of trips, the objective, or infinity where the plan does not meet the conditions."""
    settings, weight, asked = problem.settings, _weights(problem), problem.people > 0
    if settings.aim == "coverage":
        value = _beyond(problem, trips, settings.target)
    elif settings.aim == "expected":
        value = _expected_late(problem, trips)
    elif settings.aim == "average":
        value = trips[:, asked] @ weight[asked] / weight[asked].sum()
    else:
        missed = (trips[:, None, :] > trips[:, :, None]) @ weight
        value = np.where((missed <= _may_miss(problem)) & asked, trips, np.inf).min(axis=1)
    if settings.max_trip is not None:
        value = np.where(trips[:, asked].max(axis=1) <= settings.max_trip * (1 + 1e-9), value, np.inf)
    return value


def _sites(problem, table):
    """Inside streets: where two trips are equal, and where one is just the target or the longest allowed."""
    if problem.candidates is not None:
        return list(problem.candidates.sites)
    network, settings = problem.network, problem.settings
    found = [Site(node=node) for node in range(network.n)]
    limits = [trip - problem.delay for trip in (settings.target, settings.max_trip) if trip is not None]
    for edge in range(network.m * (settings.centers == "absolute")):
        cost = problem.cost[edge]
        by_tail, by_head = (table[end[edge]][problem.people > 0] for end in (network.tail, network.head))
        by_tail, by_head = by_tail[np.isfinite(by_tail)], by_head[np.isfinite(by_head)]
        offsets = {x for limit in limits for x in (*(limit - by_tail), *(cost - limit + by_head))}
        if settings.aim == "share":
            offsets |= {(b + cost - a) / 2 for a in by_tail for b in by_head}
        found += [Site(edge=edge, fraction=float(x / cost)) for x in offsets if 0 < x < cost]
    return found


def _all_trips(problem, count):
    """The distinct trips of all plans with up to `count` new stations."""
    table, n = brute.distances(problem), problem.network.n

    def trips(sites):
        own = [brute.trips_from(problem, site, table) for site in sites]
        return np.where(problem.cut_off | (problem.people == 0), np.inf, np.reshape(own, (-1, n)))

    closable = problem.closable
    options = np.unique(trips([*_sites(problem, table), *closable]), axis=0)
    staying = combinations(closable, len(closable) - problem.settings.close)
    plans = np.array([trips([*problem.fixed, *own]).min(axis=0, initial=np.inf) for own in staying])
    if count >= (problem.people > 0).sum():  # Each place can have its own nearest site.
        return np.minimum(plans, options.min(axis=0))
    for _ in range(count):
        plans = np.unique(np.minimum(plans[:, None], options).reshape(-1, n), axis=0)
    return plans


def optimum(problem, p=None):
    """Infinite if no plan meets the conditions."""
    count = (problem.settings.p if p is None else p) - len(problem.pinned)
    return float(_values(problem, _all_trips(problem, count)).min())


def fewest(problem):
    """The fewest new stations, pinned ones included, that meet the target; or None."""
    settings = problem.settings
    for count in range(int((problem.people > 0).sum()) + 1):
        value = optimum(problem, count + len(problem.pinned))
        if value <= (
            _may_miss(problem) if settings.aim in ("coverage", "expected") else settings.target * (1 + 1e-9)
        ):
            return count + len(problem.pinned)
    return None
