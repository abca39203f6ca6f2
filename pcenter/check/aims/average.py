"""The check of a plan for the shortest mean trip.

It tries no point inside a street, since one of the street's ends does as well (Hakimi 1964).
"""

import numpy as np

from pcenter.aims._minisum import LagrangianProof
from pcenter.check.aims._minisum import Audit
from pcenter.check.plain_graph import ROUNDING
from pcenter.plans.plan import TOLERANCE, Plan


def verify(plan: Plan, seconds: float) -> None:
    audit, problem = Audit(plan, seconds), plan.problem
    graph, served = audit.graph, (audit.weight > 0) & np.isfinite(audit.trip)
    mean = float(np.average(audit.trip[served], weights=audit.weight[served])) if served.any() else 0.0
    audit.require_objective(mean)
    total, ways = float(problem.weight.sum()), graph.exits([*problem.fixed, *problem.closable]).cost
    streets = graph.cost[graph.open & (problem.network.tail != problem.network.head)]
    whole = audit.whole_people and not (streets % 1).any() and not (ways[np.isfinite(ways)] % 1).any()

    def above(proof: LagrangianProof, p: int, level: float) -> bool:
        return audit.above(audit.median(proof), proof, p, level)

    if audit.claims_above(problem.delay):
        travel, slack = (plan.lower_bound - problem.delay) * total, plan.lower_bound * total * TOLERANCE
        if not above(audit.lagrangian_proof(plan.proof), plan.p, audit.at_least(travel, slack, whole=whole)):
            raise audit.unproven()
    target = problem.settings.target or 0.0
    # Any plan that meets the conditions has a mean within the last two.
    most = min(graph.radius(target), graph.longest, float(graph.cost.sum()))
    audit.verify_fewest(
        mean <= target * (1 + 2 * ROUNDING),
        lambda proof, p: above(proof, p, audit.more_than(most * total, whole=whole)),
    )
