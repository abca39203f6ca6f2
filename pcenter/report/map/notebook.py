"""The map as a folium map, for notebooks."""

import base64
from typing import TYPE_CHECKING

from pcenter.model.plan import Plan
from pcenter.model.problem import Problem
from pcenter.report.map import assets
from pcenter.report.map.encoding import to_json
from pcenter.report.map.options import MapOptions
from pcenter.report.map.scene import scene
from pcenter.report.map.streets import encoded_roads

if TYPE_CHECKING:
    import folium

_DRAW = """
{% macro script(this, kwargs) %}
new PCenterMap({{ this._parent.get_name() }})
    .show(JSON.parse(atob("{{ this.scene }}")), JSON.parse(atob("{{ this.roads }}")));
{% endmacro %}
"""


def plan_map(problem: Problem, plan: Plan | None = None, options: MapOptions | None = None) -> "folium.Map":
    """A map that needs no internet, and takes further folium layers. Raises InputError for an edge list."""
    import folium
    from folium.template import Template

    drawing = folium.MacroElement()
    drawing._template = Template(_DRAW)
    # folium runs its own output through Jinja again. Base64 has no braces, so names cannot become code.
    drawing.roads = _base64(encoded_roads(problem.network).json)  # type: ignore[attr-defined]
    drawing.scene = _base64(to_json(scene(problem, plan, options or MapOptions())))  # type: ignore[attr-defined]
    result = folium.Map(tiles=None, zoom_snap=0, zoom_control=False, attribution_control=False)
    result.default_js = [("leaflet", f"data:text/javascript;charset=utf-8;base64,{_base64(assets.script())}")]
    result.default_css = [("leaflet_css", f"data:text/css;charset=utf-8;base64,{_base64(assets.style())}")]
    result.add_child(drawing)
    return result


def _base64(text: str) -> str:
    return base64.b64encode(text.encode()).decode()
