"""One check for each aim. Its `verify(plan, seconds)` recomputes the objective and proves the bounds again.

Read `coverage.py` first, as it is the shortest. `_minisum.py` holds what coverage, average and share use.
"""
