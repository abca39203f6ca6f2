"""How trips are measured: the cost of each edge, and the delay before every trip starts.

The cost is the length, or a time by one of four models. docs/minutes.md describes them.
"""

from dataclasses import dataclass

from pcenter.base.arrays import Floats
from pcenter.base.errors import InputError
from pcenter.model import typical_driving
from pcenter.model.arrivals import Arrivals
from pcenter.model.fit import Fit
from pcenter.model.network import BY_CAR, Network
from pcenter.model.settings import Settings, Travel

ISO_START = 0.65 * 60
ISO_SECONDS_A_METRE = 1.7 * 60 / 1609.344
STALE_FIT = "The minutes were fitted on other roads or speeds than these. Fit the runs again."
NO_CURVES = (
    "The runs behind these minutes were not saved, so no share is expected of real runs. Load them again."
)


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
    def notes(self) -> tuple[str, ...]:
        """Why a fit gives no expected share, if it does not."""
        if self.fit is None or self.arrivals is not None:
            return ()
        return (STALE_FIT if self.is_stale else NO_CURVES,)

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
        curves = self.arrivals and self.arrivals.fingerprint
        return self.kind, float(self.delay), roads, self.fit, curves

    def edge_costs(self) -> Floats:
        """Each edge's metres or seconds."""
        network = self.network
        if self.kind is None or network.matrix is not None:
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

    @property
    def arrivals(self) -> Arrivals | None:
        """What to expect of real runs. None without a fit that was made on these roads."""
        return None if self.fit is None or self.is_stale else self.fit.arrivals
