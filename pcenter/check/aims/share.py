"""The check for the aim share."""

from pcenter.base.errors import CheckError
from pcenter.model.plan import Plan


def verify(plan: Plan, seconds: float) -> None:
    if plan.lower_bound > 0 and not plan.judged:
        raise CheckError("The plan has no proof of its lower bound.")
