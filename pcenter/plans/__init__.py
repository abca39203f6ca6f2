"""Results, and the work that holds them.

A `Plan` (`plan.py`, read it first) is an answer to a `Problem`: the chosen centers, with a lower bound and
its proof. A `Project` (`project.py`) is all that a planner has loaded and solved, and is what gets saved.
"""
