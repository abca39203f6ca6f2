"""The interactive map: one scene, drawn by one script in the app, in a notebook and in the HTML export."""

from pcenter.report.map.notebook import plan_map
from pcenter.report.map.options import MapOptions, ShadedArea, Spots
from pcenter.report.map.scene import plan_id

__all__ = ["MapOptions", "ShadedArea", "Spots", "plan_id", "plan_map"]
