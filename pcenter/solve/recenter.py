"""Moving each center to the exact 1-center of the people whom it serves."""

from collections.abc import Iterator

import numpy as np

from pcenter.arrays import Floats
from pcenter.site import Site
from pcenter.solve.balls import ROUNDING, Balls
from pcenter.solve.budget import Budget
from pcenter.solve.compiled import Index
from pcenter.solve.graph import group_by
from pcenter.solve.one_center import one_center
from pcenter.solve.paths import Districts


def recenter(districts: Districts, budget: Budget) -> Iterator[float]:
    """Re-center and reassign while the objective falls. Yields it after each pass; it never rises."""
    graph = districts.graph
    populated = np.flatnonzero(graph.weight > 0).astype(np.uint32)
    balls = Balls(graph)
    settled: dict[int, Index] = {}
    objective = districts.objective
    while objective > 0:
        first, order = group_by(districts.owner.take(populated).astype(np.uint32), len(districts.sites) + 1)
        by_district = populated.take(order)
        known: dict[int, list[int]] = {}
        for node in balls.latest:
            known.setdefault(int(districts.owner[node]), []).append(node)
        sites = list(districts.sites)
        for label, site in enumerate(districts.sites, 1):
            members = by_district[first[label] : first[label + 1]]
            if len(members) and not np.array_equal(members, settled.get(label, ())):
                trips = districts.trip.take(members)
                sites[label - 1] = _center_of(balls, members, trips, known.get(label, []), budget) or site
                settled[label] = members
        districts.move_to(sites)
        before, objective = objective, districts.objective
        yield objective
        if objective >= before * (1 - ROUNDING):
            return


def _center_of(balls: Balls, members: Index, trips: Floats, known: list[int], budget: Budget) -> Site | None:
    """The 1-center of `members`, or None if no site betters their present `trips`.

    Center a few of them, add the one whom that site serves worst, and repeat until there is none.
    """
    graph = balls.graph
    weight = graph.weight.take(members)
    present = weight * trips
    radius, best = float(present.max()), None
    few = [node for node in known if balls.reach[balls.latest[node]] >= radius]
    worst = int(members[present.argmax()])
    if worst not in few:
        few.append(worst)
    lightest, longest = float(weight.min()), float(trips.max())
    while radius > 0:
        budget.check()
        site, floor = one_center(balls, [balls.of(node, radius) for node in few], radius)
        if site is None or floor >= radius * (1 - ROUNDING):
            break
        seeds, limit = graph.seeds([site], [0]), min(radius / lightest, 1.5 * longest)
        while True:
            burden = weight * balls.walker.trips(graph.outward, seeds, limit, members)
            missed = np.flatnonzero(burden == np.inf)
            if not len(missed) or limit >= radius / weight[missed].max():
                break
            limit = min(2 * limit, radius / lightest)
        if len(missed):
            missed = missed[limit >= radius / weight[missed]]
            worst = int(members[missed[present[missed].argmax()]])
        else:
            worst = int(members[burden.argmax()])
            if burden.max() < radius:
                radius, best = float(burden.max()), site
        if worst in few or radius <= floor * (1 + ROUNDING):
            break
        few.append(worst)
    return best
