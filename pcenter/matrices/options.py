"""`MatrixOptions`: the answers to what a file of trips may leave open."""

from dataclasses import dataclass

from pcenter.base.errors import InputError
from pcenter.model.settings import Cost
from pcenter.model.units import MILE

UNITS: dict[str, tuple[Cost, float]] = {
    "seconds": ("time", 1.0),
    "minutes": ("time", 60.0),
    "hours": ("time", 3600.0),
    "metres": ("distance", 1.0),
    "km": ("distance", 1000.0),
    "miles": ("distance", MILE),
}
REPEATS = ("shortest", "mean", "longest")
NO_CODE = "(none)"
"""A `no_route` which says that every number is a real trip."""


@dataclass(frozen=True)
class MatrixOptions:
    """None means: detect it, or else ask."""

    unit: str | None = None
    from_column: str | None = None
    to_column: str | None = None
    cost_column: str | None = None
    no_route: str | None = None
    """A value that stands for no route, such as "9999". Several are joined by "|"."""
    repeats: str | None = None
    """Which trip counts where a pair has several."""
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        for name, choices in (("unit", tuple(UNITS)), ("repeats", REPEATS), ("decimal", (".", ","))):
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(
                    f"{value!r} is no choice for the matrix's {name}. Use one of: {' '.join(choices)}"
                )
