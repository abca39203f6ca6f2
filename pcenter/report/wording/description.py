"""The description of a plan that every export carries: its question, settings, results and assumptions."""

from dataclasses import dataclass
from typing import Literal

from pcenter.base.safe_text import plain
from pcenter.base.wording import CALLS, JUNCTIONS, PEOPLE, count, counted, percent
from pcenter.model.network import BY_CAR
from pcenter.model.problem import Problem
from pcenter.model.settings import DECLARATIONS, SWITCH, TRIP
from pcenter.report.document import Document
from pcenter.report.figures.outages import second_station_share
from pcenter.report.figures.real_runs import observed
from pcenter.report.wording import capacities, effects, travel_times, verdict
from pcenter.report.wording.labels import labels_for
from pcenter.report.wording.recommendation import lead, recommendation

_DIRECTIONS = {
    "outbound": "Out from the station, obeying one-way streets",
    "inbound": "In to the station, obeying one-way streets",
    "ignore": "Either way: one-way rules are ignored",
}
_METHODS = {
    "exact": "Exact search",
    "heuristic": "Quick plan, by a simple rule (heuristic)",
    "manual": "Changed by hand, with no new search",
}
_ONE_EACH = "No population file: junctions are counted instead"
WITHHELD = "Single runs are withheld, since they tell where emergencies were."
_MODES = {"drive": "driving", "walk": "walking", "bike": "cycling", "emergency": "emergency vehicles"}


@dataclass(frozen=True)
class Result:
    """One figure, as a number for spreadsheets and as text for readers."""

    label: str
    kind: Literal["count", "trip", "share", "objective"]
    value: float | None
    """In the units that are shown; None where nobody is served."""
    text: str


def question(document: Document) -> str:
    facility = document.facility
    plan, problem = document.plan, document.plan.problem
    existing = counted(len(problem.existing.sites), *facility.kind("existing"))
    if problem.closed_stations:
        existing += " that stay open"
    beside = f", beside the {existing}," if problem.existing.sites else ""
    if problem.settings.p is None and problem.settings.target is not None:
        return (
            f"How few new {facility.many}{beside} can bring "
            f"{plan.aim.describe_target(problem, document.units)}?"
        )
    wish, new = plan.aim.purpose(problem, document.units), counted(plan.p, *facility.kind("new"))
    if problem.settings.close:
        opening = f", and where should {new} go," if plan.p else ""
        return f"Which {problem.settings.close} of the {existing} should close{opening} {wish}?"
    if plan.p == 0:
        added = f" and {len(plan.new)} new" if plan.new else ""
        return f"How well are {document.noun.many} served by the {existing}{added}?"
    return f"Where should {new} go{beside} {wish}?"


def settings(document: Document) -> list[tuple[str, str]]:
    facility = document.facility
    plan, problem = document.plan, document.plan.problem
    network, chosen = problem.network, problem.settings
    size = f"{counted(network.n, 'junction')} and {counted(network.m, 'street section')}"
    if network.matrix is not None:
        ends = counted(network.matrix.sites, "site"), counted(network.n - network.matrix.sites, "place")
        size = f"{counted(network.m, 'trip')} between {' and '.join(ends)}"
    if network.geography is not None:
        size += f" for {_MODES.get(network.mode, network.mode)}"
    people = document.noun.counted(document.figures.read)
    if problem.demand.rows is not None:
        people += f" in {counted(len(problem.demand.rows.people), 'row')}"
    elif document.noun is JUNCTIONS:
        people = _ONE_EACH
    if problem.candidates is not None:
        sites = _sourced(counted(len(problem.candidates.sites), "candidate site"), problem.candidates.source)
    elif network.matrix is not None:
        sites = "Any site of the matrix"
    else:
        sites = "Any junction" if chosen.centers == "vertex" else "Anywhere along a road"
    if problem.site_limits:
        sites += f", {problem.site_limits.words}"
    new = str(len(plan.new)) + (f", of which {len(problem.pinned)} pinned" if problem.pinned else "")
    weights = (
        f"Each place counts by its {CALLS.many if problem.demand.of_runs else PEOPLE.many}"
        if problem.weighted
        else "Each populated place counts the same"
    )
    rows = [
        ("Matrix" if network.matrix else "Roads", _sourced(size, network.name)),
        ("Population", _sourced(people, problem.demand.source)),
        (
            f"Existing {facility.many}",
            _sourced(str(len(problem.today.sites) or "None"), problem.today.source),
        ),
        (f"{facility.title} to close", str(chosen.close or "")),
        (
            f"Protected {facility.many}",
            ", ".join(map(str, sorted(problem.protected))) if chosen.close else "",
        ),
        ("Closed by hand", ", ".join(str(site.number) for site in problem.closed_stations)),
        ("Moved by hand", ", ".join(str(m.origin.number) for m in document.changes.moves if m.by_hand)),
        (f"New {facility.many}", new + (f" ({plan.p} asked for)" if plan.p != len(plan.new) else "")),
        ("Possible sites", sites if plan.p else ""),
        (
            "Aim",
            ""
            if plan.evaluation_only
            else f"{facility.title} are chosen {plan.aim.purpose(problem, document.units)}",
        ),
        ("Trips measured by", measured_by(problem)),
        ("Direction", facility.worded(_direction(problem))),
        ("Weighting", weights),
        ("Target", "None" if chosen.target is None else document.units.trip(chosen.target)),
        ("Capacities", _capacities(problem)),
        *_other_settings(document),
        ("Closed streets", _closures(document)),
        ("Islands left out", str(len(problem.skipped_components) or "")),
        ("Method", _METHODS[plan.method] if plan.new or plan.closed_numbers else ""),
    ]
    return [(label, plain(value)) for label, value in rows if value]


