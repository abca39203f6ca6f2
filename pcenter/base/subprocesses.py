"""Running one of pcenter's scripts in a process of its own, which a deadline or a cancel can kill.

A plain subprocess, unlike multiprocessing, never imports the caller's main module again, so it works under
Streamlit, in a notebook and on Windows.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO


@contextmanager
def child(script: Path, *arguments: str, errors: IO[bytes]) -> Iterator["subprocess.Popen[bytes]"]:
    """Run a script with pipes to and from it, and leave no process behind."""
    process = subprocess.Popen(
        [sys.executable, "-P", str(script), *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=errors,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, map(str, sys.path)))},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    try:
        yield process
    finally:
        process.kill()
        process.wait()
        for pipe in filter(None, (process.stdin, process.stdout)):
            with suppress(OSError):
                pipe.close()


def last_words(errors: IO[bytes]) -> str:
    errors.seek(max(0, errors.seek(0, os.SEEK_END) - 2000))
    lines = errors.read().decode(errors="replace").strip().splitlines()
    return lines[-1] if lines else "the reader stopped"
