"""The check of a plan for the shortest trip that a share of people are within."""

from bisect import bisect_left

import numpy as np

from pcenter.check.aims._minisum import Audit
from pcenter.plans.plan import TOLERANCE, Plan


def verify(plan: Plan, seconds: float) -> None:
    audit = Audit(plan, seconds)
    most = audit.allowed_uncovered(100.0 if plan.problem.settings.p is None else 90.0)
    trips = np.unique(audit.trip[(audit.weight > 0) & np.isfinite(audit.trip)]).tolist() or [0.0]
    first = bisect_left(trips, True, key=lambda trip: audit.weight[audit.trip > trip].sum() <= most)
    audit.require_objective(trips[min(first, len(trips) - 1)])
    if audit.claims_above(plan.problem.delay):
        proof = audit.lagrangian_proof(plan.proof)
        high_enough = proof.trip >= plan.lower_bound * (1 - TOLERANCE)
        if not (high_enough and audit.misses_more(proof, plan.p, proof.trip, most)):
            raise audit.unproven()
    audit.verify_fewest_for_share()
