"""The public Python API: a graph and a DataFrame in, a typed plan out."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pcenter import roads, tables
from pcenter.base.errors import AmbiguousInputError, InputError
from pcenter.base.files import save_file
from pcenter.model.demand import Demand
from pcenter.model.network import Network
from pcenter.model.plan import Plan
from pcenter.model.problem import Centers, Cost, Direction, Method, Problem, Settings, Weighting
from pcenter.model.project import Project
from pcenter.model.site import Sites
from pcenter.report.summary import summary
from pcenter.solve import solve

if TYPE_CHECKING:
    import folium
    import networkx as nx
    import pandas as pd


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
    _plan: Plan = field(repr=False, compare=False)

    def map(self) -> "folium.Map":
        """The plan's map, which shows itself in a notebook. It needs a graph with coordinates."""
        from pcenter.report.map import plan_map

        return plan_map(self._plan.problem, self._plan)

    def export(self, path: str | PathLike[str], *, title: str = "") -> None:
        """Write a file of the kind that its ending names, as `pcenter solve --export` does."""
        from pcenter.report.export import export
        from pcenter.storage import save_project

        plan, ending = self._plan, Path(path).suffix.lower()
        if ending == ".pcenter":
            data = save_project(Project(plan.problem, plan, plan))
        else:
            data = export(plan, ending, title=title)
        save_file(Path(path), data)


def locate(
    graph: "nx.Graph",
    people: "pd.DataFrame | None" = None,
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
    count = int(p) if isinstance(p, Integral) else p
    settings = Settings(count, centers, method, weighting, cost, direction, target, time_limit)
    network = roads.from_networkx(graph, length=length)
    given: dict[str, Any] = {"crs": crs, "snap_limit": snap_limit}
    options = tables.TableOptions(**{key: value for key, value in given.items() if value is not None})
    try:
        problem = Problem(
            network,
            _demand(people, network, replace(options, population_column=population_column)),
            settings,
            Sites() if existing is None else _sites(existing, "existing", network, options),
            None if candidates is None else _sites(candidates, "candidates", network, options),
        )
    except AmbiguousInputError as question:
        settable = question.option in ("population_column", "crs")
        remedy = f"Pass {question.option}=" if settable else "Keep only the right column, as numbers; choose "
        raise InputError(f"{question} {remedy}one of {list(question.choices)}.") from question
    return _solution(solve(problem), {str(node): node for node in graph})


def _demand(people: "pd.DataFrame | None", network: Network, options: tables.TableOptions) -> Demand:
    if people is None:
        return Demand.uniform(network.n)
    return tables.to_demand(tables.table_from_frame(people, "people"), network, options)


def _sites(frame: "pd.DataFrame", role: str, network: Network, options: tables.TableOptions) -> Sites:
    return tables.to_sites(
        tables.table_from_frame(frame, role), network, options, nodes_only=role == "candidates"
    )


def _solution(plan: Plan, nodes: dict[str, Hashable]) -> Solution:
    facts = summary(plan)

    def center(record: dict[str, Any]) -> Center:
        node, edge = record["node"], record["edge"]
        if edge is not None:
            start, end = (nodes.get(edge[key], edge[key]) for key in ("from", "to"))
            edge = EdgePoint(start=start, end=end, length=edge["length"], offset=edge["offset"])
        return Center(**{**record, "node": nodes.get(node, node), "edge": edge})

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
        _plan=plan,
    )
