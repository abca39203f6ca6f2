"""What was proven about a plan and what was not, at the length that a report has room for."""

import math

from pcenter.model.plan import Plan
from pcenter.report import verdict
from pcenter.report.export.document import Document


def standing(document: Document) -> str:
    """The verdict and its explanation, as one paragraph."""
    return f"{verdict.headline(document.plan)}. {verdict.explanation(document.plan, document.units)}"


def caveats(document: Document) -> list[str]:
    """How the plan came about, and what its proof does not cover."""
    plan, problem = document.plan, document.plan.problem
    if not plan.new and plan.p == 0:
        enough = problem.settings.p is None and plan.complete and not plan.stranded
        why = "No new station is needed to meet the target." if enough else "No search was run."
        return [f"{why} The stations are judged where they stand, with no claim that this is best."]
    sentences = _origin(plan)
    proven = [] if plan.p == 0 or math.isinf(plan.gap) else [verdict.measure(plan)]
    if plan.fewest is not None and plan.fewest.bound > 0:
        proven.insert(0, "number of new stations")
    if not proven:
        return [*sentences, "Nothing is proven about how close this plan is to the best possible."]
    if not plan.optimal:
        sentences.append("It is not proven that this plan is the best.")
    if problem.weighted:
        sentences.append(
            "A place counts as its people times its trip, so one with ten times the people weighs as much "
            "as one ten times as far away."
        )
    others = (
        "The average" if not problem.weighted and math.isfinite(plan.gap) else "The longest trip, the average"
    )
    sentences.append(
        f"The proof covers only the {' and the '.join(proven)}. {others} and the shares of people are "
        "measured for this plan; another plan may do better on them."
    )
    limits = {
        "The search takes the existing stations as given, and does not move them.": problem.existing.sites,
        "Pinned stations were fixed by the planner. Their places are not proven best.": problem.pinned,
        "The proof holds with the closed streets closed, not for the open network.": problem.closed,
        "The people left out play no part in the proof.": document.figures.left_out,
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
    if plan.p > 0 and not plan.complete:
        sentences.append("Some people whom the plan was meant to serve have no route from any station.")
    return sentences
