"""The bands in which districts are shaded, the same on the screen and in every export."""

from typing import NamedTuple

import numpy as np

from pcenter.model.units import Units
from pcenter.plans.plan import Plan
from pcenter.report import colours
from pcenter.report.figures.comparison import before
from pcenter.report.figures.trips import TripFigures

_SHARES = {
    0.99: "99% or more",
    0.9: "90–99%",
    0.75: "75–90%",
    0.5: "50–75%",
    0.25: "25–50%",
    0.0: "under 25%",
}
"""By the least share within the target that each band has."""
_BEST_FIRST = (*colours.WITHIN[2::-1], *colours.BEYOND[:3])
_STRENGTH = 0.65


class Band(NamedTuple):
    label: str
    colour: str


NONE_SERVED = Band("None served", colours.UNREACHED)


class DistrictBands:
    """By the share within the target, or without one by the trip that 90% are within.

    The bands are fixed, so a district that is served well never looks bad for being the least good.
    """

    def __init__(self, plan: Plan, units: Units) -> None:
        self._by_share = plan.problem.settings.target is not None
        self._trips = colours.trip_bands(plan, units, beside=before(plan))
        self._shares = _SHARES if plan.problem.arrival_curve is None else colours.CHANCES
        steps = (
            zip(self._shares.values(), _BEST_FIRST, strict=True)
            if self._by_share
            else zip(self._trips.labels, self._trips.colours, strict=True)
        )
        self.bands = [Band(label, colours.tint(colour, _STRENGTH)) for label, colour in steps]

    def of(self, found: TripFigures | None) -> Band:
        if found is None or not (found.served or (found.everyone and self._by_share)):
            return NONE_SERVED
        if found.lead_share is None:
            return self.bands[self._trips.of(np.array([found.lead_p90]))[0]]
        share = round(found.lead_share, 3)  # As the tables print it.
        return next(band for least, band in zip(self._shares, self.bands, strict=True) if share >= least)
