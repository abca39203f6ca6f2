"""The map as one HTML file with the plan's summary, which opens from disk with no internet."""

import base64
import hashlib
from html import escape
from string import Template

from pcenter.base.wording import count
from pcenter.report import verdict
from pcenter.report.export import account, proof
from pcenter.report.export.document import Document
from pcenter.report.map import assets
from pcenter.report.map.encoding import to_json
from pcenter.report.map.options import MapOptions
from pcenter.report.map.scene import scene
from pcenter.report.map.streets import encoded_roads


def write(document: Document) -> bytes:
    plan = document.plan
    roads = encoded_roads(plan.problem.network)
    today = document.before.plan if document.before else None
    options = MapOptions(miles=document.miles, other=today, other_name="today")
    script = assets.script() + assets.static("page.js")
    found = document.figures
    served = f"{count(found.served)} of {document.noun.counted(found.read)} are served."
    sections = {
        "Settings": [f"{label}: {value}" for label, value in account.settings(document)],
        "What the proof covers": proof.caveats(document),
        "Assumptions": account.assumptions(document),
        "Notes on the data": account.notes(document),
        "Credits": [*account.credits(document), "Map drawn with Leaflet. Plan made with pcenter."],
    }
    page = Template(assets.static("page.html")).substitute(
        title=escape(document.title),
        question=escape(account.question(document)),
        headline=escape(verdict.headline(plan, document.units)),
        explanation=escape(verdict.explanation(plan, document.units)),
        figures=_figures(document),
        people=escape(" Left out: ".join([served, *account.left_out(document)])),
        change=escape(" ".join([account.change(document), *account.cautions(document)])),
        whom=document.noun.title,
        stations=_stations(document),
        sections="\n".join(
            f"<h2>{heading}</h2><ul>{''.join(f'<li>{escape(item)}</li>' for item in items)}</ul>"
            for heading, items in sections.items()
            if items
        ),
        style=assets.style() + assets.static("page.css"),
        roads=roads.json,
        scene=to_json(scene(plan.problem, plan, options)),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return page.encode(errors="replace")


def _figures(document: Document) -> str:
    now, today = account.results(document), document.before and account.results(document.before)
    names = ("worst", "p90", "mean", "within_target" if "within_target" in now else "served")
    return "".join(
        f"<div><dt>{escape(now[name].label)}</dt><dd>{escape(now[name].text)}</dd>"
        + (f'<dd class="was">today {escape(today[name].text)}</dd></div>' if today else "</div>")
        for name in names
    )


def _stations(document: Document) -> str:
    rows = []
    for station, colour in zip(document.figures.stations, document.colours, strict=True):
        role = "" if station.role == "new" else f" <small>{station.role}</small>"
        radius = document.units.trip(station.radius) if station.people else "–"
        rows.append(
            f'<tr tabindex="0"><td style="border-left-color:{colour}">{station.number}</td>'
            f"<td><bdi>{escape(station.name)}</bdi>{role}</td>"
            f"<td>{count(station.people)}</td><td>{radius}</td></tr>"
        )
    return "\n".join(rows)
