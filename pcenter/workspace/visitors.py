"""Finds a visitor's work by its id, or starts it on the sample city."""

import threading
from concurrent.futures import Future
from dataclasses import replace
from functools import cache
from weakref import WeakValueDictionary

from pcenter import solve
from pcenter.base.errors import InputError
from pcenter.model.plan import Plan
from pcenter.model.problem import Problem
from pcenter.model.project import Project
from pcenter.storage import store
from pcenter.workspace.sample import SAMPLE_NAME, sample_people, sample_roads
from pcenter.workspace.searches import PREPARING
from pcenter.workspace.workspace import Action, Job, Workspace

# A work lives while a page or a job holds it, so a refresh finds its history and its running job.
_open: WeakValueDictionary[str, Workspace] = WeakValueDictionary()
_open_lock = threading.Lock()
_sample_lock = threading.Lock()


def work_for(work_id: object) -> Workspace:
    """An id that names no work is never adopted, so nobody can choose another visitor's id for them."""
    solve.warm_up_in_background()
    if isinstance(work_id, str) and store.is_id(work_id):
        if (work := _open.get(work_id)) is not None:
            return work
        try:
            project = store.recall(work_id)
        except InputError as error:
            work = _new_work()
            work.stand_in = True
            work.say("error", f"{error} This page starts afresh on the sample city.")
            return work
        if project is not None:
            with _open_lock:
                return _open.setdefault(work_id, Workspace(work_id, project))
    return _new_work()


def delete(work: Workspace) -> None:
    work.delete(_sample_project())
    _await_sample(work)
    work.say("done", "Your work has been deleted from the server. This is the sample city again.")


def load_sample(work: Workspace) -> None:
    sample = _sample_project()
    work.change("loading the sample city", lambda project: replace(sample, scenarios=project.scenarios))
    work.say("info", "This is the sample city again. Undo brings back your own roads, people and plan.")
    _await_sample(work)


def is_sample(problem: Problem) -> bool:
    return problem.network.name == SAMPLE_NAME


def _new_work() -> Workspace:
    work = Workspace(store.new_id(), _sample_project())
    with _open_lock:
        _open[work.id] = work
    _await_sample(work)
    return work


def _sample() -> tuple[Problem, "Future[Plan]"]:
    with _sample_lock:
        return _start_sample()


@cache
def _start_sample() -> tuple[Problem, "Future[Plan]"]:
    """Solved once, for all visitors."""
    network = sample_roads()
    problem = Problem(network, sample_people(network))
    answer: Future[Plan] = Future()

    def run() -> None:
        try:
            answer.set_result(solve.solve(problem))
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=run, name="sample", daemon=True).start()
    return problem, answer


def _sample_project() -> Project:
    problem, answer = _sample()
    return Project(problem, answer.result() if answer.done() and not answer.exception() else None)


def _await_sample(work: Workspace) -> None:
    if work.project.plan is not None or work.busy:
        return
    problem, answer = _sample()

    def wait(job: Job) -> Action:
        if not solve.kernels_ready():
            job.status = PREPARING
        plan = answer.result()

        def finish() -> None:
            # Not a step of the planner's, so there is nothing to undo or to save.
            if work.project.plan is None and work.project.problem.network is problem.network:
                work.project = replace(work.project, plan=plan)

        return finish

    work.start(Job("Solving the sample city", gives_way=True), wait)
