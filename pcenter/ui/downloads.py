"""Keeps a file that was built on a click until the browser has fetched it.

Streamlit sweeps such a file away once any two runs of any visitors have ended. Beside a running search
that takes under a second, and the download fails. Spacing the sweeps gives each file `GRACE` at least.
"""

import math
from collections.abc import Callable
from functools import cache
from time import monotonic

from streamlit import runtime

GRACE = 30.0
"""Seconds."""


@cache
def protect() -> None:
    files = runtime.get_instance().media_file_mgr
    files.remove_orphaned_files = _spaced(files.remove_orphaned_files)  # type: ignore[method-assign]


def _spaced(sweep: Callable[[], None]) -> Callable[[], None]:
    last = -math.inf

    def now_and_then() -> None:
        nonlocal last
        if monotonic() - last >= GRACE:
            last = monotonic()
            sweep()

    return now_and_then
