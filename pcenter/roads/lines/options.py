"""`LineOptions`: what a planner can say about a layer of centre lines, where detection is not enough."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from pcenter.base.errors import InputError
from pcenter.roads.speeds import FASTEST, SLOWEST

if TYPE_CHECKING:
    import pandas as pd

NO_FIELD = "(none)"
"""For a field, or for a one-way code, that the layer does not have."""
SPEED_UNITS = ("mph", "km/h")
CROSSINGS = ("bridge", "junction")
JOIN_METRES = 2.0
_RANGES = {"speed_kmh": (SLOWEST, FASTEST), "join_metres": (0.0, 20.0)}
_CHOICES = {"speed_unit": SPEED_UNITS, "crossings": CROSSINGS}


@dataclass(frozen=True)
class LineOptions:
    """None means: detect it."""

    layer: str | None = None
    crs: str | None = None
    """Such as "EPSG:2227"."""
    encoding: str | None = None
    name_field: str | None = None
    class_field: str | None = None
    oneway_field: str | None = None
    oneway_along: str | None = None
    """The code for one-way in the direction that a line is drawn. Several are joined by "|"."""
    oneway_against: str | None = None
    speed_field: str | None = None
    speed_unit: str | None = None
    """The unit of `speed_field`: "mph" or "km/h"."""
    speed_kmh: float | None = None
    """One driving speed for all streets that have none, in place of their classes' defaults."""
    level_field: str | None = None
    """The level of a whole line, where 0 is the ground."""
    bridge_field: str | None = None
    tunnel_field: str | None = None
    from_level_field: str | None = None
    """The level of a line's first point."""
    to_level_field: str | None = None
    crossings: str | None = None
    """What lines that merely cross are, where no field says: "bridge" or "junction"."""
    join_metres: float | None = None
    """How far a loose end may be from the line that it is joined to."""
    closed: str | None = None
    """Lines to leave out, as in "STATUS=Proposed|Closed & CLASS=9". NO_FIELD leaves out none for a status."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is None:
                continue
            if name in _RANGES:
                low, high = _RANGES[name]
                if not (isinstance(value, int | float) and low <= value <= high):
                    raise InputError(
                        f"The option {name} is {value!r}. Give a number from {low:g} to {high:g}."
                    )
            elif not isinstance(value, str):
                raise InputError(f"The option {name} is {value!r}. Give it as text.")
            elif name in _CHOICES and value not in _CHOICES[name]:
                raise InputError(f"The option {name} is {value!r}. Use {' or '.join(_CHOICES[name])}.")
        if self.oneway_along == self.oneway_against and self.oneway_along not in (None, NO_FIELD):
            raise InputError(f"The code {self.oneway_along!r} cannot stand for both directions. Choose two.")


@dataclass(frozen=True)
class LineFields:
    """What a file of lines offers to choose from."""

    fields: tuple[str, ...]
    layers: tuple[str, ...]
    options: LineOptions
    """As given, with the layer, every field and any plain speed unit filled in as detected."""
    rows: int = 0
    first_rows: "pd.DataFrame | None" = field(default=None, compare=False)
    marks: tuple[str, ...] = ()
    """Each value of the fields that have only a few, as `LineOptions.closed` takes it."""
