"""The minutes that a problem is measured in, and the words that name them."""

from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from pcenter.base.arrays import Floats
from pcenter.base.errors import InputError
from pcenter.base.wording import counted
from pcenter.model import typical
from pcenter.model.fit import Fit
from pcenter.model.network import BY_CAR
from pcenter.model.trips import Trips

if TYPE_CHECKING:
    from pcenter.model.problem import Problem

__all__ = ["TRAVEL", "Fit", "Travel", "assumption", "describe", "expected_within_target", "fit_in_use"]

Travel = Literal["limits", "typical", "iso", "fitted"]


class Choice(NamedTuple):
    label: str
    when: str


TRAVEL: dict[Travel, Choice] = {
    "typical": Choice(
        "Typical driving",
        "A car on quiet streets, slowed by junctions and signals. Use it until you have dispatch records.",
    ),
    "fitted": Choice(
        "Fitted to our own runs",
        "Minutes that match your dispatch records. Use it for figures that will be held against real runs.",
    ),
    "iso": Choice(
        "ISO's formula",
        "0.65 min plus 1.7 min a mile, on any street. Use it to compare with a study that used the formula.",
    ),
    "limits": Choice(
        "Speed limits",
        "At the limit with no stops, which is faster than real trips. Use it to repeat an earlier result.",
    ),
}
ISO_START = 0.65 * 60
ISO_SECONDS_A_METRE = 1.7 * 60 / 1609.344
STALE_FIT = "The minutes were fitted on other roads or speeds than these. Fit the runs again."
_OWN_SPEEDS = {"walk": "walking", "bike": "cycling"}


def travel(problem: "Problem") -> Travel | None:
    """The choice that takes effect: none for distance, and their own speeds for walking and cycling."""
    if problem.settings.cost == "distance":
        return None
    return problem.settings.travel if problem.network.mode in BY_CAR else "limits"


def fit_in_use(problem: "Problem") -> Fit | None:
    return problem.fit if travel(problem) == "fitted" else None


def is_stale(problem: "Problem") -> bool:
    """Whether the fit in use was made before the roads or their speeds changed. It still applies."""
    fit = fit_in_use(problem)
    return fit is not None and fit.roads != typical.fingerprint(problem.network)


def cost(problem: "Problem") -> Floats:
    """Each edge's metres or seconds."""
    network, chosen = problem.network, travel(problem)
    if chosen is None:
        return network.length
    if network.speeds is None:
        raise InputError("These roads have no speeds, so travel time is unknown. Measure by distance.")
    if chosen == "limits":
        return network.length * 3.6 / network.speeds.kmh
    if chosen == "iso":
        return network.length * ISO_SECONDS_A_METRE
    if chosen == "typical":
        return typical.seconds(network)
    if problem.fit is None:
        raise InputError("No runs have been fitted yet. Load dispatch records, or choose other minutes.")
    return problem.fit.factor * typical.seconds(network)


def delay(problem: "Problem") -> float:
    """What every trip costs before it starts: the formula's or the fit's start, and the planner's on top."""
    chosen, fit = travel(problem), fit_in_use(problem)
    if chosen is None:
        return 0.0
    return problem.settings.start_delay + (fit.start if fit else ISO_START if chosen == "iso" else 0.0)


def fingerprint(problem: "Problem") -> object:
    """What sets the trips, beside the network's own fingerprint."""
    chosen = travel(problem)
    roads = typical.fingerprint(problem.network) if chosen in ("typical", "fitted") else None
    return chosen, float(delay(problem)), roads, fit_in_use(problem)


def describe(problem: "Problem") -> str:
    """For example "typical driving, after a start delay of 60 s", or "distance by road"."""
    chosen, fit, mode = travel(problem), fit_in_use(problem), problem.network.mode
    if chosen is None:
        return "distance by road"
    if mode in _OWN_SPEEDS:
        words = f"{_OWN_SPEEDS[mode]} speeds"
    elif fit is not None:
        words = f"minutes fitted to {counted(fit.runs_used, 'run')}"
        words += " on other roads or speeds" * is_stale(problem)
    else:
        words = {"limits": "speed limits", "typical": "typical driving", "iso": "ISO's formula"}.get(
            chosen, "fitted minutes"
        )
    own = problem.settings.start_delay
    return f"{words}, after a start delay of {own:g} s" if own else words


def assumption(problem: "Problem") -> str:
    """What a report has to say of its trips, in whole sentences."""
    if travel(problem) is None:
        return "Trips are distances along the roads. Speeds and traffic play no part."
    own = problem.settings.start_delay
    if own:
        start = f"Every trip has {own:g} s added for call handling and turnout."
    elif fit_in_use(problem):
        start = "Call handling and turnout count only as far as the records include them."
    else:
        start = "Call handling and turnout are not counted."
    return f"{_basis(problem)} {start}"


def _basis(problem: "Problem") -> str:
    network, chosen = problem.network, travel(problem)
    if (fit := fit_in_use(problem)) is not None:
        return (
            f"Times are fitted to {counted(fit.runs_used, 'real run')}: {fit.start:.0f} s plus "
            f"{fit.factor:.2f} times typical driving. They give the typical run, so about half of all runs "
            f"take longer. Half of the runs that the fit did not see were within {fit.error:.0f} s of it."
        ) + f" {STALE_FIT}" * is_stale(problem)
    if chosen == "iso":
        return (
            "Times follow ISO's formula, 0.65 min plus 1.7 min a mile by road, whatever the street or hour."
        )
    if chosen == "limits":
        limits = "speed limits or " if network.mode in BY_CAR else ""
        return (
            f"Times are travel at free-flow speeds, from {limits}a default for each class of road, "
            "with no stops and no traffic."
        )
    words = "Times are typical driving with no congestion: below the speed limit, with delays at junctions"
    if typical.knows_signals(network):
        return f"{words}, signals and stop signs."
    return f"{words}. These roads mark no traffic signals, so they are estimated from where main roads meet."


def expected_within_target(problem: "Problem", trips: Trips | Floats, people: Floats) -> float | None:
    """The share of `people`, from 0 to 1, whom a real run would reach within the target.

    It counts the spread of real runs around the fitted trips, and no proof speaks of it. People with no
    route miss the target. None without a target, or without a fit that is in use and made on these roads.
    """
    fit, target, own = fit_in_use(problem), problem.settings.target, problem.settings.start_delay
    if fit is None or target is None or is_stale(problem) or not people.sum() > 0:
        return None
    seconds = trips.cost if isinstance(trips, Trips) else trips
    # The planner's own delay is not in the records, so it does not scatter with them.
    return float(np.average(fit.chance_within(seconds - own, target - own), weights=people))
