"""The check of a plan for the most people within the target."""

from pcenter.check.aims._minisum import Audit
from pcenter.plans.plan import TOLERANCE, Plan


def verify(plan: Plan, seconds: float) -> None:
    audit, target = Audit(plan, seconds), plan.problem.settings.target or 0.0
    audit.require_objective(audit.beyond(target))
    if audit.claims_above(audit.lost):
        proof, bound = audit.lagrangian_proof(plan.proof), plan.lower_bound
        level = audit.at_least(bound - audit.lost, bound * TOLERANCE, whole=audit.whole_people)
        if not audit.above(audit.covering(proof, target), proof, plan.p, level):
            raise audit.unproven()
    audit.verify_fewest_for_share()
