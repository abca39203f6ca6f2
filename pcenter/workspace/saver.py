"""Writes a visitor's latest project in the background, so that saving never slows a click."""

import logging
import threading
import time

from pcenter.base.errors import PcenterError
from pcenter.model.project import Project
from pcenter.storage import store

PAUSE = 0.8
"""Seconds left to the redraw, and to further clicks, before a write begins."""


class Saver:
    def __init__(self, work_id: str) -> None:
        self._id = work_id
        self._waiting: Project | None = None
        self._thread: threading.Thread | None = None
        self._queue_lock = threading.Lock()
        self._disk_lock = threading.Lock()
        self.failure: str | None = None
        """Why the latest write failed."""

    def save(self, project: Project) -> None:
        with self._queue_lock:
            self._waiting = project
            if self._thread is None:
                # No daemon: a server that is shutting down first finishes the write.
                self._thread = threading.Thread(target=self._write_all, name="save", daemon=False)
                self._thread.start()

    def delete(self) -> None:
        """Remove the saved work, once any write under way has ended, and drop what still waits."""
        with self._disk_lock:
            with self._queue_lock:
                self._waiting = None
            store.forget(self._id)
            self.failure = None

    def flush(self) -> None:
        if thread := self._thread:
            thread.join()

    def _write_all(self) -> None:
        while True:
            time.sleep(PAUSE)
            with self._disk_lock:
                with self._queue_lock:
                    project, self._waiting = self._waiting, None
                if project is not None:
                    self.failure = self._write(project)
            with self._queue_lock:
                if self._waiting is None:
                    self._thread = None
                    return

    def _write(self, project: Project) -> str | None:
        try:
            store.keep(self._id, project)
        except PcenterError as error:
            return str(error)
        except Exception as error:
            logging.getLogger(__name__).exception("Saving failed")
            return f"The server could not write it ({getattr(error, 'strerror', None) or 'see its log'})."
        return None
