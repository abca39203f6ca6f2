"""The map as one HTML file with the plan's summary, which opens from disk with no internet."""

import base64
import hashlib
from html import escape
from string import Template

from pcenter.plan import Plan
from pcenter.report import colours, insights, verdict
from pcenter.report.figures import Figures, figures
from pcenter.report.map import assets
from pcenter.report.map.encoding import to_json
from pcenter.report.map.options import MapOptions
from pcenter.report.map.scene import scene
from pcenter.report.map.streets import encoded_roads
from pcenter.report.units import Units, count, percent


def map_html(plan: Plan, *, title: str = "", miles: bool = False) -> str:
    """The whole page. Raises InputError for roads with no coordinates."""
    problem, network = plan.problem, plan.problem.network
    roads = encoded_roads(network)
    units, found = Units.of(problem, miles=miles), figures(plan)
    today = insights.before(plan) if plan.new else None
    options = MapOptions(miles=miles, other=today, other_name="today")
    script = assets.script() + assets.static("page.js")
    dated = f"Roads as of {network.date}." if network.date else ""
    return Template(assets.static("page.html")).substitute(
        title=escape(title or (f"Stations for {network.name}" if network.name else "Station plan")),
        question=escape(_question(plan)),
        headline=escape(verdict.headline(plan)),
        explanation=escape(verdict.explanation(plan, units)),
        figures=_figures(plan, found, today and figures(today), units),
        people=escape(_people(found)),
        stations=_stations(plan, found, units),
        notes=_items(*_assumptions(plan), dated, *problem.notes, *plan.notes),
        credits=_items(
            network.credit, problem.demand.credit, "Map drawn with Leaflet. Plan made with pcenter."
        ),
        style=assets.style() + assets.static("page.css"),
        roads=roads.json,
        scene=to_json(scene(problem, plan, options)),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _question(plan: Plan) -> str:
    existing, new = len(plan.problem.existing.sites), len(plan.new)
    counts = [f"{number:,} {kind}" for number, kind in ((new, "new"), (existing, "existing")) if number]
    measure = "travel time" if plan.problem.settings.cost == "time" else "road distance"
    return f"{' and '.join(counts) or 'No'} station{'' if new + existing == 1 else 's'}, judged by {measure}"


def _figures(plan: Plan, found: Figures, today: Figures | None, units: Units) -> str:
    was = dict(_trips(plan, today, units)) if today else {}
    return "".join(
        f"<div><dt>{label}</dt><dd>{value}</dd>"
        + (f'<dd class="was">today {was[label]}</dd></div>' if today else "</div>")
        for label, value in _trips(plan, found, units)
    )


def _trips(plan: Plan, found: Figures, units: Units) -> list[tuple[str, str]]:
    rows = [
        ("Longest trip", units.trip(found.worst)),
        ("90% of people within", units.trip(found.p90)),
        ("Average trip", units.trip(found.mean)),
    ]
    target = plan.problem.settings.target
    if target is not None and found.within_target is not None:
        return [*rows, (f"People within {units.trip(target)}", percent(found.within_target))]
    return [*rows, ("People served", count(found.served))]


def _people(found: Figures) -> str:
    served = f"{count(found.served)} of {count(found.read)} people are served."
    reasons = "; ".join(f"{count(people)} {reason}" for reason, people in found.left_out.items())
    return f"{served} Left out: {reasons}." if reasons else served


def _stations(plan: Plan, found: Figures, units: Units) -> str:
    rows = []
    for station, colour in zip(found.stations, colours.center_colours(plan), strict=True):
        role = "" if station.role == "chosen" else f" <small>{station.role}</small>"
        rows.append(
            f'<tr tabindex="0"><td style="border-left-color:{colour}">{station.number}</td>'
            f"<td><bdi>{escape(station.name)}</bdi>{role}</td>"
            f"<td>{count(station.people)}</td><td>{units.trip(station.radius) if station.people else '–'}</td></tr>"
        )
    return "\n".join(rows)


def _assumptions(plan: Plan) -> list[str]:
    problem = plan.problem
    direction = {
        "outbound": "Trips run from the station to the people, and follow one-way rules.",
        "inbound": "Trips run from the people to the station, and follow one-way rules.",
        "ignore": "One-way rules are ignored.",
    }
    speeds = " Times are at free-flow speeds." if problem.settings.cost == "time" else ""
    return [
        f"{direction[problem.settings.direction]} Turn restrictions are not counted.{speeds}",
        f"Closed street sections: {len(problem.closed):,}." if problem.closed else "",
        "Each junction counts as one person." if (problem.demand.people == 1).all() else "",
    ]


def _items(*texts: str) -> str:
    return "".join(f"<li>{escape(text)}</li>" for text in texts if text)
