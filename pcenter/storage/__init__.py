"""The .pcenter file, which docs/project-file.md describes, and the store of work in progress."""

from pcenter.storage.layout import AlteredPlanError
from pcenter.storage.project_file import open_project, save_project

__all__ = ["AlteredPlanError", "open_project", "save_project"]
