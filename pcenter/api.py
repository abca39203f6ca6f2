"""The public Python API: a graph and a DataFrame in, a typed plan out."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from pcenter import roads
from pcenter.base.errors import InputError
from pcenter.base.files import save_file
from pcenter.model.districts import Districts
from pcenter.model.minutes import Travel
from pcenter.model.plan import Plan
from pcenter.model.problem import Centers, Cost, Direction, Method, Weighting
from pcenter.model.project import Project
from pcenter.report.summary import summary
from pcenter.solve import solve
from pcenter.workspace import aiming, assembling

if TYPE_CHECKING:
    import folium
    import networkx as nx
    import pandas as pd

    Source: TypeAlias = pd.DataFrame | str | PathLike[str]


@dataclass(frozen=True, kw_only=True)
class EdgePoint:
    """The point `offset` from `start` on an edge of this `length`, both in the cost's unit."""

    start: Hashable
    end: Hashable
    length: float
    offset: float


@dataclass(frozen=True, kw_only=True)
class Center:
    """A center on a `node` or inside an `edge`; the other is None."""

    node: Hashable | None
    edge: EdgePoint | None
    existing: bool
    name: str
    lat: float | None
    lon: float | None
    people: float
    radius: float
    """The longest trip that it serves."""


@dataclass(frozen=True, kw_only=True)
class Solution:
    """What `locate` returns. Trips are in metres, seconds, or a plain graph's own unit.

    Examples
    --------
    >>> import networkx as nx
    >>> plan = locate(nx.Graph([("a", "b", {"length": 2}), ("b", "c", {"length": 3})]), p=1)
    >>> plan.optimal, plan.centers[0].node, plan.worst_trip
    (True, 'b', 3.0)
    """

    objective: float
    """What the plan keeps small, recomputed from its centers."""
    lower_bound: float
    """No plan with as many new centers has a smaller objective."""
    optimal: bool
    """Whether the objective is within a relative 1e-6 of the bound."""
    centers: tuple[Center, ...]
    """The existing ones first."""
    people_read: float
    """Always `people_served` plus `people_left_out`."""
    people_served: float
    people_left_out: float
    worst_trip: float
    p90_trip: float
    """The trip that 90% of the people served are within."""
    mean_trip: float
    within_target: float | None
    """The share of people within the target, from 0 to 1. Those with no route count as beyond it."""
    warnings: tuple[str, ...]
    aim: str = "worst"
    closed: tuple[Center, ...] = ()
    """The existing stations that the plan closes."""
    outages: tuple[dict[str, Any], ...] = field(default=(), hash=False)
    """These three are as in the command line's JSON, and empty unless they were asked for."""
    districts: tuple[dict[str, Any], ...] = field(default=(), hash=False)
    fit: dict[str, Any] | None = field(default=None, hash=False)
    expected_within_target: float | None = None
    """With `runs`: the share expected once their spread is counted. No proof speaks of it."""
    _plan: Plan = field(repr=False, compare=False)
    _districts: Districts | None = field(default=None, repr=False, compare=False)

    def map(self) -> "folium.Map":
        """The plan's map, which shows itself in a notebook. It needs a graph with coordinates."""
        from pcenter.report.export.document import Document
        from pcenter.report.export.webpage import document_map

        return document_map(Document(self._plan, districts=self._districts))

    def export(self, path: str | PathLike[str], *, title: str = "", radii: bool = False) -> None:
        """Write a file of the kind that its ending names, as `pcenter solve --export` does."""
        from pcenter.report.export import export
        from pcenter.storage import save_project

        plan, ending = self._plan, Path(path).suffix.lower()
        if ending == ".pcenter":
            data = save_project(Project(plan.problem, plan, plan, districts=self._districts))
        else:
            outages = bool(self.outages) or None
            data = export(plan, ending, title=title, districts=self._districts, outages=outages, radii=radii)
        save_file(Path(path), data)


