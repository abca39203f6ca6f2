"""One module an aim. Its `verify(plan, seconds)` recomputes the objective and proves the bounds again."""
