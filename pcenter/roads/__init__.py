"""Roads from files, graphs and OpenStreetMap's servers, as a Network."""

from pcenter.roads.areas import area_km2, around, box
from pcenter.roads.read import read_roads
from pcenter.roads.speeds import with_speeds

__all__ = ["area_km2", "around", "box", "read_roads", "with_speeds"]