def _direction(problem: Problem) -> str:
    if (matrix := problem.network.matrix) is None:
        has_one_ways = problem.network.oneway.any()
        return _DIRECTIONS[problem.settings.direction] if has_one_ways else "Either way: no street is one-way"
    return "From the people to the station" if matrix.people_start else "From the station to the people"


def _other_settings(document: Document) -> list[tuple[str, str]]:
    """The advanced options that have no words of their own above, where they are not at their defaults."""
    rows = []
    for name, value in document.plan.problem.settings.changed.items():
        declared, kind = DECLARATIONS[name], DECLARATIONS[name].kind
        if declared.own_control or name in ("direction", "method", "time_limit"):
            continue
        if kind is TRIP and value is not None:
            words = document.units.trip(value)
        elif kind is SWITCH:
            words = "Yes" if value else "No"
        else:
            words = kind.choices.get(value) or f"{value} {kind.unit}"
        rows.append((declared.title, words))
    return rows


def measured_by(problem: Problem) -> str:
    named = travel_times.describe(problem)
    if problem.network.matrix is not None:
        return f"Trips from {plain(named)}"
    return f"Travel time: {named}" if problem.settings.cost == "time" else named[:1].upper() + named[1:]


def _sourced(what: str, source: str) -> str:
    return f"{what} ({source})" if source else what


def _closures(document: Document) -> str:
    closed, geography = document.plan.problem.closed_edges, document.plan.problem.network.geography
    if not closed:
        return ""
    names = sorted({geography.street_names[geography.street[e]] for e in closed} - {""}) if geography else []
    listed = ", ".join(names[:8]) + (f" and {len(names) - 8} more" if len(names) > 8 else "")
    return _sourced(counted(len(set(closed)), "street section"), listed)


def results(document: Document) -> dict[str, Result]:
    """The figures that are compared before and after, the leading ones first."""
    plan, found, units, noun = document.plan, document.figures, document.units, document.noun

    def trip(label: str, cost: float) -> Result:
        return served(Result(label, "trip", cost / units.size, units.trip(cost)))

    def share(label: str, value: float | None) -> Result:
        return served(Result(label, "share", value, percent(value or 0.0)))

    def people(label: str, number: float) -> Result:
        return Result(label, "count", number, count(number))

    def served(result: Result) -> Result:
        return result if found.served else Result(result.label, result.kind, None, "–")

    problem, aim, named = plan.problem, plan.aim, labels_for(plan.problem, units)
    seen, rows = observed(problem), {}

    def today_only(result: Result) -> Result:
        """Only today's stations have been observed."""
        return result if document.before is None else Result(result.label, result.kind, None, "–")

    if problem.settings.target is not None:
        rows["share"] = share(named.share, found.lead_share)
        if seen is not None:
            rows["observed"] = today_only(share(named.observed_share, seen.share))
        rows["beyond"] = people(named.beyond, found.lead_beyond)
    rows["p90"] = trip(named.p90, found.lead_p90)
    if seen is not None:
        rows["observed_p90"] = today_only(trip(named.observed_p90, seen.p90))
    rows |= {
        "mean": trip(named.mean, found.mean),
        "worst": trip(named.worst, found.worst),
        "stations": people(document.facility.title, len(plan.centers)),
        "served": people(f"{noun.title} included", found.served),
        "left_out": people(f"{noun.title} left out", found.left_out_total),
    }
    if problem.settings.target is not None:
        if found.expected is not None:
            rows["typical"] = share(named.typical_share, found.within_target_of_all)
        rows["second"] = share(named.second, second_station_share(plan))
    unit, measure = aim.unit(problem, units), aim.objective_name(problem, units)
    label = measure[:1].upper() + measure[1:]
    if all(result.label not in (label, aim.short_name(problem, units)) for result in rows.values()):
        text = aim.format_value(plan.objective, problem, units)
        rows["objective"] = served(Result(label, "objective", plan.objective / unit.size, text))
    return rows


def cautions(document: Document) -> list[str]:
    """To stand right beside `results`."""
    return verdict.cautions([stage.plan for stage in document.stages.values()])


def change(document: Document) -> str:
    """Who gains and who loses against today; "" where there is no before."""
    return " ".join(filter(None, [effects.gains(document), effects.losses(document)]))


def left_out(document: Document) -> list[str]:
    """One sentence for each reason why people are not served."""
    return [
        f"{document.noun.counted(people)} {reason}." for reason, people in document.figures.left_out.items()
    ]


