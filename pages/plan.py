"""Step 3: ask the planner's questions."""

from pcenter.ui import shell
from pcenter.ui.panels import questions

shell.fill(questions.show)
