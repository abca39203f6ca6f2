"""How far a station may shift, in words: the legend, the search area, and the best alternatives."""

from collections import Counter

import numpy as np

from pcenter.base.arrays import TIE
from pcenter.base.wording import counted, joined
from pcenter.model.site import Site
from pcenter.model.units import MILE, Units
from pcenter.plans.plan import Plan
from pcenter.report.figures.shifts import STEPS, Shift
from pcenter.report.figures.street_coverage import geography_of

LETTERS = "ABC"
"""The names of the alternatives, in the table and on the map."""
ALTERNATIVES = "The alternatives are the best sites some way off, in case no land is free nearby."
_STREETS_NAMED = 5


def _amount(plan: Plan, loss: float, units: Units) -> str:
    return plan.aim.format_value(loss, plan.problem, units.for_differences)


def _length(metres: float, miles: bool) -> str:
    return (Units("mi", MILE) if miles else Units("km", 1000.0)).trip(metres)


def legend(plan: Plan, shift: Shift, units: Units) -> list[str]:
    """A label for each band. The last is left off unless some junction is in it."""
    labels = []
    for cut, step in zip(shift.cuts, STEPS, strict=True):
        amount = _amount(plan, cut, units)
        labels.append(f"≤ {step:.0%}: {amount}" if plan.objective else f"≤ {amount}" if cut else "nothing")
    return [*labels, "more", *(["a route, or breaks a limit"] if np.isinf(shift.loss).any() else [])]


def scale(plan: Plan, units: Units) -> str:
    """What a loss is, and what its percentage is of."""
    aim, problem = plan.aim, plan.problem
    now = aim.format_value(plan.objective, problem, units)
    words = f"A loss adds to the {aim.objective_name(problem, units)}, now {now}"
    return f"{words}, and is given as a percentage of that." if plan.objective else f"{words}."


def search_area(plan: Plan, shift: Shift, units: Units, *, miles: bool = False) -> str:
    """Where to look for land."""
    network, geography = plan.problem.network, geography_of(plan.problem.network)
    close = (shift.band == 0) & (shift.metres > 0)
    little = f"under {STEPS[0]:.0%} ({_amount(plan, shift.cuts[0], units)})" if plan.objective else "nothing"
    if not close.any():
        loses = f"{STEPS[0]:.0%} or more" if plan.objective else "something"
        return f"The site has little room to shift: each other junction that was tried loses {loses}."
    is_close = np.isin(np.arange(network.n), shift.node[close])
    streets = Counter(
        geography.street_names[street]
        for street in geography.street[is_close[network.tail] | is_close[network.head]]
    )
    names = [name for name, _ in streets.most_common() if name]
    names[_STREETS_NAMED:] = (
        [counted(len(names) - _STREETS_NAMED, "other street")] if names[_STREETS_NAMED:] else []
    )
    which = "One other junction" if close.sum() == 1 else f"Each of {close.sum():,} other junctions"
    far = _length(shift.metres[close].max(), miles)
    words = f"{which} on the deep blue streets, up to {far} away, loses {little}."
    words += f" Look along {joined(names)}." if names else ""
    # The junctions are in order of their trip from the station.
    if close[-max(len(close) // 20, 1) :].any() and len(close) >= 20:
        words += " The area may go on beyond the junctions that were tried."
    return words


def alternatives(plan: Plan, shift: Shift, units: Units, *, miles: bool = False) -> list[list[str]]:
    """A header, and a row for each."""
    rows = [["Alternative", "Away", "The plan"]]
    for letter, index in zip(LETTERS, shift.alternatives.tolist(), strict=False):
        name, loss = plan.problem.network.place_name(Site(int(shift.node[index]))), float(shift.loss[index])
        loses = _amount(plan, abs(loss), units) if abs(loss) > TIE * plan.objective else "nothing"
        gains = loss < 0 and loses != "nothing"
        rows.append(
            [
                f"{letter}. {name}",
                _length(shift.metres[index], miles),
                f"gains {loses}" if gains else f"loses {loses}",
            ]
        )
    return rows
