"""Place stations so that the worst-served people are as close as possible.

The public API is the names in `__all__` and the module `pcenter.paper`; docs/python.md describes them.
Every other module is private and may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pcenter.base.errors import InputError, PcenterError

if TYPE_CHECKING:
    from pcenter.api import locate
    from pcenter.api.solution import Center, EdgePoint, Solution

__version__ = "1.2.0"
__all__ = ["Center", "EdgePoint", "InputError", "PcenterError", "Solution", "locate"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `pcenter --help` waits for no numerical library.
    if name in __all__:
        return getattr(import_module("pcenter.api"), name)
    raise AttributeError(f"module 'pcenter' has no attribute {name!r}")
