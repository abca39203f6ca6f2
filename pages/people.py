"""Step 2: put people on them."""

from pcenter.ui import shell
from pcenter.ui.panels import people

shell.fill(people.show)
