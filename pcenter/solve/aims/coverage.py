"""The solver for the aim coverage."""

from pcenter.solve.aims._sums import SumSolver

SOLVER = SumSolver
