"""Saving: a `Project` goes in, and the bytes of a .pcenter file come out, or the other way round.

Read `layout.py` first, which lists every stored field. docs/project-file.md describes the format. `store.py`
keeps such files on the server as each visitor's work in progress.
"""

from pcenter.storage.layout import AlteredPlanError
from pcenter.storage.project_file import open_project, save_project

__all__ = ["AlteredPlanError", "open_project", "save_project"]
