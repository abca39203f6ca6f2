"""What was proven about a plan, in words that a council can follow."""

import math
from collections.abc import Sequence

from pcenter.base.wording import counted
from pcenter.model.plan import TOLERANCE, Plan
from pcenter.model.site import BY_HAND
from pcenter.model.units import Units


def headline(plan: Plan) -> str:
    """A few words: "Proven best", or "At most 3% above the best possible"."""
    if not plan.new and plan.p == 0:
        return "Existing stations only"
    if plan.fewest is not None and plan.fewest.bound < len(plan.new):
        return f"{len(plan.new)} new stations are enough; at least {plan.fewest.bound} are needed"
    if plan.optimal:
        given = " and ".join(["pins"] * bool(plan.problem.pinned) + ["closures"] * bool(plan.problem.closed))
        return f"Proven best, given the {given}" if given else "Proven best"
    if math.isinf(plan.gap):
        return "Changed by hand, not re-solved" if plan.method == "manual" else "Not proven"
    # Rounded up, so that the claim stays true.
    digits = 0 if plan.gap >= 0.1 else 1
    most = math.ceil(plan.gap * 100 * 10**digits - 1e-9) / 10**digits
    return f"At most {max(most, 0.1):,g}% above the best possible"


def measure(plan: Plan) -> str:
    """The name of what the plan keeps small."""
    return "largest people × trip of any place" if plan.problem.weighted else "longest trip"


def explanation(plan: Plan, units: Units) -> str:
    """A few sentences on what the headline covers."""
    problem = plan.problem
    objective = units.objective(plan.objective, weighted=problem.weighted)
    sentences = [f"The {measure(plan)} is {objective}."]
    if plan.p > 0 and plan.gap <= TOLERANCE:
        sentences.append(f"No choice of {_choice(plan)} does better.")
    elif plan.p > 0 and math.isfinite(plan.gap):
        bound = units.objective(plan.lower_bound, weighted=problem.weighted)
        sentences.append(f"No choice of {_choice(plan)} gets below {bound}.")
    if plan.fewest is not None and plan.fewest.bound > 0 and problem.settings.target is not None:
        target = units.trip(problem.settings.target)
        fewer = "no new station" if plan.fewest.bound == 1 else f"fewer than {plan.fewest.bound}"
        sentences.append(f"With {fewer}, someone is more than {target} away.")
    if plan.stopped is not None:
        cause = "ran out of time" if plan.stopped == "time" else "was stopped"
        sentences.append(f"The search {cause}; a longer one may find a better plan or a stronger proof.")
    return " ".join(sentences)


def cautions(plans: Sequence[Plan]) -> list[str]:
    """What must stand beside these plans' figures, wherever they are shown, or they would mislead."""
    sentences = []
    if any(plan.stranded for plan in plans):
        sentences.append(
            "Some people have no route from any station. The trip figures leave them out, "
            "while shares count them as beyond any target."
        )
    if any(BY_HAND in plan.problem.existing.notes for plan in plans):
        sentences.append(BY_HAND)
    return sentences


def _choice(plan: Plan) -> str:
    problem = plan.problem
    if problem.candidates is not None:
        where = "among the candidate sites"
    else:
        where = "on junctions" if problem.settings.centers == "vertex" else "anywhere along the roads"
    pinned = f", keeping the {len(problem.pinned)} pinned," if problem.pinned else ""
    return f"{counted(plan.p, 'new station')} {where}{pinned}"
