"""Typical driving: how long a street takes a car that slows for junctions, signals and bad surfaces.

A delay at a junction is split between its streets, half to each, so a trip through it pays it once and the
solver needs to know nothing of it. Saved plans are held to these figures: changing one changes the format.
"""

from dataclasses import dataclass

import numpy as np

from pcenter.base.arrays import Bools, Floats, digest
from pcenter.base.caching import cached_per_object
from pcenter.model.network import Network

FREEWAYS = ("motorway", "motorway_link")
MAIN_ROADS = (*FREEWAYS, "trunk", "primary", "secondary", "tertiary")
SIGNALLED = 0.5
"""On roads that mark no signals, the share of the meetings of main roads that are taken to have one."""


@dataclass(frozen=True)
class Driving:
    """The same for every city. benchmarks/minutes.py tunes and tests them."""

    of_limit: float = 0.76
    """The share of a posted limit at which traffic cruises."""
    of_main: float = 0.98
    """The same of a class's default speed, on main roads with no posted limit."""
    of_minor: float = 0.86
    rough_kmh: float = 30.0
    """The most on gravel, earth or cobbles."""
    junction: float = 2.0
    """Seconds lost at a junction on a minor road. A main road has the right of way."""
    signal: float = 2.0
    stop: float = 2.0


DRIVING = Driving()


def seconds(network: Network, driving: Driving = DRIVING) -> Floats:
    """Each edge's time."""
    speeds = network.speeds
    assert speeds is not None
    main = _of_class(network, MAIN_ROADS)
    untagged = np.where(main, driving.of_main, driving.of_minor)
    kmh = speeds.kmh * np.where(np.isnan(speeds.tagged), untagged, driving.of_limit)
    pace = 3.6 / kmh
    junctions = _halves(network, _streets_at(network) >= 3) * ~main
    delay = driving.junction * junctions + driving.signal * _signals(network, main)
    if (known := speeds.delays) is not None:
        pace = pace + known.rough * np.maximum(3.6 / driving.rough_kmh - pace, 0)
        delay = delay + driving.stop * known.stops
    return np.asarray(network.length * pace + delay)


def knows_signals(network: Network) -> bool:
    """False for a source that marks no signal at all."""
    known = network.speeds.delays if network.speeds else None
    return known is not None and bool(known.signals.any())


@cached_per_object
def fingerprint(network: Network) -> str:
    """Equal for roads with the same typical driving."""
    speeds = network.speeds
    if speeds is None:
        return network.fingerprint
    known = speeds.delays
    kinds = [_of_class(network, names) for names in (FREEWAYS, MAIN_ROADS)]
    marks = (known.signals, known.stops, known.rough) if known else ()
    return digest(network.fingerprint, np.isnan(speeds.tagged), *kinds, *marks)


def _signals(network: Network, main: Bools) -> Floats:
    if knows_signals(network):
        assert network.speeds is not None and network.speeds.delays is not None
        return network.speeds.delays.signals
    at_grade = ~_of_class(network, FREEWAYS)
    return SIGNALLED * _halves(network, _streets_at(network, main & at_grade) >= 3) * at_grade


def _of_class(network: Network, names: tuple[str, ...]) -> Bools:
    assert network.speeds is not None
    return np.isin(network.speeds.classes, names)[network.speeds.road_class]


def _streets_at(network: Network, counted: Bools | None = None) -> Floats:
    ends = (np.bincount(end, counted, network.n) for end in (network.tail, network.head))
    return np.asarray(sum(ends), dtype=np.float64)


def _halves(network: Network, marked: Bools) -> Floats:
    """For each edge, a half for each of its ends that is marked."""
    return np.asarray(0.5 * marked[network.tail] + 0.5 * marked[network.head])
