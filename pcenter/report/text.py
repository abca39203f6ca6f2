"""A plan as text for a terminal."""

import re

from pcenter.base.wording import count, percent
from pcenter.model.plan import Plan
from pcenter.model.units import Units
from pcenter.report import verdict
from pcenter.report.figures import figures


def plan_text(plan: Plan, *, miles: bool = False) -> str:
    found, units = figures(plan), Units.of(plan.problem, miles=miles)
    noun = plan.problem.demand.noun
    lines = [
        f"{verdict.headline(plan, units)}. {verdict.explanation(plan, units)}",
        "",
        f"{noun.title}: {count(found.read)} read, {count(found.served)} served, "
        f"{count(found.left_out_total)} left out",
        f"Trips: longest {units.trip(found.worst)}, 90% within {units.trip(found.p90)}, "
        f"average {units.trip(found.mean)}",
    ]
    target = plan.problem.settings.target
    if target is not None and found.within_target is not None:
        lines.append(f"Within {units.trip(target)}: {percent(found.within_target)} of {noun.many}")
    lines += verdict.cautions([plan])
    lines += ["", f"{'No.':>4}  {'Role':8}  {noun.title:>10}  {'Longest':>10}  Place"]
    for station in sorted(found.stations + found.closed, key=lambda station: station.number):
        where = "" if station.lat is None else f" ({station.lat:.5f}, {station.lon:.5f})"
        lines.append(
            f"{station.number:>4}  {station.role:8}  {count(station.people):>10}  "
            f"{units.trip(station.radius):>10}  {printable(station.name)}{where}"
        )
    return "\n".join(lines)


def printable(words: str) -> str:
    """Blank the control characters, with which a name in a file could drive a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", words)
