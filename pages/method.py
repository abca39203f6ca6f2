"""How the method works."""

from pcenter.ui import shell
from pcenter.ui.panels import method

shell.fill(method.show)
