"""Compiling the kernels, and keeping them on disk between runs.

A kernel's annotations are its one signature, so nothing is compiled in the middle of a search.
Kernels release the GIL and share no state, so any number of threads may run them.
"""

import hashlib
import inspect
import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from pcenter.base.arrays import Bools, Floats
from pcenter.base.files import cache_folder

Index: TypeAlias = NDArray[np.uint32]
"""Unsigned, which spares numba its test for negative indices at every look-up."""
Labels: TypeAlias = NDArray[np.int32]
Longs: TypeAlias = NDArray[np.int64]
Words: TypeAlias = NDArray[np.uint64]
Function = TypeVar("Function", bound=Callable[..., Any])

_TYPES: dict[object, Any] = {
    int: numba.int64,
    float: numba.float64,
    bool: numba.boolean,
    Index: numba.uint32[::1],
    Labels: numba.int32[::1],
    Longs: numba.int64[::1],
    Words: numba.uint64[::1],
    Floats: numba.float64[::1],
    Bools: numba.boolean[::1],
}
_numba: Any = numba  # Its type hints lack some settings.
_kernels: list[Any] = []
_lock = threading.Lock()


def _cache_place() -> str | None:
    """The first writable folder, where "" is numba's default of __pycache__ beside the source."""
    own = Path(__file__).parent / "__pycache__"
    for folder in (_numba.config.CACHE_DIR or own, cache_folder() / "kernels"):
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return "" if folder is own else str(folder)
    return None


_CACHE = _cache_place()


def _foreign_source(function: Any) -> bytes:
    """The files of all the kernels that one calls, since numba only watches the kernel's own."""
    used = (function.__globals__.get(name) for name in function.__code__.co_names)
    callees = [value.py_func for value in used if hasattr(value, "py_func")]
    return b"".join(
        Path(inspect.getfile(callee)).read_bytes() + _foreign_source(callee) for callee in callees
    )


def kernel(function: Function) -> Function:
    """Mark a function for `warm_up` to compile. The kernels that it calls must be defined before it."""
    if source := _foreign_source(function):
        # numba names the cache file after the function.
        function.__qualname__ += "_" + hashlib.sha256(source).hexdigest()[:10]
    before = _numba.config.CACHE_DIR
    _numba.config.CACHE_DIR = _CACHE or ""  # Read once, by the decorator.
    try:
        compiled = _numba.njit(
            nogil=True, cache=_CACHE is not None, error_model="numpy", no_cfunc_wrapper=True
        )(function)
    finally:
        _numba.config.CACHE_DIR = before
    if compiled is not function:  # They are the same under NUMBA_DISABLE_JIT.
        _kernels.append(compiled)
    return cast(Function, compiled)


def _compile(compiled: Any) -> None:
    parameters = inspect.signature(compiled.py_func).parameters.values()
    signature = tuple(_TYPES[parameter.annotation] for parameter in parameters)
    try:
        compiled.compile(signature)
    except (OSError, EOFError, pickle.UnpicklingError):
        # A damaged cache is emptied and filled again. On a full disk, the kernel stays in memory alone.
        if not compiled.signatures:
            with suppress(OSError):
                compiled.recompile()
            with suppress(OSError):
                compiled.compile(signature)
    compiled.disable_compile()


def compile_backwards() -> None:
    """The job of the second process in `warm_up`."""
    for compiled in reversed(_kernels):
        _compile(compiled)


def _second_process() -> "subprocess.Popen[bytes] | None":
    """numba compiles on one core, so let another process fill the cache from the other end."""
    # Inside a host such as a desktop GIS, sys.executable is the host.
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    if _CACHE is None or not is_python or (os.cpu_count() or 1) < 2 or len(_kernels) < 10:
        return None
    modules = ", ".join(dict.fromkeys([__name__, *(each.py_func.__module__ for each in _kernels)]))
    job = f"import sys; sys.path[:] = sys.argv[1:]; import {modules}; {__name__}.compile_backwards()"
    nothing = subprocess.DEVNULL
    try:
        command = [sys.executable, "-c", job, *map(str, sys.path)]
        return subprocess.Popen(command, stdin=nothing, stdout=nothing, stderr=nothing)
    except OSError:
        return None


def warm_up() -> None:
    """Return once every kernel is compiled or loaded from the cache."""
    with _lock:
        second = None
        try:
            while _kernels:
                _compile(_kernels[0])
                if _kernels.pop(0).stats.cache_misses:
                    second = second or _second_process()
        finally:
            if second is not None:
                second.kill()
                second.wait()


def waiting() -> bool:
    """Whether any kernel is still to be compiled."""
    return bool(_kernels)
