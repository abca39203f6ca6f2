"""What was proven about a plan and what was not, at the length that a report has room for."""

from pcenter.aims import aim_of
from pcenter.plans.plan import TOLERANCE, Plan
from pcenter.report import verdict
from pcenter.report.export.document import Document


def standing(document: Document) -> str:
    """The verdict and its explanation, as one paragraph."""
    plan, units = document.plan, document.units
    return f"{verdict.headline(plan, units)}. {verdict.explanation(plan, units)}"


def brief(document: Document) -> str:
    """The verdict without the objective, which only a reader of the proof can use."""
    plan, units = document.plan, document.units
    scope = "That holds for the question asked, not for every figure." * (
        plan.gap <= TOLERANCE and not plan.evaluation_only
    )
    return " ".join(
        filter(None, [f"{verdict.headline(plan, units)}.", scope, verdict.over_limit(plan, units)])
    )


def caveats(document: Document) -> list[str]:
    """How the plan came about, and what its proof does not cover."""
    plan, problem, whom = document.plan, document.plan.problem, document.noun.many
    if not plan.new and plan.evaluation_only:
        enough = problem.settings.p is None and plan.feasible and not plan.stranded
        why = "No new station is needed to meet the target." if enough else "No search was run."
        return [f"{why} The stations are judged where they stand, with no claim that this is best."]
    sentences = _origin(plan)
    bounded = not plan.evaluation_only and (
        plan.gap <= TOLERANCE or verdict.shortfall(plan, document.units) is not None
    )
    proven = [aim_of(problem.settings).objective_name(problem, document.units)] * bounded
    if plan.fewest is not None and plan.fewest.bound > 0:
        proven.insert(0, "number of new stations")
    if not proven:
        return [*sentences, "Nothing is proven about how close this plan is to the best possible."]
    if not plan.optimal:
        sentences.append("It is not proven that this plan is the best.")
    sentences += aim_of(problem.settings).caveats(problem)
    sentences.append(
        f"The proof covers only the {' and the '.join(proven)}. The other figures are measured for this "
        "plan; another plan may do better on them."
    )
    closing, protected = problem.settings.close, len(problem.fixed) > len(problem.pinned)
    limits = {
        "The search takes the existing stations as given, and does not move them.": protected and not closing,
        "The stations to close and the new sites were chosen together, as one problem.": closing and plan.p,
        "A move pairs a closed station with a new site near it. Any other pairing gives the same figures.": (
            closing and plan.p and max(len(plan.closed_numbers), len(plan.new)) > 1
        ),
        "Protected stations had to stay open. Closing one of them might do better.": closing and protected,
        "Stations that the planner moved or closed by hand are not proven best so.": problem.as_loaded,
        "Pinned stations were fixed by the planner. Their places are not proven best.": problem.pinned,
        "The proof holds with the closed streets closed, not for the open network.": problem.closed_edges,
        f"The {whom} left out play no part in the proof.": document.figures.left_out,
    }
    return sentences + [sentence for sentence, applies in limits.items() if applies]


def _origin(plan: Plan) -> list[str]:
    sentences = []
    if plan.method == "manual":
        sentences.append(
            "Stations or streets were changed by hand, with no new search. The figures are for the result."
        )
    elif plan.method == "heuristic":
        sentences.append("The plan comes from the quick heuristic, not from the exact search.")
    if not plan.evaluation_only and (plan.served[plan.problem.people > 0] == 0).any():
        sentences.append(
            f"Some {plan.problem.demand.noun.many} that the plan was meant to serve "
            "have no route from any station."
        )
    return sentences
