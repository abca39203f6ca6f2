"""`Fit`: the line from modelled trips to the times of real dispatch runs, and how widely the runs scatter."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pcenter.base.arrays import Floats


def levels(groups: int) -> Floats:
    """The share of runs below the middle of each of so many equally large groups."""
    return (np.arange(groups) + 0.5) / groups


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
    bands: tuple[tuple[float, tuple[float, ...]], ...] = ()
    """Short trips scatter more for their length than long ones: predicted seconds, rising, each with the
    spread of the runs around it. Without any, `spread` holds for all trips."""

    def chance_within(self, predicted: Floats, seconds: float) -> Floats:
        """For each predicted time, the share of real runs that take no more than `seconds`."""
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = np.where(predicted > 0, seconds / predicted, np.inf if seconds >= 0 else -np.inf)
        middles, spreads = zip(*self.bands or [(0.0, self.spread)], strict=True)
        chance = np.zeros(len(predicted))
        for own, spread in zip(np.eye(len(spreads)), spreads, strict=True):
            weight = np.interp(predicted, middles, own)  # A trip between two bands blends them.
            chance += weight * np.interp(ratio, spread, levels(len(spread)), left=0.0, right=1.0)
        return np.where(np.isfinite(predicted), np.minimum(chance, 1.0), 0.0)

    def ratio(self, share: float) -> float:
        """The multiple of the predicted time that this share of runs stays within."""
        return float(np.interp(share, levels(len(self.spread)), self.spread))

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
