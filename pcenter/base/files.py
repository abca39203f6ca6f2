"""Where pcenter keeps things, and reading and writing them safely."""

import json
import os
import re
import secrets
import time
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import platformdirs

from pcenter.base import limits
from pcenter.base.errors import InputError

_PACKAGE = Path(__file__).parents[1]
APP_FOLDER = _PACKAGE / "_app" if (_PACKAGE / "_app" / "app.py").exists() else _PACKAGE.parent
"""Holds app.py, pages/ and data/: inside the package once installed, beside it in a checkout."""
_WAITS = (0.01, 0.05, 0.1, 0.2, 0.4, 0.8) if os.name == "nt" else ()
"""Seconds between tries at a file that is in use."""


def cache_folder() -> Path:
    """For what can be made again. The folder may not exist yet."""
    home = os.environ.get("PCENTER_HOME")
    return Path(home) / "cache" if home else platformdirs.user_cache_path("pcenter", appauthor=False)


def data_folder() -> Path:
    """For what planners would miss. The folder may not exist yet."""
    home = os.environ.get("PCENTER_HOME")
    return Path(home) if home else platformdirs.user_data_path("pcenter", appauthor=False)


def read_file(path: Path) -> bytes:
    try:
        require_size(path.stat().st_size, path.name)
        with path.open("rb") as stream:
            return read_bounded(stream, path.name, limits.UPLOAD_BYTES)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the name and the folder.") from error


def require_size(size: int, name: str) -> None:
    remedy = "Cut the file down to the area that you plan for."
    limits.require(size / 2**20, limits.UPLOAD_BYTES / 2**20, f"megabytes in {name}", remedy)


def require_unpacked_size(size: int, name: str, limit: int | None = None) -> None:
    remedy = "Cut the file down to the area that you plan for."
    most = limits.UNPACKED_BYTES if limit is None else limit
    limits.require(size / 2**20, most / 2**20, f"megabytes in {name} once unpacked", remedy)


def read_bounded(stream: IO[bytes] | Any, name: str, limit: int | None = None) -> bytes:
    """Read a stream that may unpack to any size, stopping at the limit."""
    chunks: list[bytes] = []
    size = 0
    while chunk := stream.read(2**22):
        size += len(chunk)
        require_unpacked_size(size, name, limit)
        chunks.append(chunk)
    return b"".join(chunks)


def parse_json(text: str, name: str) -> Any:
    """Parse JSON from outside, refusing nesting deep enough to exhaust a parser's stack."""
    import numpy as np

    bare = re.sub(r'"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++', "", text)
    opens = np.isin(np.frombuffer(bare.encode(), dtype=np.uint8), list(b"[{"))
    depth = np.cumsum(opens.astype(np.int8) * 2 - 1, dtype=np.int32).max(initial=0)
    limits.require(depth, limits.JSON_DEPTH, f"levels of nesting in {name}", "Export the file again.")
    try:
        return json.loads(text)
    except ValueError as error:
        raise InputError(f"{name} is not valid JSON ({error}). Export the file again.") from error


def replace_file(source: Path, target: Path) -> None:
    """Windows refuses while either file is open, as it briefly is to a virus scanner or another reader."""
    for seconds in _WAITS:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(seconds)
    source.replace(target)


def write_atomically(path: Path, data: bytes) -> None:
    """Leave either the old file or the whole new one, whatever happens on the way."""
    draft = path.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        replace_file(draft, path)
    finally:
        with suppress(OSError):  # It must not hide why the write failed.
            draft.unlink()


def save_file(path: Path, data: bytes) -> None:
    """Write a file that the user named."""
    try:
        write_atomically(path, data)
    except OSError as error:
        remedy = "Close it if another program has it open, or choose another folder."
        raise InputError(f"Cannot write {path}: {error.strerror}. {remedy}") from error
