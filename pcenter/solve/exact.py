"""Closing the gap between the best plan and its bound."""

from pcenter.plan import TOLERANCE
from pcenter.solve.best import Best, Bound
from pcenter.solve.budget import Budget
from pcenter.solve.cover.branch import COVERED, IMPOSSIBLE
from pcenter.solve.paths import Districts
from pcenter.solve.witnesses import Witnesses

MARGIN = 1e-9
"""The last question is whether any plan is better by this share, which is more than rounding."""
NEAR = 0.01
STEP = 0.5


def close_gap(witnesses: Witnesses, count: int, best: Best, budget: Budget) -> None:
    """Bisect on the radius while that is easy, then ask for anything better than the best plan.

    Radii just below the optimum are the hard ones to rule out. So a hard radius is passed over as if
    it were too small, which steers the search but proves nothing, and only the last is insisted on.
    """
    districts = Districts(witnesses.graph, best.sites)
    witnesses.suggest(best.bound.witnesses)
    low, margin = best.bound.value, MARGIN
    while best.bound.value < best.objective * (1 - margin) and margin < TOLERANCE:
        high = best.objective
        if low >= high:
            low = best.bound.value
        last = low >= high * (1 - NEAR)
        radius = high * (1 - margin) if last else low + STEP * (high - low)
        witnesses.look_within(high)
        for objective in witnesses.attempt(districts, count, radius, budget, insist=last):
            best.offer(districts.sites, objective)
        if witnesses.verdict == IMPOSSIBLE:
            best.prove(Bound(radius, witnesses.proof))
        if witnesses.verdict != COVERED:
            low = radius
            if last and witnesses.verdict != IMPOSSIBLE:
                budget.check()
                return
        elif best.objective >= high:
            # Rounding made the same plan look better, as it can when weights differ vastly.
            low, margin = radius, margin * 8
