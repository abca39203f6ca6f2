"""Compiling the kernels, and keeping them on disk between runs.

A kernel's annotations are its one signature, so nothing is compiled in the middle of a search.
Kernels release the GIL and share no state, so any number of threads may run them.
"""

import hashlib
import inspect
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from pcenter.arrays import Bools, Floats
from pcenter.files import cache_folder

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
_kernels: list[Any] = []
_lock = threading.Lock()
_ready = threading.Event()


def _cache_place() -> str | None:
    """The first writable folder, where "" is numba's default of __pycache__ beside the source."""
    own = Path(__file__).parent / "__pycache__"
    for folder in (numba.config.CACHE_DIR or own, cache_folder() / "kernels"):
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return "" if folder is own else str(folder)
    return None


_CACHE = _cache_place()


def _foreign_source(function: Any) -> str:
    """The source of all that a kernel calls, since numba only watches the kernel's own file."""
    used = (function.__globals__.get(name) for name in function.__code__.co_names)
    callees = [value.py_func for value in used if hasattr(value, "py_func")]
    return "".join(inspect.getsource(callee) + _foreign_source(callee) for callee in callees)


def kernel(function: Function) -> Function:
    """Mark a function for `warm_up` to compile. The kernels that it calls must be defined before it."""
    if source := _foreign_source(function):
        # numba names the cache file after the function.
        function.__qualname__ += "_" + hashlib.sha256(source.encode()).hexdigest()[:10]
    before = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _CACHE or ""  # Read once, by the decorator.
    try:
        compiled = numba.njit(nogil=True, cache=_CACHE is not None, error_model="numpy")(function)
    finally:
        numba.config.CACHE_DIR = before
    if compiled is not function:  # They are the same under NUMBA_DISABLE_JIT.
        _kernels.append(compiled)
    return cast(Function, compiled)


def warm_up() -> None:
    """Return once every kernel is compiled or loaded from the cache."""
    with _lock:
        while _kernels:
            compiled = _kernels[0]
            parameters = inspect.signature(compiled.py_func).parameters.values()
            compiled.compile(tuple(_TYPES[parameter.annotation] for parameter in parameters))
            compiled.disable_compile()
            _kernels.pop(0)
        _ready.set()


def warm_up_in_background() -> None:
    if not _ready.is_set() and not _lock.locked():
        threading.Thread(target=warm_up, name="pcenter-warm-up", daemon=True).start()


def kernels_ready() -> bool:
    return _ready.is_set()
