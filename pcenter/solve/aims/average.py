"""The solver for the aim average."""

from pcenter.solve.aims._sums import SumSolver

SOLVER = SumSolver
