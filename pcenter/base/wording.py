"""Counts and lists as they stand in notes and messages."""

from collections.abc import Iterable


def counted(amount: float, one: str = "row", many: str = "") -> str:
    """For example "1 station" or "1,200 stations"."""
    number = f"{amount:,.0f}" if amount >= 10 or amount == int(amount) else f"{amount:.2g}"
    return f"{number} {one if number == '1' else many or one + 's'}"


def persons(amount: float) -> str:
    return counted(amount, "person", "people")


def quoted(text: object) -> str:
    """A piece of the file, on one line and short enough for a message."""
    line = " ".join(str(text)[:200].split())
    return f'"{line if len(line) <= 60 else line[:59] + "…"}"'


def listed(texts: Iterable[object], most: int = 8) -> str:
    items = list(texts)
    shown = ", ".join(quoted(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def distance(metres: float) -> str:
    return f"{metres:,.0f} m" if metres < 2000 else f"{metres / 1000:,.{int(metres < 20_000)}f} km"


def place(lon: float, lat: float) -> str:
    return f"{abs(lat):.2f}° {'S' if lat < 0 else 'N'}, {abs(lon):.2f}° {'W' if lon < 0 else 'E'}"
