"""Sizes past which input is refused. docs/limits.md states them for users."""

from pcenter.base.errors import InputError

UPLOAD_BYTES = 500 * 2**20
UNPACKED_BYTES = 2 * 2**30
GROWTH = 200
ROWS = 5_000_000
NODES = 2_000_000
DOWNLOAD_KM2 = 5_000
PEOPLE_TILES = 9
RASTER_CELLS = 500_000_000
"""In the window that is read, whatever the size of the file. `ROWS` bounds those that hold people."""
RASTER_BLOCK_BYTES = 256 * 2**20
CENTERS = 2_000
ASSIGNED_PAIRS = 20_000_000
"""Places times open stations, where the stations fill up."""
MATRIX_PAIRS = 25_000_000
JSON_DEPTH = 64


def grown(size: int) -> int:
    """The most that `size` bytes may unpack to. Real files grow 5 to 50 times, so a bomb shows early."""
    return max(64 * 2**20, GROWTH * size)


def require(amount: float, limit: float, what: str, remedy: str) -> None:
    """Refuse `amount` past `limit`; `what` reads like "rows in people.csv"."""
    if amount > limit:
        raise InputError(f"Too many {what}: the limit is {limit:,.0f}. {remedy}")
