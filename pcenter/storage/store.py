"""Work in progress, kept on the server under an id that only its planner knows."""

import contextlib
import hashlib
import re
import secrets
import time
from pathlib import Path

from pcenter.base import limits
from pcenter.base.errors import InputError
from pcenter.base.files import data_folder, write_atomically
from pcenter.model.project import Project
from pcenter.storage import open_project, save_project

MAX_DAYS = 90
"""Work that nobody has opened or changed for this long is deleted."""
MAX_BYTES = limits.UPLOAD_BYTES
MAX_TOTAL_BYTES = 20 * 2**30
_REMEDY = "Download the project file to keep your work."


def new_id() -> str:
    return secrets.token_hex(16)


def is_id(text: object) -> bool:
    return isinstance(text, str) and re.fullmatch(r"[0-9a-f]{32}", text) is not None


def keep(work_id: str, project: Project) -> None:
    """Save in place of what the id held. If that fails, the earlier save stays."""
    path, data = _path(work_id), save_project(project)
    if len(data) > MAX_BYTES:
        raise InputError(f"This work is larger than the {MAX_BYTES // 2**20} MB that are kept. {_REMEDY}")
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        # A full store refuses new work rather than drop someone else's.
        if _sweep(skip=path) + len(data) > MAX_TOTAL_BYTES:
            raise InputError(f"The server's room for saved work is full. {_REMEDY}")
        write_atomically(path, data)
    except OSError as error:
        raise InputError(f"The server could not save your work ({error.strerror}). {_REMEDY}") from error


def recall(work_id: str) -> Project | None:
    """None for an unknown or expired id. Work that is there but cannot be read raises `InputError`."""
    if not is_id(work_id):
        return None
    path = _path(work_id)
    _sweep()
    try:
        data = path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise InputError(
            f"The server could not read your saved work ({error.strerror}). Try again."
        ) from error
    with contextlib.suppress(OSError):
        path.touch()
    return open_project(data, "Your saved work")


def forget(work_id: str) -> None:
    try:
        _path(work_id).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"The server could not delete your work ({error.strerror}). Try again.") from error


def _folder() -> Path:
    return data_folder() / "work"


def _path(work_id: str) -> Path:
    if not is_id(work_id):
        raise InputError("That is not the address of any saved work. Open the app afresh.")
    # Hashed, so that a listing of the folder gives away no id.
    return _folder() / f"{hashlib.sha256(work_id.encode()).hexdigest()}.pcenter"


def _sweep(skip: Path | None = None) -> int:
    """Delete what has expired, and return the size of the rest."""
    total = 0
    for path in _folder().glob("*"):
        with contextlib.suppress(OSError):  # Another visitor's save may have just replaced it.
            status = path.stat()
            if time.time() - status.st_mtime > MAX_DAYS * 86_400:
                path.unlink()
            elif path != skip:
                total += status.st_size
    return total
