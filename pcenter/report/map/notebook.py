"""The map as a folium map, for notebooks and the HTML export."""

from typing import TYPE_CHECKING

from pcenter.model.problem import Problem
from pcenter.plans.plan import Plan
from pcenter.report.map.encoding import to_json
from pcenter.report.map.options import MapOptions
from pcenter.report.map.scene import scene
from pcenter.report.map.streets import encoded_roads

if TYPE_CHECKING:
    import folium


def plan_map(problem: Problem, plan: Plan | None = None, options: MapOptions | None = None) -> "folium.Map":
    """A map that needs no internet, and takes further folium layers. Raises InputError for an edge list."""
    from pcenter.report.map.page import folium_map

    roads = encoded_roads(problem.network)
    return folium_map(to_json(scene(problem, plan, options or MapOptions())), roads.json)
