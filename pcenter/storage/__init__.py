"""The .pcenter file, which docs/project-file.md describes, and the store of work in progress."""

from pcenter.storage.read import AlteredPlanError, open_project
from pcenter.storage.write import save_project

__all__ = ["AlteredPlanError", "open_project", "save_project"]
