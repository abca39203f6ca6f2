"""The solver for the aim share."""

from pcenter.solve.aims._sums import SumSolver

SOLVER = SumSolver
