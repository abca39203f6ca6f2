"""Which part of the Earth a printed map shows, in true proportions, with its scale bar and north arrow."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from pcenter.arrays import Floats, Ints
from pcenter.geography import EARTH_RADIUS
from pcenter.plan import Plan
from pcenter.report import coverage
from pcenter.report.export.sheet import INK, RULE, Box, Sheet
from pcenter.report.units import MILE

_FOOT = 0.3048


class View:
    """Mercator, in metres that are true at the middle latitude, around the people and the stations."""

    def __init__(self, plan: Plan, also: Floats) -> None:
        network = plan.problem.network
        self.geography = coverage.geography_of(network)
        living = np.flatnonzero(plan.problem.demand.people > 0)
        sites = np.array([network.position(site) for site in plan.centers]).reshape(-1, 2)
        west, south, east, north = self.geography.bounds
        places = np.concatenate([self._lon_lat(living), sites, also])
        if not len(living):
            places = np.array([[west, south], [east, north]])
        self._radius = EARTH_RADIUS * math.cos(math.radians((places[:, 1].min() + places[:, 1].max()) / 2))
        points = self.project(places)
        self.middle = (points.min(axis=0) + points.max(axis=0)) / 2
        self.size = np.maximum(np.ptp(points, axis=0), 400.0)

    def _lon_lat(self, nodes: Ints) -> Floats:
        return np.column_stack([self.geography.lon[nodes], self.geography.lat[nodes]])

    def project(self, places: Floats) -> Floats:
        lon, lat = np.radians(self.geography.unwrap(places[:, 0])), np.radians(places[:, 1])
        return self._radius * np.column_stack([lon, np.arcsinh(np.tan(lat))])

    def nodes(self, nodes: Ints) -> Floats:
        return self.project(self._lon_lat(nodes))

    @property
    def tallness(self) -> float:
        return float(self.size[1] / self.size[0])

    def metres_per_point(self, box: Box) -> float:
        return float(max(self.size[0] / (box.width - 30), self.size[1] / (box.height - 44)))

    def axes(self, sheet: Sheet, box: Box, *, miles: bool) -> Axes:
        """A framed map of this view, with its scale bar and north arrow."""
        scale, axes = self.metres_per_point(box), sheet.axes(box)
        half = scale * np.array([box.width, box.height]) / 2
        # The middle is a little high, to leave room for the scale bar.
        low, high = (self.middle + sign * half - [0, 6 * scale] for sign in (-1, 1))
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xticks=[], yticks=[], facecolor="white")
        for spine in axes.spines.values():
            spine.set(color=RULE, linewidth=0.7, visible=True)
        _scale_bar(sheet, box, scale, miles=miles)
        _north_arrow(sheet, box.left + box.width - 13, box.top + 6)
        return axes


def round_length(most: float, *, miles: bool) -> tuple[float, str]:
    """The longest round length up to `most` metres, in metres and in words."""
    if miles:
        size, unit = (MILE, "mi") if most >= MILE / 2 else (_FOOT, "ft")
    else:
        size, unit = (1000.0, "km") if most >= 1000 else (1.0, "m")
    power = 10.0 ** math.floor(math.log10(most / size))
    number = max(step * power for step in (1, 2, 5) if step * power <= most / size * (1 + 1e-9))
    return number * size, f"{number:,g} {unit}"


def _scale_bar(sheet: Sheet, box: Box, scale: float, *, miles: bool) -> None:
    metres, label = round_length(scale * min(box.width / 3, 130), miles=miles)
    x, y, length = box.left + 8, box.top + box.height - 11, metres / scale
    sheet.top.add_patch(Rectangle((x - 3, y - 5), length + 11 + 4.6 * len(label), 13, fc="#ffffffdd", lw=0))
    for half, fill in enumerate((INK, "white")):
        sheet.top.add_patch(Rectangle((x + half * length / 2, y), length / 2, 3, fc=fill, ec=INK, lw=0.5))
    sheet.text(x + length + 4, y - 3, label, 7)


def _north_arrow(sheet: Sheet, x: float, y: float) -> None:
    sheet.top.add_patch(Rectangle((x - 8, y - 2), 16, 29, fc="#ffffffdd", lw=0))
    sheet.text(x, y - 1, "N", 7.5, bold=True, ha="center")
    for side, fill in ((-1, INK), (1, "white")):
        sheet.top.fill([x, x + 4.5 * side, x], [y + 9, y + 24, y + 20], fc=fill, ec=INK, lw=0.5)
