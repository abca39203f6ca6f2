"""The interactive map: one scene, drawn by one script in the app, in a notebook and in the HTML export."""

from pcenter.report.map.options import MapOptions

__all__ = ["MapOptions"]
