"""Step 4: compare scenarios."""

from pcenter.ui import shell
from pcenter.ui.panels import compare

shell.fill(compare.show)