def who_goes_where(problem: Problem) -> str:
    one = problem.facility.one
    if not problem.has_capacities:
        return f"Everyone is served by the nearest {one}, which is always available and never full."
    return (
        f"People are assigned in the way that is best for the aim, with no {one} over its capacity. "
        "Neighbours may be sent to different ones. Where people choose for themselves, they may do otherwise."
    )


def _capacities(problem: Problem) -> str:
    if not problem.has_capacities:
        return ""
    usual, uptake = problem.settings.capacity, problem.settings.uptake
    words = f"Where a site has no figure of its own, {'no limit' if usual is None else f'{usual:,.10g}'}"
    return words + ("" if uptake == 100 else f". {uptake:g}% of people need a place")


def assumptions(document: Document) -> list[str]:
    facility = document.facility
    problem = document.plan.problem
    network = problem.network
    sentences = [who_goes_where(problem)]
    if problem.travel.arrivals:
        sentences = [
            f"Typical trips start at the nearest {facility.one}. Expected figures are fitted to all runs, "
            "whichever "
            f"{facility.one} answered, so they take vehicles to be as busy as they were."
        ]
    if network.matrix is not None:
        return [*sentences, plain(travel_times.assumption(problem)), travel_times.last_stretch(problem)]
    if network.geography is None:
        return [*sentences, "The network is an edge list, taken as it is. Lengths keep the file's own unit."]
    sentences.append(travel_times.assumption(problem))
    counting = (
        "modelled trips to past calls" if problem.demand.of_runs else f"{document.noun.many}, not incidents"
    )
    dated = (
        f"The roads are as mapped on {network.date}." if network.date else "The date of the roads is unknown."
    )
    return [
        *sentences,
        *(["Turn restrictions are not applied."] if network.mode in BY_CAR else []),
        f"{plain(dated)} Errors in the map carry over into the plan.",
        f"{_ONE_EACH}." if document.noun is JUNCTIONS else travel_times.last_stretch(problem),
        "A site is a point on the road network. Whether land is available there was not examined.",
        f"Only the observed figures are measured. The others count {counting}, and do not show that any "
        "response standard is met."
        if observed(problem)
        else f"The figures count {counting}, and do not show that any response standard is met.",
        *([WITHHELD] if document.private else []),
    ]


def basis(document: Document) -> list[str]:
    """The least that a map must say for itself when it travels without the report."""
    problem = document.plan.problem
    turns = ", without turn restrictions" if problem.network.mode in BY_CAR else ""
    sentences = [f"{measured_by(problem)}{turns}."]
    if document.noun is JUNCTIONS:
        sentences.append(f"{_ONE_EACH}.")
    if problem.network.date:
        sentences.append(f"Roads as of {plain(problem.network.date)}.")
    if document.plan.method == "manual" and (document.plan.new or document.plan.closed_numbers):
        sentences.append("The plan was changed by hand, with no new search.")
    if problem.pinned:
        sentences.append(
            f"{counted(len(problem.pinned), *document.facility.kind('new'))} pinned by the planner."
        )
    if problem.closed_edges:
        sentences.append(f"{counted(len(set(problem.closed_edges)), 'street section')} closed.")
    if problem.outside:
        sentences.append(f"Not counted: {document.noun.counted(problem.outside)} outside the study area.")
    return sentences + cautions(document)


def notes(document: Document) -> list[str]:
    """What reading the files and solving had to report."""
    districts = document.district_table.notes if document.district_table else ()
    return [plain(note) for note in (*document.plan.problem.notes, *document.plan.notes, *districts)]


def credits(document: Document) -> list[str]:
    return [plain(credit) for credit in verdict.credits(document.plan.problem)]


def provenance(document: Document) -> dict[str, str]:
    """Columns for a table whose rows may travel without any summary."""
    return {
        "measured_by": travel_times.describe(document.plan.problem),
        "credit": " ".join(credits(document)),
    }


def digest(document: Document) -> list[tuple[str, str]]:
    """The whole account as labelled lines, for formats that have no layout."""
    reading = document.plan.problem.demand.reading
    return [
        ("Question", question(document)),
        ("Result", lead(document.plan, document.units)),
        *(("Recommendation", sentence) for sentence in steps(document)),
        *([("Change", change(document))] if document.before is not None else []),
        ("Verdict", verdict.paragraph(document)),
        *((result.label, result.text) for result in results(document).values()),
        *(("Places", plain(sentence)) for sentence in capacities.sentences(document.plan, document.units)),
        *(("Left out", sentence) for sentence in left_out(document)),
        *(("Caveat", sentence) for sentence in (*cautions(document), *verdict.caveats(document))),
        *settings(document),
        *([("Read", plain(reading))] if reading else []),
        *(("Assumption", sentence) for sentence in assumptions(document)),
        *(("Credit", sentence) for sentence in credits(document)),
    ]


def steps(document: Document) -> list[str]:
    """The recommendation, safe to put into any file."""
    return [plain(sentence) for sentence in recommendation(document.plan, document.units)]
