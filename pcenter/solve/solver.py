"""From a problem to a plan, through the solver of its aim."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

from pcenter.base.modules import ModuleTable
from pcenter.model.plan import Plan
from pcenter.model.problem import Problem
from pcenter.solve import compiled
from pcenter.solve.budget import Progress
from pcenter.solve.graph import Graph
from pcenter.solve.refusals import require_answerable

Listener = Callable[[Progress], None]


class Solver(ABC):
    """Holds what problems that differ only in p have in common."""

    def __init__(self, problem: Problem, progress: Listener | None, cancel: threading.Event | None) -> None:
        self.problem, self._progress, self._cancel = problem, progress, cancel

    @cached_property
    def graph(self) -> Graph:
        return Graph(self.problem)

    @abstractmethod
    def solve(self, problem: Problem) -> Plan:
        """Answer `self.problem`, or the same for another p."""


SOLVERS: ModuleTable[type[Solver]] = ModuleTable("pcenter.solve.aims", "SOLVER")


def solve(
    problem: Problem, *, progress: Listener | None = None, cancel: threading.Event | None = None
) -> Plan:
    """The best plan that the problem's method finds within its time limit, with a true lower bound.

    `progress` is called in this thread. Setting `cancel` ends the search with the best plan so far.
    """
    require_answerable(problem)
    return SOLVERS[problem.settings.aim](problem, progress, cancel).solve(problem)


def solve_range(
    problem: Problem,
    ps: Iterable[int],
    *,
    progress: Listener | None = None,
    cancel: threading.Event | None = None,
) -> Iterator[Plan]:
    """A plan for each p in turn, each with its own time limit. Rising order reuses the most work.

    After a cancel, the plan in hand is the last.
    """
    solver = None
    for p in ps:
        own = problem.with_settings(p=int(p))
        require_answerable(own)
        # Closing stations with none to open serves only those who are reached today.
        if solver is None or (own.settings.close and (own.cut_off != solver.problem.cut_off).any()):
            solver = SOLVERS[own.settings.aim](own, progress, cancel)
        # One copy of the arcs serves all the plans, which the caller may well keep.
        vars(own)["arcs"] = solver.problem.arcs
        yield solver.solve(own)
        if cancel is not None and cancel.is_set():
            return


def warm_up(*aims: str) -> None:
    """Return once the kernels of these aims, or else of all, are compiled or loaded from the cache."""
    for aim in aims or SOLVERS:
        SOLVERS[aim]  # Importing a solver lists its kernels.
        compiled.warm_up()


def warm_up_in_background() -> None:
    threading.Thread(target=warm_up, name="pcenter-warm-up", daemon=True).start()


def kernels_ready(aim: str) -> bool:
    SOLVERS[aim]
    return not compiled.waiting()
