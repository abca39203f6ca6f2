"""What real runs say about a city's minutes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pcenter.base.arrays import Floats


@dataclass(frozen=True)
class Fit:
    """A typical run takes `start` seconds plus `factor` times typical driving. It holds no single run."""

    start: float
    factor: float
    runs_read: int
    runs_used: int
    error: float
    """The median of |observed - predicted| in seconds, on runs that the fit did not see."""
    error_before: float
    """The same for typical driving as it is."""
    spread: tuple[float, ...]
    """Observed ÷ predicted on unseen runs, rising: the middles of equally large groups of runs."""
    roads: str = ""
    """The `typical.fingerprint` of the roads that it was made on."""
    source: str = ""

    def chance_within(self, predicted: Floats, seconds: float) -> Floats:
        """For each predicted time, the share of real runs that take no more than `seconds`."""
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = np.where(predicted > 0, seconds / predicted, np.inf if seconds >= 0 else -np.inf)
        chance = np.interp(ratio, self.spread, self._levels, left=0.0, right=1.0)
        return np.where(np.isfinite(predicted), chance, 0.0)

    @property
    def _levels(self) -> Floats:
        return (np.arange(len(self.spread)) + 0.5) / len(self.spread)

    def ratio(self, share: float) -> float:
        """The multiple of the predicted time that this share of runs stays within."""
        return float(np.interp(share, self._levels, self.spread))

    def summary(self) -> dict[str, Any]:
        """Times are in seconds."""
        return {
            "runs_read": self.runs_read,
            "runs_used": self.runs_used,
            "start": self.start,
            "factor": self.factor,
            "held_out_error": self.error,
            "error_before": self.error_before,
            "spread": {f"p{percent}": self.ratio(percent / 100) for percent in (10, 50, 90)},
        }
