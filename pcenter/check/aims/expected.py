"""The check of a plan for the most people expected in time. It takes the fitted curve as given."""

import numpy as np

from pcenter.aims._minisum import LagrangianProof, curve_of
from pcenter.base.arrays import Floats
from pcenter.check.aims._minisum import Audit
from pcenter.check.median import Pricing
from pcenter.plans.plan import TOLERANCE, Plan


def verify(plan: Plan, seconds: float) -> None:
    audit, problem = Audit(plan, seconds), plan.problem
    ceiling, midpoint, steepness, _, own_delay = curve_of(problem)
    start = problem.delay - own_delay

    def chance(on_roads: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return ceiling / (1 + (np.maximum(start + on_roads, 0.0) / midpoint) ** steepness)

    best = float(chance(np.array(0.0)))

    def reach(cost: Floats) -> Floats:
        left = best - cost - 1e-12  # The margin makes up for rounding where the curve is flat.
        with np.errstate(all="ignore"):
            return np.where(left > 0, midpoint * (ceiling / left - 1) ** (1 / steepness) - start, np.inf)

    pricing = Pricing(lambda on_roads: np.maximum(best - chance(on_roads), 0.0), reach)
    late = float(audit.weight @ (1 - chance(audit.trip - problem.delay)))
    audit.require_objective(late)
    # So many are late even with a station at every door. The proof is about the rest.
    at_best = audit.lost + (1 - best) * float(problem.weight.sum())

    def above(proof: LagrangianProof, p: int, level: float) -> bool:
        return audit.above(audit.median(proof, pricing), proof, p, level)

    if audit.claims_above(at_best):
        level = plan.lower_bound * (1 - TOLERANCE) - at_best
        if not above(audit.lagrangian_proof(plan.proof), plan.p, level):
            raise audit.unproven()
    most = audit.allowed_uncovered(90.0)
    # No plan that keeps to the longest trip allowed costs more than that trip for everyone.
    enough = min(most - at_best, float(pricing.cost(np.array(audit.graph.longest)) * problem.weight.sum()))
    audit.verify_fewest(late <= most, lambda proof, p: above(proof, p, audit.more_than(enough, whole=False)))
