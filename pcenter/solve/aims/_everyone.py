"""The fewest stations that bring everyone within a trip, which is the p-center solver's own question."""

import threading
from collections.abc import Callable
from typing import NamedTuple

from pcenter.aims.worst import WitnessProof
from pcenter.model.problem import Problem
from pcenter.model.site import Site
from pcenter.solve.budget import Progress
from pcenter.solve.solver import solve


class Found(NamedTuple):
    """The `sites` do it, and even the `witnesses` alone take `least` new stations besides the pinned ones."""

    sites: tuple[Site, ...]
    least: int
    witnesses: tuple[int, ...]


class _Either(threading.Event):
    """An event that also counts as set when another one is."""

    def __init__(self, other: threading.Event | None) -> None:
        super().__init__()
        self._other = other

    def is_set(self) -> bool:
        return super().is_set() or (self._other is not None and self._other.is_set())


def cover_everyone(
    problem: Problem,
    trip: float,
    seconds: float,
    cancel: threading.Event | None,
    *,
    enough: int = 0,
    heard: Callable[[tuple[Site, ...]], object] = lambda _: None,
) -> Found:
    """The search is stopped at `enough` sites, or when it goes on from their number to their best places."""
    stages, done = set(), _Either(cancel)

    def listen(progress: Progress) -> None:
        stages.add(progress.stage)
        heard(progress.chosen)
        if len(stages) > 1 or len(progress.chosen) <= enough:
            done.set()

    changes = {"aim": "worst", "p": None, "target": trip, "max_trip": None, "time_limit": seconds}
    plan = solve(problem.with_settings(**changes), progress=listen, cancel=done)
    assert plan.fewest is not None and isinstance(plan.fewest.proof, WitnessProof)
    return Found(plan.chosen, plan.fewest.bound - len(problem.pinned), plan.fewest.proof.nodes)
