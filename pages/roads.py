"""Step 1: load the roads."""

from pcenter.ui import shell
from pcenter.ui.panels import roads

shell.fill(roads.show)
