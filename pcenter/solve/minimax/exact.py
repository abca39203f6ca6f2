"""Closing the gap between the best plan and its bound."""

from pcenter.plans.plan import TOLERANCE
from pcenter.solve.budget import Budget
from pcenter.solve.cover.branch import COVERED, IMPOSSIBLE, UNDECIDED
from pcenter.solve.minimax.best import Best, Bound
from pcenter.solve.minimax.witnesses import Witnesses
from pcenter.solve.paths import Districts

MARGIN = 1e-9
"""The last question is whether any plan is better by this share, which is more than rounding."""
NEAR = 0.01
"""Bisection ends at this share of the objective."""
STEP = 0.5


def close_gap(witnesses: Witnesses, count: int, best: Best, budget: Budget) -> None:
    """Bisect on the radius while that is easy, then ask for anything better than the best plan.

    Radii just below the optimum are the hard ones to rule out. So a hard radius is passed over as if
    it were too small, which steers the search but proves nothing, and only the last is insisted on.
    """
    districts, keep = Districts(witnesses.graph, best.sites), witnesses.graph.keep
    witnesses.suggest(best.bound.witnesses)

    def attempt(radius: float, *, insist: bool = False) -> int:
        witnesses.look_within(best.objective)
        for objective in witnesses.attempt(districts, keep + count, radius, budget, insist=insist, keep=keep):
            best.offer(districts.sites, objective)
        if witnesses.verdict == IMPOSSIBLE:
            best.prove(Bound(radius, witnesses.proof))
        return witnesses.verdict

    low, margin = best.bound.value, MARGIN
    hard: float | None = None  # The lowest radius that was left undecided.
    while best.bound.value < best.objective * (1 - margin) and margin < TOLERANCE:
        high = best.objective
        if low >= high:
            low = best.bound.value
        last = low >= high * (1 - NEAR)
        radius = high * (1 - margin) if last else low + STEP * (high - low)
        verdict = attempt(radius)
        if verdict == UNDECIDED:
            hard = min(radius, hard or radius)
        if verdict == UNDECIDED and last:
            # What follows may take all the time there is, so first get the bound that is cheap.
            assert hard is not None
            while (hard := min(hard, best.objective)) > best.bound.value * (1 + NEAR / 2):
                middle = (best.bound.value + hard) / 2
                hard = hard if attempt(middle) == IMPOSSIBLE else middle
            if best.objective < high:
                continue
            if (verdict := attempt(radius, insist=True)) == UNDECIDED:
                budget.check()
                return
        if verdict != COVERED:
            low = radius
        elif best.objective >= high:
            # Rounding made the same plan look better, as it can when weights differ vastly.
            low, margin = radius, margin * 8
