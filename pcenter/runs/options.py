"""What a planner can say about a file of runs, where detection is not enough."""

from dataclasses import dataclass

from pcenter.base.errors import InputError
from pcenter.tables import TableOptions

SECONDS_IN = {"seconds": 1.0, "minutes": 60.0}


@dataclass(frozen=True)
class RunOptions(TableOptions):
    """`name_column` names the station that answered."""

    time_column: str | None = None
    """How long each run took."""
    time_unit: str | None = None
    """Of plain numbers in that column: "seconds" or "minutes"."""
    start_column: str | None = None
    """The time stamp at which a run began."""
    end_column: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.time_unit not in (None, *SECONDS_IN):
            raise InputError(f'The unit of time is {self.time_unit!r}. Use "seconds" or "minutes".')

    @classmethod
    def of(cls, options: TableOptions) -> "RunOptions":
        return cls(**vars(options))
