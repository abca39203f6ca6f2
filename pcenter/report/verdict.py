"""What was proven about a plan, in words that a council can follow."""

from collections.abc import Sequence

from pcenter.aims import aim_of
from pcenter.base.arrays import within
from pcenter.base.wording import counted, joined
from pcenter.model.problem import Problem
from pcenter.model.site import BY_HAND
from pcenter.model.units import Units
from pcenter.plans.plan import TOLERANCE, Plan


def headline(plan: Plan, units: Units | None = None) -> str:
    """A few words, such as "Proven best" or "At most 3% above the best possible", and who is cut off."""
    claim = _claim(plan, units or Units.of(plan.problem))
    return f"{claim}; {plan.problem.demand.noun.counted(plan.stranded)} cut off" if plan.stranded else claim


def _claim(plan: Plan, units: Units) -> str:
    problem = plan.problem
    if not plan.new and plan.evaluation_only:
        return "Existing stations only" + ", changed by hand" * (problem.as_loaded is not None)
    restrictions = {
        "pins": problem.pinned,
        "protected stations": problem.settings.close and len(problem.fixed) > len(problem.pinned),
        "closures": problem.closed_edges,
        "changes by hand": problem.as_loaded,
    }
    names = [name for name, applies in restrictions.items() if applies]
    given = f", given the {joined(names)}" * bool(names)
    if plan.fewest is not None and plan.fewest.bound < len(plan.new):
        return f"{len(plan.new)} new stations are enough; at least {plan.fewest.bound} are needed{given}"
    if plan.optimal:
        return f"Proven best{given}"
    if (words := shortfall(plan, units)) is None:
        return "Changed by hand, not re-solved" if plan.method == "manual" else "Not proven"
    return words[:1].upper() + words[1:] + given


def shortfall(plan: Plan, units: Units) -> str | None:
    """How much better a plan might be, in the aim's words. None where nothing is proven."""
    if not plan.allowed or not plan.feasible:
        return None
    return plan.aim.describe_gap(plan.objective, plan.lower_bound, plan.problem, units)


def explanation(plan: Plan, units: Units) -> str:
    """A few sentences on what the headline covers."""
    problem, aim = plan.problem, plan.aim
    measure, value = aim.objective_name(problem, units), aim.format_value(plan.objective, problem, units)
    if measure.startswith("number of"):  # It names its unit already.
        value = value.rpartition(" ")[0] or value
    sentences = [f"The {measure} is {value}."]
    choice = f"No choice of {_choice(plan, units)}"
    if not plan.evaluation_only and plan.gap <= TOLERANCE:
        sentences.append(f"{choice} does better{_given(problem)}.")
    elif not plan.evaluation_only and plan.lower_bound > 0 and shortfall(plan, units):
        sentences.append(
            f"{choice} gets below {aim.format_value(plan.lower_bound, problem, units)}{_given(problem)}."
        )
    if breach := over_limit(plan, units):
        sentences.append(breach)
    if plan.fewest is not None and plan.fewest.bound > 0:
        sentences.append(fewest(plan, units))
    if plan.stopped is not None:
        cause = "ran out of time" if plan.stopped == "time" else "was stopped"
        sentences.append(f"The search {cause}; a longer one may find a better plan or a stronger proof.")
    return " ".join(sentences)


def _choice(plan: Plan, units: Units) -> str:
    """What the search was free to choose."""
    settings = plan.problem.settings
    parts = [f"{counted(settings.close, 'station')} to close"] * bool(settings.close)
    parts += [f"{counted(plan.p, 'new station')} {_where(plan.problem)}"] * bool(plan.p)
    limit = settings.max_trip
    return joined(parts) + ("" if limit is None else f" that leaves nobody beyond {units.trip(limit)}")


def over_limit(plan: Plan, units: Units) -> str:
    """A sentence on those whose trip is longer than the planner allows; "" if there are none."""
    limit, served = plan.problem.settings.max_trip, plan.assignment.served
    if limit is None or not (people := float(served.people[~within(served.trip, limit)].sum())):
        return ""
    whom = plan.problem.demand.noun.counted(people)
    return f"The limit of {units.trip(limit)} on any trip is broken for {whom}."


def fewest(plan: Plan, units: Units) -> str:
    """What was proven about the number of stations."""
    assert plan.fewest is not None
    problem, needed = plan.problem, counted(plan.fewest.bound, "new station")
    goal = aim_of(problem.settings).describe_target(problem, units)
    return f"It takes at least {needed} {_where(problem)} to bring {goal}{_given(problem)}."


def cautions(plans: Sequence[Plan]) -> list[str]:
    """What must stand beside these plans' figures, wherever they are shown, or they would mislead."""
    sentences = []
    if stranded := [plan for plan in plans if plan.stranded]:
        sentences.append(
            f"Some {stranded[0].problem.demand.noun.many} have no route from any station. "
            "The trip figures leave them out, "
            "while shares count them as beyond any target."
        )
    if any(plan.problem.travel.fit and plan.problem.settings.target is not None for plan in plans):
        sentences.append(
            "The share within the target counts typical trips. Real runs scatter around those, so the share "
            "expected of real runs is another figure: an estimate, of which no proof speaks."
        )
    if any(BY_HAND in plan.problem.existing.notes for plan in plans):
        sentences.append(BY_HAND)
    return sentences


def credits(problem: Problem) -> list[str]:
    """Whose data it is. That of downloaded people also says that they are modelled."""
    given = {"Roads": problem.network.credit, problem.demand.noun.title: problem.demand.credit}
    return [f"{what}: {credit.strip().rstrip('.')}." for what, credit in given.items() if credit]


def _where(problem: Problem) -> str:
    if problem.candidates is not None:
        return "among the candidate sites"
    return "on junctions" if problem.settings.centers == "vertex" else "anywhere along the roads"


def _given(problem: Problem) -> str:
    return f", given {joined(problem.givens)}" * bool(problem.givens)
