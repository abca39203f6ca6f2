"""The map as a folium map on a page of its own, which needs no internet.

Importing this loads folium, which the app's map does without.
"""

from typing import Any, cast

import folium
from folium.template import Template

from pcenter.report.map import assets


class Verbatim(folium.Element):
    """Text that goes into the page as it is. folium would run it through Jinja, and so run a name as code."""

    _template = Template("{{ this.text }}")

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text


class Page(folium.Figure):
    """folium's page, with the language and the landmarks that a screen reader needs."""

    _template = Template(assets.static("page.html"))

    def __init__(self) -> None:
        super().__init__(title="Station plan")
        self.panel = ""
        """HTML that stands before the map."""


class Drawing(folium.MacroElement):
    """Draws a scene and its roads, both in JSON, on the folium map that it is added to."""

    def __init__(self, scene: str, roads: str) -> None:
        super().__init__()
        self.scene, self.roads = scene, roads

    def render(self, **kwargs: Any) -> None:  # type: ignore[override]
        page, name = cast(folium.Figure, self.get_root()), cast(folium.Map, self._parent).get_name()
        # This takes the place of folium's heading, which forbids zooming on a phone and names a web font.
        size = f"html, body {{ margin: 0; }} #{name} {{ position: relative; height: 100vh; }}"
        head = f"<style>{size}\n{assets.style()}</style>\n<script>{assets.script()}</script>"
        page.header.add_child(Verbatim(head), name=name)
        show = f"new PCenterMap({name}).show({self.scene}, {self.roads});"
        page.script.add_child(Verbatim(show), name=self.get_name())


def folium_map(scene: str, roads: str) -> folium.Map:
    result = folium.Map(tiles=None, zoom_snap=0, zoom_control=False, attribution_control=False)
    result.default_js, result.default_css = [], []
    result.add_child(Drawing(scene, roads))
    Page().add_child(result)
    return result
