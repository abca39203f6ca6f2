"""Finding plans and proving them. docs/method.md explains how."""

from pcenter.solve.budget import Progress
from pcenter.solve.solver import (
    prepare,
    prepared,
    solve,
    solve_range,
    warm_up,
    warm_up_in_background,
)

__all__ = [
    "Progress",
    "prepare",
    "prepared",
    "solve",
    "solve_range",
    "warm_up",
    "warm_up_in_background",
]
