"""Finding plans and proving them. docs/method.md explains how."""

from pcenter.solve.budget import Progress
from pcenter.solve.compiled import kernels_ready, warm_up, warm_up_in_background
from pcenter.solve.minimax.solver import solve, solve_range

__all__ = ["Progress", "kernels_ready", "solve", "solve_range", "warm_up", "warm_up_in_background"]