def locate(
    graph: "nx.Graph",
    people: "Source | None" = None,
    *,
    p: int | None = None,
    target: float | None = None,
    centers: Centers = "vertex",
    method: Method = "exact",
    weighting: Weighting = "population",
    cost: Cost = "distance",
    direction: Direction = "outbound",
    existing: "pd.DataFrame | None" = None,
    candidates: "pd.DataFrame | None" = None,
    population_column: str | None = None,
    crs: str | None = None,
    snap_limit: float | None = None,
    length: str = "length",
    time_limit: float = 60.0,
    aim: str = "worst",
    share: float | None = None,
    max_trip: float | None = None,
    close: int = 0,
    protect: Sequence[str | int] = (),
    outages: bool = False,
    districts: "Source | None" = None,
    district_column: str | None = None,
    travel: Travel = "limits",
    start_delay: float = 0.0,
    runs: "Source | None" = None,
    population_areas: "Source | None" = None,
    population_from: Literal["ghsl"] | None = None,
    reading: Mapping[str, Mapping[str, Any]] | None = None,
) -> Solution:
    """Place p new centers so that the largest `weight x trip` is as small as possible.

    This is the p-center problem [1]_. A node's trip is its shortest path from the nearest center, and its
    weight is its people. On a directed graph, trips follow the edges as `direction` says. The plan comes
    with a proven lower bound, and is `optimal` when it meets it.

    Parameters
    ----------
    graph
        An osmnx graph, or any networkx graph whose edges have the attribute that `length` names.
    people, existing, candidates
        Tables with a `node` column or coordinates. Without `people`, every node weighs 1.
        `people` may also be the path of any population file, a raster included.
    aim
        "worst", or "coverage" for the most people within the `target`, "average" for the shortest mean trip,
        or "share" for the shortest trip that `share` percent of people are within.
    close
        How many of the `existing` stations to close, but none whose name or number is in `protect`.
    reading
        Answers to questions about a table, such as `{"people": {"only": "year=2021"}}`.
    p, target
        The number of new centers. With a `target` and no `p`, find the fewest that bring everyone within it.
    centers
        "vertex" for centers on nodes, or "absolute" for centers anywhere along an edge.

    The other options are those of `pcenter solve`.

    Raises
    ------
    InputError
        If the input cannot be used. The message gives the cause and the remedy.

    Examples
    --------
    >>> import networkx as nx
    >>> graph = nx.path_graph(4)
    >>> nx.set_edge_attributes(graph, 1, "length")
    >>> locate(graph, p=1).objective
    2.0
    >>> round(locate(graph, p=1, centers="absolute").objective, 6)
    1.5

    References
    ----------
    .. [1] J. Plesník, "A heuristic for the p-center problem in graphs", Discrete Applied Mathematics 17
       (1987), 263-268.
    """
    whole = {
        name: int(value) if isinstance(value, Integral) else value
        for name, value in {"p": p, "close": close}.items()
    }
    asked = {"centers": centers, "method": method, "weighting": weighting, "direction": direction, "aim": aim}
    trips = {
        "cost": cost,
        "target": target,
        "max_trip": max_trip,
        "travel": travel,
        "start_delay": start_delay,
    }
    settings = aiming.settings_from({**whole, **asked, **trips, "share": share, "time_limit": time_limit})
    given = {"people": people, "areas": population_areas, "existing": existing, "candidates": candidates}
    given |= {"runs": runs, "districts": districts}
    shared = {
        name: value for name, value in {"crs": crs, "snap_limit": snap_limit}.items() if value is not None
    }
    own = {role: dict((reading or {}).get(role, {})) for role in given}
    own["people"].setdefault("population_column", population_column)
    files = {
        role: _file(role, source, {**shared, **own[role]})
        for role, source in given.items()
        if source is not None
    }
    if runs is not None and runs is people:
        files["people"] = replace(files["runs"], options={**files["runs"].options, "of_runs": True})
    try:
        project = assembling.assemble(
            roads.from_networkx(graph, length=length),
            settings,
            files,
            population_from=population_from,
            district_column=district_column,
            protect=protect,
        )
    except assembling.OpenQuestionError as question:
        option, choices = (
            question.option,
            f"one of {list(question.choices)}" if question.choices else "a value",
        )
        keyword = (
            option == "district_column"
            or (option, question.role) == ("population_column", "people")
            or option == "crs"
        )
        how = (
            f"{option}={choices}"
            if keyword
            else f"reading={{{question.role!r}: {{{option!r}: ...}}}} with {choices}"
        )
        raise InputError(f"{question} Pass {how}.") from question
    return _solution(solve(project.problem), project.districts, outages, {str(node): node for node in graph})


def _file(role: str, source: "Source", options: dict[str, Any]) -> assembling.File:
    if isinstance(source, str | PathLike):
        return assembling.File(Path(source).name, Path(source), options)
    return assembling.File(role, source, options)


def _solution(plan: Plan, districts: Districts | None, outages: bool, nodes: dict[str, Hashable]) -> Solution:
    facts = summary(plan, districts=districts, outages=outages)

    def center(record: dict[str, Any]) -> Center:
        node, edge = record["node"], record["edge"]
        if edge is not None:
            start, end = (nodes.get(edge[key], edge[key]) for key in ("from", "to"))
            edge = EdgePoint(start=start, end=end, length=edge["length"], offset=edge["offset"])
        own = {each.name: record[each.name] for each in fields(Center)}
        return Center(**{**own, "node": nodes.get(node, node), "edge": edge})

    return Solution(
        objective=facts["objective"],
        lower_bound=facts["lower_bound"],
        optimal=facts["optimal"],
        centers=tuple(map(center, facts["centers"])),
        people_read=facts["people"]["read"],
        people_served=facts["people"]["served"],
        people_left_out=facts["people"]["left_out"],
        worst_trip=facts["trips"]["worst"],
        p90_trip=facts["trips"]["p90"],
        mean_trip=facts["trips"]["mean"],
        within_target=facts["trips"]["within_target"],
        warnings=tuple(facts["warnings"]),
        aim=facts["aim"],
        closed=tuple(map(center, facts["closed"])),
        outages=tuple(facts.get("outages", ())),
        districts=tuple(facts.get("districts", ())),
        fit=facts.get("fit"),
        expected_within_target=facts["trips"].get("expected_within_target"),
        _plan=plan,
        _districts=districts,
    )
