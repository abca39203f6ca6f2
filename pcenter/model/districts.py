"""The parts of a city that figures are given for."""

from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Districts:
    """Either named polygons, or a column of the population file."""

    source: str = ""
    column: str | None = None
    names: tuple[str, ...] = ()
    shapes: tuple[bytes, ...] = ()
    """One for each name, as WKB in degrees."""
    notes: tuple[str, ...] = ()
