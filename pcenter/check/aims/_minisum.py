"""What the checks of coverage, average and share have in common."""

import math
from collections.abc import Callable

import numpy as np

from pcenter.aims import Proof
from pcenter.aims._minisum import ClusterProof, LagrangianProof
from pcenter.base.arrays import Floats
from pcenter.base.errors import CheckError
from pcenter.check.clusters import ClusterRelaxation
from pcenter.check.covering import CoveringRelaxation
from pcenter.check.lagrangian import Deadline, Relaxation, proves_above
from pcenter.check.median import BY_LENGTH, MedianRelaxation, Pricing
from pcenter.check.plain_graph import ROUNDING
from pcenter.check.sparse_graph import SparseGraph
from pcenter.plans.plan import TOLERANCE, Plan


class Audit:
    """A plan's people and trips, worked out afresh, and the means to test what it claims."""

    def __init__(self, plan: Plan, seconds: float) -> None:
        problem = plan.problem
        self.plan, self.problem = plan, problem
        self.graph, self.deadline = SparseGraph(problem), Deadline(seconds)
        people = problem.demand.people * ~problem.skipped
        self.weight: Floats = people if problem.settings.weighting == "population" else np.sign(people)
        self.lost = float(self.weight[problem.cut_off].sum())
        """Those who are cut off count as having no route, but for a plan that was made by hand."""
        self.trip = self.graph.trips_from(plan.centers) + problem.delay
        if plan.method != "manual":
            self.trip[problem.cut_off] = np.inf

    def beyond(self, trip: float) -> float:
        return float(self.weight[self.trip > trip * (1 + ROUNDING)].sum())

    def allowed_uncovered(self, usual_share: float) -> float:
        share = self.problem.settings.share or usual_share
        return (self.lost if share == 100 else float(self.weight.sum()) * (100 - share) / 100) * (
            1 + ROUNDING
        )

    def require_objective(self, objective: float) -> None:
        if not math.isclose(objective, self.plan.objective, rel_tol=ROUNDING):
            raise CheckError(
                f"The plan's centers give the objective {objective:.10g}, not {self.plan.objective:.10g}."
            )

    def claims_above(self, obvious: float) -> bool:
        """Whether the lower bound needs a proof. With nothing to choose, the plan itself is the only one."""
        most = self.plan.objective if self.plan.evaluation_only else obvious
        if math.isnan(self.plan.lower_bound):
            raise self.unproven()
        return self.plan.lower_bound * (1 - TOLERANCE) > most

    def unproven(self) -> CheckError:
        return CheckError(f"The prices do not prove the lower bound {self.plan.lower_bound:.10g}.")

    def lagrangian_proof(self, proof: Proof | None) -> LagrangianProof:
        if not isinstance(proof, LagrangianProof) or not proof.fits(self.problem):
            raise CheckError("The plan has no proof that fits its problem.")
        return proof

    def median(self, proof: LagrangianProof, pricing: Pricing = BY_LENGTH) -> Relaxation:
        if isinstance(proof, ClusterProof):
            return ClusterRelaxation(self.graph, proof, self.deadline, pricing, inner=False)
        return MedianRelaxation(self.graph, proof, self.deadline, pricing)

    def covering(self, proof: LagrangianProof, trip: float) -> Relaxation:
        if not isinstance(proof, ClusterProof):
            return CoveringRelaxation(self.graph, proof, trip, self.deadline)
        radius = self.graph.radius(trip)
        pricing = Pricing(
            cost=lambda trips: (trips > radius).astype(float),
            reach=lambda costs: np.where(costs > 1, np.inf, np.where(costs > 0, radius, -1.0)),
        )
        return ClusterRelaxation(self.graph, proof, self.deadline, pricing, inner=True)

    def above(self, relaxation: Relaxation, proof: LagrangianProof, p: int, level: float) -> bool:
        """Whether every plan with p new centers, pinned ones included, has a sum above the level."""
        old = len(self.problem.closable)
        quota = old, old - self.problem.settings.close, p - len(self.problem.pinned)
        return min(quota) < 0 or proves_above(relaxation, proof, quota, level, self.deadline)

    def more_than(self, most: float, *, whole: bool) -> float:
        """The level that a bound must pass to show that a sum is more than `most`."""
        return (math.floor(most) if whole else most) * (1 + 1e-12) + 1e-12 * float(self.weight.sum())

    def at_least(self, least: float, slack: float, *, whole: bool) -> float:
        """The level that it must pass to show that a sum is at least `least - slack`."""
        return min(
            least - slack, self.more_than(math.ceil(least - slack) - 1, whole=True) if whole else least
        )

    @property
    def whole_people(self) -> bool:
        return not (self.problem.weight % 1).any()

    def misses_more(self, proof: LagrangianProof, p: int, trip: float, most: float) -> bool:
        """Whether every plan with p new centers leaves more than `most` beyond the trip."""
        level = self.more_than(most - self.lost, whole=self.whole_people)
        return self.above(self.covering(proof, trip), proof, p, level)

    def verify_fewest(self, meets: bool, too_few: Callable[[LagrangianProof, int], bool]) -> None:
        if (fewest := self.plan.fewest) is None:
            return
        if self.problem.settings.p is not None or not meets:
            raise CheckError("The plan's centers do not meet the target.")
        if fewest.bound > len(self.problem.pinned) and not too_few(
            self.lagrangian_proof(fewest.proof), fewest.bound - 1
        ):
            raise CheckError(f"The prices do not prove that {fewest.bound} new centers are needed.")

    def verify_fewest_for_share(self) -> None:
        target, most = self.problem.settings.target or 0.0, self.allowed_uncovered(100.0)
        self.verify_fewest(
            self.beyond(target) <= most, lambda proof, p: self.misses_more(proof, p, target, most)
        )
