"""How trips are measured: the cost of each edge, and the delay before every trip starts.

The cost is the length, or a time by one of four models. docs/minutes.md describes them.
"""

from dataclasses import dataclass

import numpy as np

from pcenter.base.arrays import Floats
from pcenter.base.errors import InputError
from pcenter.model import typical_driving
from pcenter.model.fit import Fit
from pcenter.model.network import BY_CAR, Network
from pcenter.model.settings import Settings, Travel

ISO_START = 0.65 * 60
ISO_SECONDS_A_METRE = 1.7 * 60 / 1609.344
STALE_FIT = "The minutes were fitted on other roads or speeds than these. Fit the runs again."


@dataclass(frozen=True)
class TravelModel:
    """The choices about travel that take effect. Equal models give equal trips."""

    network: Network
    kind: Travel | None
    """None where trips are distances."""
    fit: Fit | None
    """None unless the kind is "fitted"."""
    start_delay: float
    """The planner's own, in seconds."""

    @classmethod
    def of(cls, network: Network, settings: Settings, fit: Fit | None) -> "TravelModel":
        if settings.cost == "distance":
            return cls(network, None, None, 0.0)
        # Walking and cycling have speeds of their own, which stand where a car's limits would.
        kind = settings.travel if network.mode in BY_CAR else "limits"
        return cls(network, kind, fit if kind == "fitted" else None, settings.start_delay)

    @property
    def is_stale(self) -> bool:
        """Whether the fit was made before the roads or their speeds changed. It still applies."""
        return self.fit is not None and self.fit.roads != typical_driving.fingerprint(self.network)

    @property
    def delay(self) -> float:
        """What every trip costs before it starts: the formula's or the fit's start, and the planner's."""
        if self.fit is not None:
            return self.start_delay + self.fit.start
        return self.start_delay + (ISO_START if self.kind == "iso" else 0.0)

    @property
    def fingerprint(self) -> object:
        """What sets the trips, beside the network's own fingerprint."""
        roads = typical_driving.fingerprint(self.network) if self.kind in ("typical", "fitted") else None
        return self.kind, float(self.delay), roads, self.fit

    def edge_costs(self) -> Floats:
        """Each edge's metres or seconds."""
        network = self.network
        if self.kind is None:
            return network.length
        if network.speeds is None:
            raise InputError("These roads have no speeds, so travel time is unknown. Measure by distance.")
        if self.kind == "limits":
            return network.length * 3.6 / network.speeds.kmh
        if self.kind == "iso":
            return network.length * ISO_SECONDS_A_METRE
        if self.kind == "typical":
            return typical_driving.seconds(network)
        if self.fit is None:
            raise InputError("No runs have been fitted yet. Load dispatch records, or choose other minutes.")
        return self.fit.factor * typical_driving.seconds(network)

    def expected_within(self, target: float | None, trips: Floats, people: Floats) -> float | None:
        """The share of `people`, from 0 to 1, whom a real run would reach within the target.

        It counts the spread of real runs around the fitted trips, and no proof speaks of it. People with no
        route miss the target. None without a target, or without a fit that was made on these roads.
        """
        if self.fit is None or target is None or self.is_stale or not people.sum() > 0:
            return None
        # The planner's own delay is not in the records, so it does not scatter with them.
        chance = self.fit.chance_within(trips - self.start_delay, target - self.start_delay)
        return float(np.average(chance, weights=people))
