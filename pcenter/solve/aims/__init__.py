"""One module an aim. Its `SOLVER` is a subclass of `Solver`."""
