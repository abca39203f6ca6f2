"""Step 5: export the plan, and save or open a project."""

from pcenter.ui import shell
from pcenter.ui.panels import export

shell.fill(export.show)
