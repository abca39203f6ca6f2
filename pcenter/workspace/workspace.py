"""One visitor's work: the project, its undo history, and the job that is running for it."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from pcenter.base.errors import InputError, PcenterError
from pcenter.model.project import Project
from pcenter.workspace.edits import with_known_proof
from pcenter.workspace.saver import Saver

UNDO_STEPS = 30
Action = Callable[[], object]


@dataclass(frozen=True)
class Notice:
    kind: Literal["done", "info", "warning", "error"]
    text: str
    """Plain text, which may quote the planner's."""
    remedies: tuple[tuple[str, Action], ...] = ()
    """Buttons, by label."""


@dataclass(eq=False)
class Job:
    """Long work, as its thread reports it."""

    title: str
    gives_way: bool = False
    """Whether the next job may replace it, as with a search that has become pointless."""
    keeps_best: bool = False
    """Whether it still has a result after being stopped."""
    status: str = ""
    fraction: float | None = None
    started: float = field(default_factory=time.monotonic)
    cancel: threading.Event = field(default_factory=threading.Event)
    done: threading.Event = field(default_factory=threading.Event)


@dataclass(frozen=True)
class Moment:
    """The work as it stood at one instant, since a job may end in the middle of a drawing."""

    revision: int
    project: Project
    job: Job | None
    notice: Notice | None


Task = Callable[[Job], Action]
"""Does the slow part, and returns the quick step that puts the result into the work."""


def explain(error: Exception) -> str:
    """What a planner is told about any error. An unforeseen one goes to the server's log."""
    if isinstance(error, PcenterError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The server ran out of memory. Your work is unchanged. Try a smaller area or file."
    logging.getLogger(__name__).error("Unforeseen error", exc_info=error)
    return "Something went wrong inside pcenter. Your work is unchanged. The server's log has the details."


class Workspace:
    """Safe to use from a visitor's several tabs and from a job's thread at once."""

    def __init__(self, work_id: str, project: Project) -> None:
        self.id = work_id
        self.project = project
        self.saver = Saver(work_id)
        self.job: Job | None = None
        self.notice: Notice | None = None
        self.scratch: dict[str, Any] = {}
        """What is not worth saving: the open question, a file that awaits an answer, a chart's points."""
        self.revision = 0
        """Goes up whenever an open page has to be drawn again."""
        self.stand_in = False
        """Whether it is shown, still unchanged, in place of saved work that could not be read."""
        self._past: deque[tuple[str, Project]] = deque(maxlen=UNDO_STEPS)
        self._future: list[tuple[str, Project]] = []
        self._lock = threading.RLock()

    def moment(self) -> Moment:
        with self._lock:
            return Moment(self.revision, self.project, self.job, self.notice)

    def change(self, step: str, edit: Callable[..., Project], *args: Any, **options: Any) -> None:
        """Replace the project by `edit(project, ...)`. `step` completes "Undo …"."""
        with self._lock:
            project = edit(self.project, *args, **options)
            if project is not self.project:
                self._past.append((step, self.project))
                self._future.clear()
                self._become(with_known_proof(project, (each for _, each in reversed(self._past))))

    def amend(self, step: str, edit: Callable[..., Project], *args: Any, **options: Any) -> None:
        """As `change`, but a run of the same step, such as typing, is undone at once."""
        with self._lock:
            if self.steps == (step, None):
                self._become(edit(self.project, *args, **options))
            else:
                self.change(step, edit, *args, **options)

    @property
    def steps(self) -> tuple[str | None, str | None]:
        """What undo and redo would do."""
        with self._lock:
            return (self._past[-1][0] if self._past else None, self._future[-1][0] if self._future else None)

    def undo(self) -> None:
        self._travel(self._past, self._future)

    def redo(self) -> None:
        self._travel(self._future, self._past)

    def delete(self, fresh: Project) -> None:
        """Erase everything, on disk and in memory, and go on from `fresh`."""
        with self._lock:
            self.saver.delete()
            self._abandon()
            self._past.clear()
            self._future.clear()
            self.scratch = {}
            self.project = fresh
            self.revision += 1

    def say(self, kind: Literal["done", "info", "warning", "error"], text: str, **remedies: Action) -> None:
        self.notice = Notice(kind, text, tuple(remedies.items()))

    def attempt(self, action: Action) -> None:
        """Do what the planner asked for. A failure becomes a notice."""
        with self._lock:
            self.notice = None
            try:
                action()
            except Exception as error:
                self.say("error", explain(error))

    @property
    def busy(self) -> bool:
        """Whether a new job has to wait."""
        job = self.job
        return job is not None and not job.gives_way

    def start(self, job: Job, task: Task) -> None:
        with self._lock:
            if self.busy:
                raise InputError("Other work is still running. Wait for it or stop it, then try again.")
            self._abandon()
            self.job = job
            self.revision += 1
        threading.Thread(target=self._run, args=(job, task), name="job", daemon=True).start()

    def stop(self) -> None:
        with self._lock:
            if self.job is not None and self.job.keeps_best:
                self.job.cancel.set()
            elif self.job is not None:
                self._abandon()
                self.say("info", "Stopped. Your work is as it was.")

    def _run(self, job: Job, task: Task) -> None:
        try:
            finish = task(job)
        except Exception as error:
            message = explain(error)

            def finish() -> None:
                self.say("error", message)

        with self._lock:
            if self.job is job:
                self.job = None
                earlier = self.notice
                self.attempt(finish)
                self.notice = self.notice or earlier
                self.revision += 1
        job.done.set()

    def _abandon(self) -> None:
        if self.job is not None:
            self.job.cancel.set()
            self.job.done.set()
            self.job = None
            self.revision += 1

    def _travel(self, source: Any, trail: Any) -> None:
        with self._lock:
            if source:
                self._abandon()
                step, project = source.pop()
                trail.append((step, self.project))
                self._become(project)

    def _become(self, project: Project) -> None:
        self.project = project
        self.revision += 1
        self.stand_in = False
        self.saver.save(project)
